//! An object's volume, area and topology, as those of its closed mesh.

use glam::DVec3;
use rayon::prelude::*;
use std::f64::consts::PI;

use super::Pieces;
use super::porosity::Porosity;
use super::sizes::Size;
use super::sums::VoxelSums;
use crate::base::footprint::footprint;
use crate::base::scratch::Scratch;
use crate::field::voxel::per_axis;
use crate::field::{Grid, Inside, Threshold, Volume, is_label_map};
use crate::geometry::surface::Border;
use crate::geometry::topology::Contact;
use crate::{Progress, Result};

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Piece {
    pub voxels: usize,
    /// In 2D these are the area and the length of the outline.
    pub volume: f64,
    pub area: f64,
    /// The mean of its voxels' places in the world.
    pub centre: DVec3,
    /// The length that its voxels span along each index axis.
    pub extent: DVec3,
    pub mean: f64,
    /// The middle of its longest run, which lies well inside it.
    pub voxel: [usize; 3],
    /// That of the ball of its volume, or in 2D of the disc.
    pub diameter: f64,
    /// That ball's area over its own.
    pub sphericity: f64,
    /// Whether the border cuts it.
    pub is_cut: bool,
    pub label: Option<f64>,
}

impl Piece {
    /// The sums count in `grid`, which starts at the voxel `first` of `scan`.
    pub(crate) fn new(
        sums: &VoxelSums,
        size: Size,
        grid: &Grid,
        scan: &Grid,
        first: [usize; 3],
    ) -> Self {
        let is_cut_along = |axis: usize| {
            let [least, greatest] = sums.bounds[axis].map(|index| first[axis] + index);
            least == 0 || greatest + 1 == scan.dims()[axis]
        };
        let [diameter, sphericity] = Self::roundness(size.volume, size.area, grid.dimension());
        Self {
            voxels: sums.voxels,
            volume: size.volume,
            area: size.area,
            diameter,
            sphericity,
            centre: grid.world_from_voxel(sums.centre()),
            extent: sums.extent() * DVec3::from(grid.spacing()),
            mean: sums.mean(),
            voxel: per_axis(|axis| first[axis] + sums.middle[axis]),
            is_cut: !grid.is_periodic && scan.long_axes().into_iter().any(is_cut_along),
            label: None,
        }
    }

