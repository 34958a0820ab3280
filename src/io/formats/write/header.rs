//! A little-endian header with fields at fixed offsets.

pub(super) struct Header(pub Vec<u8>);

impl Header {
    pub(super) fn put(&mut self, start: usize, bytes: &[u8]) {
        self.0[start..][..bytes.len()].copy_from_slice(bytes);
    }

    pub(super) fn put_shorts<const N: usize>(&mut self, start: usize, numbers: [i16; N]) {
        self.put(start, numbers.map(i16::to_le_bytes).as_flattened());
    }

    pub(super) fn put_integers<const N: usize>(&mut self, start: usize, numbers: [f64; N]) {
        let words = numbers.map(|number| (number as i32).to_le_bytes());
        self.put(start, words.as_flattened());
    }

    pub(super) fn put_floats<const N: usize>(&mut self, start: usize, numbers: [f64; N]) {
        let words = numbers.map(|number| (number as f32).to_le_bytes());
        self.put(start, words.as_flattened());
    }
}
