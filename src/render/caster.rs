//! Runs the shader.

use glam::{Vec3, Vec4};
use half::f16;
use wgpu::util::DeviceExt;
use wgpu::{TextureDimension as Dimension, TextureFormat as Format};

use super::pipelines::{Pipelines, Program, Textures};
use super::shot::ENTRIES;
use super::{Gpu, Look, Shot, bricks};
use crate::figure::colour::{Ramp, Rgb};
use crate::raster::Canvas;
use crate::{Progress, Result};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Quality {
    /// Long steps, for dragging.
    Draft,
    /// Short steps, and this many rays to a pixel.
    Fine(u8),
}

/// As `Uniforms` in the shader, which explains each.
#[derive(Clone, Copy, Default, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
struct Uniforms {
    voxel_from_view: [Vec4; 3],
    target: Vec4,
    screen: Vec4,
    tile: Vec4,
    texel: Vec4,
    bricks: Vec4,
    clip: [Vec4; 2],
    cut: [Vec4; 2],
    settings: Vec4,
    field: [Vec4; 2],
    bounds: [Vec4; 10],
    colours: [Vec4; 8],
}

fn linear(colour: Rgb) -> Vec3 {
    Vec3::from(colour.map(|channel| f32::from(channel) / 255.0)).powf(2.2)
}

pub(super) struct Caster {
    pub gpu: Gpu,
    pipelines: Pipelines,
}

impl Caster {
    pub(super) fn new(gpu: Gpu) -> Self {
        Self {
            pipelines: Pipelines::new(&gpu.device),
            gpu,
        }
    }
}

/// The look's table, [`ENTRIES`] wide.
fn table(shot: &Shot) -> Vec<Vec4> {
    match &shot.look {
        Look::Surfaces | Look::Painted(..) => (0..ENTRIES)
            .map(|entry| linear(Ramp::Viridis.at(entry as f32 / 255.0)).extend(1.0))
            .collect(),
        Look::Cloud(cloud) => cloud
            .similarity
            .iter()
            .map(|&similarity| Vec4::splat(similarity))
            .collect(),
        // Pre-integrated: the mean colour and extinction between any two values, outside the cutaway and then in it.
        Look::Medium(medium) => {
            let entries = &medium.tints;
            let spared = medium.cutaway.map_or(0.0, |cutaway| {
                shot.model.scaled(cutaway.spared_from) * 255.0
            });
            let integrated = |least: f32| {
                let extinction = |entry: usize| {
                    if entry as f32 >= least {
                        -(1.0 - entries[entry].opacity.min(0.9999)).ln()
                    } else {
                        0.0
                    }
                };
                let mut sums = vec![glam::DVec4::ZERO];
                (0..ENTRIES).for_each(|entry| {
                    sums.push(
                        sums[entry]
                            + (linear(entries[entry].colour).extend(1.0) * extinction(entry))
                                .as_dvec4(),
                    )
                });
                (0..ENTRIES * ENTRIES)
                    .map(|at| (at % ENTRIES, at / ENTRIES))
                    .map(move |(a, b)| {
                        (sums[a.max(b) + 1] - sums[a.min(b)]).as_vec4() / (a.abs_diff(b) + 1) as f32
                    })
            };
            integrated(0.0).chain(integrated(spared)).collect()
        }
    }
}

