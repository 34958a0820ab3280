//! The graphics device.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use wgpu::util::DeviceExt;
use wgpu::{TextureDimension, TextureFormat, TextureUsages};

use crate::picture::raster::Canvas;
use crate::{Error, Result};

const BYTES_PER_PIXEL: usize = 4;
const POLL_INTERVAL: Duration = Duration::from_millis(1);

/// A device and its queue. Clones share them.
#[derive(Clone)]
pub(crate) struct Gpu {
    pub device: wgpu::Device,
    pub queue: wgpu::Queue,
    /// The most voxels along an axis of a model.
    pub(super) longest_side: u32,
    /// What first went wrong. After that, nothing on the device can be believed.
    fault: Arc<OnceLock<String>>,
}

fn failed(error: impl std::fmt::Display) -> Error {
    Error::new(
        format!("the 3D view cannot be drawn ({error})"),
        "Install a Vulkan or OpenGL driver; without a GPU, Mesa's lavapipe will do",
    )
}

impl Gpu {
    /// The format of all that is drawn.
    pub(crate) const FORMAT: TextureFormat = TextureFormat::Rgba8Unorm;

    /// Opens the fastest device of these back ends that `WGPU_BACKEND` allows.
    pub(super) fn open_among(backends: wgpu::Backends, longest_side: u32) -> Result<Self> {
        let mut descriptor = wgpu::InstanceDescriptor::new_without_display_handle_from_env();
        descriptor.backends &= backends;
        descriptor.flags = wgpu::InstanceFlags::empty().with_env();
        let instance = wgpu::Instance::new(descriptor);

        let options = wgpu::RequestAdapterOptions {
            power_preference: wgpu::PowerPreference::HighPerformance,
            ..Default::default()
        };
        let adapter = pollster::block_on(instance.request_adapter(&options)).map_err(failed)?;

        let needs = wgpu::DeviceDescriptor {
            required_limits: adapter.limits(),
            ..Default::default()
        };
        let (device, queue) = pollster::block_on(adapter.request_device(&needs)).map_err(failed)?;
        let fault: Arc<OnceLock<String>> = Arc::default();
        let on_error = fault.clone();
        device.on_uncaptured_error(Arc::new(move |error: wgpu::Error| {
            log::warn!("{error}");
            _ = on_error.set(
                error
                    .to_string()
                    .lines()
                    .next()
                    .unwrap_or_default()
                    .to_owned(),
            );
        }));
        let on_loss = fault.clone();
        device.set_device_lost_callback(move |_, _| {
            _ = on_loss.set("the graphics device was lost".to_owned());
        });
        Ok(Self {
            longest_side: longest_side.min(device.limits().max_texture_dimension_3d),
            device,
            queue,
            fault,
        })
    }

    pub(super) fn check(&self) -> Result<()> {
        self.fault.get().map_or(Ok(()), |fault| Err(failed(fault)))
    }

    /// Runs `work`, and returns `None` if the device ran out of memory in it.
    pub(super) fn if_it_fits<T>(&self, work: impl FnOnce() -> T) -> Option<T> {
        let others = self.device.push_error_scope(wgpu::ErrorFilter::Validation);
        let memory = self.device.push_error_scope(wgpu::ErrorFilter::OutOfMemory);
        let made = work();
        let errors = [memory.pop(), others.pop()].map(pollster::block_on);
        errors.iter().all(Option::is_none).then_some(made)
    }

    /// Uploads a texture for the shaders to read.
    pub(super) fn texture(
        &self,
        dims: [usize; 3],
        dimension: TextureDimension,
        format: TextureFormat,
        texels: &[u8],
    ) -> wgpu::TextureView {
        let descriptor =
            texture_descriptor(dims, dimension, format, TextureUsages::TEXTURE_BINDING);
        self.device
            .create_texture_with_data(&self.queue, &descriptor, Default::default(), texels)
            .create_view(&Default::default())
    }

    pub(super) fn uniform_buffer(&self, contents: &[u8]) -> wgpu::Buffer {
        self.device
            .create_buffer_init(&wgpu::util::BufferInitDescriptor {
                label: None,
                contents,
                usage: wgpu::BufferUsages::UNIFORM,
            })
    }

