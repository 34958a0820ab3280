//! An object over time: its size and pieces at each step, and how alike its surfaces are.

mod follow;

use std::sync::Arc;

use crate::analysis::papers::similarity::steps::{Signature, all_pairs};
use crate::base::footprint::footprint;
use crate::base::scratch::Scratch;
use crate::field::{Threshold, Volume};
use crate::geometry::object::{Kept, Pieces, Rules, Shaping};
use crate::{Error, Progress, Result};
pub(crate) use follow::Follower;

/// Every pair of steps is compared, so a longer series gets no map.
pub(crate) const MOST_MAPPED_STEPS: usize = 1024;

/// A step that could not be read has NaN for all of these.
#[derive(Clone, Copy)]
pub(crate) struct Row {
    pub isovalue: f64,
    pub volume: f64,
    pub area: f64,
    pub pieces: f64,
}

pub(crate) struct Series {
    pub rows: Vec<Row>,
    /// Row by row. It is empty if the series is too long.
    pub similarity: Arc<[f32]>,
    /// Why steps could not be read.
    pub faults: Vec<Error>,
}

impl Series {
    /// Reads one step at a time. `read` gives its values and the threshold in it.
    pub(crate) fn measure(
        steps: usize,
        read: impl Fn(usize) -> Result<(Volume, Threshold)>,
        shaping: &Shaping,
        rules: &Rules,
        scratch: Scratch,
        progress: &Progress,
    ) -> Result<Self> {
        let is_mapped = steps <= MOST_MAPPED_STEPS;
        let mut rows = Vec::new();
        let mut signatures = Vec::new();
        let mut faults = Vec::new();
        progress.begin(steps);
        for step in 0..steps {
            let (row, signature) = read(step)
                .and_then(|(volume, threshold)| {
                    require_values(&volume, step)?;
                    measure_step(&volume, threshold, shaping, rules, scratch)
                })
                .unwrap_or_else(|fault| {
                    faults.push(fault);
                    (
                        Row {
                            isovalue: f64::NAN,
                            volume: f64::NAN,
                            area: f64::NAN,
                            pieces: f64::NAN,
                        },
                        None,
                    )
                });
            rows.push(row);
            signatures.push(signature.filter(|_| is_mapped));
            progress.advance(1)?;
        }
        if faults.len() == steps {
            return Err(faults.remove(0));
        }
        let similarity = if is_mapped {
            all_pairs(&signatures, progress)?
        } else {
            Vec::new()
        };
        Ok(Self {
            rows,
            similarity: similarity.into(),
            faults,
        })
    }
}

/// A step that is all missing has no volume, which is not a volume of 0.
fn require_values(volume: &Volume, step: usize) -> Result<()> {
    if volume.count(|value| !value.is_nan()) > 0 {
        return Ok(());
    }
    Err(Error::new(
        format!("time step {step} has only missing values"),
        "Check that step's file",
    ))
}

fn measure_step(
    values: &Volume,
    chosen: Threshold,
    shaping: &Shaping,
    rules: &Rules,
    scratch: Scratch,
) -> Result<(Row, Option<Signature>)> {
    let progress = &Progress::default();
    let (mut field, threshold) = if chosen.needs_mask() {
        (chosen.mask(values), Threshold::OF_MASK)
    } else {
        (values.clone(), chosen)
    };
    if *shaping != Shaping::default() {
        field = shaping.apply(&field, threshold, progress)?;
    }
    let mut row = Row {
        isovalue: chosen.isovalue,
        volume: 0.0,
        area: 0.0,
        pieces: 0.0,
    };
    let is_inside = |voxel: &[usize; 3]| {
        values
            .value(*voxel)
            .is_some_and(|value| chosen.contains(value))
    };
    // A piece that was clicked may have moved away from its voxel.
    if matches!(&rules.kept, Kept::Holding(voxels) if !voxels.iter().any(is_inside)) {
        return Ok((row, None));
    }
    let object = Pieces::select(&field, threshold, rules, progress)?;
    if object.sizes.is_empty() {
        return Ok((row, None));
    }
    if object.is_edited() {
        field = object.edited(&field, threshold);
    }
    let measures = object.measure(&field, values, [0; 3], chosen, scratch, progress)?;
    row.volume = measures.volume;
    row.area = measures.area;
    row.pieces = measures.pieces.len() as f64;
    Ok((row, Signature::of(&field, threshold)?))
}

footprint!(Row {});
footprint!(Series { rows, similarity });

#[cfg(test)]
mod tests {
    use super::*;
    use crate::field::testing::radial;

    #[test]
    fn a_step_without_any_value_has_no_volume() {
        let read = |step| {
            Ok((
                radial(12, |radius| [-radius, f64::NAN][step]),
                Threshold::above(-3.0),
            ))
        };
        let series = Series::measure(
            2,
            read,
            &Shaping::default(),
            &Rules::default(),
            Scratch::UNLIMITED,
            &Progress::default(),
        )
        .unwrap();
        assert!(series.rows[0].volume > 0.0 && series.rows[1].volume.is_nan());
        assert!(series.faults[0].to_string().contains("step 1"));
    }
}