impl Caster {
    /// Draws a shot with a transparent background, a tile at a time so that it can be cancelled.
    pub(super) fn render(
        &self,
        shot: &Shot,
        size @ [width, height]: [usize; 2],
        quality: Quality,
        progress: &Progress,
    ) -> Result<Canvas> {
        let (gpu, model, eye) = (
            &self.gpu,
            &*shot.model,
            shot.eye(width as f32 / height as f32),
        );
        let floats = |dims: [usize; 3]| Vec3::from(dims.map(|n| n as f32));
        let (step, rays) = if let Quality::Fine(rays) = quality {
            (0.6, rays)
        } else {
            (1.4, 1)
        };
        let mut uniforms = Uniforms {
            voxel_from_view: [0, 1, 2].map(|axis| eye.voxel_from_view.col(axis).extend(0.0)),
            target: eye.target.extend(eye.convergence),
            screen: Vec4::new(eye.reach.x, eye.reach.y, width as f32, height as f32),
            texel: floats(model.grid.dims()).recip().extend(step),
            bricks: floats(model.brick_dims).extend(model.brick_side as f32),
            clip: shot.clip_box().map(|corner| corner.extend(0.0)),
            cut: shot.cut_box(&eye).map(|corner| corner.extend(0.0)),
            settings: Vec4::new(
                shot.surfaces.len() as f32,
                if let Look::Cloud(cloud) = &shot.look {
                    cloud.density
                } else {
                    1.0
                },
                9.0,
                shot.surfaces
                    .iter()
                    .filter(|surface| model.is_hollow(surface.isovalue))
                    .count() as f32,
            ),
            bounds: [Vec4::splat(9.0); 10],
            ..Default::default()
        };
        uniforms.bounds[0] = Vec4::splat(-9.0);
        for ((bound, colour), surface) in uniforms.bounds[1..]
            .iter_mut()
            .zip(&mut uniforms.colours)
            .zip(&shot.surfaces)
        {
            (*bound, *colour) = (
                Vec4::splat(model.scaled(surface.isovalue).clamp(-8.0, 8.0)),
                linear(surface.colour).extend(surface.opacity),
            );
        }
        let mut fields = [&model.texture; 2];
        if let Look::Painted(painted) = &shot.look {
            let super::Painted { paint, shell } = &**painted;
            let place = |voxel: Vec3| {
                (paint
                    .grid
                    .voxel_from_world(model.grid.world_from_voxel(voxel.as_dvec3()))
                    .as_vec3()
                    + 0.5)
                    / floats(paint.grid.dims())
            };
            uniforms.field = [place(Vec3::ONE) - place(Vec3::ZERO), place(Vec3::ZERO)]
                .map(|vector| vector.extend(0.0));
            uniforms.settings.z = shell
                .as_ref()
                .map_or(9.0, |shell| shell.model.scaled(shell.isovalue));
            fields = [
                &paint.texture,
                shell
                    .as_ref()
                    .map_or(&paint.texture, |shell| &shell.model.texture),
            ];
        }
        let (table, guide) = rayon::join(
            || {
                table(shot)
                    .iter()
                    .map(|entry| entry.to_array().map(f16::from_f32))
                    .collect::<Vec<_>>()
            },
            || bricks::guide(shot, &eye),
        );
        let table = gpu.texture(
            [ENTRIES, table.len() / ENTRIES, 1],
            Dimension::D2,
            Format::Rgba16Float,
            bytemuck::cast_slice(&table),
        );
        let guide = gpu.texture(
            model.brick_dims,
            Dimension::D3,
            Format::Rgba8Unorm,
            guide.as_flattened(),
        );
        let program = match shot.look {
            Look::Surfaces => Program::Surfaces,
            Look::Cloud(_) if quality == Quality::Draft => Program::DraftCloud,
            Look::Cloud(_) => Program::Cloud,
            Look::Medium(_) => Program::Medium,
            Look::Painted(_) => Program::Painted,
        };
        // A software renderer shares its threads among squares of 64 pixels.
        let side = if !gpu.is_software {
            1024
        } else if rays > 1 {
            128
        } else {
            256 << usize::from(quality == Quality::Draft)
        };
        let mut canvas = Canvas {
            size,
            pixels: vec![[0; 4]; width * height],
        };
        progress.begin(width.div_ceil(side) * height.div_ceil(side));
        for (left, top) in (0..height)
            .step_by(side)
            .flat_map(|top| (0..width).step_by(side).map(move |left| (left, top)))
        {
            uniforms.tile = Vec4::new(left as f32, top as f32, rays.into(), 0.0);
            let buffer = gpu
                .device
                .create_buffer_init(&wgpu::util::BufferInitDescriptor {
                    label: None,
                    contents: bytemuck::bytes_of(&uniforms),
                    usage: wgpu::BufferUsages::UNIFORM,
                });
            let group = self.pipelines.bind(
                &buffer,
                &Textures {
                    table: &table,
                    volume: &model.texture,
                    guide: &guide,
                    paint: fields[0],
                    shell: fields[1],
                },
            );
            let tile = gpu.draw(
                [side.min(width - left), side.min(height - top)],
                Vec::new(),
                |pass| {
                    pass.set_pipeline(self.pipelines.get(program));
                    pass.set_bind_group(0, &group, &[]);
                    pass.draw(0..3, 0..1);
                },
            )?;
            tile.pixels
                .chunks(tile.size[0])
                .zip(top..)
                .for_each(|(row, y)| {
                    canvas.pixels[y * width + left..][..row.len()].copy_from_slice(row)
                });
            progress.advance(1)?;
        }
        Ok(canvas)
    }
}
