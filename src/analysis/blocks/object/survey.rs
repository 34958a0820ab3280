//! What one block reports in one pass: its labels on its faces, and its sums. Its voxels stay where they are.

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::components::{Components, Labelled};
use super::plan::{Pass, Plan, Worked, hollows_of};
use crate::Result;
use crate::analysis::blocks::Block;
use crate::field::voxel::{cropped, per_axis, uncropped};
use crate::field::{Inside, Region, Threshold, Volume, spread};
use crate::geometry::object::{
    Kept, Meshed, STAIR_REACH, Shares, Size, Specimen, Stairs, VoxelSums,
};
use crate::geometry::surface::{Border, Placement};
use crate::geometry::topology::Contact;

/// A block names this many places on the surface.
const SPOTS: usize = 16;

/// What a block reports in one pass of a [`Plan`].
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Survey {
    /// Its first own voxel.
    pub(super) first: [usize; 3],
    /// The pieces, or in a pass that fills the hollows.
    pub(super) components: Components,
    /// The labels at the voxels that the rules name.
    pub(super) named: Vec<([usize; 3], usize)>,
    /// Voxels just inside the surface, and about how many such the block has.
    pub(super) spots: Vec<[usize; 3]>,
    pub(super) surface_voxels: usize,
    pub(super) sizes: Sizes,
}

/// What the last pass adds.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct Sizes {
    /// For each label.
    pub meshed: Vec<Size>,
    pub stairs: Vec<Stairs>,
    pub open_area: f64,
    pub euler_sum: isize,
    /// Of what lies between a band's isosurfaces.
    pub band: Size,
    /// Those of each part of the threshold. For pores, those of the solid follow.
    pub hollows: Vec<Components>,
    pub missing: usize,
    pub border_voxels: usize,
    /// The samples on which the specimen is outlined, by their index among those: whether each is in the object.
    pub outline: Vec<(usize, bool)>,
}

impl Plan {
    /// What a block reports in the pass that is due. It must have the plan's [halo](Plan::halo).
    ///
    /// # Errors
    /// If it does not, or if its surface is too large.
    pub fn survey(&self, block: &Block) -> Result<Survey> {
        let pass = self.passes.last().copied().unwrap_or(Pass::Measure);
        let worked = self.worked(block)?;
        let field = &worked.field;
        let labelled = self.labelled_for(pass, &field.samples)?;
        let values = (pass == Pass::Measure).then_some(&worked.values);
        let mut survey = Survey {
            first: block.first_own(),
            components: Components::of(field, &labelled, values),
            ..Survey::default()
        };
        match pass {
            Pass::Choose => survey.named = self.named_labels(field, &labelled),
            Pass::Sound => survey.add_spots(field, &labelled),
            Pass::Measure => {
                survey.add_spots(field, &labelled);
                survey.sizes = self.sizes(&worked, &labelled)?;
            }
            Pass::Enclose | Pass::Fill(_) => {}
        }
        Ok(survey)
    }

    fn named_labels(&self, field: &Block, pieces: &Labelled) -> Vec<([usize; 3], usize)> {
        let rules = self.rules();
        let mut voxels = rules.dropped;
        if let Kept::Holding(kept) = rules.kept {
            voxels.extend(kept);
        }
        let with_label = |voxel| Some((voxel, pieces.label_at(field.own_index(voxel)?)?));
        voxels.into_iter().filter_map(with_label).collect()
    }

    fn sizes(&self, worked: &Worked, pieces: &Labelled) -> Result<Sizes> {
        let field = &worked.field;
        let mut sizes = Sizes {
            meshed: vec![Size::default(); pieces.count],
            missing: field.own_samples().count(f64::is_nan),
            border_voxels: border_voxels(field, pieces),
            outline: self.outline(field, pieces),
            ..Sizes::default()
        };
        let near = field.with_halo([1; 3])?;
        // Only an image, the border and missing values have caps.
        let has_caps = field.whole.dimension() < 3
            || (0..3).any(|axis| near.held()[axis].len() < near.own[axis].len() + 2)
            || near.samples.count(f64::is_nan) > 0;
        let label_at = |voxel| pieces.label_at(field.own_index(voxel)?);
        for (set, part) in self.field_threshold().parts().into_iter().enumerate() {
            sizes
                .hollows
                .push(Components::of(field, &hollows_of(pieces.runs(set)), None));
            if pieces.runs(set).len() == 0 {
                continue;
            }
            let capped = shares(&near, part, Border::Capped, label_at)?;
            sizes.euler_sum += capped.euler_sum;
            for &(label, size) in &capped.sizes {
                sizes.meshed[label].add(size);
            }
            let open = if has_caps {
                shares(&near, part, Border::Open, label_at)?
            } else {
                capped
            };
            sizes.open_area += open.total().area;
        }
        if self.threshold.inside == Inside::Below {
            let of_solid = Labelled::new(vec![pieces.runs(0).clone()], Contact::FacesOrEdges);
            sizes.hollows.push(Components::of(field, &of_solid, None));
        }
        if self.is_mask {
            sizes.stairs = stairs(field, pieces)?;
        } else if self.threshold.inside == Inside::Band {
            let values = field
                .with_samples(worked.values.clone())
                .with_halo([1; 3])?;
            sizes.band = Size::of_band(self.threshold, |part, border| {
                own_size(&values, part, border)
            })?;
        }
        Ok(sizes)
    }

