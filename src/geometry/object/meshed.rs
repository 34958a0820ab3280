//! A field's surface as it is measured: a part at a time, so that no mesh of the whole is held.
//!
//! Each vertex belongs to a voxel of the object, and each triangle to that of its first vertex. A part
//! with a halo of one sample has all that belongs to its own voxels.

use std::ops::RangeInclusive;

use glam::{DMat3, DVec3};
use rayon::prelude::*;

use super::sizes::Size;
use crate::base::scratch::Scratch;
use crate::field::{Grid, Threshold, Volume};
use crate::geometry::surface::{Border, Placement, TriangleMesh};
use crate::{Progress, Result};

/// The triangles that one parallel task measures.
const TRIANGLES_PER_TASK: usize = 1 << 14;
/// The samples of a volume that are meshed at once, as memory allows.
const SLAB_SAMPLES: RangeInclusive<usize> = 1 << 18..=1 << 25;
/// What the mesh of a fine foam takes.
const BYTES_PER_SAMPLE: usize = 32;
/// The samples of an image that are meshed at once. It has four triangles for each.
const STRIP_SAMPLES: usize = 1 << 16;
/// A part has at least this many planes or rows, or its halo would cost too much.
const THINNEST: usize = 16;

/// A mesh of a volume, or of a slab that is made of an image.
pub(crate) struct Meshed {
    mesh: TriangleMesh,
    /// That of the slab.
    depth: Option<f64>,
    /// Those of the part that was meshed.
    samples: usize,
}

/// What the parts of a surface add up to.
#[derive(Default)]
pub(crate) struct Shares {
    /// The sum over each run of triangles that belong to one piece, in order.
    pub sizes: Vec<(usize, Size)>,
    /// Twice the vertices less the triangles. For a closed surface that is four times its solid's Euler number.
    pub euler_sum: isize,
}

impl Meshed {
    /// Of a part of a grid whose flat axis, if it has one, is the last.
    pub(crate) fn of_part(
        field: &Volume,
        place: Placement,
        threshold: Threshold,
        border: Border,
    ) -> Result<Self> {
        let samples = field.grid().len();
        if place.whole.dimension() == 3 {
            let mesh = TriangleMesh::within(field, place, threshold, border)?;
            return Ok(Self {
                mesh,
                depth: None,
                samples,
            });
        }
        let depth = place.whole.mean_spacing();
        let offsets = [(0..samples).collect(), vec![0], vec![0, 0]];
        let twice = field.samples().gather(&offsets);
        let slab = Volume::from_samples(
            extruded(field.grid(), depth)?,
            twice,
            field.calibration().clone(),
        )?;
        let place = Placement {
            whole: &extruded(place.whole, depth)?,
            ..place
        };
        Ok(Self {
            mesh: TriangleMesh::within(&slab, place, threshold, border)?,
            depth: Some(depth),
            samples,
        })
    }

    /// The index in the part of the voxel that a vertex belongs to.
    fn voxel_of(&self, vertex: u32) -> usize {
        self.mesh.anchors[vertex as usize] as usize % self.samples
    }

    /// The volume is that of the cone from the mesh's origin.
    fn size_of(&self, triangle: [u32; 3]) -> Size {
        let [a, b, c] = self.mesh.corners(triangle);
        let cross = (b - a).cross(c - a);
        let volume = a.dot(cross) / 6.0;
        let area = cross.length() / 2.0;
        match (self.depth, self.mesh.border) {
            (None, _) => Size { volume, area },
            (Some(depth), Border::Open) => Size {
                volume: 0.0,
                area: area / depth,
            },
            // The slab's two faces are its volume over its depth each. The rest is its wall.
            (Some(depth), Border::Capped) => Size {
                volume: volume / depth,
                area: (area - 2.0 * volume / depth) / depth,
            },
        }
    }

