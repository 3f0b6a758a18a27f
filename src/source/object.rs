//! cc0's object files: a gzipped tar archive with one source file in it, which students are not meant to see.

use std::io::{self, Read};
use std::path::Path;

use flate2::Compression;
use flate2::read::GzDecoder;
use flate2::write::GzEncoder;

pub const EXTENSIONS: [&str; 2] = ["o0", "o1"];

/// The most that an object file may unpack to. A small archive can claim any size.
pub const MAX_UNPACKED_BYTES: usize = 4 << 20;

/// The source file in an object file.
pub struct Member {
    pub name: String,
    pub bytes: Vec<u8>,
}

#[derive(Debug, thiserror::Error)]
pub enum Invalid {
    #[error("it is no gzipped tar archive, or it is damaged")]
    Damaged,
    #[error("it holds no .c0 or .c1 file")]
    NoSource,
    #[error("it holds more than one source file")]
    SeveralSources,
    #[error("it unpacks to more than {}", super::text::size(MAX_UNPACKED_BYTES))]
    TooLarge,
}

impl From<io::Error> for Invalid {
    fn from(_: io::Error) -> Self {
        Self::Damaged
    }
}

fn has_extension(path: &Path, extensions: [&str; 2]) -> bool {
    path.extension().is_some_and(|it| extensions.iter().any(|each| it.eq_ignore_ascii_case(each)))
}

pub fn is_object(path: &Path) -> bool {
    has_extension(path, EXTENSIONS)
}

/// What follows the gzip stream is ignored, since editors add a newline to it.
pub fn unpack(object: &[u8]) -> Result<Member, Invalid> {
    let mut unpacked = Vec::new();
    GzDecoder::new(object).take(MAX_UNPACKED_BYTES as u64 + 1).read_to_end(&mut unpacked)?;
    if unpacked.len() > MAX_UNPACKED_BYTES {
        return Err(Invalid::TooLarge);
    }
    let mut member = None;
    for entry in tar::Archive::new(&unpacked[..]).entries()? {
        let mut entry = entry?;
        let name = entry.path()?.file_name().unwrap_or_default().display().to_string();
        // macOS puts a file's attributes into a second file, whose name begins with `._`.
        let is_source = has_extension(Path::new(&name), ["c0", "c1"]) && !name.starts_with("._");
        if !is_source || !entry.header().entry_type().is_file() {
            continue;
        }
        let mut bytes = Vec::new();
        if entry.read_to_end(&mut bytes)? as u64 != entry.size() {
            return Err(Invalid::Damaged);
        }
        if member.replace(Member { name, bytes }).is_some() {
            return Err(Invalid::SeveralSources);
        }
    }
    member.ok_or(Invalid::NoSource)
}

pub fn pack(member: &Member) -> io::Result<Vec<u8>> {
    let mut header = tar::Header::new_gnu();
    header.set_size(member.bytes.len() as u64);
    header.set_mode(0o644);
    let mut archive = tar::Builder::new(GzEncoder::new(Vec::new(), Compression::default()));
    archive.append_data(&mut header, &member.name, &member.bytes[..])?;
    archive.into_inner()?.finish()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn packed(name: &str, bytes: Vec<u8>) -> Vec<u8> {
        pack(&Member { name: name.into(), bytes }).unwrap()
    }

    #[test]
    fn a_member_comes_back_even_after_a_stray_newline() {
        let mut object = packed("a.c1", b"int f();".into());
        object.push(b'\n');
        let member = unpack(&object[..]).unwrap();
        assert_eq!((&member.name[..], &member.bytes[..]), ("a.c1", &b"int f();"[..]));
    }

    #[test]
    fn every_truncation_is_refused() {
        let object = packed("a.c0", b"int f();".into());
        for length in 0..object.len() {
            assert!(unpack(&object[..length]).is_err(), "{length}");
        }
    }

    #[test]
    fn a_bomb_and_an_archive_without_source_are_refused() {
        assert!(matches!(unpack(&packed("a.c0", vec![b' '; MAX_UNPACKED_BYTES])[..]), Err(Invalid::TooLarge)));
        assert!(matches!(unpack(&packed("a.txt", Vec::new())[..]), Err(Invalid::NoSource)));
    }
}
