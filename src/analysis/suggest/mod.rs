//! The isovalues that an expert would choose.
//!
//! A label map lists its [`labels`]. Any other volume is thinned to a [`survey`], on which a
//! [`ladder`] of candidates is scored. The [`shortlist`] takes the [`conventions`] of the data's
//! kind first and then the best rungs, and moves each onto its edge.

mod classical;
mod conventions;
mod glance;
mod labels;
mod ladder;
mod place;
mod shortlist;
mod suggestion;
mod survey;

pub use classical::Classical;
use conventions::Convention;
use glance::Glance;
use ladder::Ladder;
pub(crate) use place::Place;
use survey::{Height, Survey};

use crate::field::{Inside, Levels, Scale, Volume};
use crate::{Progress, Result};
pub use suggestion::Kind;
pub(crate) use suggestion::{Suggestion, Suggestions};

/// Whether a volume dies away over many decades, as an electron density does.
pub(crate) fn is_density(volume: &Volume) -> bool {
    let scale = Scale::suited_to(volume);
    scale == Scale::Log
        && Levels::on_scale(volume, Levels::DEFAULT, None, scale).is_ok_and(|levels| {
            let convention = Convention::of(volume, &Glance::of(volume, levels));
            matches!(convention, Some(Convention::Density))
        })
}

/// Finds a volume's structures, within a range of values if one is given.
pub(crate) fn suggest(
    volume: &Volume,
    range: Option<[f64; 2]>,
    scale: Scale,
    progress: &Progress,
) -> Result<Suggestions> {
    let levels = Levels::on_scale(volume, Levels::DEFAULT, range, scale)?;
    volume.grid().squeezed()?;
    if let Some(all) = labels::suggestions(volume, range, progress)? {
        return Ok(Suggestions {
            kind: Kind::Labels,
            all,
        });
    }
    let glance = Glance::of(volume, levels);
    let convention = Convention::of(volume, &glance);
    let inside = match convention {
        Some(convention) => convention.inside(),
        None if glance.is_bright_around() => Inside::Below,
        None => Inside::Above,
    };
    let mut all = Vec::new();
    if let Some(survey) = Survey::new(volume, Height::new(inside, levels), progress)? {
        let ladder = Ladder::new(&survey, progress)?;
        all = shortlist::choose(volume, &glance, &survey, &ladder, convention);
    }
    progress.check()?;
    Ok(Suggestions {
        kind: convention.map_or(Kind::Intensity, Convention::kind),
        all,
    })
}

#[cfg(test)]
mod tests;
