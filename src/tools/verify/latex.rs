//! LaTeX as the plain text that it would print.

use std::ops::Range;

use super::answer::has_arrow;
use crate::machine::written::Typed;
use crate::render::latex::symbol_at;

/// How long a text may grow by its macros, and how often they may be used within each other.
const MAX_EXPANDED: usize = 16 << 20;
const MAX_ROUNDS: usize = 20;

/// They take an argument that is not printed.
const UNPRINTED: [&str; 7] = ["section", "subsection", "label", "hspace", "vspace", "phantom", "tag"];
#[rustfmt::skip]
const ONLY_LOOKS: &[&str] = &[
    "text", "textrm", "textsf", "texttt", "textit", "textsc", "textbf", "mathrm", "mathsf", "mathtt", "mathit", "mathbf",
    "mathrel", "mathbin", "mathop", "operatorname", "underline", "mbox", "emph", "ensuremath", "left", "right", "big",
    "Big", "small", "allowdisplaybreaks", "bigskip", "medskip", "raggedright", "par", "noindent", "nonumber", "notag",
    "displaystyle", "scriptsize", "ttfamily", "item",
];
#[rustfmt::skip]
const CHARACTERS: [(&str, &str); 10] = [
    ("textbackslash", "\\"), ("textasciicircum", "^"), ("textasciitilde", "~"), ("textless", "<"), ("textgreater", ">"),
    ("textbar", "|"), ("textasciigrave", "`"), ("textquotesingle", "'"), ("quad", " "), ("qquad", " "),
];

/// A line with only symbols such as `\vdash` is read as it is.
pub fn is_document(text: &str) -> bool {
    ["\\newcommand", "\\def\\", "\\begin{", "\\inferrule", "$$", "\\[", "\\xrightarrow"]
        .iter()
        .any(|it| text.contains(it))
        || text.lines().any(|line| line.starts_with("% "))
}

/// The text of the document, without comments and with its macros expanded. Each line keeps its number.
pub fn body(text: &str) -> Option<String> {
    let comment = |line: &str| line.match_indices('%').map(|it| it.0).find(|&at| !line[..at].ends_with('\\'));
    let mut text: String = text.lines().flat_map(|line| [&line[..comment(line).unwrap_or(line.len())], "\n"]).collect();
    let mut macros = Vec::new();
    for command in ["\\newcommand", "\\renewcommand", "\\def"] {
        while let Some(start) = find_command(&text, command).filter(|_| macros.len() < 500) {
            let mut rest = text[start + command.len()..].trim_start_matches('*');
            let name = argument(&mut rest)?.to_owned();
            let count = optional(&mut rest).map_or(Some(0), |count| count.parse::<u8>().ok())?;
            macros.push((name, count, argument(&mut rest)?.replace('\n', " ")));
            let end = text.len() - rest.len();
            blank(&mut text, start..end);
        }
    }
    if let Some(start) = text.find("\\begin{document}") {
        blank(&mut text, 0..start);
    }
    text.truncate(
        ["\\subsection*{Output}", "\\end{document}"].iter().filter_map(|it| text.find(it)).min().unwrap_or(text.len()),
    );
    for _ in 0..MAX_ROUNDS {
        let (mut expanded, mut rest) = (String::new(), text.as_str());
        while let Some(at) = rest.find('\\') {
            let name = command(&rest[at..]);
            expanded += &rest[..at];
            rest = &rest[at + name.len()..];
            let Some((_, count, meaning)) = macros.iter().rfind(|it| it.0 == name) else {
                expanded += name;
                continue;
            };
            let meaning = (1..=*count).try_fold(meaning.clone(), |meaning, index| {
                let value = argument(&mut rest)?;
                (meaning.len() * value.len() < MAX_EXPANDED).then(|| meaning.replace(&format!("#{index}"), value))
            });
            expanded += &(meaning.filter(|_| expanded.len() < MAX_EXPANDED)? + "{}");
        }
        if expanded.len() + rest.len() == text.len() && text.starts_with(&expanded) {
            return Some(text);
        }
        text = expanded + rest;
    }
    None
}

fn blank(text: &mut String, range: Range<usize>) {
    let newlines = "\n".repeat(text[range.clone()].matches('\n').count());
    text.replace_range(range, &newlines);
}

pub fn find_command(text: &str, name: &str) -> Option<usize> {
    text.match_indices(name).map(|it| it.0).find(|&at| command(&text[at..]) == name)
}

/// The command that a text begins with, with its backslash.
fn command(text: &str) -> &str {
    let letters = text[1..].bytes().take_while(u8::is_ascii_alphabetic).count();
    &text[..1 + if letters > 0 { letters } else { text[1..].chars().next().map_or(0, char::len_utf8) }]
}

/// Takes a group, a command or a character off the text.
pub fn argument<'t>(rest: &mut &'t str) -> Option<&'t str> {
    let text = rest.trim_start();
    let (inner, length) = match text.chars().next()? {
        '{' => group_length(text, '}').map(|length| (&text[1..length - 1], length))?,
        '\\' => (command(text), command(text).len()),
        c => (&text[..c.len_utf8()], c.len_utf8()),
    };
    *rest = &text[length..];
    Some(inner)
}

/// Takes `[…]` off the text.
pub fn optional<'t>(rest: &mut &'t str) -> Option<&'t str> {
    let (text, length) = (*rest, group_length(rest.strip_prefix('[').and(Some(*rest))?, ']')?);
    *rest = &text[length..];
    Some(&text[1..length - 1])
}