    /// The diameter and the sphericity of something with this volume and area.
    pub(crate) fn roundness(volume: f64, area: f64, dimension: usize) -> [f64; 2] {
        let diameter = if dimension < 3 {
            (4.0 * volume / PI).sqrt()
        } else {
            (6.0 * volume / PI).cbrt()
        };
        let round_area = PI * diameter.powi(dimension as i32 - 1);
        [diameter, (round_area / area).min(1.0)]
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Measures {
    /// The largest first.
    pub pieces: Vec<Piece>,
    pub volume: f64,
    pub area: f64,
    /// The area without the caps at the border and against missing values.
    pub open_area: f64,
    /// The volume of its voxels.
    pub voxel_volume: f64,
    /// Its voxels' share of those that are not missing.
    pub fraction: f64,
    /// Whether the border cuts it.
    pub is_cut: bool,
    pub cavities: usize,
    /// The first Betti number. An image has none: its holes are cavities.
    pub tunnels: usize,
    /// Its share of the analysed volume.
    pub share: f64,
    pub porosity: Option<Porosity>,
}

impl Measures {
    /// A solid's Euler number is its pieces less its tunnels plus its cavities.
    pub(crate) fn tunnels(grid: &Grid, pieces_and_cavities: usize, euler_number: isize) -> usize {
        if grid.dimension() < 3 {
            return 0;
        }
        pieces_and_cavities.saturating_add_signed(-euler_number)
    }

    /// A volume's share of the cells. `present` counts the voxels that are not missing.
    pub(crate) fn share(grid: &Grid, volume: f64, present: usize) -> f64 {
        let all_cells = if grid.is_periodic {
            grid.len()
        } else {
            grid.cell_centres().len()
        };
        let cells = all_cells as f64 * present as f64 / grid.len() as f64;
        (volume / (cells * grid.cell_size())).min(1.0)
    }

    /// Such as `84.6 % (82.4 to 85.9)`. The range follows from one of the object's volume.
    pub(crate) fn porosity_text(
        &self,
        inside: Inside,
        volumes: Option<[f64; 2]>,
    ) -> Option<String> {
        let Porosity { total, closed, .. } = self.porosity?;
        let percent = crate::base::text::percent(total);
        // The doubt about a compact body's volume lies on its outer surface, and says nothing of its pores.
        if total == closed && !self.is_cut && inside != Inside::Below {
            return Some(percent);
        }
        let Some([least, most]) = volumes.map(|volumes| volumes.map(|volume| volume / self.volume))
        else {
            return Some(percent);
        };
        let range = if inside == Inside::Below {
            [total * least, total * most]
        } else {
            [1.0 - (1.0 - total) * most, 1.0 - (1.0 - total) * least]
        };
        let [low, high] = range.map(|share| 100.0 * share.clamp(0.0, 1.0));
        Some(format!("{percent} ({low:.1} to {high:.1})"))
    }
}

impl Pieces {
    /// `edited` is the field that has the object's surface, and `values` the data, in which that starts at
    /// the voxel `first`. `chosen` is the threshold that the user chose.
    pub(crate) fn measure(
        &self,
        edited: &Volume,
        values: &Volume,
        first: [usize; 3],
        chosen: Threshold,
        scratch: Scratch,
        progress: &Progress,
    ) -> Result<Measures> {
        let count_cavities = || {
            self.sides
                .iter()
                .map(|side| side.runs.cavities().1)
                .sum::<usize>()
        };
        let (sums, cavities) = rayon::join(|| self.voxel_sums(values, first), count_cavities);
        let (mut sizes, euler_number) = self.sizes_in_mesh(edited, scratch, progress)?;
        if self.grid.is_periodic {
            sizes = self.sizes_in_cell(edited, scratch, progress)?;
        }
        let mut whole = Size::sum(sizes.iter().copied());
        let meshed_area = whole.area;
        let is_mask = chosen.inside == Inside::Equal || is_label_map(values);
        if is_mask || self.is_split {
            sizes =
                self.sizes_one_by_one(&sums, (!is_mask).then_some(edited), scratch, progress)?;
        }
        if is_mask {
            whole = Size::sum(sizes.iter().copied());
        }
        let mut pieces: Vec<Piece> = (0..sizes.len())
            .map(|rank| Piece {
                label: self.labels.get(rank).copied(),
                ..Piece::new(&sums[rank], sizes[rank], &self.grid, values.grid(), first)
            })
            .collect();
        if self.grid.is_periodic {
            for (piece, centre) in pieces.iter_mut().zip(self.centres_in_cell()) {
                piece.centre = centre;
            }
        }
        let is_cut = pieces.iter().any(|piece| piece.is_cut);
        let mut open_area = whole.area;
        if is_cut || edited.summary().missing > 0 {
            open_area *=
                self.open_area(edited, scratch, progress)? / meshed_area.max(f64::MIN_POSITIVE);
        }
        if !is_mask && self.is_whole_band(values, chosen) {
            let caps = whole.area - open_area;
            whole = Size::of_band(chosen, |part, border| {
                Size::of(values, part, border, scratch, progress)
            })?;
            open_area = whole.area;
            whole.area += caps;
        }

        let tunnels =
            Measures::tunnels(&self.grid, self.connected_pieces() + cavities, euler_number);
        let grid = values.grid();
        let present = self.present_voxels(edited, values);
        let fraction = self.voxels() as f64 / present as f64;
        Ok(Measures {
            volume: whole.volume,
            area: whole.area,
            open_area,
            voxel_volume: self.voxels() as f64 * grid.cell_size(),
            fraction,
            is_cut,
            pieces,
            cavities,
            tunnels,
            share: if is_mask {
                fraction
            } else {
                Measures::share(grid, whole.volume, present)
            },
            porosity: self.porosity(edited, chosen.inside, cavities + tunnels),
        })
    }

    /// From each piece's own mesh in a field, or without a field from its voxels.
    fn sizes_one_by_one(
        &self,
        all_sums: &[VoxelSums],
        field: Option<&Volume>,
        scratch: Scratch,
        progress: &Progress,
    ) -> Result<Vec<Size>> {
        progress.begin(all_sums.len());
        let alone = |(rank, sums): (usize, &VoxelSums)| {
            progress.advance(1)?;
            match field {
                Some(field) => self.size_alone(field, rank, sums, scratch),
                None => self.size_of_voxels(rank, sums, scratch),
            }
        };
        all_sums.par_iter().enumerate().map(alone).collect()
    }

    /// The voxels of the region, which are those that are not missing.
    fn present_voxels(&self, edited: &Volume, values: &Volume) -> usize {
        let mut missing = values.summary().missing;
        if self.grid.dims() == values.grid().dims() {
            missing = missing.max(edited.summary().missing);
        }
        values.grid().len() - missing
    }

    fn open_area(&self, edited: &Volume, scratch: Scratch, progress: &Progress) -> Result<f64> {
        let mut area = 0.0;
        for side in &self.sides {
            area += Size::of(edited, side.threshold, Border::Open, scratch, progress)?.area;
        }
        Ok(area)
    }

    fn is_whole_band(&self, values: &Volume, chosen: Threshold) -> bool {
        chosen.inside == Inside::Band
            && !self.is_edited()
            && self.voxels() == values.count(|value| chosen.contains(value))
    }

    /// How many pieces it had before it was split, or joined across a cell's faces.
    fn connected_pieces(&self) -> usize {
        if !self.is_split && !self.grid.is_periodic {
            return self.sizes.len();
        }
        self.sides
            .iter()
            .map(|side| side.runs.complement().complement().pieces(Contact::Faces).1)
            .sum()
    }

    fn voxel_sums(&self, values: &Volume, origin: [usize; 3]) -> Vec<VoxelSums> {
        let mut all = vec![VoxelSums::default(); self.sizes.len()];
        let mut buffer = Vec::new();
        for (part, side) in self.sides.iter().enumerate() {
            for (run, span) in side.runs.spans() {
                let sums = &mut all[side.ranks[run] as usize];
                let start = self.grid.voxel(span.start);
                // The runs of an image that has no x lie along y.
                if self.grid.dims()[0] == 1 {
                    for index in span.clone() {
                        sums.add_run(self.grid.voxel(index), 1, part);
                    }
                } else {
                    sums.add_run(start, span.len(), part);
                }
                buffer.resize(span.len(), 0.0);
                values.read(
                    values
                        .grid()
                        .index(per_axis(|axis| origin[axis] + start[axis])),
                    &mut buffer,
                );
                sums.add_values(&buffer);
            }
        }
        all
    }
}

footprint!(Piece {});
footprint!(Measures { pieces });
