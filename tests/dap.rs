//! `semrun dap`, on messages that no editor would send. editors/vscode has the tests of whole sessions.

use serde_json::{Value, json};

use crate::support::{command, finish};

fn framed(body: &str) -> String {
    format!("Content-Length: {}\r\n\r\n{body}", body.len())
}

#[test]
fn a_malformed_request_gets_an_error_and_the_session_goes_on() {
    let request = |command: &str, arguments: Value| {
        framed(&json!({"seq": 1, "command": command, "arguments": arguments}).to_string())
    };
    let messages = [
        (request("initialize", json!({})), true),
        (framed("{not json"), false),
        ("Content-Length: many\r\n\r\n".to_owned(), false),
        (request("launch", json!({"program": 7})), false),
        (request("launch", json!({"program": "missing.c0"})), false),
        (request("launch", json!({"program": "examples/c0/sums.c0", "args": ["--no-such"]})), false),
        (request("launch", json!({"program": "examples/c0/sums.c0"})), true),
        (framed("[]"), false),
        (request("scopes", json!({"frameId": 99})), false),
        (request("variables", json!({"variablesReference": -1})), false),
        (request("setBreakpoints", json!({"source": {"path": "examples/c0/sums.c0"}, "breakpoints": 3})), false),
        (request("evaluate", json!({"expression": "1 +"})), false),
        (request("evaluate", json!({"expression": "square(3)"})), true),
    ];
    let input: String = messages.iter().map(|message| message.0.as_str()).collect();
    let ran = finish(command().arg("dap"), input.as_bytes());
    let bodies = ran.exits(0).stdout.split("Content-Length: ").filter_map(|it| it.split_once("\r\n\r\n"));
    let sent = bodies.map(|(_, body)| serde_json::from_str::<Value>(body).unwrap());
    let responses: Vec<Value> = sent.filter(|it| it["type"] == "response").take(messages.len()).collect();
    assert_eq!(Vec::from_iter(responses.iter().map(|it| it["success"] == true)), messages.map(|message| message.1));
    assert_eq!(responses[12]["body"]["result"], "9");
}
