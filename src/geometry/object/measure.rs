//! An object's volume, area and topology, as those of its closed mesh.

use glam::{DMat3, DVec3};
use rayon::prelude::*;

use super::Pieces;
use crate::base::footprint::footprint;
use crate::field::voxel::per_axis;
use crate::field::{Grid, Inside, Threshold, Volume, position_of};
use crate::geometry::surface::{Border, TriangleMesh};
use crate::{Progress, Result};

/// The triangles that one parallel task measures.
const TRIANGLES_PER_TASK: usize = 1 << 14;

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
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Measures {
    /// The largest first.
    pub pieces: Vec<Piece>,
    pub volume: f64,
    pub area: f64,
    pub cavities: usize,
    /// The first Betti number. An image has none: its holes are cavities.
    pub tunnels: usize,
    /// Its share of the analysed volume.
    pub share: f64,
    /// The pores' share of the material. What lies below an isovalue is taken for the pores. An
    /// object that reaches every side of the box is a sample, whose pores are the rest of the box.
    /// Any other has only its cavities.
    pub porosity: f64,
}

/// A sample may stay this share of the box away from one of its sides.
const MOST_SAMPLE_GAP: f64 = 0.05;

impl Measures {
    /// The porosities that go with a range of volumes. One that counts only cavities has none.
    pub(crate) fn porosity_range(&self, volumes: [f64; 2]) -> Option<[f64; 2]> {
        let [low, high] = volumes.map(|volume| (self.share * volume / self.volume).min(1.0));
        if self.volume <= 0.0 {
            None
        } else if self.porosity == self.share {
            Some([low, high])
        } else {
            (self.porosity == 1.0 - self.share).then_some([1.0 - high, 1.0 - low])
        }
    }

    /// Such as `84.6 % (82.4 to 85.9)`.
    pub(crate) fn porosity_text(&self, volumes: Option<[f64; 2]>) -> String {
        let porosity = crate::base::text::percent(self.porosity);
        match volumes.and_then(|volumes| self.porosity_range(volumes)) {
            Some([low, high]) => format!("{porosity} ({:.1} to {:.1})", 100.0 * low, 100.0 * high),
            None => porosity,
        }
    }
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

impl Pieces {
    /// `edited` is the field that has the object's surface, and `values` the data, in which that starts at
    /// the voxel `first`.
    /// `inside` is the side that the user chose.
    pub(crate) fn measure(
        &self,
        edited: &Volume,
        values: &Volume,
        first: [usize; 3],
        inside: Inside,
        progress: &Progress,
    ) -> Result<Measures> {
        let (tallies, (cavities, cavity_voxels)) =
            rayon::join(|| self.tallies(values, first), || self.count_cavities());
        let mut pieces: Vec<Piece> = tallies
            .iter()
            .zip(&self.sizes)
            .map(|(tally, &voxels)| self.piece(tally, voxels, first))
            .collect();
        let mut euler_number = 0;
        for side in &self.sides {
            euler_number += self.add_mesh(edited, side.threshold, &mut pieces, progress)?;
        }
        let volume = pieces.iter().fold(0.0, |sum, piece| sum + piece.volume);
        let present = 1.0 - values.summary().missing as f64 / values.grid().len() as f64;
        let share = (volume
            / (values.grid().cell_centres().len() as f64 * self.grid.cell_size() * present))
            .min(1.0);
        let porosity = match inside {
            Inside::Below => share,
            Inside::Above if self.spans_the_box(&tallies) => 1.0 - share,
            _ => cavity_voxels as f64 / (cavity_voxels + self.voxels()).max(1) as f64,
        };
        // A solid's Euler number is its pieces less its tunnels plus its cavities.
        let tunnels = if self.grid.dimension() == 3 {
            (pieces.len() + cavities).saturating_add_signed(-euler_number)
        } else {
            0
        };
        Ok(Measures {
            volume,
            area: pieces.iter().fold(0.0, |sum, piece| sum + piece.area),
            pieces,
            cavities,
            tunnels,
            share,
            porosity,
        })
    }

    /// How many cavities there are, and how many voxels they have.
    fn count_cavities(&self) -> (usize, usize) {
        let mut count = 0;
        let mut voxels = 0;
        for side in &self.sides {
            let (runs, of_side) = side.runs.cavities();
            count += of_side;
            voxels += runs.spans().map(|(_, span)| span.len()).sum::<usize>();
        }
        (count, voxels)
    }

