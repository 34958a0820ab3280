//! The jobs that put volumes on the GPU.

use crate::field::Volume;
use crate::key::Exact;
use crate::raster::field_share;
use crate::render::{Model, Renderer, Scaling};
use crate::scene::Pin;
use crate::study::{Held, Job, Outcome, Study};
use crate::uncertainty::Field;
use crate::{Progress, Result};

/// A volume, scaled over a range.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct VolumeModel {
    pub renderer: Renderer,
    pub volume: Held<Volume>,
    pub scaling: Exact<Scaling>,
}

impl Job for VolumeModel {
    type Output = Model;
    const LABEL: &str = "Preparing the 3D view";

    fn run(&self, progress: &Progress) -> Result<Model> {
        Model::new(self.renderer.gpu()?, &self.volume, *self.scaling, progress)
    }

    fn footprint(model: &Model) -> usize {
        model.footprint()
    }
}

/// A field of uncertainty, as places on its colour bar.
#[derive(Clone, PartialEq, Eq, Hash)]
struct FieldModel {
    renderer: Renderer,
    values: Held<Volume>,
    field: Field,
    /// The value at the top of the colour bar.
    top: Exact<f64>,
}

impl Job for FieldModel {
    type Output = Model;
    const LABEL: &str = "Preparing the field";

    fn run(&self, progress: &Progress) -> Result<Model> {
        let grid = self.values.grid();
        let shares = Volume::generate(grid.clone(), |cell| {
            field_share(self.field, *self.top, self.values.at(grid.index(cell)))
        });
        Model::new(
            self.renderer.gpu()?,
            &shares,
            Scaling::linear([0.0, 1.0]),
            progress,
        )
    }

    fn footprint(model: &Model) -> usize {
        model.footprint()
    }
}

/// The study's volume over the analysed range, which is widened if a surface lies outside it.
pub(super) fn volume(study: Study, renderer: &Renderer, surfaces: &[Pin]) -> Outcome<Held<Model>> {
    let volume = study.volume()?;
    let mut scaling = Scaling::of_levels(study.levels()?);
    let [low, high] = scaling.range;
    let is_outside = |surface: &Pin| !(low..=high).contains(&surface.isovalue);
    if surfaces.iter().any(is_outside) {
        scaling = Scaling::linear([
            volume.summary().min.min(low),
            volume.summary().max.max(high),
        ]);
    }
    study.jobs.ask(VolumeModel {
        renderer: renderer.clone(),
        volume,
        scaling: Exact(scaling),
    })
}

/// The volume whose isosurface is the most probable one.
pub(super) fn median(study: Study, renderer: &Renderer) -> Outcome<Held<Model>> {
    study.jobs.ask(VolumeModel {
        renderer: renderer.clone(),
        volume: study.median(study.scene.uncertainty.model)?,
        scaling: Exact(Scaling::of_levels(study.levels()?)),
    })
}

pub(super) fn field(study: Study, renderer: &Renderer, field: Field) -> Outcome<Held<Model>> {
    study.jobs.ask(FieldModel {
        renderer: renderer.clone(),
        values: study.field(field)?,
        field,
        top: Exact(top_of(study, field)?),
    })
}

/// The value at the top of a field's colour bar.
pub(super) fn top_of(study: Study, field: Field) -> Outcome<f64> {
    Ok(field.top(study.source()?.grid()))
}
