//! The requests about a program that has been launched, and the events of its run.

use serde_json::{Value, json};

use super::error::RequestError::{self, Refused};
use super::variables::Container;
use super::wire::{Client, ClientIo, Requests};
use crate::machine::{Ending, Io, Outcome};
use crate::runner::Exit;
use crate::source::Span;
use crate::tools::debug::engine::{Debugger, Event, Hit, Move, Variable};

/// A program has one thread.
const THREAD: u64 = 1;
/// How many calls a stack trace has, unless the client asks for a number.
const MAX_FRAMES: usize = 1000;

/// What the client takes off semrun's lines and columns, which count from 1.
#[derive(Clone, Copy)]
pub struct Numbering {
    pub line: usize,
    column: usize,
}

impl Numbering {
    pub fn of(arguments: &Value) -> Self {
        let [line, column] = ["linesStartAt1", "columnsStartAt1"].map(|key| usize::from(arguments[key] == false));
        Self { line, column }
    }
}

pub struct Session<'p, 'a, 's> {
    pub debugger: Debugger<'p, ClientIo<'a, 's>>,
    pub numbering: Numbering,
    client: Client,
    /// What each reference to variables stands for, until the run moves.
    pub containers: Vec<Container>,
    /// What each id of a data breakpoint stands for.
    pub watchable: Vec<(String, Variable)>,
    stops_on_entry: bool,
    /// The client only wants the program run.
    never_stops: bool,
    /// The move to make once the request at hand has its response.
    next_move: Option<Move>,
    /// How the run has failed, if that is where it stands.
    failure: Option<Outcome>,
}

impl<'p, 'a, 's> Session<'p, 'a, 's> {
    pub fn new(debugger: Debugger<'p, ClientIo<'a, 's>>, client: Client, numbering: Numbering, launch: &Value) -> Self {
        let (containers, watchable, next_move, failure) = Default::default();
        let (stops_on_entry, never_stops) = (launch["stopOnEntry"] == true, launch["noDebug"] == true);
        Self { debugger, numbering, client, containers, watchable, stops_on_entry, never_stops, next_move, failure }
    }

    /// `early` are requests that have had their responses already.
    pub fn serve(&mut self, early: &[Value], requests: &Requests) {
        early.iter().for_each(|request| _ = self.handle(request));
        loop {
            // A run that was interrupted for the sake of requests goes on when all have been answered.
            if let Some(way) = self.next_move.take_if(|way| !requests.is_waiting() || !is_resumable(way)) {
                self.go(way, requests);
                continue;
            }
            match requests.next() {
                Some(Ok(request)) if request["command"] == "disconnect" => {
                    return self.client.respond(&request, Ok(Value::Null));
                }
                Some(Ok(request)) => {
                    let result = self.handle(&request);
                    self.client.respond(&request, result);
                    self.follow_up(&request);
                }
                Some(Err(why)) => self.client.respond(&Value::Null, Err(why)),
                None => return,
            }
        }
    }

    fn handle(&mut self, request: &Value) -> Result<Value, RequestError> {
        let (arguments, depth) = (&request["arguments"], self.debugger.run().depth());
        let by_rule = arguments["granularity"] == "instruction";
        self.next_move = Some(match request["command"].as_str().ok_or(Refused("the request has no `command`"))? {
            "configurationDone" if self.stops_on_entry && !self.never_stops => Move::To(0),
            "configurationDone" => Move::Restart,
            "continue" => Move::Steps(u64::MAX),
            "reverseContinue" => Move::Back(u64::MAX),
            "next" | "stepIn" if by_rule => Move::Steps(1),
            "stepBack" if by_rule => Move::Back(1),
            "next" => Move::Next,
            "stepIn" => Move::Into,
            "stepOut" => Move::Finish(depth),
            "stepBack" => Move::ReverseNext,
            command => return self.answer(command, arguments),
        });
        Ok(json!({ "allThreadsContinued": true }))
    }