    fn spans_the_box(&self, tallies: &[Tally]) -> bool {
        let least = tallies
            .iter()
            .fold(DVec3::INFINITY, |least, tally| least.min(tally.least));
        let greatest = tallies
            .iter()
            .fold(DVec3::ZERO, |most, tally| most.max(tally.greatest));
        // In a sparse material, all that touches one side may be a speck that is hidden.
        let dims = position_of(self.grid.dims());
        let gaps = [least / dims, (dims - 1.0 - greatest) / dims]
            .map(<[f64; 3]>::from)
            .concat();
        gaps.iter().filter(|&&gap| gap > 0.0).count() <= 1
            && gaps.iter().all(|&gap| gap <= MOST_SAMPLE_GAP)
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

    fn piece(&self, tally: &Tally, voxels: usize, first: [usize; 3]) -> Piece {
        let middle = self.grid.voxel(tally.middle_of_longest);
        Piece {
            voxels,
            volume: 0.0,
            area: 0.0,
            centre: self.grid.world_from_voxel(tally.positions / voxels as f64),
            extent: (tally.greatest - tally.least + 1.0) * DVec3::from(self.grid.spacing()),
            mean: tally.values / tally.present as f64,
            voxel: per_axis(|axis| first[axis] + middle[axis]),
        }
    }

    /// Gives the pieces of one side their volumes and areas. Returns the Euler number of those pieces.
    fn add_mesh(
        &self,
        edited: &Volume,
        threshold: Threshold,
        pieces: &mut [Piece],
        progress: &Progress,
    ) -> Result<isize> {
        let is_flat = self.grid.dimension() < 3;
        let depth = self.grid.mean_spacing();
        let field = if is_flat {
            extruded(edited, depth)?
        } else {
            edited.clone()
        };
        let mesh = TriangleMesh::extract(&field, threshold, Border::Capped, progress)?;
        let tasks: Vec<Vec<Patch>> = mesh
            .triangles
            .par_chunks(TRIANGLES_PER_TASK)
            .map(|triangles| self.patches(&mesh, triangles))
            .collect();
        for patch in tasks.into_iter().flatten() {
            let piece = &mut pieces[patch.rank];
            if is_flat {
                // The slab's two faces are its volume over its depth each. The rest is its wall.
                piece.volume += patch.volume / depth;
                piece.area += (patch.area - 2.0 * patch.volume / depth) / depth;
            } else {
                piece.volume += patch.volume;
                piece.area += patch.area;
            }
        }
        // A closed surface has one and a half edges to a triangle, and twice its solid's Euler number.
        Ok((mesh.points.len() as isize - mesh.triangles.len() as isize / 2) / 2)
    }

    fn patches(&self, mesh: &TriangleMesh, triangles: &[[u32; 3]]) -> Vec<Patch> {
        let mut patches: Vec<Patch> = Vec::new();
        for &triangle in triangles {
            let anchor = mesh.anchors[triangle[0] as usize] as usize % self.grid.len();
            let Some(rank) = self.piece_at(anchor) else {
                continue;
            };
            let [a, b, c] = mesh.corners(triangle);
            let cross = (b - a).cross(c - a);
            let patch = Patch {
                rank,
                volume: a.dot(cross) / 6.0,
                area: cross.length() / 2.0,
            };
            match patches.last_mut() {
                Some(last) if last.rank == rank => {
                    last.volume += patch.volume;
                    last.area += patch.area;
                }
                _ => patches.push(patch),
            }
        }
        patches
    }
}

/// Successive triangles of one piece.
struct Patch {
    rank: usize,
    /// That of the cones from the mesh's origin to them.
    volume: f64,
    area: f64,
}

/// An image twice, `depth` apart. The mesh of that slab gives its area and its outline.
fn extruded(image: &Volume, depth: f64) -> Result<Volume> {
    let flat = image.grid().squeezed()?;
    let [nx, ny, _] = flat.dims();
    let DMat3 { x_axis, y_axis, .. } = flat.steps();
    let steps = DMat3::from_cols(x_axis, y_axis, x_axis.cross(y_axis).normalize() * depth);
    let offsets = [(0..nx * ny).collect(), vec![0], vec![0, 0]];
    let grid = Grid::placed([nx, ny, 2], steps, DVec3::ZERO)?;
    Volume::from_samples(
        grid,
        image.samples().gather(&offsets),
        image.calibration().clone(),
    )
}

footprint!(Piece {});
footprint!(Measures { pieces });
