//! `cc0 -g`, which makes an object file, and `cc0 -i`, which shows its interface.

use std::path::Path;

use crate::runner::{Content, OutputFile};
use crate::source::object::{self, MAX_UNPACKED_BYTES, Member};
use crate::source::text::printable;
use crate::source::{Diagnostic, Rejection, Sources, host};

/// Makes an object file. It is named after `output`, or else `source`, but its extension always goes by the source's.
pub fn generate(source: &Path, output: Option<&Path>) -> Result<(), Diagnostic> {
    let failure = |cause: &dyn std::fmt::Display| {
        Diagnostic::error(format!("cannot make an object file of {}: {cause}", source.display()))
    };
    let extension = match source.extension().and_then(|it| it.to_str()) {
        Some("c0") => "o0",
        Some("c1") => "o1",
        _ => return Err(failure(&"it is no .c0 or .c1 file")),
    };
    let bytes = host::read_start(source, MAX_UNPACKED_BYTES).map_err(|cause| failure(&cause))?;
    let name = source.file_name().unwrap_or_default().display().to_string();
    let packed = object::pack(&Member { name, bytes }).map_err(|cause| failure(&cause))?;
    object::unpack(&packed[..]).map_err(|cause| failure(&cause))?;

    let path = output.unwrap_or(source).with_extension(extension);
    let written =
        OutputFile::create(&path, Content::Compiled, &[source.to_owned()]).and_then(|file| file.commit_with(&packed));
    written.map_err(|cause| Diagnostic::error(format!("cannot write {}: {cause}", path.display())))
}

/// From each line with `Interface` in it up to the next with `End`, which is left out; then an empty line.
pub fn interface(path: &Path) -> Result<String, Rejection> {
    if !object::is_object(path) {
        return Err(Diagnostic::error(format!("{} is no .o0 or .o1 file", path.display())).into());
    }
    let mut sources = Sources::default();
    let mut shown = String::new();
    let mut is_inside = false;
    for line in sources.read(path, path.display().to_string())?.text.lines() {
        is_inside = (is_inside || line.contains("Interface")) && !line.contains("End");
        if is_inside {
            shown += &printable(line);
            shown.push('\n');
        }
    }
    Ok(shown + "\n")
}
