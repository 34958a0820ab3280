//! Runs the shader.

use std::sync::OnceLock;

use glam::{Vec3, Vec4};
use half::f16;
use wgpu::util::DeviceExt;
use wgpu::{TextureDimension as Dimension, TextureFormat as Format};

use super::shot::{ENTRIES, Look};
use super::{Gpu, Shot, bricks};
use crate::figure::colour::{Ramp, Rgb};
use crate::raster::Canvas;
use crate::{Progress, Result};

#[derive(Clone, Copy, Debug, PartialEq)]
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

/// Each look has its own entry point, compiled when first used, so that a software renderer pays for no other.
fn pipeline(gpu: &Gpu, look: &Look, draft: bool) -> &'static wgpu::RenderPipeline {
    static PIPELINES: [OnceLock<wgpu::RenderPipeline>; 5] = [const { OnceLock::new() }; 5];
    let (index, entry) = match look {
        Look::Surfaces => (0, "surfaces"),
        Look::Cloud(..) if draft => (1, "draft_cloud"),
        Look::Cloud(..) => (2, "cloud"),
        Look::Medium(..) => (3, "medium"),
        Look::Painted(..) => (4, "painted"),
    };
    PIPELINES[index].get_or_init(|| {
        let source = concat!(
            include_str!("../../resources/shaders/common.wgsl"),
            include_str!("../../resources/shaders/looks.wgsl")
        );
        let module = gpu
            .device
            .create_shader_module(wgpu::ShaderModuleDescriptor {
                label: None,
                source: wgpu::ShaderSource::Wgsl(source.into()),
            });
        let layout = gpu
            .device
            .create_pipeline_layout(&wgpu::PipelineLayoutDescriptor {
                label: None,
                bind_group_layouts: &[Some(bindings(gpu))],
                immediate_size: 0,
            });
        gpu.device
            .create_render_pipeline(&wgpu::RenderPipelineDescriptor {
                label: None,
                layout: Some(&layout),
                vertex: wgpu::VertexState {
                    module: &module,
                    entry_point: Some("whole_screen"),
                    compilation_options: Default::default(),
                    buffers: &[],
                },
                fragment: Some(wgpu::FragmentState {
                    module: &module,
                    entry_point: Some(entry),
                    compilation_options: Default::default(),
                    targets: &[Some(Gpu::FORMAT.into())],
                }),
                primitive: Default::default(),
                depth_stencil: None,
                multisample: Default::default(),
                multiview_mask: None,
                cache: None,
            })
    })
}

fn bindings(gpu: &Gpu) -> &'static wgpu::BindGroupLayout {
    static LAYOUT: OnceLock<wgpu::BindGroupLayout> = OnceLock::new();
    LAYOUT.get_or_init(|| {
        let texture = |view_dimension| wgpu::BindingType::Texture {
            sample_type: wgpu::TextureSampleType::Float { filterable: true },
            view_dimension,
            multisampled: false,
        };
        let (uniforms, solid) = (
            wgpu::BindingType::Buffer {
                ty: wgpu::BufferBindingType::Uniform,
                has_dynamic_offset: false,
                min_binding_size: None,
            },
            texture(wgpu::TextureViewDimension::D3),
        );
        let types = [
            uniforms,
            wgpu::BindingType::Sampler(wgpu::SamplerBindingType::Filtering),
            texture(wgpu::TextureViewDimension::D2),
            solid,
            solid,
            solid,
            solid,
        ];
        let entries: Vec<_> = (0..)
            .zip(types)
            .map(|(binding, ty)| wgpu::BindGroupLayoutEntry {
                binding,
                visibility: wgpu::ShaderStages::FRAGMENT,
                ty,
                count: None,
            })
            .collect();
        gpu.device
            .create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor {
                label: None,
                entries: &entries,
            })
    })
}

/// The look's table, [`ENTRIES`] wide.
fn table(shot: &Shot) -> Vec<Vec4> {
    match &shot.look {
        Look::Surfaces | Look::Painted(..) => (0..ENTRIES)
            .map(|entry| linear(Ramp::Viridis.at(entry as f32 / 255.0)).extend(1.0))
            .collect(),
        Look::Cloud(similarity, _) => similarity
            .iter()
            .map(|&similarity| Vec4::splat(similarity))
            .collect(),
        // Pre-integrated: the mean colour and extinction between any two values, outside the cutaway and then in it.
        Look::Medium(entries, cutaway) => {
            let spared = cutaway.map_or(0.0, |(_, value)| shot.model.scaled(value) * 255.0);
            let integrated = |least: f32| {
                let extinction = |entry: usize| {
                    if entry as f32 >= least {
                        -(1.0 - entries[entry].1.min(0.9999)).ln()
                    } else {
                        0.0
                    }
                };
                let mut sums = vec![glam::DVec4::ZERO];
                (0..ENTRIES).for_each(|entry| {
                    sums.push(
                        sums[entry]
                            + (linear(entries[entry].0).extend(1.0) * extinction(entry)).as_dvec4(),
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

/// Draws a shot with a transparent background, a tile at a time so that it can be cancelled.
pub(crate) fn render(
    shot: &Shot,
    size @ [width, height]: [usize; 2],
    quality: Quality,
    progress: &Progress,
) -> Result<Canvas> {
    let (gpu, model, eye) = (
        Gpu::get()?,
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
            if let Look::Cloud(_, density) = shot.look {
                density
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
    if let Look::Painted(paint, shell) = &shot.look {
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
            .map_or(9.0, |(shell, level)| shell.scaled(*level));
        fields = [
            &paint.texture,
            shell
                .as_ref()
                .map_or(&paint.texture, |(shell, _)| &shell.texture),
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
    let sampler = gpu.device.create_sampler(&wgpu::SamplerDescriptor {
        mag_filter: wgpu::FilterMode::Linear,
        min_filter: wgpu::FilterMode::Linear,
        ..Default::default()
    });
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
        let textures = [&table, &model.texture, &guide, fields[0], fields[1]]
            .map(wgpu::BindingResource::TextureView);
        let resources = [
            buffer.as_entire_binding(),
            wgpu::BindingResource::Sampler(&sampler),
        ]
        .into_iter()
        .chain(textures);
        let entries: Vec<_> = (0..)
            .zip(resources)
            .map(|(binding, resource)| wgpu::BindGroupEntry { binding, resource })
            .collect();
        let group = gpu.device.create_bind_group(&wgpu::BindGroupDescriptor {
            label: None,
            layout: bindings(gpu),
            entries: &entries,
        });
        let tile = gpu.draw(
            [side.min(width - left), side.min(height - top)],
            Vec::new(),
            |pass| {
                pass.set_pipeline(pipeline(gpu, &shot.look, quality == Quality::Draft));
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
