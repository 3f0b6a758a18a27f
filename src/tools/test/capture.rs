//! Keeps what a test writes, up to a bound.

use std::io::{self, Write};

#[derive(Debug)]
pub struct Capture {
    pub bytes: Vec<u8>,
    pub has_overflowed: bool,
    most: usize,
    pub is_compared: bool,
}

impl Capture {
    /// For a stream that is compared. A run that writes more cannot pass, so it is stopped.
    pub fn compared(most: usize) -> Self {
        Self { bytes: Vec::new(), has_overflowed: false, most, is_compared: true }
    }

    /// For a stream that at most explains a failure. What is too much is dropped.
    pub fn glimpsed(most: usize) -> Self {
        Self { is_compared: false, ..Self::compared(most) }
    }
}

impl Write for Capture {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let kept = bytes.len().min(self.most - self.bytes.len());
        self.bytes.extend_from_slice(&bytes[..kept]);
        self.has_overflowed |= kept < bytes.len() && self.is_compared;
        if self.has_overflowed { Err(io::ErrorKind::FileTooLarge.into()) } else { Ok(bytes.len()) }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
