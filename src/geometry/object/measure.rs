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
        let (tallies, cavities) = rayon::join(
            || self.tallies(values, first),
            || {
                self.sides
                    .iter()
                    .map(|side| side.runs.cavities().1)
                    .sum::<usize>()
            },
        );
        let (mut sizes, euler_number) = self.sizes_in_mesh(edited, progress)?;
        let mut whole = sum(&sizes);
        let meshed_area = whole.area;
        let is_mask = chosen.inside == Inside::Equal || is_label_map(values);
        if is_mask || self.is_split {
            progress.begin(sizes.len());
            let alone = |(rank, tally): (usize, &Tally)| {
                progress.advance(1)?;
                if is_mask {
                    self.size_of_voxels(rank, tally.bounds())
                } else {
                    self.size_alone(edited, rank, tally.bounds(), tally.middle_of_longest)
                }
            };
            sizes = tallies
                .par_iter()
                .enumerate()
                .map(alone)
                .collect::<Result<_>>()?;
        }
        if is_mask {
            whole = sum(&sizes);
        }
        let pieces: Vec<Piece> = (0..sizes.len())
            .map(|rank| self.piece(rank, &tallies[rank], sizes[rank], values.grid(), first))
            .collect();
        let is_cut = pieces.iter().any(|piece| piece.is_cut);
        let mut open_area = whole.area;
        if is_cut || edited.summary().missing > 0 {
            let mut open = 0.0;
            for side in &self.sides {
                open += Size::of(edited, side.threshold, Border::Open, progress)?.area;
            }
            open_area *= open / meshed_area.max(f64::MIN_POSITIVE);
        }
        let is_plain_band = chosen.inside == Inside::Band
            && !is_mask
            && !self.is_edited()
            && self.voxels() == values.count(|value| chosen.contains(value));
        if is_plain_band {
            // It may be thinner than a voxel, so it is what lies between its two isosurfaces.
            let above = |isovalue: f64, border| {
                Size::of(values, Threshold::above(isovalue), border, progress)
            };
            whole.volume = above(chosen.isovalue, Border::Capped)?.volume
                - above(chosen.top.next_up(), Border::Capped)?.volume;
            let caps = whole.area - open_area;
            open_area = above(chosen.isovalue, Border::Open)?.area
                + above(chosen.top.next_up(), Border::Open)?.area;
            whole.area = open_area + caps;
        }
        // A solid's Euler number is its pieces less its tunnels plus its cavities.
        let mut tunnels = 0;
        if self.grid.dimension() == 3 {
            tunnels = (self.connected_pieces() + cavities).saturating_add_signed(-euler_number);
        }
        let grid = values.grid();
        let present = (grid.len()
            - if self.grid.dims() == grid.dims() {
                edited.summary().missing.max(values.summary().missing)
            } else {
                values.summary().missing
            }) as f64;
        let fraction = self.voxels() as f64 / present;
        let cells = grid.cell_centres().len() as f64 * present / grid.len() as f64;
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

    /// How many pieces it had before it was split.
    fn connected_pieces(&self) -> usize {
        if !self.is_split {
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
        let is_flat = self.grid.dimension() < 3;
        let diameter = if is_flat {
            (4.0 * volume / PI).sqrt()
        } else {
            (6.0 * volume / PI).cbrt()
        };
        let round_area = if is_flat {
            PI * diameter
        } else {
            PI * diameter * diameter
        };
        Piece {
            voxels,
            volume,
            area,
            diameter,
            sphericity: (round_area / area).min(1.0),
            centre: self.grid.world_from_voxel(tally.positions / voxels as f64),
            extent: (tally.greatest - tally.least + 1.0) * DVec3::from(self.grid.spacing()),
            mean: tally.values / tally.present as f64,
            voxel: per_axis(|axis| first[axis] + middle[axis]),
            is_cut: scan.long_axes().into_iter().any(is_cut_along),
            label: self.labels.get(rank).copied(),
        }
    }
}

footprint!(Piece {});
footprint!(Measures { pieces });
