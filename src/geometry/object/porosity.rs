//! The pores' share of a specimen.

use super::Pieces;
use super::specimen::Specimen;
use crate::field::{Inside, Volume};

/// A porous solid has this share of its voxels in one piece.
const CONNECTED: f64 = 0.7;
/// It also fills this share of its outline, or its outline fills this share of the box.
const COMPACT: f64 = 0.5;
/// With fewer cavities and tunnels than this, what lies within its outline is a dent and no pore.
const FEWEST_PORES: usize = 5;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Porosity {
    /// Open and closed pores together.
    pub total: f64,
    /// Those that reach neither the border nor the specimen's outside.
    pub closed: f64,
    /// Whether these are shares of the specimen's outline, which does not fill the region.
    pub is_of_outline: bool,
}

impl Pieces {
    /// What lies below an isovalue is taken for the pores, and any other object for the solid. `handles`
    /// counts its cavities and tunnels. There is none for what is no porous solid.
    pub(super) fn porosity(
        &self,
        field: &Volume,
        inside: Inside,
        handles: usize,
    ) -> Option<Porosity> {
        let [side] = &self.sides[..] else {
            return None;
        };
        let is_pores = inside == Inside::Below;
        let solid = if is_pores {
            &side.runs.complement()
        } else {
            &side.runs
        };
        let hollows = solid.cavities().0;
        let counts = PoreCounts {
            is_pores,
            present: self.grid.len() - field.summary().missing,
            voxels: self.voxels(),
            // The parts of a split object still hang together.
            largest: if self.is_split {
                self.voxels()
            } else {
                *self.sizes.first()?
            },
            hollow: hollows.spans().map(|(_, span)| span.len()).sum(),
            handles,
            border_share: side.runs.border_share(),
        };
        counts.porosity(|| Specimen::of(field, |index| solid.run_at(index).is_some()))
    }
}

/// What a porosity follows from, in voxels.
pub(crate) struct PoreCounts {
    /// Whether the object is the pores, and not the solid.
    pub is_pores: bool,
    /// Those that are not missing.
    pub present: usize,
    /// Those of the object, and of its largest piece.
    pub voxels: usize,
    pub largest: usize,
    /// Those in the solid's cavities.
    pub hollow: usize,
    /// The object's cavities and tunnels.
    pub handles: usize,
    /// The object's share of the border.
    pub border_share: f64,
}

impl PoreCounts {
    pub(crate) fn porosity(&self, specimen: impl FnOnce() -> Option<Specimen>) -> Option<Porosity> {
        let solid = if self.is_pores {
            self.present.saturating_sub(self.voxels)
        } else {
            self.voxels
        } as f64;
        let hollow = self.hollow as f64;
        if self.voxels == 0 || (!self.is_pores && (self.largest as f64) < CONNECTED * solid) {
            return None;
        }
        if !self.is_pores && self.handles < FEWEST_PORES && self.border_share < COMPACT {
            let closed = hollow / (hollow + solid);
            return (hollow > 0.0).then_some(Porosity {
                total: closed,
                closed,
                is_of_outline: true,
            });
        }
        let specimen = specimen()?;
        if specimen.solid_share < COMPACT && specimen.share < COMPACT {
            return None;
        }
        let is_of_outline = specimen.share < 1.0;
        let voxels = if is_of_outline {
            solid / specimen.solid_share
        } else {
            self.present as f64
        };
        let total = 1.0 - solid / voxels;
        Some(Porosity {
            total,
            closed: (hollow / voxels).min(total),
            is_of_outline,
        })
    }
}
