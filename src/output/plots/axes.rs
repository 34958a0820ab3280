//! The axes that several plots share.

use crate::base::text;
use crate::output::figure::{Axis, Scale};
use crate::study::{Outcome, Study};

/// The analysed range of the volume's values.
pub(super) fn value_axis(study: Study, name: &str) -> Outcome<Axis> {
    let label = text::with_unit(name, study.volume()?.unit());
    let levels = study.levels()?;
    Ok(Axis::of_values(label, levels.range(), levels.scale()))
}

pub(super) fn anisotropy_axis(study: Study) -> Outcome<Axis> {
    let range = [0.0, study.tensors().plane()?.largest];
    Ok(Axis::new("Anisotropy ν", range).scaled(Scale::Root))
}
