//! The protocol's messages: JSON after a `Content-Length` header.

use std::cell::RefCell;
use std::io::{self, BufRead, Read, Write};
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};
use std::sync::mpsc::{Receiver, channel};

use serde_json::{Value, json};

use super::error::RequestError;
use crate::machine::Io;
use crate::runner::{Console, interrupt_flag};
use crate::source::text::printable;
use crate::source::{Diagnostic, Sources};

const MAX_MESSAGE: u64 = 16 << 20;
/// The program's output is sent in pieces of about this size.
const OUTPUT_PIECE: usize = 16 << 10;

/// The requests, read by a thread of their own so that one can interrupt a run.
pub struct Requests {
    received: Receiver<Result<Value, RequestError>>,
    shared: Arc<Shared>,
}

#[derive(Default)]
struct Shared {
    waiting: AtomicUsize,
    waiting_to_stop: AtomicUsize,
    /// The run can be taken up again, so any request may interrupt it.
    is_resumable: AtomicBool,
}

fn stops(request: &Result<Value, RequestError>) -> bool {
    request
        .as_ref()
        .is_ok_and(|it| ["pause", "disconnect", "terminate"].iter().any(|command| it["command"] == *command))
}

impl Requests {
    pub fn from_stdin() -> Self {
        let ((sender, received), shared) = (channel(), Arc::<Shared>::default());
        let this = Self { received, shared: shared.clone() };
        std::thread::spawn(move || {
            let mut stdin = io::stdin().lock();
            // A client that has gone has disconnected.
            let gone = Ok(json!({ "seq": 0, "command": "disconnect" }));
            for request in std::iter::from_fn(|| read(&mut stdin)).chain([gone]) {
                shared.waiting.fetch_add(1, SeqCst);
                shared.waiting_to_stop.fetch_add(stops(&request).into(), SeqCst);
                shared.interrupt_if_due();
                let _ = sender.send(request);
            }
        });
        this
    }

    pub fn next(&self) -> Option<Result<Value, RequestError>> {
        let request = self.received.recv().ok()?;
        self.shared.waiting.fetch_sub(1, SeqCst);
        self.shared.waiting_to_stop.fetch_sub(stops(&request).into(), SeqCst);
        Some(request)
    }

    pub fn is_waiting(&self) -> bool {
        self.shared.waiting.load(SeqCst) > 0
    }

    /// Call it as a move begins, after the flag of Ctrl-C has been cleared.
    pub fn allow_interruption(&self, is_resumable: bool) {
        self.shared.is_resumable.store(is_resumable, SeqCst);
        self.shared.interrupt_if_due();
    }
}

impl Shared {
    fn interrupt_if_due(&self) {
        if self.waiting_to_stop.load(SeqCst) > 0 || self.is_resumable.load(SeqCst) && self.waiting.load(SeqCst) > 0 {
            interrupt_flag().store(true, SeqCst);
        }
    }
}

/// Nothing at the end of the stream.
fn read(input: &mut impl BufRead) -> Option<Result<Value, RequestError>> {
    let mut length = None;
    loop {
        let mut line = Vec::new();
        input.take(MAX_MESSAGE).read_until(b'\n', &mut line).ok().filter(|&read| read > 0)?;
        let line = String::from_utf8_lossy(&line).to_lowercase();
        // After a message of unknown length, the next header follows its body on one line.
        match line.rsplit_once("content-length:") {
            Some((_, number)) => length = Some(number.trim().parse::<u64>().ok()),
            None if line.trim().is_empty() && length.is_some() => break,
            None => {}
        }
    }
    let Some(length @ ..=MAX_MESSAGE) = length? else {
        return Some(Err(RequestError::Length(MAX_MESSAGE)));
    };
    let mut body = Vec::new();
    input.take(length).read_to_end(&mut body).ok()?;
    Some(serde_json::from_slice(&body).map_err(RequestError::from))
}

/// Where responses and events go.
#[derive(Clone)]
pub struct Client(Rc<RefCell<Connection>>);

struct Connection {
    sent: u64,
    /// Nothing once it has broken.
    out: Option<Box<dyn Write>>,
}

impl Client {
    pub fn new(out: Box<dyn Write>) -> Self {
        Self(Rc::new(RefCell::new(Connection { sent: 0, out: Some(out) })))
    }

    fn send(&self, mut message: Value) {
        let Connection { sent, out } = &mut *self.0.borrow_mut();
        *sent += 1;
        message["seq"] = (*sent).into();
        let text = message.to_string();
        out.take_if(|out| {
            write!(out, "Content-Length: {}\r\n\r\n{text}", text.len()).and_then(|()| out.flush()).is_err()
        });
    }

    pub fn respond(&self, request: &Value, result: Result<Value, RequestError>) {
        let (seq, command) = (request["seq"].as_u64().unwrap_or(0), request["command"].as_str().unwrap_or_default());
        let mut response =
            json!({ "type": "response", "request_seq": seq, "command": command, "success": result.is_ok() });
        match result {
            Ok(Value::Null) => {}
            Ok(body) => response["body"] = body,
            Err(why) => (response["message"], response["body"]) = (printable(&why.to_string()).into(), json!({})),
        }
        self.send(response);
    }

    pub fn event(&self, event: &str, body: Value) {
        self.send(json!({ "type": "event", "event": event, "body": body }));
    }

    /// An editor's console obeys escape sequences, so none of a program's gets there.
    pub fn output(&self, category: &str, text: &str) {
        if !text.is_empty() {
            self.event("output", json!({ "category": category, "output": printable(text) }));
        }
    }
}

/// Sends what the program prints to the client. Its input and its files are the console's.
pub struct ClientIo<'a, 's> {
    pub client: Client,
    pub console: Console<'a, 's>,
    pub sources: &'a Sources,
    pub unsent: Vec<u8>,
}

impl Io for ClientIo<'_, '_> {
    fn inner(&mut self) -> Option<&mut dyn Io> {
        Some(&mut self.console)
    }

    fn print(&mut self, bytes: &[u8]) {
        self.unsent.extend_from_slice(bytes);
        if self.unsent.len() > OUTPUT_PIECE {
            self.flush();
        }
    }

    fn print_error(&mut self, bytes: &[u8]) {
        self.flush();
        self.client.output("stderr", &String::from_utf8_lossy(bytes));
    }

    fn warn(&mut self, warning: Diagnostic) {
        self.print_error(warning.render(self.sources, false).as_bytes());
    }

    fn flush(&mut self) {
        self.client.output("stdout", &String::from_utf8_lossy(&std::mem::take(&mut self.unsent)));
    }

    fn is_broken(&mut self) -> bool {
        self.client.0.borrow().out.is_none()
    }
}
