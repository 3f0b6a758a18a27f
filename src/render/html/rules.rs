//! Rules as inference rules in HTML.

use std::io::{self, Write};

use super::{RULES_MODULES, escaped, write_head, write_script};
use crate::machine::rule::Form;
use crate::machine::{Language, Rule};
use crate::render::notation::{Piece, schema};

pub fn write_rules(language: &Language, grammar: &[&str], rules: &[&Rule], out: &mut dyn Write) -> io::Result<()> {
    let title = format!("The rules of {}", language.title);
    write_head(&title, out)?;
    writeln!(out, "<body class=\"catalogue\">\n<h1>{}</h1>", escaped(&title))?;
    writeln!(
        out,
        "<input type=\"search\" id=\"filter\" aria-label=\"Filter\" placeholder=\"Filter by name or text\">"
    )?;
    if !grammar.is_empty() {
        writeln!(
            out,
            "<article><pre>{}</pre></article>",
            grammar.iter().map(|line| escaped(line) + "\n").collect::<String>()
        )?;
    }
    rules.iter().try_for_each(|rule| writeln!(out, "{}", article(rule, false)))?;
    write_script(&RULES_MODULES, out)?;
    writeln!(out, "</body>\n</html>")
}

/// A rule with its origin and its note, in the form that runs. Its other form, if it has one, is folded.
pub fn article(rule: &Rule, runs_as_printed: bool) -> String {
    let (name, label, origin) = (escaped(rule.name), escaped(&rule.label()), rule.origin.name());
    let code_or_not = |(index, stretch): (usize, &str)| match index % 2 {
        0 => escaped(stretch),
        _ => format!("<code>{}</code>", escaped(stretch)),
    };
    let note: String = rule.note.split('`').enumerate().map(code_or_not).collect();
    let repaired: String = rule.forms().map(|form| inference(form, &label)).collect();
    let folded = |title: &str, forms: &str| format!("<details><summary>{title}</summary>{forms}</details>");
    let (origin, forms) = match rule.printed.map(|form| inference(form, &label)) {
        Some(printed) if runs_as_printed => ("as printed", printed + &folded("Repaired", &repaired)),
        Some(printed) => (origin, repaired + &folded("As printed", &printed)),
        None => (origin, repaired),
    };
    format!(
        "<article class=\"rule\" id=\"rule-{name}\"><p><b>{label}</b> <span class=\"origin\">{origin}</span> {note}</p>{forms}</article>"
    )
}

fn inference(Form { premises, conclusion }: Form, label: &str) -> String {
    let premise = |text: &&str| format!("<span data-text=\"{}\">{}</span>", escaped(text), formula(&schema(text)));
    let premises: String = premises.iter().map(premise).collect();
    format!(
        "<div class=\"inference schema\"><div class=\"premises\">{premises}</div><div class=\"conclusion\">{}</div>\
         <span class=\"label\">{label}</span></div>",
        formula(&schema(conclusion))
    )
}

fn formula(pieces: &[Piece<'_>]) -> String {
    let one = |piece: &Piece<'_>| match *piece {
        Piece::Variable(word) => format!("<var>{}</var>", escaped(word)),
        Piece::Symbol(letter @ 'α'..='ω') => format!("<var>{letter}</var>"),
        Piece::Keyword(word) => format!("<span class=\"keyword\">{}</span>", escaped(word)),
        Piece::English(text) | Piece::Number(text) | Piece::Quoted(text) => escaped(text),
        Piece::Below(ref inner) => format!("<sub>{}</sub>", formula(inner)),
        Piece::Above(ref inner) => format!("<sup>{}</sup>", formula(inner)),
        Piece::Space(1) => " ".to_owned(),
        Piece::Space(_) => "&emsp;".to_owned(),
        Piece::Symbol(c) => escaped(c.encode_utf8(&mut [0; 4])),
    };
    pieces.iter().map(one).collect()
}
