//! Small pictures of one isosurface.

use std::path::PathBuf;

use super::models;
use super::shots::opaque;
use crate::field::{Levels, Volume};
use crate::figure::colour::Rgb;
use crate::key::Exact;
use crate::raster::Canvas;
use crate::render::{Fit, Look, Model, Projection, Quality, Renderer, Scaling, Shot};
use crate::scene::{Camera, Data, Pin, Scene};
use crate::study::{Held, Job, Jobs, Outcome, Study};
use crate::{Progress, Result};

/// The side of a thumbnail, in pixels.
pub(crate) const THUMBNAIL: usize = 128;
const QUALITY: Quality = Quality::Fine(2);
/// A surface seldom reaches the corners of its box, so the picture can be a little closer.
const ZOOM: f32 = 1.12;

/// The side of a dataset's thumbnail, in pixels.
const DATASET_THUMBNAIL: usize = THUMBNAIL * 5 / 8;
/// A dataset is thinned to this many voxels a side, which is more than its thumbnail can show.
const DATASET_VOXELS: usize = 96;
const DATASET_COLOUR: Rgb = [214; 3];

#[derive(Clone, PartialEq, Eq, Hash)]
struct Thumbnail {
    renderer: Renderer,
    shot: Exact<Shot>,
    side: usize,
}

impl Job for Thumbnail {
    type Output = Canvas;
    const LABEL: &str = "Thumbnails";

    fn run(&self, progress: &Progress) -> Result<Canvas> {
        self.renderer
            .render(&self.shot, [self.side; 2], QUALITY, progress)
    }

    fn footprint(canvas: &Canvas) -> usize {
        size_of_val(&canvas.pixels[..])
    }
}

/// One isosurface from the usual side, in a square of `side` pixels.
pub(crate) fn thumbnail(
    study: Study,
    renderer: &Renderer,
    isovalue: f64,
    colour: Rgb,
    side: usize,
    fit: Fit,
) -> Outcome<Held<Canvas>> {
    let model = models::volume(study, renderer, &[])?;
    let mut shot = portrait(model, opaque(isovalue, colour), fit);
    shot.camera.up = study.scene.view.camera.up;
    study.jobs.ask(Thumbnail {
        renderer: renderer.clone(),
        shot: Exact(shot),
        side,
    })
}

/// A small picture of a dataset that is not open, at a guessed isovalue.
pub(crate) fn dataset_thumbnail(
    path: PathBuf,
    renderer: &Renderer,
    progress: &Progress,
) -> Result<Canvas> {
    let scene = Scene {
        data: Data::new(vec![path], Default::default()),
        member: Some(0),
        ..Scene::default()
    };
    let jobs = Jobs::blocking();
    let study = Study {
        scene: &scene,
        jobs: &jobs,
    };
    let volume = jobs.ask(Thinned {
        volume: study.volume()?,
    })?;
    let levels = Levels::new(&volume, Levels::DEFAULT, None)?;
    let surface = opaque(levels.guessed_isovalue(&volume), DATASET_COLOUR);
    let model = jobs.ask(models::VolumeModel {
        renderer: renderer.clone(),
        volume,
        scaling: Exact(Scaling::of_levels(levels)),
    })?;
    let shot = portrait(model, surface, Fit::Surface);
    renderer.render(&shot, [DATASET_THUMBNAIL; 2], QUALITY, progress)
}

/// A volume with at most [`DATASET_VOXELS`] a side.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Thinned {
    volume: Held<Volume>,
}

impl Job for Thinned {
    type Output = Volume;
    const LABEL: &str = "Thinned";

    fn run(&self, _: &Progress) -> Result<Volume> {
        let grid = self.volume.grid();
        let stride = grid.dims().map(|side| side.div_ceil(DATASET_VOXELS));
        Ok(self.volume.thinned(&grid.whole(), stride))
    }
}

fn portrait(model: Held<Model>, surface: Pin, fit: Fit) -> Shot {
    Shot {
        model,
        look: Look::Surfaces,
        surfaces: vec![surface],
        camera: Camera {
            zoom: ZOOM,
            ..Camera::default()
        },
        projection: Projection::Perspective,
        clip: [[0.0, 1.0]; 3],
        fit,
    }
}
