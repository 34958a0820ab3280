//! Several labels of a label map in one picture, each in its own colour.

use std::collections::HashMap;

use super::models;
use super::staged::{Staged, opaque};
use crate::base::key::Exact;
use crate::field::{Threshold, Volume};
use crate::picture::render::{Look, Painted, Renderer};
use crate::study::{Held, Isosurface, Job, Outcome, Solid, Study};
use crate::{Progress, Result};

/// Gives the voxels of each label the number of its colour, from 1, and all others 0.
#[derive(Clone, PartialEq, Eq, Hash)]
struct NumberLabels {
    volume: Held<Volume>,
    numbers: Vec<(i64, u8)>,
}

impl Job for NumberLabels {
    type Output = Volume;
    const LABEL: &str = "Colouring the labels";

    fn run(&self, _: &Progress) -> Result<Volume> {
        let numbers: HashMap<i64, u8> = self.numbers.iter().copied().collect();
        Ok(Volume::from_runs(
            self.volume.grid().clone(),
            |start, out: &mut [u8]| {
                let mut values = vec![0.0; out.len()];
                self.volume.read(start, &mut values);
                let mut done = 0;
                for run in values.chunk_by(|a, b| a == b) {
                    if run[0].fract() == 0.0
                        && let Some(&number) = numbers.get(&(run[0] as i64))
                    {
                        out[done..][..run.len()].fill(number);
                    }
                    done += run.len();
                }
            },
        ))
    }
}

/// The surface around all of some labels, painted with their colours.
pub(super) fn together(
    study: Study,
    renderer: &Renderer,
    labels: &[Isosurface],
) -> Outcome<Staged> {
    let mut palette = Vec::new();
    let mut numbers = Vec::new();
    for label in labels {
        if !palette.contains(&label.colour) {
            palette.push(label.colour);
        }
        let place = palette.iter().position(|&colour| colour == label.colour);
        numbers.push((
            label.isovalue as i64,
            place.map_or(0, |place| place as u8 + 1),
        ));
    }
    let numbers = study.jobs.ask(NumberLabels {
        volume: study.volume()?,
        numbers,
    })?;
    let solid = Solid::masked(study.jobs, numbers.clone(), Threshold::OF_MASK)?;
    let painted = Painted {
        paint: models::numbers(study, renderer, numbers)?,
        palette: Some(palette),
        shell: None,
    };
    Ok(Staged {
        model: models::solid(study, renderer, &solid, &[])?,
        look: Look::Painted(Exact(painted)),
        surfaces: opaque(Threshold::OF_MASK, [u8::MAX; 3]),
    })
}
