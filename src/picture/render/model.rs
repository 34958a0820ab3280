//! A volume as the ray caster holds it.

use super::scaling::Scaling;
use crate::base::footprint::Footprint;
use crate::study::Isosurface;
use half::f16;

use super::bricks::{Brick, Bricks};
use super::gpu::Gpu;
use super::texels::Texels;
use super::voxels::VoxelBox;
use crate::field::{Grid, Inside, Volume};
use crate::{Progress, Result};

/// The number of entries in a table over the scaled values from 0 to 1.
pub(super) const ENTRIES: usize = 256;
pub(super) const LAST_ENTRY: f32 = (ENTRIES - 1) as f32;
/// A model that does not fit is halved, down to this many voxels along an axis.
const SHORTEST_SIDE: usize = 32;

/// A volume on the GPU. Its values are scaled to run from 0 to 1 over a range.
pub(crate) struct Model {
    pub grid: Grid,
    /// Whether neighbouring voxels were averaged to fit the GPU.
    pub reduced: bool,
    pub(super) texture: wgpu::TextureView,
    pub(super) bricks: Bricks,
    scaling: Scaling,
    /// The scaled value that nine tenths of the border reach.
    border: f32,
}

impl Model {
    pub(crate) fn new(
        gpu: &Gpu,
        volume: &Volume,
        scaling: Scaling,
        progress: &Progress,
    ) -> Result<Self> {
        let mut longest_side = gpu.longest_side as usize;
        let (texels, texture) = loop {
            let texels = Texels::new(volume, scaling, longest_side, progress)?;
            let dims = texels.grid.dims();
            let upload = || {
                gpu.texture(
                    dims,
                    wgpu::TextureDimension::D3,
                    wgpu::TextureFormat::R16Float,
                    bytemuck::cast_slice(&texels.values),
                )
            };
            if let Some(texture) = gpu.if_it_fits(upload) {
                break (texels, texture);
            }
            longest_side = dims.into_iter().max().unwrap_or(0) / 2;
            if longest_side < SHORTEST_SIDE {
                return Err(crate::Error::new(
                    "the graphics card has no memory left",
                    "Close other programs that use it",
                ));
            }
        };
        gpu.check()?;
        let bricks = Bricks::new(&texels);
        Ok(Self {
            reduced: texels.grid.dims() != volume.grid().dims(),
            border: bricks.border_value(&texels.grid),
            grid: texels.grid,
            texture,
            bricks,
            scaling,
        })
    }

    /// The values that the entries of a look's table stand for.
    pub(crate) fn table_values(&self) -> impl Iterator<Item = f64> {
        let scaling = self.scaling;
        (0..ENTRIES).map(move |entry| scaling.value(entry as f64 / f64::from(LAST_ENTRY)))
    }

    pub(super) fn scaled(&self, value: f64) -> f32 {
        self.scaling.scaled(value)
    }

    /// Where a value lies among the entries of a look's table.
    pub(super) fn entry(&self, value: f64) -> f32 {
        self.scaled(value) * LAST_ENTRY
    }

    /// Whether the inside of a surface is the values below it. That is also taken to hold where it bounds
    /// only cavities, since capping it would show nothing but a box.
    pub(crate) fn is_hollow(&self, surface: &Isosurface) -> bool {
        surface.inside == Inside::Below || self.scaled(surface.isovalue) < self.border
    }

    /// The box around the bricks that reach inside an isosurface.
    pub(super) fn bounds_within(&self, surface: &Isosurface) -> Option<VoxelBox> {
        let scaled = self.scaled(surface.isovalue);
        let is_hollow = self.is_hollow(surface);
        let reaches_inside = |brick: &Brick| {
            if is_hollow {
                brick.least < scaled
            } else {
                brick.greatest >= scaled
            }
        };
        let bricks = &self.bricks;
        let bounds = (0..bricks.all.len())
            .filter(|&index| reaches_inside(&bricks.all[index]))
            .map(|index| bricks.corner(index))
            .map(|low| VoxelBox {
                low,
                high: low + bricks.side as f32,
            })
            .reduce(VoxelBox::union)?;
        // The last bricks can stick out of the volume.
        let last = VoxelBox::of(&self.grid).high;
        Some(VoxelBox {
            low: bounds.low.min(last),
            high: bounds.high.min(last),
        })
    }
}

impl Footprint for Model {
    /// About how many bytes it holds.
    fn footprint(&self) -> usize {
        size_of::<f16>() * self.grid.len() + size_of_val(&self.bricks.all[..])
    }
}
