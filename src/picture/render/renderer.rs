//! The owner of the device and of all that is compiled for it.

use std::hash::{Hash, Hasher};
use std::sync::{Arc, OnceLock};

use super::caster::Caster;
use super::gpu::Gpu;
use super::shot::{Quality, Shot};
use crate::picture::raster::Canvas;
use crate::{Progress, Result};

/// A handle to a ray caster, which opens its device on first use.
///
/// Clones share the device and are equal, so a renderer can be one of a job's inputs.
#[derive(Clone, Default)]
pub(crate) struct Renderer {
    caster: Arc<OnceLock<Result<Caster>>>,
    /// How many devices have failed before this one.
    failures: usize,
}

/// The most voxels along an axis, after each number of failures.
const LONGEST_SIDES: [u32; 4] = [2048, 2048, 256, 128];

impl Renderer {
    fn caster(&self) -> Result<&Caster> {
        let opened = self.caster.get_or_init(|| self.open());
        opened.as_ref().map_err(Clone::clone)
    }

    /// Takes the fastest device that works, with OpenGL as the last resort.
    fn open(&self) -> Result<Caster> {
        let open = |backends| {
            Gpu::open_among(backends, LONGEST_SIDES[self.failures]).and_then(Caster::new)
        };
        open(wgpu::Backends::PRIMARY).or_else(|first| {
            open(wgpu::Backends::VULKAN)
                .or_else(|_| open(wgpu::Backends::GL))
                .or(Err(first))
        })
    }

    /// A new renderer if this one's device has failed, unless too many have.
    pub(crate) fn replacement(&self) -> Option<Self> {
        let has_failed = self.caster.get()?.as_ref().ok()?.gpu.check().is_err();
        let failures = self.failures + 1;
        (has_failed && failures < LONGEST_SIDES.len()).then(|| Self {
            caster: Arc::default(),
            failures,
        })
    }

    pub(crate) fn gpu(&self) -> Result<&Gpu> {
        Ok(&self.caster()?.gpu)
    }

    /// Draws a shot on a transparent background. Its models must be on this renderer's device.
    pub(crate) fn render(
        &self,
        shot: &Shot,
        size: [usize; 2],
        quality: Quality,
        progress: &Progress,
    ) -> Result<Canvas> {
        self.caster()?.render(shot, size, quality, progress)
    }
}

impl PartialEq for Renderer {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.caster, &other.caster)
    }
}

impl Eq for Renderer {}

impl Hash for Renderer {
    fn hash<H: Hasher>(&self, state: &mut H) {
        Arc::as_ptr(&self.caster).hash(state);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_renderer_equals_only_its_clones() {
        let renderer = Renderer::default();
        assert!(renderer == renderer.clone());
        assert!(renderer != Renderer::default());
    }
}
