//! The owner of the device and of all that is compiled for it.

use std::hash::{Hash, Hasher};
use std::sync::{Arc, OnceLock};

use super::caster::Caster;
use super::gpu::Gpu;
use super::shot::{Quality, Shot};
use crate::raster::Canvas;
use crate::{Progress, Result};

/// A handle to a ray caster, which opens its device on first use.
///
/// Clones share the device and are equal, so a renderer can be one of a job's inputs.
#[derive(Clone, Default)]
pub(crate) struct Renderer(Arc<OnceLock<Result<Caster>>>);

impl Renderer {
    fn caster(&self) -> Result<&Caster> {
        let opened = self.0.get_or_init(|| Gpu::open().map(Caster::new));
        opened.as_ref().map_err(Clone::clone)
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
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl Eq for Renderer {}

impl Hash for Renderer {
    fn hash<H: Hasher>(&self, state: &mut H) {
        Arc::as_ptr(&self.0).hash(state);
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
