//! The compiled shaders, and the layout of what they read.

use std::sync::OnceLock;

use super::gpu::Gpu;

const SOURCE: &str = concat!(
    include_str!("../../../resources/shaders/inputs.wgsl"),
    include_str!("../../../resources/shaders/rays.wgsl"),
    include_str!("../../../resources/shaders/lighting.wgsl"),
    include_str!("../../../resources/shaders/surfaces.wgsl"),
    include_str!("../../../resources/shaders/cloud.wgsl"),
    include_str!("../../../resources/shaders/medium.wgsl"),
    include_str!("../../../resources/shaders/painted.wgsl"),
);

/// A fragment shader. Each look has its own, so that a software renderer pays for no other.
#[derive(Clone, Copy)]
pub(super) enum Program {
    Surfaces,
    DraftCloud,
    Cloud,
    Medium,
    Painted,
}

impl Program {
    const COUNT: usize = Self::Painted as usize + 1;

    fn entry_point(self) -> &'static str {
        match self {
            Self::Surfaces => "surfaces",
            Self::DraftCloud => "draft_cloud",
            Self::Cloud => "cloud",
            Self::Medium => "medium",
            Self::Painted => "painted",
        }
    }
}

/// The textures that the shaders read.
pub(super) struct Textures<'a> {
    pub table: &'a wgpu::TextureView,
    pub volume: &'a wgpu::TextureView,
    pub guide: &'a wgpu::TextureView,
    pub paint: &'a wgpu::TextureView,
    pub shell: &'a wgpu::TextureView,
}

/// One pipeline for each [`Program`], compiled when it is first used.
pub(super) struct Pipelines {
    device: wgpu::Device,
    layout: wgpu::BindGroupLayout,
    trilinear: wgpu::Sampler,
    compiled: [OnceLock<wgpu::RenderPipeline>; Program::COUNT],
}

impl Pipelines {
    pub(super) fn new(device: &wgpu::Device) -> Self {
        let trilinear = device.create_sampler(&wgpu::SamplerDescriptor {
            mag_filter: wgpu::FilterMode::Linear,
            min_filter: wgpu::FilterMode::Linear,
            ..Default::default()
        });
        Self {
            device: device.clone(),
            layout: layout(device),
            trilinear,
            compiled: Default::default(),
        }
    }

    pub(super) fn get(&self, program: Program) -> &wgpu::RenderPipeline {
        self.compiled[program as usize].get_or_init(|| self.compile(program))
    }

    fn compile(&self, program: Program) -> wgpu::RenderPipeline {
        let device = &self.device;
        let module = device.create_shader_module(wgpu::ShaderModuleDescriptor {
            label: None,
            source: wgpu::ShaderSource::Wgsl(SOURCE.into()),
        });
        let layout = device.create_pipeline_layout(&wgpu::PipelineLayoutDescriptor {
            label: None,
            bind_group_layouts: &[Some(&self.layout)],
            immediate_size: 0,
        });
        device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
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
                entry_point: Some(program.entry_point()),
                compilation_options: Default::default(),
                targets: &[Some(Gpu::FORMAT.into())],
            }),
            primitive: Default::default(),
            depth_stencil: None,
            multisample: Default::default(),
            multiview_mask: None,
            cache: None,
        })
    }

    pub(super) fn bind(&self, uniforms: &wgpu::Buffer, textures: &Textures) -> wgpu::BindGroup {
        use wgpu::BindingResource::{Sampler, TextureView};

        let entry = |binding, resource| wgpu::BindGroupEntry { binding, resource };
        self.device.create_bind_group(&wgpu::BindGroupDescriptor {
            label: None,
            layout: &self.layout,
            entries: &[
                entry(0, uniforms.as_entire_binding()),
                entry(1, Sampler(&self.trilinear)),
                entry(2, TextureView(textures.table)),
                entry(3, TextureView(textures.volume)),
                entry(4, TextureView(textures.guide)),
                entry(5, TextureView(textures.paint)),
                entry(6, TextureView(textures.shell)),
            ],
        })
    }
}

/// The types of what [`Pipelines::bind`] binds.
fn layout(device: &wgpu::Device) -> wgpu::BindGroupLayout {
    use wgpu::TextureViewDimension::{D2, D3};

    let uniforms = wgpu::BindingType::Buffer {
        ty: wgpu::BufferBindingType::Uniform,
        has_dynamic_offset: false,
        min_binding_size: None,
    };
    let sampler = wgpu::BindingType::Sampler(wgpu::SamplerBindingType::Filtering);
    let texture = |view_dimension| wgpu::BindingType::Texture {
        sample_type: wgpu::TextureSampleType::Float { filterable: true },
        view_dimension,
        multisampled: false,
    };
    let entry = |binding, ty| wgpu::BindGroupLayoutEntry {
        binding,
        visibility: wgpu::ShaderStages::FRAGMENT,
        ty,
        count: None,
    };
    device.create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor {
        label: None,
        entries: &[
            entry(0, uniforms),
            entry(1, sampler),
            entry(2, texture(D2)),
            entry(3, texture(D3)),
            entry(4, texture(D3)),
            entry(5, texture(D3)),
            entry(6, texture(D3)),
        ],
    })
}
