//! How finely a similarity map is computed.

/// Isovalues that are worked on together, one to a SIMD lane.
pub(super) const LANES: usize = 16;

/// A bin number must fit in a byte.
pub(super) const MOST_BINS: usize = 256;

/// How finely distance fields are compared.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct SimilarityOptions {
    /// Each field has at most the cube of this many samples: 8 to 96, by default 64.
    pub samples: usize,
    /// The bins of each field's histogram: 8 to 256, by default 128.
    pub bins: usize,
}

crate::base::key::bitwise!(SimilarityOptions { samples, bins });

impl Default for SimilarityOptions {
    fn default() -> Self {
        Self {
            samples: 64,
            bins: 128,
        }
    }
}
