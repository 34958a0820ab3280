//! The old forms, which share one static renderer. Delete this file once nothing calls them.
#![allow(dead_code, reason = "until the callers have moved")]

use std::path::PathBuf;
use std::sync::LazyLock;

use super::{Fit, Gpu, Quality, Renderer, Shot};
use crate::figure::colour::Rgb;
use crate::raster::Canvas;
use crate::study::{Held, Outcome, Study};
use crate::{Progress, Result, staging};

static RENDERER: LazyLock<Renderer> = LazyLock::new(Renderer::default);

#[deprecated(note = "use staging::THUMBNAIL")]
pub(crate) const THUMBNAIL: usize = staging::THUMBNAIL;

#[deprecated(note = "use renderer.render(..) of the renderer that the shot was staged with")]
pub(crate) fn render(
    shot: &Shot,
    size: [usize; 2],
    quality: Quality,
    progress: &Progress,
) -> Result<Canvas> {
    RENDERER.render(shot, size, quality, progress)
}

#[deprecated(note = "use staging::dataset_thumbnail(path, &renderer, progress)")]
pub(crate) fn dataset_thumbnail(path: PathBuf, progress: &Progress) -> Result<Canvas> {
    staging::dataset_thumbnail(path, &RENDERER, progress)
}

impl Gpu {
    #[deprecated(note = "use renderer.gpu(); a Gpu is cheap to clone")]
    pub(crate) fn get() -> Result<&'static Self> {
        RENDERER.gpu()
    }
}

impl Study<'_> {
    #[deprecated(note = "use staging::shot(study, &renderer); key it as Exact<Shot>")]
    pub(crate) fn shot(self) -> Outcome<Shot> {
        staging::shot(self, &RENDERER)
    }

    #[deprecated(note = "use staging::uncertain_shot(study, &renderer)")]
    pub(crate) fn uncertain_shot(self) -> Outcome<Shot> {
        staging::uncertain_shot(self, &RENDERER)
    }

    #[deprecated(
        note = "use staging::thumbnail(study, &renderer, isovalue, colour, side, fit); \
                         true is render::Fit::Surface, false is Fit::Volume"
    )]
    pub(crate) fn thumbnail(
        self,
        isovalue: f64,
        colour: Rgb,
        side: usize,
        close: bool,
    ) -> Outcome<Held<Canvas>> {
        let fit = if close { Fit::Surface } else { Fit::Volume };
        staging::thumbnail(self, &RENDERER, isovalue, colour, side, fit)
    }
}
