//! The isovalues that an expert would choose.
//!
//! A label map lists its [`labels`]. Any other volume is thinned to a [`survey`], on which a
//! [`ladder`] of candidates is scored. The [`shortlist`] takes the [`conventions`] of the data's
//! kind first and then the best rungs, and moves each onto its edge.

mod classical;
mod click;
mod clicked;
mod conventions;
mod enclosed;
mod first;
mod glance;
mod labels;
mod ladder;
mod neighbourhood;
mod phases;
mod place;
mod room;
mod scan;
mod shortlist;
mod suggestion;
mod survey;

pub use classical::Classical;
pub(crate) use click::structure_at;
pub(crate) use clicked::Clicked;
use conventions::Convention;
use glance::Glance;
use ladder::Ladder;
pub(crate) use place::Place;
pub(crate) use scan::MOST_FILTERED;
use scan::Scan;
use survey::{Height, Survey};

use crate::field::{Levels, Scale, Volume};
use crate::geometry::object::Step;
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
    suggest_as(None, volume, range, scale, progress)
}

/// The same for the Q-criterion of a flow.
pub(crate) fn suggest_vortices(
    volume: &Volume,
    range: Option<[f64; 2]>,
    scale: Scale,
    progress: &Progress,
) -> Result<Suggestions> {
    suggest_as(Some(Convention::Vortices), volume, range, scale, progress)
}

fn suggest_as(
    known: Option<Convention>,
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
            has_artefacts: false,
            all,
        });
    }
    let glance = Glance::of(volume, levels);
    let convention = known.or_else(|| Convention::of(volume, &glance));
    let mut scan = Scan {
        volume: volume.clone(),
        glance,
        steps: Vec::new(),
    };
    if convention.is_none() {
        scan = scan.tidied(range, progress)?;
    }
    let has_artefacts = scan.steps.contains(&Step::Unframe);
    let mut all = structures(scan, convention, progress)?;
    // Steps would take an object from its cells to the grid.
    if volume.cells().is_some() {
        all.retain(|one| !one.is_filtered());
        for one in &mut all {
            one.steps.clear();
        }
    }
    progress.check()?;
    Ok(Suggestions {
        kind: convention.map_or(Kind::Intensity, Convention::kind),
        has_artefacts,
        all,
    })
}

fn structures(
    mut scan: Scan,
    convention: Option<Convention>,
    progress: &Progress,
) -> Result<Vec<Suggestion>> {
    let inside = convention.map_or_else(|| scan.glance.side(), Convention::inside);
    let height = Height::new(inside, scan.glance.levels);
    let Some(mut survey) = Survey::new(&scan.volume, height, progress)? else {
        return Ok(Vec::new());
    };
    let mut ladder = Ladder::new(&survey, progress)?;
    if convention.is_none()
        && let Some(sigma) = first::needed_smoothing(&scan, &survey, &ladder, progress)?
    {
        scan = scan.with_step(Step::Smooth(sigma), progress)?;
        if let Some(smoothed) = Survey::new(&scan.volume, height, progress)? {
            survey = smoothed;
            ladder = Ladder::new(&survey, progress)?;
        }
    }
    Ok(shortlist::choose(&scan, &survey, &ladder, convention))
}

#[cfg(test)]
mod tests;