    /// The requests that leave the run where it is.
    fn answer(&mut self, command: &str, arguments: &Value) -> Result<Value, RequestError> {
        match command {
            "pause" | "terminate" | "setExceptionBreakpoints" => Ok(Value::Null),
            "threads" => Ok(json!({ "threads": [{ "id": THREAD, "name": self.debugger.loaded.language.title }] })),
            "stackTrace" => Ok(self.stack_trace(arguments)),
            "scopes" => self.scopes(arguments),
            "variables" => self.variables(arguments),
            "evaluate" => self.evaluate(arguments),
            "setBreakpoints" => self.set_line_breakpoints(arguments),
            "setFunctionBreakpoints" => self.set_function_breakpoints(arguments),
            "dataBreakpointInfo" => self.data_breakpoint_info(arguments),
            "setDataBreakpoints" => self.set_data_breakpoints(arguments),
            "source" => {
                let index = number(arguments, "sourceReference")?.wrapping_sub(1);
                let file = self.debugger.sources().files().get(index).filter(|file| !file.is_hidden());
                Ok(json!({ "content": file.ok_or(Refused("there is no such source"))?.text }))
            }
            "exceptionInfo" => {
                let failure = self.failure.as_ref().ok_or(Refused("the run has not failed here"))?;
                let why = failure
                    .diagnostic(self.debugger.run(), self.debugger.sources())
                    .ok_or(Refused("it has not failed"))?;
                let words = why.labels.iter().map(|label| &label.1).chain(why.notes.iter().rev().skip(1));
                let description: Vec<&str> = words.map(|it| it.trim_end()).collect();
                Ok(json!({ "exceptionId": why.message, "description": description.join("\n"), "breakMode": "always" }))
            }
            "launch" | "initialize" => Err(Refused("a program has been launched already")),
            _ => Err(RequestError::Unsupported(command.to_owned())),
        }
    }

    /// The events that must come after a response.
    fn follow_up(&mut self, request: &Value) {
        if request["command"] == "pause" {
            self.next_move = None;
            self.stopped(json!({ "reason": "pause" }));
        } else if request["command"] == "terminate" {
            self.next_move = None;
            self.client.event("terminated", json!({}));
        }
    }

    fn go(&mut self, way: Move, requests: &Requests) {
        let is_backwards = matches!(way, Move::Back(_) | Move::ReverseNext);
        if let Some(failure) = self.failure.take().filter(|_| !is_backwards) {
            return self.exit(&failure);
        }
        self.containers.clear();
        self.debugger.timeline.begin_command();
        requests.allow_interruption(is_resumable(&way));
        let event = self.debugger.go(&way);
        requests.allow_interruption(false);
        self.debugger.timeline.io().flush();
        match event {
            // The request that has interrupted it decides what comes next.
            Some(Event { outcome: Some(Outcome::Interrupted), .. }) => {
                self.next_move = is_resumable(&way).then_some(Move::Steps(u64::MAX));
            }
            Some(Event { outcome: Some(outcome), .. }) => self.ended(outcome),
            Some(Event { hits, .. }) => self.hit(&hits, if matches!(way, Move::To(0)) { "entry" } else { "step" }),
            None => {}
        }
    }

    fn hit(&mut self, hits: &[Hit], otherwise: &str) {
        let (mut reason, mut numbers) = (otherwise, Vec::new());
        for hit in hits {
            let Some(point) = hit.number().and_then(|number| self.debugger.points.get(number)) else { continue };
            numbers.push(point.number);
            reason = point.trigger.reason();
            if !matches!(hit, Hit::Break(_)) {
                self.client.output("console", &format!("{}{}\n", point.subject, hit.news()));
            }
            if let Hit::Gone(number) = *hit {
                self.debugger.points.remove(number);
            }
        }
        self.stopped(json!({ "reason": reason, "hitBreakpointIds": numbers }));
    }

