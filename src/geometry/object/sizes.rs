//! The volumes and areas of pieces, from their meshes.

use glam::{DMat3, DVec3};
use rayon::prelude::*;

use super::Pieces;
use crate::base::error::Result;
use crate::base::progress::Progress;
use crate::field::voxel::uncropped;
use crate::field::{Grid, Region, Threshold, Volume};
use crate::geometry::filters::gaussian;
use crate::geometry::surface::{Border, TriangleMesh};

/// The triangles that one parallel task measures.
const TRIANGLES_PER_TASK: usize = 1 << 14;
/// A blur of this many voxels along each axis takes the stair steps out of a mask.
const STAIR_BLUR: f64 = 0.8;
/// The voxels around a piece that this blur reaches.
const STAIR_REACH: usize = 3;

/// In 2D these are an area and the length of its outline.
#[derive(Clone, Copy, Default)]
pub(super) struct Size {
    pub volume: f64,
    pub area: f64,
}

/// A mesh of a volume, or of a slab that is made of an image.
pub(super) struct Meshed {
    pub mesh: TriangleMesh,
    /// That of the slab.
    depth: Option<f64>,
}

impl Meshed {
    pub(super) fn of(
        field: &Volume,
        threshold: Threshold,
        border: Border,
        progress: &Progress,
    ) -> Result<Self> {
        let depth = (field.grid().dimension() < 3).then(|| field.grid().mean_spacing());
        let solid = match depth {
            Some(depth) => &extruded(field, depth)?,
            None => field,
        };
        Ok(Self {
            mesh: TriangleMesh::extract(solid, threshold, border, progress)?,
            depth,
        })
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
    pub(super) fn sizes(
        &self,
        piece_of: impl Fn([u32; 3]) -> Option<usize> + Sync,
    ) -> Vec<(usize, Size)> {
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
}

impl Size {
    /// Of all that lies above or below an isovalue.
    pub(super) fn of(
        field: &Volume,
        part: Threshold,
        border: Border,
        progress: &Progress,
    ) -> Result<Self> {
        let mut total = Self::default();
        for (_, size) in Meshed::of(field, part, border, progress)?.sizes(|_| Some(0)) {
            total.add(size);
        }
        Ok(total)
    }

    /// Of what lies between a band's two isosurfaces, which may be thinner than a voxel. Its area has no caps.
    pub(super) fn of_band(values: &Volume, band: Threshold, progress: &Progress) -> Result<Self> {
        let above =
            |isovalue: f64, border| Self::of(values, Threshold::above(isovalue), border, progress);
        let top = band.top.next_up();
        Ok(Self {
            volume: above(band.isovalue, Border::Capped)?.volume
                - above(top, Border::Capped)?.volume,
            area: above(band.isovalue, Border::Open)?.area + above(top, Border::Open)?.area,
        })
    }

    pub(super) fn add(&mut self, other: Self) {
        self.volume += other.volume;
        self.area += other.area;
    }
}

impl Pieces {
    /// Each piece's part of the object's closed mesh, and the object's Euler number. Pieces that touch
    /// share one mesh, so only their sum means something.
    pub(super) fn sizes_in_mesh(
        &self,
        edited: &Volume,
        progress: &Progress,
    ) -> Result<(Vec<Size>, isize)> {
        let mut sizes = vec![Size::default(); self.sizes.len()];
        let mut euler_number = 0;
        for side in &self.sides {
            let meshed = Meshed::of(edited, side.threshold, Border::Capped, progress)?;
            let mesh = &meshed.mesh;
            let piece_of = |triangle: [u32; 3]| {
                self.piece_at(mesh.anchors[triangle[0] as usize] as usize % self.grid.len())
            };
            for (rank, size) in meshed.sizes(piece_of) {
                sizes[rank].add(size);
            }
            // A closed surface has one and a half edges to a triangle, and twice its solid's Euler number.
            euler_number += (mesh.points.len() as isize - mesh.triangles.len() as isize / 2) / 2;
        }
        Ok((sizes, euler_number))
    }

    /// The size of a piece with a mesh of its own, which runs halfway between it and its neighbours.
    /// `bounds` are its first and last voxel along each axis.
    pub(super) fn size_alone(
        &self,
        edited: &Volume,
        rank: usize,
        bounds: [[usize; 2]; 3],
        member: usize,
    ) -> Result<Size> {
        let Some(side) = self
            .sides
            .iter()
            .find(|side| side.runs.run_at(member).is_some())
        else {
            return Ok(Size::default());
        };
        let part = side.threshold;
        let region = self.around(bounds, 1);
        let alone = Volume::generate(self.grid.part(&region), |voxel| {
            let index = self.grid.index(uncropped(voxel, &region));
            let value = edited.at(index);
            if !part.contains(value) || self.piece_at(index) == Some(rank) {
                value
            } else {
                (2.0 * part.isovalue - value).min(if part.contains(part.isovalue) {
                    part.isovalue.next_down()
                } else {
                    f64::MAX
                })
            }
        });
        Size::of(&alone, part, Border::Capped, &Progress::default())
    }

    /// The size of a piece of a mask: the volume of its voxels, and its area without their steps.
    pub(super) fn size_of_voxels(&self, rank: usize, bounds: [[usize; 2]; 3]) -> Result<Size> {
        let quiet = &Progress::default();
        let region = self.around(bounds, STAIR_REACH);
        let grid = self.grid.part(&region);
        let mask = Volume::generate(grid.with_spacing([1.0; 3])?, |voxel| {
            u8::from(self.piece_at(self.grid.index(uncropped(voxel, &region))) == Some(rank))
        });
        let volume = self.sizes[rank] as f64 * self.grid.cell_size();
        let smooth = Size::of(
            &gaussian(&mask, STAIR_BLUR, quiet)?.with_grid(grid.clone()),
            Threshold::OF_MASK,
            Border::Capped,
            quiet,
        )?;
        // The blur shrinks a small piece, and swallows a thin one.
        if smooth.volume < volume / 2.0 {
            let stepped = Size::of(
                &mask.with_grid(grid),
                Threshold::OF_MASK,
                Border::Capped,
                quiet,
            )?;
            return Ok(Size {
                volume,
                area: stepped.area,
            });
        }
        let dimension = self.grid.dimension() as f64;
        Ok(Size {
            volume,
            area: smooth.area * (volume / smooth.volume).powf((dimension - 1.0) / dimension),
        })
    }

    fn around(&self, bounds: [[usize; 2]; 3], margin: usize) -> Region {
        self.grid.region_between(
            bounds.map(|[first, last]| [first.saturating_sub(margin), last + margin]),
        )
    }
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
