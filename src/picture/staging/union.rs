//! Several objects with steps of their own in one picture. The ray caster draws one field, so they
//! become one, painted with their colours.

use super::models;
use super::staged::{Staged, opaque};
use crate::base::error::Result;
use crate::base::key::Exact;
use crate::base::progress::Progress;
use crate::field::voxel::cropped;
use crate::field::{Grid, Inside, Region, Threshold, Volume};
use crate::picture::render::{Look, Painted, Renderer};
use crate::study::{Absent, Held, Job, Outcome, Solid, Study};

/// An object's field goes from 0 to 1 within this share of its range, which holds any edge.
const EDGE_SHARE: f64 = 0.5;

#[derive(Clone, PartialEq, Eq, Hash)]
struct Member {
    solid: Exact<Solid>,
    extent: Region,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Wanted {
    Field,
    Numbers,
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct Unite {
    scan: Held<Volume>,
    members: Vec<Member>,
    wanted: Wanted,
}

impl Job for Unite {
    type Output = Volume;
    const LABEL: &str = "Joining the objects";

    fn run(&self, _: &Progress) -> Result<Volume> {
        let grid: &Grid = self.scan.grid();
        let widths: Vec<f64> = self
            .members
            .iter()
            .map(|member| {
                let [low, high] = member.solid.field.summary().range;
                if member.solid.is_mask {
                    1.0
                } else {
                    EDGE_SHARE * (high - low)
                }
            })
            .collect();
        let deepest = |voxel: [usize; 3]| {
            let mut deepest = (0.0, 0);
            for ((member, width), number) in self.members.iter().zip(&widths).zip(1u8..) {
                let Some(value) = cropped(voxel, &member.extent)
                    .and_then(|voxel| member.solid.field.value(voxel))
                else {
                    continue;
                };
                let Threshold {
                    isovalue, inside, ..
                } = member.solid.threshold;
                let beyond = match inside {
                    Inside::Below => isovalue - value,
                    Inside::Both => value.abs() - isovalue.abs(),
                    _ => value - isovalue,
                };
                let share = (0.5 + beyond / width).min(1.0) as f32;
                if share > deepest.0 {
                    deepest = (share, number);
                }
            }
            deepest
        };
        Ok(match self.wanted {
            Wanted::Field => Volume::generate(grid.clone(), |voxel| deepest(voxel).0),
            Wanted::Numbers => Volume::generate(grid.clone(), |voxel| match deepest(voxel) {
                (0.5.., number) => number,
                _ => 0,
            }),
        })
    }
}

/// The chosen object and all others that are visible.
pub(super) fn all_objects(study: Study, renderer: &Renderer) -> Outcome<Staged> {
    let mut members = Vec::new();
    let mut palette = Vec::new();
    // Another object that cannot be made is marked in the list, and must not hide the rest.
    let others = study
        .others()
        .map(|(_, other)| other)
        .filter(|other| !matches!(other.solid(), Err(Absent::Failed(_))));
    for object in std::iter::once(study.chosen()).chain(others) {
        members.push(Member {
            solid: Exact(object.solid()?),
            extent: object.extent()?,
        });
        palette.push(object.colour());
    }
    let job = Unite {
        scan: study.samples()?,
        members,
        wanted: Wanted::Field,
    };
    let numbers = study.jobs.ask_at_rest(Unite {
        wanted: Wanted::Numbers,
        ..job.clone()
    });
    let solid = Solid {
        field: study.jobs.ask_at_rest(job)?,
        threshold: Threshold::OF_MASK,
        is_mask: true,
    };
    let painted = Painted {
        paint: models::numbers(study, renderer, numbers?)?,
        palette: Some(palette),
        shell: None,
    };
    Ok(Staged {
        model: models::solid(study, renderer, &solid, &[])?,
        look: Look::Painted(Exact(painted)),
        surfaces: opaque(Threshold::OF_MASK, [u8::MAX; 3]),
    })
}
