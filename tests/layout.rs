//! Imports run one way, and the machines reach the world only through what they are handed.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

/// A layer imports only those in earlier groups.
const LAYERS: [&[&str]; 7] =
    [&["source"], &["machine"], &["lang", "render"], &["runner"], &["tools"], &["cli"], &["main"]];

/// Every language has these rooms.
const ROOMS: [&str; 8] = ["syntax", "ast", "check", "rules", "state", "step", "view", "mod"];

/// A room imports only those before it. `library` stands beside them all, since C0's checker and stepper both use it.
const ROOM_ORDER: [&str; 13] = [
    "options", "syntax", "ast", "check", "rules", "state", "step", "threaded", "native", "view", "formal", "mod",
    "prompt",
];

fn src() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("src")
}

/// Each file under `folder` as its path's components, such as `lang/c0/mod`, with its code up to its unit tests.
fn files(folder: &Path, path: &[String]) -> Vec<(Vec<String>, String)> {
    let mut found = Vec::new();
    for entry in folder.read_dir().unwrap().map(|entry| entry.unwrap().path()) {
        let path = [path, &[entry.file_stem().unwrap().display().to_string()]].concat();
        if entry.is_dir() {
            found.extend(files(&entry, &path));
        } else if entry.extension().is_some_and(|it| it == "rs")
            && !entry.ends_with("tests.rs")
            && !entry.ends_with("agreement.rs")
        {
            let text = std::fs::read_to_string(&entry).unwrap().replace("r#gen", "gen");
            let lines = text.lines().take_while(|line| *line != "mod tests {");
            found.push((path, lines.filter(|line| !line.trim().starts_with("//")).collect::<Vec<_>>().join("\n")));
        }
    }
    found
}

/// The paths at the start of `text`: `a::{b, c::D};` gives `a::b` and `a::c::D`.
fn paths(text: &str) -> Vec<Vec<&str>> {
    let (word, rest) = text.split_at(text.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(text.len()));
    let tails = match rest.strip_prefix("::") {
        Some(group) if group.starts_with('{') => {
            group[1..group.find(';').unwrap()].split(',').flat_map(|item| paths(item.trim())).collect()
        }
        Some(rest) => paths(rest),
        None => vec![Vec::new()],
    };
    tails.into_iter().map(|tail| [vec![word], tail].concat()).collect()
}

/// `(folder, a, b)`: something in the folder's member `a` imports something in its member `b`.
fn imports() -> BTreeSet<(String, String, String)> {
    let mut imports = BTreeSet::new();
    for (file, text) in files(&src(), &[]) {
        let starts = text.match_indices("crate::").chain(text.match_indices("super::"));
        for path in starts.filter(|(at, _)| !text[..*at].ends_with(':')).flat_map(|(at, _)| paths(&text[at..])) {
            let mut target: Vec<&str> = file.iter().map(String::as_str).filter(|&part| part != "mod").collect();
            for part in path {
                let next = src().join(target.join("/")).join(part);
                match part {
                    "crate" => target.clear(),
                    "super" => _ = target.pop(),
                    _ if part.starts_with(char::is_uppercase) => break,
                    _ if next.is_dir() || next.with_extension("rs").is_file() => target.push(part),
                    _ => break,
                }
            }
            target.push("mod");
            if let Some(at) = file.iter().zip(&target).position(|(from, to)| from != to) {
                imports.insert((file[..at].join("/"), file[at].clone(), target[at].to_owned()));
            }
        }
    }
    imports
}

#[test]
fn a_layer_imports_only_those_above_it() {
    let rank = |name: &str| LAYERS.iter().position(|group| group.contains(&name)).expect(name);
    let between_layers: Vec<_> = imports().into_iter().filter(|(folder, ..)| folder.is_empty()).collect();
    assert!(between_layers.len() > 10);
    for (_, from, to) in between_layers {
        assert!(rank(&to) < rank(&from), "{from} imports {to}");
    }
}

#[test]
fn no_folder_is_part_of_a_circle() {
    let imports = imports();
    for (folder, start, _) in imports.iter().filter(|(folder, from, _)| src().join(folder).join(from).is_dir()) {
        // A folder's mod.rs names all that is in it, so a way through it is no circle between members.
        let mut reached = BTreeSet::from([start]);
        while let Some((_, _, next)) = imports
            .iter()
            .find(|(at, from, to)| at == folder && reached.contains(from) && !reached.contains(to) && to != "mod")
        {
            assert!(!imports.contains(&(folder.clone(), next.clone(), start.clone())), "{folder}: {start} and {next}");
            reached.insert(next);
        }
    }
}

#[test]
fn every_language_has_the_same_rooms_in_the_same_order() {
    for language in ["c0", "spark", "tree", "vapor", "vaporm"] {
        for room in ROOMS.map(|room| src().join("lang").join(language).join(room)) {
            assert!(room.is_dir() || room.with_extension("rs").is_file(), "there is no {}", room.display());
        }
    }
    let rank = |name: &str| ROOM_ORDER.iter().position(|&room| room == name).expect(name);
    for (folder, from, to) in imports() {
        let is_language = folder.starts_with("lang/") && folder.matches('/').count() == 1 && folder != "lang/rule_file";
        if is_language && from != "library" && to != "library" {
            assert!(rank(&to) < rank(&from), "{folder}: {from} imports {to}");
        }
    }
}

#[test]
fn machines_use_no_clap_clock_file_system_or_global() {
    let banned = "clap:: Instant SystemTime std::fs fs:: .canonicalize( .exists( .is_file( .is_dir( std::env std::process \
                  stdin() stdout() stderr() print!( println!( static_mut thread_local! LazyLock OnceLock Atomic Mutex host::";
    let pure = files(&src(), &[]).into_iter().filter(|(path, _)| ["machine", "lang"].contains(&path[0].as_str()));
    for (path, text) in pure {
        for word in banned.split_whitespace() {
            assert!(!text.replace("static mut", "static_mut").contains(word), "{} uses {word}", path.join("/"));
        }
    }
}

/// Cargo would say nothing of a file that is left out.
#[test]
fn every_file_of_tests_is_compiled() {
    for (path, _) in files(&src().with_file_name("tests"), &[]) {
        let name = &path[0];
        assert!(name == "main" || include_str!("main.rs").contains(&format!("mod {name};")), "main.rs lacks {name}");
    }
}
