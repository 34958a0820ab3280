//! The values that colour the object's surface.

use super::data::Prepare;
use super::reading::{Open, Read};
use super::{Held, Job, Outcome, Solid, Study};
use crate::base::key::Exact;
use crate::field::Volume;
use crate::geometry::object;
use crate::io::formats::{Dataset, ReadOptions, TimeAndChannel};
use crate::io::prepare::PrepareOptions;
use crate::scene::{Colouring, Data};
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

impl Study<'_> {
    /// There is none unless the surface is coloured by values.
    pub(crate) fn paint(self) -> Outcome<Option<Paint>> {
        let values = match self.scene.object.colouring {
            Colouring::Plain | Colouring::Piece => return Ok(None),
            Colouring::Other => self.other_volume()?,
            Colouring::Shift => self.shifts()?,
        };
        let range = self.jobs.ask_at_rest(FindRange {
            values: values.clone(),
            solid: Exact(self.solid()?),
        })?;
        Ok(Some(Paint {
            values,
            range: *range,
        }))
    }

    /// The data to colour by: another file, or another variable of the same one.
    pub(crate) fn other_dataset(self) -> Outcome<Held<Dataset>> {
        let settings = &self.scene.object;
        let mut data = match &settings.colour_by {
            Some(path) => Data::new(vec![path.clone()], ReadOptions::default()),
            None => self.scene.data.clone(),
        };
        if settings.colour_variable.is_some() {
            data.reading.variable.clone_from(&settings.colour_variable);
        }
        let recording = self.jobs.ask(Open { data: Exact(data) })?;
        let time = if recording.extent.steps() == self.step_count() {
            self.scene.time
        } else {
            0
        };
        let step = TimeAndChannel {
            time,
            channel: recording.named_channel.unwrap_or(0),
        };
        self.jobs.ask(Read {
            cut: recording.cut(0, None, self.memory())?,
            recording,
            step,
        })
    }

    fn other_volume(self) -> Outcome<Held<Volume>> {
        let steps = PrepareOptions {
            member: Some(self.scene.object.colour_member),
            ..PrepareOptions::default()
        };
        self.jobs.ask(Prepare {
            dataset: self.other_dataset()?,
            steps,
        })
    }
}
