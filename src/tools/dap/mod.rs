//! `semrun dap`: the debugger as a server of the Debug Adapter Protocol, on stdin and stdout.

mod breakpoints;
mod error;
mod session;
mod variables;
mod wire;

use std::fs::File;
use std::io::{BufRead, BufReader, Cursor, Write};
use std::path::Path;

use serde_json::{Value, json};

use super::debug::engine::Debugger;
use crate::machine::Limits;
use crate::runner::{Console, Loaded, Streams};
use crate::source::Diagnostic;
use RequestError::Refused;
pub use error::RequestError;
use session::{Numbering, Session};
use wire::{Client, ClientIo, Requests};

type Program = (Loaded, Limits);

/// Loads a program from the words of a command line, or says why it cannot.
type Loader<'a> = &'a dyn Fn(Vec<String>) -> Result<Program, RequestError>;

/// Serves one program, until the client disconnects.
pub fn serve(load: Loader<'_>, out: Box<dyn Write>) {
    let (requests, client) = (Requests::from_stdin(), Client::new(out));
    let mut numbering = Numbering::of(&Value::Null);
    // A client may set breakpoints before it launches. They are applied once there is a program.
    let mut early = Vec::new();
    let (request, (loaded, limits), stdin) = loop {
        let request = match requests.next() {
            Some(Ok(request)) => request,
            Some(Err(why)) => {
                client.respond(&Value::Null, Err(why));
                continue;
            }
            None => return,
        };
        match request["command"].as_str().unwrap_or_default() {
            "initialize" => {
                numbering = Numbering::of(&request["arguments"]);
                client.respond(&request, Ok(capabilities()));
                client.event("initialized", json!({}));
            }
            "launch" => match launch(&request["arguments"], load) {
                Ok((program, stdin)) => break (request, program, stdin),
                Err(why) => {
                    client.output("stderr", &format!("{}\n", why.to_string().trim_end()));
                    client.respond(&request, Err(why));
                }
            },
            "disconnect" | "terminate" => return client.respond(&request, Ok(Value::Null)),
            "threads" => client.respond(&request, Ok(json!({ "threads": [] }))),
            command
                if command == "configurationDone" || command.starts_with("set") && command.ends_with("Breakpoints") =>
            {
                let asked = request["arguments"]["breakpoints"].as_array().into_iter().flatten();
                let taken: Vec<Value> = asked.map(|it| json!({ "verified": true, "line": it["line"] })).collect();
                client.respond(&request, Ok(json!({ "breakpoints": taken })));
                early.push(request);
            }
            _ => client.respond(&request, Err(Refused("no program has been launched"))),
        }
    };
    client.respond(&request, Ok(Value::Null));
    client.output("stderr", &Diagnostic::render_all(&loaded.warnings, &loaded.sources, false));
    let mut streams = Streams::quiet(stdin);
    let console = Console::new(&mut streams, &loaded.sources);
    let io = ClientIo { client: client.clone(), console, sources: &loaded.sources, unsent: Vec::new() };
    let mut debugger = Debugger::new(&loaded, limits, io);
    debugger.skips_contracts = request["arguments"]["skipContracts"] == true;
    Session::new(debugger, client, numbering, &request["arguments"]).serve(&early, &requests);
}

fn capabilities() -> Value {
    json!({
        "supportsConfigurationDoneRequest": true,
        "supportsConditionalBreakpoints": true,
        "supportsHitConditionalBreakpoints": true,
        "supportsFunctionBreakpoints": true,
        "supportsDataBreakpoints": true,
        "supportsStepBack": true,
        "supportsSteppingGranularity": true,
        "supportsEvaluateForHovers": true,
        "supportsExceptionInfoRequest": true,
        "supportsDelayedStackTraceLoading": true,
        "supportsTerminateRequest": true,
    })
}

/// The program, and its stdin.
fn launch(arguments: &Value, load: Loader<'_>) -> Result<(Program, Box<dyn BufRead>), RequestError> {
    let words = |key: &'static str| match &arguments[key] {
        Value::Null => Ok(Vec::new()),
        Value::String(word) => Ok(vec![word.clone()]),
        list => serde_json::from_value::<Vec<String>>(list.clone())
            .map_err(|_| RequestError::Argument { key, wanted: "a list of strings" }),
    };
    let (options, files) = (words("args")?, words("program")?);
    if files.iter().chain(&options).any(|word| word == "-") {
        return Err(Refused("the program cannot come from stdin, which carries the protocol"));
    } else if files.is_empty() && options.is_empty() {
        return Err(Refused("`launch` needs `program`: a path, or a list of paths"));
    }
    let failed = |action, path: &str| {
        let path = path.to_owned();
        move |cause| RequestError::File { action, path, cause }
    };
    if let Some(folder) = arguments["cwd"].as_str() {
        std::env::set_current_dir(folder).map_err(failed("enter", folder))?;
    }
    let stdin: Box<dyn BufRead> = match arguments["input"].as_str().unwrap_or_default() {
        path if Path::new(path).is_file() => Box::new(BufReader::new(File::open(path).map_err(failed("read", path))?)),
        text => Box::new(Cursor::new(text.to_owned())),
    };
    Ok((load([options, vec!["--".to_owned()], files].concat())?, stdin))
}
