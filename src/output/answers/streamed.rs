//! The range and the levels of all samples, where only a reduction of them is held.

use crate::Result;
use crate::analysis::blocks::{Census, Stream};
use crate::field::{Levels, Volume};
use crate::scene::Range;
use crate::study::Study;

/// The held volume, with the range of all samples.
pub(super) fn stand_in(study: Study, stream: &Stream) -> Result<Volume> {
    let census = stream.fold(
        &study.jobs.progress,
        |block| Ok(Census::of(block)),
        |ours, theirs| {
            ours.merge(theirs);
            Ok(())
        },
    )?;
    Ok(census.stand_in(&*study.samples()?))
}

/// The scene's levels, for a volume that may be a stand-in.
pub(super) fn levels_of(study: Study, volume: &Volume) -> Result<Levels> {
    let range = match study.scene.recipe.range {
        Range::Auto => None,
        Range::Full => Some([volume.summary().min, volume.summary().max]),
        Range::Between(range) => Some(range),
    };
    Levels::on_scale(volume, study.scene.recipe.levels, range, study.scale()?)
}
