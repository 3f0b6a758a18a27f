//! Scopes, and the variables that unfold from them.

use serde_json::{Value, json};

use super::error::RequestError::{self, Refused};
use super::session::{Session, number, text};
use crate::machine::{Detail, Place, Shown, View};

/// How many members of one value are sent at a time.
const MAX_MEMBERS: usize = 1000;

/// What has variables in it.
#[derive(Clone, Copy)]
pub enum Container {
    /// The call that made so many calls active.
    Call(usize),
    /// The last step and its rule.
    Rule,
    /// The parts of the state, as the document writes them.
    State,
    Value(Place),
}

impl Session<'_, '_, '_> {
    fn reference(&mut self, container: Container) -> usize {
        self.containers.push(container);
        self.containers.len()
    }

    pub fn container(&self, arguments: &Value) -> Result<Container, RequestError> {
        let index = number(arguments, "variablesReference")?.wrapping_sub(1);
        self.containers.get(index).copied().ok_or(Refused("there are no such variables at this step"))
    }

    pub fn scopes(&mut self, arguments: &Value) -> Result<Value, RequestError> {
        let scopes = [
            ("Locals", Container::Call(self.depth(arguments)?)),
            ("Rule", Container::Rule),
            ("State", Container::State),
        ];
        let scopes = scopes
            .map(|(name, it)| json!({ "name": name, "variablesReference": self.reference(it), "expensive": false }));
        Ok(json!({ "scopes": scopes }))
    }

    pub fn variables(&mut self, arguments: &Value) -> Result<Value, RequestError> {
        let start = number(arguments, "start").unwrap_or(0);
        let count = number(arguments, "count").ok().filter(|&count| count > 0).unwrap_or(MAX_MEMBERS).min(MAX_MEMBERS);
        let members = self.members(self.container(arguments)?, start..start.saturating_add(count));
        let variable = |(name, shown): (String, Shown)| json!({ "name": name, "value": shown.text, "variablesReference": self.unfolding(&shown) });
        Ok(json!({ "variables": members.into_iter().map(variable).collect::<Vec<_>>() }))
    }

    pub fn evaluate(&mut self, arguments: &Value) -> Result<Value, RequestError> {
        let shown = self.debugger.evaluate(text(arguments, "expression")?, self.depth(arguments)?)?;
        Ok(json!({ "result": shown.text, "variablesReference": self.unfolding(&shown) }))
    }

    /// The reference to a value's members, or 0 if it has none.
    fn unfolding(&mut self, shown: &Shown) -> usize {
        let place = shown.place.filter(|&place| !self.debugger.run().members(place, 0..1).is_empty());
        place.map_or(0, |place| self.reference(Container::Value(place)))
    }

    pub fn members(&self, container: Container, wanted: std::ops::Range<usize>) -> Vec<(String, Shown)> {
        let run = self.debugger.run();
        let plain = |name: &str, text: String| (name.to_owned(), Shown { text, place: None });
        match container {
            Container::Value(place) => run.members(place, wanted),
            Container::Call(depth) => {
                self.debugger.variables(depth).into_iter().map(|(x, v)| (x.to_owned(), v)).collect()
            }
            Container::State => {
                let view = View::of(Detail::Screen, run);
                view.root().parts().map(|(part, node)| plain(part.symbol, node.text().to_owned())).collect()
            }
            Container::Rule => {
                let mut members = vec![plain("step", run.steps().to_string())];
                if let Some((rule, _)) = run.last_step() {
                    let rule = &run.rules()[rule.index()];
                    members.push(plain("rule", rule.label()));
                    members.push(plain("premises", rule.form.premises.join("    ")));
                    members.push(plain("conclusion", rule.form.conclusion.to_owned()));
                    members.push(plain("where", run.conditions().join(", ")));
                }
                members.retain(|member| !member.1.text.is_empty());
                members
            }
        }
    }
}
