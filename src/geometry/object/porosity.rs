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
        let present = (self.grid.len() - field.summary().missing) as f64;
        let solid_voxels = if is_pores {
            present - self.voxels() as f64
        } else {
            self.voxels() as f64
        };
        let hollow = solid
            .cavities()
            .0
            .spans()
            .map(|(_, span)| span.len())
            .sum::<usize>() as f64;
        let largest = *self.sizes.first()? as f64;
        if !is_pores && !self.is_split && largest < CONNECTED * solid_voxels {
            return None;
        }
        let closed_only = Porosity {
            total: hollow / (hollow + solid_voxels),
            closed: hollow / (hollow + solid_voxels),
        };
        if !is_pores && handles < FEWEST_PORES && side.runs.border_share() < COMPACT {
            return (hollow > 0.0).then_some(closed_only);
        }
        let specimen = Specimen::of(field, |index| {
            solid.run_at(index).is_some() && !field.at(index).is_nan()
        })?;
        if specimen.solid_share < COMPACT && specimen.share < COMPACT {
            return None;
        }
        let voxels = if specimen.share == 1.0 {
            present
        } else {
            solid_voxels / specimen.solid_share
        };
        let total = 1.0 - solid_voxels / voxels;
        Some(Porosity {
            total,
            closed: (hollow / voxels).min(total),
        })
    }
}
