//! A volume as the ray caster holds it.

use glam::DVec3;
use half::f16;
use half::slice::HalfFloatSliceExt;
use rayon::prelude::*;

use super::Gpu;
use crate::field::{Grid, Volume};
use crate::{Progress, Result};

/// The most voxels on the GPU: 256 MiB at two bytes each.
const MOST_VOXELS: usize = 1 << 27;
/// The most bricks along an axis.
const MOST_BRICKS: usize = 64;

/// A small cube of cells: the least and greatest value around it, and eight samples of it on a scale to 255.
#[derive(Clone, Copy)]
pub(super) struct Brick {
    pub extremes: [f32; 2],
    pub samples: [u8; 8],
}

/// Values are scaled to run from 0 to 1 over `range`, and stored less one half, where half floats are finer.
pub(crate) struct Model {
    pub grid: Grid,
    /// Whether neighbouring voxels were averaged to fit the GPU.
    pub reduced: bool,
    pub(super) range: [f64; 2],
    pub(super) texture: wgpu::TextureView,
    pub(super) bricks: Vec<Brick>,
    pub(super) brick_dims: [usize; 3],
    pub(super) brick_side: usize,
    /// The scaled value that nine tenths of the border reach.
    border: f32,
}

impl Model {
    pub(crate) fn new(
        gpu: &Gpu,
        volume: &Volume,
        range: [f64; 2],
        progress: &Progress,
    ) -> Result<Self> {
        let full = volume.grid().dims();
        let mut stride = full
            .map(|n| n.div_ceil(gpu.device.limits().max_texture_dimension_3d.min(2048) as usize));
        let reduced = |stride: [usize; 3]| [0, 1, 2].map(|axis| full[axis] / stride[axis]);
        while reduced(stride).iter().product::<usize>() > MOST_VOXELS {
            stride[(0..3)
                .max_by_key(|&axis| reduced(stride)[axis])
                .unwrap_or(0)] += 1;
        }
        let (dims @ [nx, ny, nz], steps) =
            (reduced(stride), DVec3::from(stride.map(|step| step as f64)));
        let (mut texels, weight) = (
            vec![f16::ZERO; nx * ny * nz],
            steps.element_product().recip() as f32,
        );
        progress.begin(nz);
        texels
            .par_chunks_mut(nx * ny)
            .enumerate()
            .try_for_each(|(z, plane)| {
                let (mut line, mut columns, mut row) = (
                    vec![0.0; nx * stride[0]],
                    vec![0.0f32; nx * stride[0]],
                    vec![0.0; nx],
                );
                for (y, out) in plane.chunks_mut(nx).enumerate() {
                    columns.fill(0.0);
                    for part in 0..stride[1] * stride[2] {
                        let start = volume.grid().index([
                            0,
                            y * stride[1] + part % stride[1],
                            z * stride[2] + part / stride[1],
                        ]);
                        volume.read_relative(
                            start,
                            range[0].midpoint(range[1]),
                            range[1] - range[0],
                            &mut line,
                        );
                        // Missing values count as below every isovalue.
                        columns.iter_mut().zip(&line).for_each(|(sum, &value)| {
                            *sum += if value > -0.75 { value.min(1.5) } else { -0.75 }
                        });
                    }
                    row.iter_mut()
                        .zip(columns.chunks_exact(stride[0]))
                        .for_each(|(mean, sums)| *mean = sums.iter().sum::<f32>() * weight);
                    out.convert_from_f32_slice(&row);
                }
                progress.advance(1)
            })?;
        let brick_side = nx.max(ny).max(nz).div_ceil(MOST_BRICKS).max(2);
        let brick_dims = dims.map(|n| (n - 1).div_ceil(brick_side).max(1));
        let bricks: Vec<Brick> = (0..brick_dims[1] * brick_dims[2])
            .into_par_iter()
            .flat_map_iter(|row| {
                brick_row(
                    &texels,
                    dims,
                    brick_side,
                    [row % brick_dims[1], row / brick_dims[1]],
                )
            })
            .collect();
        let on_border = |index: usize| {
            let at = Grid::voxel_within(brick_dims, index);
            (0..3).any(|axis| dims[axis] > 1 && (at[axis] == 0 || at[axis] + 1 == brick_dims[axis]))
        };
        let mut lows: Vec<f32> = (0..bricks.len())
            .filter(|&index| on_border(index))
            .map(|index| bricks[index].extremes[0])
            .collect();
        lows.sort_by(f32::total_cmp);
        let border = lows.get(lows.len() / 10).copied().unwrap_or(0.0);
        let texture = gpu.texture(
            dims,
            wgpu::TextureDimension::D3,
            wgpu::TextureFormat::R16Float,
            bytemuck::cast_slice(&texels),
        );
        Ok(Self {
            grid: volume.grid().resampled(dims, (steps - 1.0) / 2.0, steps),
            reduced: dims != full,
            range,
            texture,
            bricks,
            brick_dims,
            brick_side,
            border,
        })
    }

    pub(crate) fn table_values(&self) -> impl Iterator<Item = f64> {
        let [low, high] = self.range;
        (0..256).map(move |entry| low + (high - low) * f64::from(entry) / 255.0)
    }

    pub(crate) fn footprint(&self) -> usize {
        2 * self.grid.len() + size_of_val(&self.bricks[..])
    }

    /// Whether an isosurface bounds cavities. Capping it would show nothing but a box, so its inside is taken to be below.
    pub(crate) fn is_hollow(&self, isovalue: f64) -> bool {
        self.scaled(isovalue) < self.border
    }

    pub(super) fn scaled(&self, value: f64) -> f32 {
        ((value - self.range[0]) / (self.range[1] - self.range[0])) as f32
    }
}

/// A row of bricks along x. Each takes in the voxels that it shares with the next.
fn brick_row(
    texels: &[f16],
    [nx, ny, nz]: [usize; 3],
    side: usize,
    [by, bz]: [usize; 2],
) -> impl Iterator<Item = Brick> {
    let span = move |brick: usize, n: usize| brick * side..n.min((brick + 1) * side + 1);
    let (mut low, mut high, mut row) = (vec![f32::MAX; nx], vec![f32::MIN; nx], vec![0.0; nx]);
    for (y, z) in span(bz, nz).flat_map(|z| span(by, ny).map(move |y| (y, z))) {
        texels[(z * ny + y) * nx..][..nx].convert_to_f32_slice(&mut row);
        low.iter_mut()
            .zip(&mut high)
            .zip(&row)
            .for_each(|((low, high), &value)| (*low, *high) = (low.min(value), high.max(value)));
    }
    (0..(nx - 1).div_ceil(side).max(1)).map(move |bx| {
        let at = |brick: usize, far: usize, n: usize| {
            (brick * side + (1 + 2 * (far & 1)) * side / 4).min(n - 1)
        };
        let sample = |corner: usize| {
            texels
                [(at(bz, corner >> 2, nz) * ny + at(by, corner >> 1, ny)) * nx + at(bx, corner, nx)]
            .to_f32()
        };
        let extremes = [
            low[span(bx, nx)].iter().copied().fold(f32::MAX, f32::min),
            high[span(bx, nx)].iter().copied().fold(f32::MIN, f32::max),
        ];
        Brick {
            extremes: extremes.map(|value| value + 0.5),
            samples: std::array::from_fn(|corner| (sample(corner) * 255.0 + 128.0) as u8),
        }
    })
}