    fn ended(&mut self, outcome: Outcome) {
        let Some(why) = outcome.diagnostic(self.debugger.run(), self.debugger.sources()) else {
            if let Outcome::Ended(Ending::Value(Some(value))) = &outcome {
                self.client.output("stdout", &format!("{value}\n"));
            }
            return self.exit(&outcome);
        };
        self.client.output("stderr", &why.render(self.debugger.sources(), false));
        if self.never_stops {
            return self.exit(&outcome);
        }
        // The time-out is each move's own, so the run can go on after it.
        let event = Event { hits: Vec::new(), outcome: Some(outcome) };
        self.failure = if event.is_cut_short() { None } else { event.outcome };
        self.stopped(json!({ "reason": "exception", "description": why.message, "text": why.message }));
    }

    fn exit(&self, outcome: &Outcome) {
        self.client.event("exited", json!({ "exitCode": Exit::from(outcome) as u8 }));
        self.client.event("terminated", json!({}));
    }

    fn stopped(&self, mut body: Value) {
        (body["threadId"], body["allThreadsStopped"]) = (THREAD.into(), true.into());
        self.client.event("stopped", body);
    }

    /// The id of a frame is one more than the number of calls that it made active.
    fn stack_trace(&self, arguments: &Value) -> Value {
        let run = self.debugger.run();
        let frame = |depth: usize| {
            let call = depth.checked_sub(1).map(|call| run.frame(call));
            let (name, span) = call.map_or(("the program", run.span()), |it| (it.function, it.span));
            let mut frame = json!({ "id": depth + 1, "name": name, "line": 0, "column": 0 });
            self.locate(&mut frame, span);
            frame
        };
        let depths = (run.depth().min(1)..run.depth() + 1).rev();
        let levels = number(arguments, "levels").ok().filter(|&levels| levels > 0).unwrap_or(MAX_FRAMES);
        let frames: Vec<Value> =
            depths.skip(number(arguments, "startFrame").unwrap_or(0)).take(levels).map(frame).collect();
        json!({ "stackFrames": frames, "totalFrames": run.depth().max(1) })
    }

    fn locate(&self, frame: &mut Value, span: Span) {
        let sources = self.debugger.sources();
        let file = sources.file_of(span);
        if file.is_hidden() {
            return;
        }
        frame["source"] = match file.path.as_deref().and_then(|path| std::path::absolute(path).ok()) {
            Some(path) => {
                json!({ "name": path.file_name().map(|it| it.to_string_lossy()), "path": path.to_string_lossy() })
            }
            None => {
                let index = sources.files().iter().position(|each| each.base == file.base).unwrap_or(0);
                json!({ "name": file.name, "sourceReference": index + 1 })
            }
        };
        for (offset, line, column) in [(span.start, "line", "column"), (span.end, "endLine", "endColumn")] {
            let position = file.position(offset);
            frame[line] = (position.line - self.numbering.line).into();
            frame[column] = (position.column - self.numbering.column).into();
        }
    }

    /// The call that `frameId` names, or else the innermost.
    pub fn depth(&self, arguments: &Value) -> Result<usize, RequestError> {
        let innermost = self.debugger.run().depth();
        if arguments["frameId"].is_null() {
            return Ok(innermost);
        }
        let depth = number(arguments, "frameId")?.wrapping_sub(1);
        if (innermost.min(1)..=innermost).contains(&depth) { Ok(depth) } else { Err(Refused("there is no such frame")) }
    }
}

fn is_resumable(way: &Move) -> bool {
    matches!(way, Move::Steps(u64::MAX) | Move::Restart)
}

pub fn number(arguments: &Value, key: &'static str) -> Result<usize, RequestError> {
    arguments[key]
        .as_u64()
        .and_then(|it| it.try_into().ok())
        .ok_or(RequestError::Argument { key, wanted: "a whole number" })
}

pub fn text<'v>(arguments: &'v Value, key: &'static str) -> Result<&'v str, RequestError> {
    arguments[key].as_str().ok_or(RequestError::Argument { key, wanted: "a string" })
}
