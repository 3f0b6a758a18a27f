//! One page that needs no network: a run to click through, or a language's rules.

mod data;
mod rules;
mod run;
mod source;

use std::io::{self, Write};

pub use rules::write_rules;
pub use run::Page;

const STYLE: [&str; 5] = [
    include_str!("page/theme.css"),
    include_str!("page/layout.css"),
    include_str!("page/state.css"),
    include_str!("page/rules.css"),
    include_str!("page/embedding.css"),
];

/// Each module comes after those that it imports.
const RUN_MODULES: [&str; 11] = [
    include_str!("page/dom.js"),
    include_str!("page/theme.js"),
    include_str!("page/data.js"),
    include_str!("page/terms.js"),
    include_str!("page/source.js"),
    include_str!("page/arrows.js"),
    include_str!("page/state.js"),
    include_str!("page/derivation.js"),
    include_str!("page/rule.js"),
    include_str!("page/embedding.js"),
    include_str!("page/main.js"),
];

const RULES_MODULES: [&str; 4] = [
    include_str!("page/dom.js"),
    include_str!("page/theme.js"),
    include_str!("page/embedding.js"),
    include_str!("page/catalogue.js"),
];

/// The page may load nothing, whatever a program's text holds.
const POLICY: &str = "default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'";

fn write_head(title: &str, out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "<!doctype html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">")?;
    writeln!(out, "<meta http-equiv=\"Content-Security-Policy\" content=\"{POLICY}\">")?;
    writeln!(out, "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">")?;
    writeln!(out, "<title>{}</title>\n<style>\n{}</style>\n</head>", escaped(title), STYLE.concat())
}

/// Writes the modules as one. They share no top-level name, so their imports can simply go.
fn write_script(modules: &[&str], out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "<script type=\"module\">")?;
    let lines = modules.iter().flat_map(|module| module.lines());
    lines.filter(|line| !line.starts_with("import ")).try_for_each(|line| writeln!(out, "{line}"))?;
    writeln!(out, "</script>")
}

fn escaped(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}