fn group_length(text: &str, close: char) -> Option<usize> {
    let (mut depth, mut characters) = (0, text.char_indices().skip(1));
    loop {
        match characters.next()? {
            (at, c) if c == close && depth == 0 => return Some(at + 1),
            (_, '\\') => _ = characters.next(),
            (_, '{') => depth += 1,
            (_, '}') => depth -= 1,
            _ => {}
        }
    }
}

/// A run, with each row on the line where it begins. A rule's name comes in brackets.
pub fn rows(body: &str) -> String {
    let mut rows: Vec<String> = Vec::new();
    let mut last_row: Option<usize> = None;
    for line in body.lines() {
        let (text, cells) = (plain(line), line.trim_start_matches(['&', ' ']));
        let goes_on = line.starts_with('&') && (cells.starts_with("\\qquad") || line.starts_with("& \\quad "));
        match last_row.filter(|_| goes_on) {
            Some(last) => {
                // A rule's name stands at the end of the first line, and the state goes on before it.
                let (before, name) = rows[last].split_once(NAME).map_or((rows[last].as_str(), ""), |it| it);
                let gap = if text.trim().is_empty() || line.contains("\\qquad") { "" } else { " " };
                rows[last] =
                    format!("{before}{gap}{}{NAME}{name}", plain(cells.trim_start_matches("\\qquad").trim_start()));
                rows.push(String::new());
            }
            None => {
                last_row =
                    last_row.filter(|_| text.trim().is_empty()).or((!text.trim().is_empty()).then_some(rows.len()));
                // In big steps, semrun's numbered rows have no arrow.
                let is_step = line.starts_with("{\\scriptstyle") && !line.starts_with("{\\scriptstyle 0}");
                rows.push(if is_step && !has_arrow(Typed::new(&text, 0)) { format!("→ {text}") } else { text });
            }
        }
    }
    let finish = |row: &String| match row.split_once(NAME).map(|(state, name)| (state.trim(), name.trim())) {
        Some((state, name)) if !name.is_empty() => format!("{state}  [{name}]\n"),
        _ => format!("{}\n", row.replace(NAME, "").trim()),
    };
    rows.iter().map(finish).collect()
}

/// In a row, it stands before the name of the rule.
const NAME: char = '\u{1}';

/// A command that it does not know stays.
pub fn plain(latex: &str) -> String {
    let (mut text, mut rest) = (String::new(), latex);
    while let Some(c) = rest.chars().next() {
        if let Some((symbol, length)) = symbol_at(rest) {
            text.push(symbol);
            rest = &rest[length..];
            continue;
        }
        let token = if c == '\\' { command(rest) } else { &rest[..c.len_utf8()] };
        rest = &rest[token.len()..];
        match token.strip_prefix('\\').unwrap_or("") {
            "" if matches!(c, '_' | '^') => {
                text += &script(c, &argument(&mut rest).filter(|it| it.len() < 200).map_or_else(String::new, plain))
            }
            // Blanks that only set the cells apart must not part a word that goes on in the next line.
            "" if c == ' '
                && (rest.starts_with(['&', ' ']) || rest.starts_with("\\\\") || rest.starts_with("\\quad")) => {}
            "" if c == '<'
                && let Some(rare) = rest.strip_prefix("U+").and_then(|it| it.split_once('>')) =>
            {
                text.extend(u32::from_str_radix(rare.0, 16).ok().and_then(char::from_u32));
                rest = rare.1;
            }
            "" if matches!(c, '{' | '}' | '$' | '&') => {}
            "" => text.push(if matches!(c, '~' | '\n') { ' ' } else { c }),
            "\\" => rest = rest.trim_start_matches('*'),
            "tabularnewline" => rest = rest.trim_start(),
            ";" | "," | ":" | " " => text.push(' '),
            "!" | "[" | "]" | "(" | ")" => {}
            "footnotesize" => {
                text.truncate(text.len() - usize::from(text.ends_with(' ')));
                text.push(NAME);
            }
            "scriptstyle" => rest = rest.trim_start().trim_start_matches(|c: char| c.is_ascii_digit()),
            "xrightarrow" => {
                text +=
                    &format!("→ [{}] ", argument(&mut rest).filter(|it| it.len() < 200).map_or_else(String::new, plain))
            }
            "begin" | "end" => {
                let has_columns = argument(&mut rest)
                    .is_some_and(|it| ["array", "alignat", "tabular"].iter().any(|name| it.starts_with(name)));
                if has_columns && token == "\\begin" {
                    optional(&mut rest);
                    argument(&mut rest);
                }
            }
            "setlength" => _ = (argument(&mut rest), argument(&mut rest)),
            "rule" => _ = (optional(&mut rest), argument(&mut rest), argument(&mut rest)),
            name if UNPRINTED.contains(&name) => {
                rest = rest.trim_start_matches('*');
                argument(&mut rest);
            }
            name if ONLY_LOOKS.contains(&name) => {}
            name => text += CHARACTERS.iter().find(|it| it.0 == name).map_or(token, |it| it.1),
        }
    }
    text
}

/// `_{12}` is `₁₂`, and `^{\prime}` is `′`.
fn script(mark: char, inner: &str) -> String {
    let inner = inner.replace("\\prime", "′").replace("′′′", "‴").replace("′′", "″");
    let lowered = |c: char| c.to_digit(10).and_then(|digit| char::from_u32('₀' as u32 + digit));
    match inner.chars().map(lowered).collect::<Option<String>>() {
        Some(digits) if mark == '_' => digits,
        _ if inner.starts_with(['′', '″', '‴']) => inner,
        _ => format!("{mark}{inner}"),
    }
}

/// The last line of a trace, as text has it.
pub fn summary(line: &str) -> String {
    match line.strip_prefix("After") {
        Some(rest) => format!("after{}", plain(rest)),
        None => line.to_owned(),
    }
}
