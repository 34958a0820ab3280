//! An object's volume, area and topology, as those of its closed mesh.

use glam::DVec3;
use rayon::prelude::*;
use std::f64::consts::PI;

use super::Pieces;
use super::porosity::Porosity;
use super::sizes::Size;
use crate::base::footprint::footprint;
use crate::field::voxel::per_axis;
use crate::field::{Grid, Inside, Threshold, Volume, is_label_map, position_of};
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

/// What the voxels of one piece add up to.
#[derive(Clone)]
struct Tally {
    positions: DVec3,
    values: f64,
    present: usize,
    least: DVec3,
    greatest: DVec3,
    longest_run: usize,
    middle_of_longest: usize,
}

impl Tally {
    fn bounds(&self) -> [[usize; 2]; 3] {
        per_axis(|axis| [self.least[axis] as usize, self.greatest[axis] as usize])
    }
}

fn sum(sizes: &[Size]) -> Size {
    let mut sum = Size::default();
    for &size in sizes {
        sum.add(size);
    }
    sum
}

impl Measures {
    /// Such as `84.6 % (82.4 to 85.9)`. The range follows from one of the object's volume.
    pub(crate) fn porosity_text(
        &self,
        inside: Inside,
        volumes: Option<[f64; 2]>,
    ) -> Option<String> {
        let total = self.porosity?.total;
        let percent = crate::base::text::percent(total);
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
        progress: &Progress,
    ) -> Result<Measures> {
        let count_cavities = || {
            self.sides
                .iter()
                .map(|side| side.runs.cavities().1)
                .sum::<usize>()
        };
        let (tallies, cavities) = rayon::join(|| self.tallies(values, first), count_cavities);
        let (mut sizes, euler_number) = self.sizes_in_mesh(edited, progress)?;
        if self.grid.is_periodic {
            sizes = self.sizes_in_cell(edited, progress)?;
        }
        let mut whole = sum(&sizes);
        let meshed_area = whole.area;
        let is_mask = chosen.inside == Inside::Equal || is_label_map(values);
        if is_mask || self.is_split {
            sizes = self.sizes_one_by_one(&tallies, (!is_mask).then_some(edited), progress)?;
        }
        if is_mask {
            whole = sum(&sizes);
        }
        let mut pieces: Vec<Piece> = (0..sizes.len())
            .map(|rank| self.piece(rank, &tallies[rank], sizes[rank], values.grid(), first))
            .collect();
        if self.grid.is_periodic {
            for (piece, centre) in pieces.iter_mut().zip(self.centres_in_cell()) {
                piece.centre = centre;
            }
        }
        let is_cut = pieces.iter().any(|piece| piece.is_cut);
        let mut open_area = whole.area;
        if is_cut || edited.summary().missing > 0 {
            open_area *= self.open_area(edited, progress)? / meshed_area.max(f64::MIN_POSITIVE);
        }
        if !is_mask && self.is_whole_band(values, chosen) {
            let caps = whole.area - open_area;
            whole = Size::of_band(values, chosen, progress)?;
            open_area = whole.area;
            whole.area += caps;
        }

        let tunnels = self.tunnels(cavities, euler_number);
        let grid = values.grid();
        let present = self.present_voxels(edited, values);
        let fraction = self.voxels() as f64 / present;
        let all_cells = if grid.is_periodic {
            grid.len()
        } else {
            grid.cell_centres().len()
        };
        let cells = all_cells as f64 * present / grid.len() as f64;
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
                (whole.volume / (cells * grid.cell_size())).min(1.0)
            },
            porosity: self.porosity(edited, chosen.inside, cavities + tunnels),
        })
    }

    /// From each piece's own mesh in a field, or without a field from its voxels.
    fn sizes_one_by_one(
        &self,
        tallies: &[Tally],
        field: Option<&Volume>,
        progress: &Progress,
    ) -> Result<Vec<Size>> {
        progress.begin(tallies.len());
        let alone = |(rank, tally): (usize, &Tally)| {
            progress.advance(1)?;
            match field {
                Some(field) => {
                    self.size_alone(field, rank, tally.bounds(), tally.middle_of_longest)
                }
                None => self.size_of_voxels(rank, tally.bounds()),
            }
        };
        tallies.par_iter().enumerate().map(alone).collect()
    }

    /// The voxels of the region, which are those that are not missing.
    fn present_voxels(&self, edited: &Volume, values: &Volume) -> f64 {
        let mut missing = values.summary().missing;
        if self.grid.dims() == values.grid().dims() {
            missing = missing.max(edited.summary().missing);
        }
        (values.grid().len() - missing) as f64
    }

    fn open_area(&self, edited: &Volume, progress: &Progress) -> Result<f64> {
        let mut area = 0.0;
        for side in &self.sides {
            area += Size::of(edited, side.threshold, Border::Open, progress)?.area;
        }
        Ok(area)
    }

    /// A solid's Euler number is its pieces less its tunnels plus its cavities.
    fn tunnels(&self, cavities: usize, euler_number: isize) -> usize {
        if self.grid.dimension() < 3 {
            return 0;
        }
        (self.connected_pieces() + cavities).saturating_add_signed(-euler_number)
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

    fn tallies(&self, values: &Volume, origin: [usize; 3]) -> Vec<Tally> {
        let empty = Tally {
            positions: DVec3::ZERO,
            values: 0.0,
            present: 0,
            least: DVec3::INFINITY,
            greatest: DVec3::ZERO,
            longest_run: 0,
            middle_of_longest: 0,
        };
        let mut tallies = vec![empty; self.sizes.len()];
        let mut buffer = Vec::new();
        for side in &self.sides {
            for (run, span) in side.runs.spans() {
                let tally = &mut tallies[side.ranks[run] as usize];
                let [first, last] =
                    [span.start, span.end - 1].map(|index| position_of(self.grid.voxel(index)));
                tally.positions += first.midpoint(last) * span.len() as f64;
                tally.least = tally.least.min(first);
                tally.greatest = tally.greatest.max(last);
                if span.len() > tally.longest_run {
                    tally.longest_run = span.len();
                    tally.middle_of_longest = span.start.midpoint(span.end);
                }
                buffer.resize(span.len(), 0.0);
                let start = self.grid.voxel(span.start);
                values.read(
                    values
                        .grid()
                        .index(per_axis(|axis| origin[axis] + start[axis])),
                    &mut buffer,
                );
                for value in buffer.iter().filter(|value| !value.is_nan()) {
                    tally.values += value;
                    tally.present += 1;
                }
            }
        }
        tallies
    }

    /// The pieces' grid starts at the voxel `first` of `scan`.
    fn piece(
        &self,
        rank: usize,
        tally: &Tally,
        Size { volume, area }: Size,
        scan: &Grid,
        first: [usize; 3],
    ) -> Piece {
        let voxels = self.sizes[rank];
        let middle = self.grid.voxel(tally.middle_of_longest);
        let bounds = tally.bounds();
        let is_cut_along = |axis: usize| {
            first[axis] + bounds[axis][0] == 0
                || first[axis] + bounds[axis][1] + 1 == scan.dims()[axis]
        };
        let [diameter, sphericity] = Piece::roundness(volume, area, self.grid.dimension());
        Piece {
            voxels,
            volume,
            area,
            diameter,
            sphericity,
            centre: self.grid.world_from_voxel(tally.positions / voxels as f64),
            extent: (tally.greatest - tally.least + 1.0) * DVec3::from(self.grid.spacing()),
            mean: tally.values / tally.present as f64,
            voxel: per_axis(|axis| first[axis] + middle[axis]),
            is_cut: !self.grid.is_periodic && scan.long_axes().into_iter().any(is_cut_along),
            label: self.labels.get(rank).copied(),
        }
    }
}

footprint!(Piece {});
footprint!(Measures { pieces });