    /// The sum over each run of triangles that belong to one piece, in order.
    fn sizes(&self, piece_of: impl Fn([u32; 3]) -> Option<usize> + Sync) -> Vec<(usize, Size)> {
        let of_task = |triangles: &[[u32; 3]]| {
            let mut sizes: Vec<(usize, Size)> = Vec::new();
            for &triangle in triangles {
                let Some(rank) = piece_of(triangle) else {
                    continue;
                };
                match sizes.last_mut() {
                    Some((last, size)) if *last == rank => size.add(self.size_of(triangle)),
                    _ => sizes.push((rank, self.size_of(triangle))),
                }
            }
            sizes
        };
        self.mesh
            .triangles
            .par_chunks(TRIANGLES_PER_TASK)
            .flat_map_iter(of_task)
            .collect()
    }

    /// `piece_at` gives the piece of a voxel of the part, or none if the voxel is not the part's own.
    pub(crate) fn shares(&self, piece_at: impl Fn(usize) -> Option<usize> + Sync) -> Shares {
        let vertices = (0..self.mesh.points.len() as u32).into_par_iter();
        let pieces: Vec<Option<u32>> = vertices
            .map(|vertex| Some(piece_at(self.voxel_of(vertex))? as u32))
            .collect();
        let piece_of = |triangle: &[u32; 3]| pieces[triangle[0] as usize];
        let own_triangles = self.mesh.triangles.par_iter().filter_map(piece_of).count();
        Shares {
            sizes: self.sizes(|triangle| Some(piece_of(&triangle)? as usize)),
            euler_sum: 2 * pieces.iter().flatten().count() as isize - own_triangles as isize,
        }
    }
}

impl Shares {
    pub(crate) fn total(&self) -> Size {
        Size::sum(self.sizes.iter().map(|&(_, size)| size))
    }

    /// `piece_at` gives the piece of the voxel with an index.
    pub(super) fn of(
        field: &Volume,
        threshold: Threshold,
        border: Border,
        piece_at: impl Fn(usize) -> Option<usize> + Sync,
        scratch: Scratch,
        progress: &Progress,
    ) -> Result<Self> {
        let whole = &field.grid().squeezed()?;
        let field = field.with_grid(whole.clone());
        let axis = whole.dimension() - 1;
        let layers = whole.dims()[axis];
        let layer_len = whole.strides()[axis];
        let most = if axis == 2 {
            scratch.samples(BYTES_PER_SAMPLE, SLAB_SAMPLES)
        } else {
            STRIP_SAMPLES
        };
        let thickness = (most / layer_len).max(THINNEST);
        let mut all = Self::default();
        progress.begin(layers);
        for start in (0..layers).step_by(thickness) {
            let own = start..layers.min(start + thickness);
            let mut region = whole.whole();
            region[axis] = start.saturating_sub(1)..layers.min(own.end + 1);
            let first = region.each_ref().map(|range| range.start);
            let meshed = Meshed::of_part(
                &field.cropped(&region),
                Placement { whole, first },
                threshold,
                border,
            )?;
            let indices = own.start * layer_len..own.end * layer_len;
            let offset = first[axis] * layer_len;
            let shares = meshed.shares(|voxel| {
                indices
                    .contains(&(offset + voxel))
                    .then(|| piece_at(offset + voxel))?
            });
            all.sizes.extend(shares.sizes);
            all.euler_sum += shares.euler_sum;
            progress.advance(own.len())?;
        }
        Ok(all)
    }
}

/// An image's grid twice, `depth` apart. The mesh of that slab gives its area and its outline.
fn extruded(image: &Grid, depth: f64) -> Result<Grid> {
    let [nx, ny, _] = image.dims();
    let DMat3 { x_axis, y_axis, .. } = image.steps();
    let steps = DMat3::from_cols(x_axis, y_axis, x_axis.cross(y_axis).normalize() * depth);
    Grid::placed([nx, ny, 2], steps, DVec3::ZERO)
}
