//! What stands for the operating system in the playground: three functions of `playground/src/worker.js`.

use std::io::{self, Write};
use std::time::Duration;

// SAFETY: The worker gives these functions these types. It never writes to semrun's memory, and the browser checks the
// bounds of what it reads, so no argument can do harm.
#[allow(unsafe_code)]
#[link(wasm_import_module = "host")]
unsafe extern "C" {
    /// Milliseconds since some moment.
    safe fn now() -> f64;
    /// The next byte of the request, or -1 at its end.
    safe fn read_byte() -> i32;
    safe fn write_stream(stream: u32, bytes: *const u8, length: usize);
}

/// What the playground asks for.
pub fn request() -> Vec<u8> {
    std::iter::from_fn(|| u8::try_from(read_byte()).ok()).collect()
}

#[derive(Clone, Copy)]
pub enum Stream {
    Stdout = 0,
    Stderr = 1,
    /// Diagnostics for the editor, as a line of JSON each.
    Marks = 2,
}

impl Write for Stream {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        write_stream(*self as u32, bytes.as_ptr(), bytes.len());
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// The standard library's `Instant` panics in a browser.
#[derive(Clone, Copy)]
pub struct Instant {
    milliseconds: f64,
}

impl Instant {
    pub fn now() -> Self {
        Self { milliseconds: now() }
    }

    pub fn elapsed(self) -> Duration {
        Duration::from_secs_f64((now() - self.milliseconds).max(0.0) / 1000.0)
    }
}
