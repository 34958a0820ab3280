//! How far a surface can be trusted: what noise does to it, where the true edge is, and whether
//! its pieces are about to join or part.

mod events;
mod firmness;
mod shifts;
mod verdict;
mod volume_range;

pub use events::Event;
pub(crate) use events::events;
pub(crate) use firmness::Firmness;
pub(crate) use shifts::shifts;
pub use verdict::Verdict;
pub(crate) use verdict::{Evidence, Judgement, is_severed, length_text};
pub(crate) use volume_range::{volume_range, volume_range_by_samples};

use crate::field::{Inside, Threshold};

/// The isosurfaces that are judged: both of an object on both sides, and the lower end of a band.
/// A label has none.
fn judged_parts(threshold: Threshold) -> Vec<Threshold> {
    match threshold.inside {
        Inside::Equal => Vec::new(),
        Inside::Band => vec![Threshold::above(threshold.isovalue)],
        _ => threshold.parts(),
    }
}

#[cfg(test)]
mod tests;
