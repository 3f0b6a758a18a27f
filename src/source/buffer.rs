//! Keeps the start of a stream that may be endless.

#[derive(Debug)]
pub struct BoundedBuffer {
    bytes: Vec<u8>,
    capacity: usize,
    dropped: u64,
}

impl BoundedBuffer {
    pub fn new(capacity: usize) -> Self {
        Self { bytes: Vec::new(), capacity, dropped: 0 }
    }

    /// Keeps as much as still fits, and returns that part.
    pub fn push<'b>(&mut self, bytes: &'b [u8]) -> &'b [u8] {
        let (kept, dropped) = bytes.split_at(bytes.len().min(self.capacity - self.bytes.len()));
        self.bytes.extend_from_slice(kept);
        self.dropped += dropped.len() as u64;
        kept
    }

    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// How many bytes did not fit.
    pub fn dropped(&self) -> u64 {
        self.dropped
    }
}
