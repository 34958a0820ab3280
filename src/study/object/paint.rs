//! The values that colour the object's surface.

use super::results::ObjectStudy;
use crate::base::key::Exact;
use crate::field::Volume;
use crate::geometry::object;
use crate::geometry::object::ThicknessMap;
use crate::io::formats::{Dataset, ReadOptions, TimeAndChannel};
use crate::io::prepare::PrepareOptions;
use crate::scene::{Colouring, Data};
use crate::study::data::Prepare;
use crate::study::reading::{Open, Read};
use crate::study::{Held, Job, Outcome, PairStudy, Solid, Study};
use crate::{Progress, Result};

/// A volume that is sampled on the surface, and its colour bar.
#[derive(Clone)]
pub(crate) struct Paint {
    pub values: Held<Volume>,
    pub range: [f64; 2],
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct FindRange {
    values: Held<Volume>,
    solid: Exact<Solid>,
}

impl Job for FindRange {
    type Output = [f64; 2];
    const LABEL: &str = "Colouring the surface";

    fn run(&self, _: &Progress) -> Result<[f64; 2]> {
        object::range_on_surface(&self.values, &self.solid.field, self.solid.threshold)
    }
}

/// A thickness map with each empty voxel given its neighbours' greatest, so that a surface, which runs
/// between the voxels inside and outside, takes the colour of those inside.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Rim(Held<ThicknessMap>);

impl Job for Rim {
    type Output = Volume;
    const LABEL: &str = "Colouring the surface";

    fn run(&self, _: &Progress) -> Result<Volume> {
        let map = &self.0.volume;
        let grid = map.grid();
        let widened = |voxel: [usize; 3]| {
            let index = grid.index(voxel);
            let beside = |axis: usize| {
                let stride = grid.strides()[axis];
                map.at(index - stride * usize::from(voxel[axis] > 0))
                    .max(map.at(index + stride * usize::from(voxel[axis] + 1 < grid.dims()[axis])))
            };
            (if map.at(index) > 0.0 {
                map.at(index)
            } else {
                beside(0).max(beside(1)).max(beside(2))
            }) as f32
        };
        Ok(Volume::generate(grid.clone(), widened).with_unit(map.unit()))
    }
}

impl ObjectStudy<'_> {
    /// There is none unless the surface is coloured by values.
    pub(crate) fn paint(self) -> Outcome<Option<Paint>> {
        let values = match self.study.scene.view.colours.colouring {
            Colouring::Plain | Colouring::Piece => return Ok(None),
            Colouring::Other => other_volume(self.study)?,
            Colouring::Shift => self.shifts()?,
            Colouring::Distance => PairStudy::of(self.study)?.signed_distances()?,
            Colouring::Thickness => {
                let map = self.thickness()?;
                let range = [
                    0.0,
                    map.summary
                        .max
                        .min(map.summary.mean + 3.0 * map.summary.deviation)
                        .max(f64::MIN_POSITIVE),
                ];
                return Ok(Some(Paint {
                    values: self.study.jobs.ask(Rim(map))?,
                    range,
                }));
            }
        };
        let range = self.study.jobs.ask_at_rest(FindRange {
            values: values.clone(),
            solid: Exact(self.solid()?),
        })?;
        Ok(Some(Paint {
            values,
            range: *range,
        }))
    }
}

/// The data to colour by: another file, or another variable of the same one.
pub(crate) fn other_dataset(study: Study) -> Outcome<Held<Dataset>> {
    let settings = &study.scene.view.colours;
    let mut data = match &settings.file {
        Some(path) => Data::new(vec![path.clone()], ReadOptions::default()),
        None => study.scene.sources.data.clone(),
    };
    if settings.variable.is_some() {
        data.reading.variable.clone_from(&settings.variable);
        data.reading.derive = None;
    }
    let recording = study.jobs.ask(Open { data: Exact(data) })?;
    let time = if recording.extent.steps() == study.step_count() {
        study.scene.sources.time
    } else {
        0
    };
    let step = TimeAndChannel {
        time,
        channel: recording.named_channel.unwrap_or(0),
    };
    study.jobs.ask(Read {
        cut: recording.cut(0, None, study.memory())?,
        recording,
        step,
    })
}

fn other_volume(study: Study) -> Outcome<Held<Volume>> {
    let steps = PrepareOptions {
        member: Some(study.scene.view.colours.member),
        ..PrepareOptions::default()
    };
    study.jobs.ask(Prepare {
        dataset: other_dataset(study)?,
        steps,
    })
}
