//! The jobs that put volumes on the GPU.

use crate::analysis::papers::uncertainty::Field;
use crate::base::key::Exact;
use crate::field::{Inside, Region, Scale, Volume};
use crate::picture::raster::field_share;
use crate::picture::render::{MOST_VOXELS, Model, Renderer, Scaling};
use crate::scene::Mode;
use crate::study::{Held, Isosurface, Job, Outcome, Solid, Study};
use crate::{Progress, Result};

/// Surfaces whose isovalues differ by more than this factor are interpolated on the levels' scale.
const MOST_SURFACE_SPAN: f64 = 100.0;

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
}

/// A solid's field. The study's own volume is scaled over the analysed range, which is widened if a
/// surface lies outside it.
pub(super) fn solid(
    study: Study,
    renderer: &Renderer,
    solid: &Solid,
    surfaces: &[Isosurface],
) -> Outcome<Held<Model>> {
    let mut scaling = Scaling {
        keeps_extremes: true,
        ..Scaling::linear([0.0, 1.0])
    };
    if !solid.is_mask {
        scaling = scaling_for(study, solid.threshold.inside, surfaces)?;
    }
    study.jobs.ask(VolumeModel {
        renderer: renderer.clone(),
        volume: solid.field.clone(),
        scaling: Exact(scaling),
    })
}

fn scaling_for(study: Study, inside: Inside, surfaces: &[Isosurface]) -> Outcome<Scaling> {
    let volume = study.volume()?;
    let summary = volume.summary();
    let mut scaling = Scaling::of_levels(study.levels()?);
    let [low, high] = scaling.range;
    let is_left_out = |surface: &Isosurface| {
        (summary.min..=summary.max).contains(&surface.isovalue)
            && !(low..=high).contains(&surface.isovalue)
    };
    let magnitudes = || surfaces.iter().map(|surface| surface.isovalue.abs());
    let farthest = magnitudes().fold(0.0, f64::max);
    let are_alike =
        farthest > 0.0 && magnitudes().all(|magnitude| magnitude * MOST_SURFACE_SPAN >= farthest);
    if scaling.scale != Scale::Linear && are_alike && study.scene.view.mode != Mode::Cloud {
        scaling = Scaling::around_zero(farthest);
    } else if surfaces.iter().any(is_left_out) {
        scaling = Scaling::linear([summary.min.min(low), summary.max.max(high)]);
    }
    // Without missing values, all sides share one model.
    if summary.missing > 0 {
        scaling.missing_as = match inside {
            Inside::Below => f64::INFINITY,
            Inside::Both => 0.0,
            Inside::Above | Inside::Band | Inside::Equal => f64::NEG_INFINITY,
        };
    }
    Ok(scaling)
}

/// A field of the numbers 0 to 255, which must not be averaged to fit the GPU.
pub(super) fn numbers(
    study: Study,
    renderer: &Renderer,
    numbers: Held<Volume>,
) -> Outcome<Held<Model>> {
    let region = numbers.grid().whole();
    study.jobs.ask(VolumeModel {
        renderer: renderer.clone(),
        volume: study.jobs.ask(Excerpt {
            volume: numbers,
            region,
            most: MOST_VOXELS,
        })?,
        scaling: Exact(Scaling::linear([0.0, 255.0])),
    })
}

/// A region of a volume, thinned to at most so many samples.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Excerpt {
    pub volume: Held<Volume>,
    pub region: Region,
    pub most: usize,
}

impl Job for Excerpt {
    type Output = Volume;
    const LABEL: &str = "Thinning";

    fn run(&self, _: &Progress) -> Result<Volume> {
        Ok(
            match self.volume.grid().strides_within(&self.region, self.most) {
                [1, 1, 1] => self.volume.cropped(&self.region),
                strides => self.volume.thinned(&self.region, strides),
            },
        )
    }
}

pub(super) fn field(study: Study, renderer: &Renderer, field: Field) -> Outcome<Held<Model>> {
    study.jobs.ask(FieldModel {
        renderer: renderer.clone(),
        values: study.uncertainty().field(field)?,
        field,
        top: Exact(top_of(study, field)?),
    })
}

/// The value at the top of a field's colour bar.
pub(super) fn top_of(study: Study, field: Field) -> Outcome<f64> {
    Ok(field.top(study.spread().source()?.grid()))
}