    /// Draws on a transparent target and reads it back. The commands in `before` run first.
    pub(crate) fn draw(
        &self,
        size: [usize; 2],
        before: Vec<wgpu::CommandBuffer>,
        draw: impl FnOnce(&mut wgpu::RenderPass<'static>),
    ) -> Result<Canvas> {
        self.check()?;
        let [width, height] = size;
        let target = self.device.create_texture(&texture_descriptor(
            [width, height, 1],
            TextureDimension::D2,
            Self::FORMAT,
            TextureUsages::RENDER_ATTACHMENT | TextureUsages::COPY_SRC,
        ));
        let mut encoder = self.device.create_command_encoder(&Default::default());
        draw(&mut cleared_pass(&mut encoder, &target));

        let row_bytes =
            (BYTES_PER_PIXEL * width).next_multiple_of(wgpu::COPY_BYTES_PER_ROW_ALIGNMENT as usize);
        let buffer = self.copy_out(&mut encoder, &target, row_bytes);
        let commands = before.into_iter().chain([encoder.finish()]);
        let submitted = self.queue.submit(commands);
        self.check()?;
        self.map_after(submitted, &buffer)?;
        self.check()?;

        let bytes = buffer.get_mapped_range(..).map_err(failed)?;
        let mut pixels = Vec::with_capacity(width * height);
        for row in bytes.chunks(row_bytes) {
            let (padded, _) = row.as_chunks::<BYTES_PER_PIXEL>();
            pixels.extend_from_slice(&padded[..width]);
        }
        Ok(Canvas { size, pixels })
    }

    /// Has a texture copied into a new buffer that the CPU can read.
    fn copy_out(
        &self,
        encoder: &mut wgpu::CommandEncoder,
        texture: &wgpu::Texture,
        row_bytes: usize,
    ) -> wgpu::Buffer {
        let buffer = self.device.create_buffer(&wgpu::BufferDescriptor {
            label: None,
            size: row_bytes as u64 * u64::from(texture.height()),
            usage: wgpu::BufferUsages::COPY_DST | wgpu::BufferUsages::MAP_READ,
            mapped_at_creation: false,
        });
        let destination = wgpu::TexelCopyBufferInfo {
            buffer: &buffer,
            layout: wgpu::TexelCopyBufferLayout {
                offset: 0,
                bytes_per_row: Some(row_bytes as u32),
                rows_per_image: None,
            },
        };
        encoder.copy_texture_to_buffer(texture.as_image_copy(), destination, texture.size());
        buffer
    }

    /// Waits until the submitted commands have run and the buffer can be read.
    fn map_after(&self, submitted: wgpu::SubmissionIndex, buffer: &wgpu::Buffer) -> Result<()> {
        let (sender, mapped) = mpsc::channel();
        buffer.map_async(wgpu::MapMode::Read, .., move |result| {
            _ = sender.send(result);
        });
        let wait = wgpu::PollType::Wait {
            submission_index: Some(submitted),
            timeout: None,
        };
        self.device.poll(wait).map_err(failed)?;
        // Another thread's poll may be the one that calls back, so the answer can come later.
        loop {
            match mapped.recv_timeout(POLL_INTERVAL) {
                Err(RecvTimeoutError::Timeout) => {}
                answer => return answer.map_err(failed)?.map_err(failed),
            }
            self.check()?;
            self.device.poll(wgpu::PollType::Poll).map_err(failed)?;
        }
    }
}

fn texture_descriptor(
    dims: [usize; 3],
    dimension: TextureDimension,
    format: TextureFormat,
    usage: TextureUsages,
) -> wgpu::TextureDescriptor<'static> {
    let [width, height, depth_or_array_layers] = dims.map(|side| side as u32);
    wgpu::TextureDescriptor {
        label: None,
        size: wgpu::Extent3d {
            width,
            height,
            depth_or_array_layers,
        },
        mip_level_count: 1,
        sample_count: 1,
        dimension,
        format,
        usage,
        view_formats: &[],
    }
}

/// Begins a pass that first makes the target transparent.
fn cleared_pass(
    encoder: &mut wgpu::CommandEncoder,
    target: &wgpu::Texture,
) -> wgpu::RenderPass<'static> {
    let attachment = wgpu::RenderPassColorAttachment {
        view: &target.create_view(&Default::default()),
        depth_slice: None,
        resolve_target: None,
        ops: wgpu::Operations {
            load: wgpu::LoadOp::Clear(wgpu::Color::TRANSPARENT),
            store: wgpu::StoreOp::Store,
        },
    };
    let descriptor = wgpu::RenderPassDescriptor {
        color_attachments: &[Some(attachment)],
        ..Default::default()
    };
    encoder.begin_render_pass(&descriptor).forget_lifetime()
}
