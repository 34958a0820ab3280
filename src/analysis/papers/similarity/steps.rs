//! The similarity of surfaces that come from different volumes, such as the steps of a time series.

use super::binning::Fields;
use super::options::{LANES, SimilarityOptions};
use super::{distance, information};
use crate::field::{Levels, Threshold, Volume};
use crate::{Progress, Result};

const MOST_VOXELS: usize = 1 << 21;
const OPTIONS: SimilarityOptions = SimilarityOptions {
    samples: 32,
    bins: 32,
};

/// The binned distance field of one surface.
pub(crate) struct Signature(Vec<u8>);

impl Signature {
    /// There is none if the object has no surface.
    pub(crate) fn of(volume: &Volume, threshold: Threshold) -> Result<Option<Self>> {
        let whole = volume.grid().whole();
        let thinned = volume.thinned(&whole, volume.grid().strides_within(&whole, MOST_VOXELS));
        let mask = thinned.mapped(|value| u8::from(threshold.contains(value)));
        let fields =
            distance::binned_fields(&mask, Levels::counted(2), OPTIONS, &Progress::default())?;
        Ok(fields.exists[0].then(|| Self(fields.field(0))))
    }
}

/// The similarity of every pair of surfaces on one grid, row by row.
pub(crate) fn all_pairs(signatures: &[Option<Signature>], progress: &Progress) -> Result<Vec<f32>> {
    let samples = signatures
        .iter()
        .flatten()
        .map(|signature| signature.0.len())
        .max()
        .unwrap_or(1);
    let mut fields = Fields::empty(OPTIONS.bins);
    for together in signatures.chunks(LANES) {
        let mut group = vec![[0; LANES]; samples];
        for (lane, signature) in together.iter().enumerate() {
            fields.exists.push(signature.is_some());
            for (bins, &bin) in group
                .iter_mut()
                .zip(signature.iter().flat_map(|signature| &signature.0))
            {
                bins[lane] = bin;
            }
        }
        fields.groups.push(group);
    }
    information::all_pairs(&fields, progress)
}
