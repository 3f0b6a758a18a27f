//! Breakpoints on lines, functions and data. Each request replaces all of its kind.

use std::path::Path;

use serde_json::{Value, json};

use super::error::RequestError::{self, Refused};
use super::session::{Session, number, text};
use crate::source::SourceFile;
use crate::tools::debug::engine::{Line, Trigger, Variable};

impl Session<'_, '_, '_> {
    pub fn set_line_breakpoints(&mut self, arguments: &Value) -> Result<Value, RequestError> {
        let (sources, source, offset) = (self.debugger.sources(), &arguments["source"], self.numbering.line);
        let file = match number(source, "sourceReference") {
            Ok(reference @ 1..) => sources.files().get(reference - 1),
            _ => {
                let real = Path::new(text(source, "path")?).canonicalize().ok();
                let is_meant = |file: &&SourceFile| file.path.as_ref().and_then(|it| it.canonicalize().ok()) == real;
                sources.files().iter().find(is_meant).filter(|_| real.is_some())
            }
        };
        let is_in_file = |line: &Line| file.is_some_and(|file| sources.file_of(line.span()).base == file.base);
        self.replace(
            arguments,
            |old| matches!(old, Trigger::Line(line) if is_in_file(line)),
            |_, asked| {
                let file = file.ok_or(Refused("this file is no part of the program"))?;
                let line = Line::of_file(file, number(asked, "line")?.saturating_add(offset))?;
                let line = line.moved_to_code(sources).unwrap_or(line);
                let subject = format!("line {}", line.number);
                Ok((Trigger::Line(line), subject))
            },
        )
    }

    /// A name may also be `rule NAME`.
    pub fn set_function_breakpoints(&mut self, arguments: &Value) -> Result<Value, RequestError> {
        self.replace(
            arguments,
            |old| matches!(old, Trigger::Function(_) | Trigger::Rule(_)),
            |this, asked| Ok(Trigger::named(text(asked, "name")?, this.debugger.run())?),
        )
    }

    pub fn data_breakpoint_info(&mut self, arguments: &Value) -> Result<Value, RequestError> {
        let (run, name) = (self.debugger.run(), text(arguments, "name")?);
        let place = match arguments["variablesReference"].as_u64() {
            None | Some(0) => run.place_in(name, self.depth(arguments)?),
            Some(_) => {
                let index = name.trim_matches(['[', ']']).parse().unwrap_or(0usize);
                let members = self.members(self.container(arguments)?, index..index.saturating_add(1000));
                members.into_iter().find(|member| member.0 == name).and_then(|member| member.1.place)
            }
        };
        let Some(place) = place else {
            return Ok(json!({ "dataId": null, "description": format!("{name} is no place") }));
        };
        self.watchable.push((name.to_owned(), Variable::at(run, place)));
        Ok(json!({ "dataId": self.watchable.len().to_string(), "description": name, "accessTypes": ["write"] }))
    }

    pub fn set_data_breakpoints(&mut self, arguments: &Value) -> Result<Value, RequestError> {
        self.replace(
            arguments,
            |old| matches!(old, Trigger::Watch { .. }),
            |this, asked| {
                let index = text(asked, "dataId")?.parse().unwrap_or(0usize).wrapping_sub(1);
                let (name, variable) = this.watchable.get(index).cloned().ok_or(Refused("there is no such place"))?;
                Ok((Trigger::Watch { name: name.clone(), variable: Some(variable), value: None }, name))
            },
        )
    }

    /// `trigger` gives where a breakpoint stops, and the words for that.
    fn replace(
        &mut self,
        arguments: &Value,
        is_replaced: impl Fn(&Trigger) -> bool,
        trigger: impl Fn(&Self, &Value) -> Result<(Trigger, String), RequestError>,
    ) -> Result<Value, RequestError> {
        let asked = match &arguments["breakpoints"] {
            Value::Null => &[][..],
            list => list.as_array().ok_or(RequestError::Argument { key: "breakpoints", wanted: "a list" })?,
        };
        self.debugger.points.all.retain(|point| !is_replaced(&point.trigger));
        let mut set = |asked: &Value| -> Result<Value, RequestError> {
            let given = |key: &str| asked[key].as_str().map(str::trim).filter(|it| !it.is_empty());
            let hits = given("hitCondition").map_or(Ok(1), |it| it.trim_start_matches([' ', '=', '>']).parse::<u64>());
            let hits = hits.map_err(|_| Refused("a hit count is a number, such as 3"))?;
            let (trigger, subject) = trigger(self, asked)?;
            let mut answer = json!({ "verified": true });
            if let Trigger::Line(line) = &trigger {
                answer["line"] = (line.number - self.numbering.line).into();
            }
            let point = self.debugger.points.add(trigger, subject);
            let is_strict = given("hitCondition").is_some_and(|it| it.contains('>') && !it.contains('='));
            point.condition = given("condition").map(str::to_owned);
            point.ignored = hits.saturating_sub(u64::from(!is_strict));
            answer["id"] = point.number.into();
            Ok(answer)
        };
        let answer = |asked| set(asked).unwrap_or_else(|why| json!({ "verified": false, "message": why.to_string() }));
        Ok(json!({ "breakpoints": asked.iter().map(answer).collect::<Vec<_>>() }))
    }
}
