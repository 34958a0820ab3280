//! What a volume remembers about its values. `summary` works it out.

#[derive(Clone, Debug)]
pub(crate) struct Summary {
    /// NaN, like `max` and `mean`, if every value is missing.
    pub min: f64,
    pub max: f64,
    pub mean: f64,
    pub missing: usize,
    /// The spacing of the values, if they are whole numbers or were made from those.
    pub lattice: Option<Lattice>,
    /// The full range less padding and outliers.
    pub range: [f64; 2],
    /// For 8- and 16-bit samples, each value that occurs with its count.
    pub occurring: Option<Vec<ValueCount>>,
}

/// The values `origin + n * pitch`, for whole `n`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Lattice {
    pub origin: f64,
    pub pitch: f64,
    /// How far a value may lie off it, in pitches.
    pub slack: f64,
}

/// A value and the number of samples that have it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct ValueCount {
    pub value: f64,
    pub count: usize,
}
