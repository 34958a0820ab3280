//! The graphics device.

use wgpu::util::DeviceExt;

use crate::raster::Canvas;
use crate::{Error, Result};

#[derive(Clone)]
pub(crate) struct Gpu {
    pub device: wgpu::Device,
    pub queue: wgpu::Queue,
    pub is_software: bool,
}

pub(super) fn failed(error: impl std::fmt::Display) -> Error {
    Error::new(
        format!("the 3D view cannot be drawn ({error})"),
        "Install a Vulkan or OpenGL driver; without a GPU, Mesa's lavapipe will do",
    )
}

impl Gpu {
    /// The format of all that is drawn.
    pub(crate) const FORMAT: wgpu::TextureFormat = wgpu::TextureFormat::Rgba8Unorm;

    /// `WGPU_BACKEND` chooses the back end.
    pub(super) fn open() -> Result<Self> {
        let open = |backends: wgpu::Backends| async move {
            let mut descriptor = wgpu::InstanceDescriptor::new_without_display_handle_from_env();
            descriptor.backends &= backends;
            descriptor.flags = wgpu::InstanceFlags::empty().with_env();
            let options = wgpu::RequestAdapterOptions {
                power_preference: wgpu::PowerPreference::HighPerformance,
                ..Default::default()
            };
            let adapter = wgpu::Instance::new(descriptor)
                .request_adapter(&options)
                .await
                .map_err(failed)?;
            let (device, queue) = adapter
                .request_device(&wgpu::DeviceDescriptor {
                    required_limits: adapter.limits(),
                    ..Default::default()
                })
                .await
                .map_err(failed)?;
            Ok(Self {
                device,
                queue,
                is_software: adapter.get_info().device_type == wgpu::DeviceType::Cpu,
            })
        };
        pollster::block_on(open(wgpu::Backends::PRIMARY))
            .or_else(|_| pollster::block_on(open(wgpu::Backends::GL)))
    }

    fn descriptor(
        [width, height, depth]: [usize; 3],
        dimension: wgpu::TextureDimension,
        format: wgpu::TextureFormat,
        usage: wgpu::TextureUsages,
    ) -> wgpu::TextureDescriptor<'static> {
        let size = wgpu::Extent3d {
            width: width as u32,
            height: height as u32,
            depth_or_array_layers: depth as u32,
        };
        wgpu::TextureDescriptor {
            label: None,
            size,
            mip_level_count: 1,
            sample_count: 1,
            dimension,
            format,
            usage,
            view_formats: &[],
        }
    }

    pub(super) fn texture(
        &self,
        dims: [usize; 3],
        dimension: wgpu::TextureDimension,
        format: wgpu::TextureFormat,
        texels: &[u8],
    ) -> wgpu::TextureView {
        let descriptor = Self::descriptor(
            dims,
            dimension,
            format,
            wgpu::TextureUsages::TEXTURE_BINDING,
        );
        self.device
            .create_texture_with_data(&self.queue, &descriptor, Default::default(), texels)
            .create_view(&Default::default())
    }

    /// Draws on a transparent target and reads it back. `before` are commands that must run first.
    pub(crate) fn draw(
        &self,
        size @ [width, height]: [usize; 2],
        before: Vec<wgpu::CommandBuffer>,
        draw: impl FnOnce(&mut wgpu::RenderPass<'static>),
    ) -> Result<Canvas> {
        let usage = wgpu::TextureUsages::RENDER_ATTACHMENT | wgpu::TextureUsages::COPY_SRC;
        let target = self.device.create_texture(&Self::descriptor(
            [width, height, 1],
            wgpu::TextureDimension::D2,
            Self::FORMAT,
            usage,
        ));
        let (view, row) = (
            target.create_view(&Default::default()),
            (4 * width).next_multiple_of(wgpu::COPY_BYTES_PER_ROW_ALIGNMENT as usize),
        );
        let usage = wgpu::BufferUsages::COPY_DST | wgpu::BufferUsages::MAP_READ;
        let buffer = self.device.create_buffer(&wgpu::BufferDescriptor {
            label: None,
            size: (row * height) as u64,
            usage,
            mapped_at_creation: false,
        });
        let mut encoder = self.device.create_command_encoder(&Default::default());
        let attachment = wgpu::RenderPassColorAttachment {
            view: &view,
            depth_slice: None,
            resolve_target: None,
            ops: wgpu::Operations {
                load: wgpu::LoadOp::Clear(wgpu::Color::TRANSPARENT),
                store: wgpu::StoreOp::Store,
            },
        };
        draw(
            &mut encoder
                .begin_render_pass(&wgpu::RenderPassDescriptor {
                    color_attachments: &[Some(attachment)],
                    ..Default::default()
                })
                .forget_lifetime(),
        );
        let layout = wgpu::TexelCopyBufferLayout {
            offset: 0,
            bytes_per_row: Some(row as u32),
            rows_per_image: None,
        };
        encoder.copy_texture_to_buffer(
            target.as_image_copy(),
            wgpu::TexelCopyBufferInfo {
                buffer: &buffer,
                layout,
            },
            target.size(),
        );
        let submitted = self
            .queue
            .submit(before.into_iter().chain([encoder.finish()]));
        let (sender, mapped) = std::sync::mpsc::channel();
        buffer.map_async(wgpu::MapMode::Read, .., move |result| {
            _ = sender.send(result)
        });
        let mut wait = wgpu::PollType::Wait {
            submission_index: Some(submitted),
            timeout: None,
        };
        // Another thread's poll may be the one that calls back.
        loop {
            self.device
                .poll(std::mem::replace(&mut wait, wgpu::PollType::Poll))
                .map_err(failed)?;
            match mapped.recv_timeout(std::time::Duration::from_millis(1)) {
                Err(std::sync::mpsc::RecvTimeoutError::Timeout) => {}
                finished => break finished.map_err(failed)?.map_err(failed)?,
            }
        }
        let bytes = buffer.get_mapped_range(..).map_err(failed)?;
        Ok(Canvas {
            size,
            pixels: bytes
                .chunks(row)
                .flat_map(|row| row.as_chunks::<4>().0[..width].iter().copied())
                .collect(),
        })
    }
}