    /// The whole has under a million of these samples, however large it is.
    fn outline(&self, field: &Block, pieces: &Labelled) -> Vec<(usize, bool)> {
        let strides = Specimen::strides(&field.whole);
        let coarse = field.whole.thinned(strides);
        let [xs, ys, zs] = per_axis(|axis| {
            let own = &field.own[axis];
            own.start.div_ceil(strides[axis])..own.end.div_ceil(strides[axis])
        });
        let mut outline = Vec::new();
        for z in zs {
            for y in ys.clone() {
                for sample in xs.clone().map(|x| [x, y, z]) {
                    let index = field.own_index(per_axis(|axis| sample[axis] * strides[axis]));
                    let present = index.filter(|&index| !field.samples.at(index).is_nan());
                    outline.extend(
                        present
                            .map(|index| (coarse.index(sample), pieces.label_at(index).is_some())),
                    );
                }
            }
        }
        outline
    }
}

impl Survey {
    /// A run starts just inside the surface, unless it starts at the border.
    fn add_spots(&mut self, field: &Block, pieces: &Labelled) {
        let held = field.held();
        let ends = pieces
            .spans()
            .flat_map(|(.., span)| [span.start, span.end - 1]);
        let voxels = ends.map(|index| uncropped(field.samples.grid().voxel(index), &held));
        let own: Vec<[usize; 3]> = voxels
            .filter(|&voxel| cropped(voxel, &field.own).is_some())
            .collect();
        let is_inner = |voxel: &[usize; 3]| 0 < voxel[0] && voxel[0] + 1 < field.whole.dims()[0];
        let inner: Vec<[usize; 3]> = own.iter().copied().filter(is_inner).collect();
        self.surface_voxels = inner.len();
        let all = if inner.is_empty() { own } else { inner };
        self.spots = spread(all.len(), SPOTS)
            .into_iter()
            .map(|index| all[index])
            .collect();
    }

    pub(crate) fn labels(&self) -> usize {
        let hollows = self.sizes.hollows.iter().map(Components::len);
        self.components.len() + hollows.sum::<usize>()
    }
}

/// `label_at` is asked for voxels of the whole grid.
fn shares(
    block: &Block,
    part: Threshold,
    border: Border,
    label_at: impl Fn([usize; 3]) -> Option<usize> + Sync,
) -> Result<Shares> {
    let place = Placement {
        whole: &block.whole,
        first: block.first,
    };
    let held = block.held();
    let meshed = Meshed::of_part(&block.samples, place, part, border)?;
    Ok(meshed.shares(|index| label_at(uncropped(block.samples.grid().voxel(index), &held))))
}

/// Of all the surface that belongs to the block's own voxels.
fn own_size(block: &Block, part: Threshold, border: Border) -> Result<Size> {
    Ok(shares(block, part, border, |voxel| {
        block.own_index(voxel).map(|_| 0)
    })?
    .total())
}

fn border_voxels(field: &Block, pieces: &Labelled) -> usize {
    let [nx, ny, nz] = field.whole.dims();
    let held = field.held();
    let mut count = 0;
    for (_, span) in pieces.runs(0).spans() {
        let [x, y, z] = uncropped(field.samples.grid().voxel(span.start), &held);
        let xs = x.max(field.own[0].start)..(x + span.len()).min(field.own[0].end);
        if xs.is_empty() || field.own_index([xs.start, y, z]).is_none() {
            continue;
        }
        let is_border_row = y == 0 || y + 1 == ny || (nz > 1 && (z == 0 || z + 1 == nz));
        count += if is_border_row {
            xs.len()
        } else {
            usize::from(xs.start == 0) + usize::from(xs.end == nx)
        };
    }
    count
}

/// Each piece of a mask by itself, as far as its surface belongs to the block's own voxels.
fn stairs(field: &Block, pieces: &Labelled) -> Result<Vec<Stairs>> {
    let grid = field.samples.grid();
    let mut in_block = vec![VoxelSums::default(); pieces.count];
    for (set, label, span) in pieces.spans() {
        in_block[label].add_run(grid.voxel(span.start), span.len(), set);
    }
    let alone = |(label, sums): (usize, &VoxelSums)| {
        let region: Region = sums.around(grid, STAIR_REACH);
        let is_in_piece =
            |voxel| pieces.label_at(grid.index(uncropped(voxel, &region))) == Some(label);
        let mask = Volume::generate(grid.part(&region), |voxel| u8::from(is_in_piece(voxel)));
        let part = Block {
            samples: mask.clone(),
            first: per_axis(|axis| field.first[axis] + region[axis].start),
            own: field.own.clone(),
            whole: field.whole.clone(),
        };
        Stairs::of(&mask, |samples| {
            own_size(
                &part.with_samples(samples),
                Threshold::OF_MASK,
                Border::Capped,
            )
        })
    };
    in_block.par_iter().enumerate().map(alone).collect()
}
