//! A field whose plain isosurface is an edited object's. Views, contours and meshes all take their
//! surface from it, so they cannot differ.

use std::ops::Range;

use super::{Change, Pieces};
use crate::field::{Bytes, Inside, Samples, Threshold, Volume};

impl Pieces {
    /// The field that the object was selected from, with other values where the rules changed it.
    /// No face of a piece that stays touches those, so its surface does not move.
    pub(crate) fn edited(&self, field: &Volume, whole: Threshold) -> Volume {
        let samples = field.samples();
        let size = samples.kind().size();
        let mut bytes = samples.bytes().to_vec();
        let mut any_outside = None;
        for change in &self.changes {
            for (_, span) in change.runs.spans() {
                let model = change.neighbour(field, whole, &span).or_else(|| {
                    *any_outside.get_or_insert_with(|| {
                        (0..field.grid().len()).find(|&index| is_outside(field, whole, index))
                    })
                });
                let zero = [0; 8];
                let stored = model.map_or(&zero[..size], |index| {
                    &samples.bytes()[index * size..][..size]
                });
                for sample in bytes[span.start * size..span.end * size].chunks_exact_mut(size) {
                    sample.copy_from_slice(stored);
                }
            }
        }
        field.with_samples(Samples::little_endian(Bytes::new(bytes), samples.kind()))
    }
}

fn is_outside(field: &Volume, threshold: Threshold, index: usize) -> bool {
    let value = field.at(index);
    !value.is_nan() && !threshold.contains(value)
}

impl Change {
    /// The voxel beside a run whose value the run is to take. Blending in keeps the surfaces at
    /// other isovalues much as they were.
    fn neighbour(&self, field: &Volume, whole: Threshold, span: &Range<usize>) -> Option<usize> {
        let beside = [span.start.wrapping_sub(1), span.end]
            .into_iter()
            .filter(|&index| index < field.grid().len());
        let has_wanted_side = |&index: &usize| {
            if self.is_added {
                self.threshold.contains(field.at(index))
            } else {
                is_outside(field, whole, index)
            }
        };
        let clearance = |index: &usize| match whole.inside {
            Inside::Both => (field.at(*index).abs() - whole.isovalue.abs()).abs(),
            _ => (field.at(*index) - whole.isovalue).abs(),
        };
        beside
            .filter(has_wanted_side)
            .max_by(|a, b| clearance(a).total_cmp(&clearance(b)))
    }
}
