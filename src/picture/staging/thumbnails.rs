//! Small pictures of one isosurface.

use std::path::PathBuf;

use super::models::{self, Excerpt};
use super::shots::fit_around;
use super::staged::opaque;
use crate::analysis::suggest::Place;
use crate::base::colour::{self, Rgb};
use crate::base::key::Exact;
use crate::field::{Inside, Threshold};
use crate::output::figure;
use crate::picture::raster::Canvas;
use crate::picture::render::{Fit, Look, Projection, Quality, Renderer, Shot};
use crate::scene::{Camera, Data, Defaults, Object, Scene};
use crate::study::{Held, Job, Jobs, Offer, Outcome, Solid, Study};
use crate::{Progress, Result};

/// The side of a thumbnail, in pixels.
pub(crate) const THUMBNAIL: usize = 128;
const QUALITY: Quality = Quality::Fine(2);
/// A surface seldom reaches the corners of its box, so the picture can be a little closer.
const ZOOM: f32 = 1.12;

/// The side of a dataset's thumbnail, in pixels.
const DATASET_THUMBNAIL: usize = THUMBNAIL * 5 / 8;
/// An excerpt has at most this many voxels, which is more than a thumbnail can show.
const EXCERPT_VOXELS: usize = 1 << 21;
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
}

/// What a thumbnail shows.
pub(crate) struct Subject<'a> {
    pub threshold: Threshold,
    pub colour: Rgb,
    /// Where the object is, if it is a suggestion.
    pub place: Option<&'a Place>,
    /// What fills the picture if it has no place.
    pub fit: Fit,
    /// The suggestion as an object, if its steps do more than hide specks.
    pub recipe: Option<Object>,
}

impl<'a> Subject<'a> {
    /// A numbered isovalue in the colour of its rank.
    pub(crate) fn of(offer: &'a Offer, rank: usize) -> Self {
        Self {
            threshold: offer.threshold,
            colour: colour::numbered(rank),
            place: offer
                .suggestion
                .as_ref()
                .map(|suggestion| &suggestion.place),
            fit: Fit::Surface,
            recipe: offer
                .suggestion
                .as_ref()
                .filter(|one| one.is_filtered())
                .map(|_| offer.object(rank)),
        }
    }
}

/// One isosurface from the usual side, in a square of `side` pixels.
pub(crate) fn thumbnail(
    study: Study,
    renderer: &Renderer,
    subject: &Subject,
    side: usize,
) -> Outcome<Held<Canvas>> {
    // Isosurfaces share the 3D view's model. Each label needs one of its own, so those are small.
    let most = if subject.threshold.inside == Inside::Equal {
        Some(EXCERPT_VOXELS)
    } else {
        None
    };
    let up = study.scene.view.camera.up;
    let draw = || {
        let mut shot = portrait(study, renderer, subject, most)?;
        shot.camera.up = up;
        study.jobs.ask(Thumbnail {
            renderer: renderer.clone(),
            shot: Exact(shot),
            side,
        })
    };
    // Only those of suggestions are worth keeping.
    let Some(place) = subject.place else {
        return draw();
    };
    let inputs = (
        Exact(subject.threshold),
        subject.colour,
        &place.outline,
        up,
        side,
        Exact(study.levels()?),
    );
    study.disk_cached(study.volume()?, inputs, draw)
}

/// Fills the cache with what the window first shows of a dataset.
pub(crate) fn work_ahead(scene: &Scene, jobs: &Jobs, renderer: &Renderer) -> Outcome<()> {
    const MOST_VOXELS: usize = 1 << 28;
    let study = Study { scene, jobs };
    if study.scan()?.0.len() > MOST_VOXELS {
        return Ok(());
    }
    for (rank, offer) in study.advice().offers()?.iter().enumerate() {
        thumbnail(study, renderer, &Subject::of(offer, rank), THUMBNAIL)?;
    }
    study.similarity().coarse_map()?;
    study.similarity().exact_map()?;
    Ok(())
}

/// A small picture of the top suggestion of a dataset that is not open.
pub(crate) fn dataset_thumbnail(path: PathBuf, renderer: &Renderer, jobs: &Jobs) -> Result<Canvas> {
    let progress = &jobs.progress;
    let scene = Defaults::Commands.scene_of(Data::new(vec![path], Default::default()));
    let study = Study {
        scene: &scene,
        jobs,
    };
    study.volume()?;
    progress.check()?;
    let place = study.chosen().place()?;
    let subject = Subject {
        threshold: study.chosen().threshold()?,
        colour: DATASET_COLOUR,
        place: place.as_ref(),
        fit: Fit::Surface,
        recipe: study
            .chosen()
            .suggestion()?
            .filter(|one| one.is_filtered())
            .map(|_| Object::default()),
    };
    let shot = portrait(study, renderer, &subject, Some(EXCERPT_VOXELS))?;
    renderer.render(&shot, [DATASET_THUMBNAIL; 2], QUALITY, progress)
}

/// It is drawn from the whole volume, or from an excerpt of at most `most` voxels around the subject.
fn portrait(
    study: Study,
    renderer: &Renderer,
    subject: &Subject,
    most: Option<usize>,
) -> Outcome<Shot> {
    let whole = study.volume()?;
    let grid = whole.grid();
    let mut volume = match &subject.recipe {
        Some(object) => study.object(object).solid()?.field,
        None => whole.clone(),
    };
    if let Some(most) = most {
        let with_margin = |place: &Place| {
            grid.region_between(
                place
                    .bounds
                    .map(|[first, last]| [first.saturating_sub(1), last + 1]),
            )
        };
        let region = subject.place.map_or(grid.whole(), with_margin);
        volume = study.jobs.ask(Excerpt {
            volume,
            region,
            most,
        })?;
    }
    let solid = Solid::of(study.jobs, volume, subject.threshold)?;
    let surfaces = opaque(solid.threshold, subject.colour);
    let (fit, zoom) = match subject.place {
        Some(place) => (fit_around(grid, [place]), 1.0),
        None => (subject.fit.clone(), ZOOM),
    };
    Ok(Shot {
        model: models::solid(study, renderer, &solid, &surfaces)?,
        look: Look::Surfaces,
        surfaces,
        camera: Camera {
            zoom,
            ..Camera::default()
        },
        projection: Projection::Perspective,
        clip: [[0.0, 1.0]; 3],
        fit,
    })
}

/// A painter of the thumbnails in a report, with a renderer of its own.
pub(crate) fn report_painter() -> impl Fn(Study, &Offer, usize) -> Option<Vec<u8>> {
    /// Twice the width on the page, for sharp screens.
    const SIDE: usize = 336;
    let renderer = Renderer::default();
    move |study, offer, rank| {
        let canvas = thumbnail(study, &renderer, &Subject::of(offer, rank), SIDE).ok()?;
        Some(figure::png(&canvas.to_image()))
    }
}
