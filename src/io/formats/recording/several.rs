//! Recordings of several files, which are members, time steps or channels.

use std::path::PathBuf;

use rayon::prelude::*;

use super::{Content, Recording, TimeAndChannel};
use crate::field::Ensemble;
use crate::io::formats::axes::{AxisUse, Clock, Meaning};
use crate::io::formats::dataset::{Dataset, require_grid};
use crate::io::formats::numbering::{self, Gap};
use crate::io::formats::options::ReadOptions;
use crate::io::formats::resolution::Cut;
use crate::{Error, Progress, Result};

impl Recording {
    /// With a clock, the files are known to be time steps.
    pub(super) fn of_several(
        paths: &[PathBuf],
        clock: Option<Clock>,
        options: &ReadOptions,
        progress: &Progress,
    ) -> Result<Self> {
        let is_timed = clock.is_some() || numbering::counts_time(paths);
        let along = match options.axis {
            Some(AxisUse::Time) => Meaning::Time,
            Some(AxisUse::Channels) => Meaning::Channel,
            None if is_timed => Meaning::Time,
            _ => Meaning::Member,
        };
        // Each file's own fourth axis adds to the members.
        let of_each = ReadOptions {
            axis: options.axis.filter(|_| along == Meaning::Member),
            ..options.clone()
        };
        let open = |path| {
            progress
                .check()
                .and_then(|()| Self::open(std::slice::from_ref(path), &of_each, progress))
        };
        let mut parts: Vec<Result<Self>> = paths.par_iter().map(open).collect();
        progress.check()?;
        let mut whole = Self::like_the_first(&parts)?;
        for part in &mut parts {
            if let Ok(opened) = part
                && let Err(error) = whole.require_alike(opened, along)
            {
                *part = Err(error.in_file(&opened.about.path));
            }
        }
        whole.about.name = match paths.len() {
            1 => whole.about.name,
            count => format!("{} and {} more", whole.about.name, count - 1),
        };
        whole.about.files = parts
            .iter()
            .flatten()
            .flat_map(|part| part.about.files.clone())
            .chain(paths.to_vec())
            .collect();
        let extent = &mut whole.extent;
        extent.is_guess = clock.is_none();
        extent.uses = vec![AxisUse::Members, AxisUse::Time, AxisUse::Channels];
        extent.uses.swap(0, usize::from(is_timed));
        match along {
            Meaning::Time => {
                let gap = Gap::among(paths).filter(|_| clock.is_none());
                whole
                    .about
                    .notices
                    .extend(gap.iter().map(|gap| gap.notice("time steps")));
                let clock = clock.or(gap.as_ref().map(Gap::clock));
                extent.clock = clock.unwrap_or_default().for_steps(paths.len());
            }
            Meaning::Channel => {
                extent.channels = paths.iter().map(|path| super::display_name(path)).collect();
            }
            _ => {
                // An ensemble needs all its members, whereas one bad time step leaves the others usable.
                let members = parts.iter().map(|part| {
                    part.as_ref()
                        .map(|part| part.extent.members)
                        .map_err(Error::clone)
                });
                extent.members = members.sum::<Result<usize>>()?;
                extent.cost.numbers *= paths.len();
                extent.cost.bytes *= paths.len();
                extent.cost.at_once = extent
                    .cost
                    .at_once
                    .map(|bytes| bytes.saturating_mul(paths.len()));
            }
        }
        whole.content = Content::Several { parts, along };
        Ok(whole)
    }

    /// A recording with the facts of the first part that opened, and no content yet.
    fn like_the_first(parts: &[Result<Self>]) -> Result<Self> {
        let Some(first) = parts.iter().flatten().next() else {
            let nothing = Error::new(
                "it holds no data that can be opened",
                "Choose a folder of slices or volumes, or a file",
            );
            return Err(parts
                .iter()
                .find_map(|part| part.as_ref().err())
                .cloned()
                .unwrap_or(nothing));
        };
        Ok(Self {
            about: Dataset {
                scalars: None,
                tensors: None,
                series: None,
                notices: Vec::new(),
                ..first.about.clone()
            },
            extent: first.extent.clone(),
            named_channel: first.named_channel,
            content: Content::Generated,
        })
    }

    fn require_alike(&self, part: &Self, along: Meaning) -> Result<()> {
        let has_own = match along {
            Meaning::Time => part.extent.steps() > 1,
            Meaning::Channel => part.extent.channels.len() > 1,
            _ => false,
        };
        if has_own {
            return Err(Error::new(
                "it has time steps or channels of its own",
                "Open it by itself",
            ));
        }
        match (part.grid(0)?, self.grid(0)?) {
            (Some(theirs), Some(ours)) => require_grid(theirs, ours, &self.about.path),
            _ => Ok(()),
        }
    }

    pub(super) fn read_several(
        &self,
        parts: &[Result<Self>],
        along: Meaning,
        step: TimeAndChannel,
        cut: &Cut,
        progress: &Progress,
    ) -> Result<Dataset> {
        let read = |part: &Result<Self>, step: TimeAndChannel, progress: &Progress| {
            let part = part.as_ref().map_err(Error::clone)?;
            // This refuses a file whose pyramid is another than the first one's.
            if let (Some(theirs), Some(ours)) =
                (part.grid(cut.resolution)?, self.grid(cut.resolution)?)
            {
                require_grid(theirs, ours, &self.about.path)
                    .map_err(|error| error.in_file(&part.about.path))?;
            }
            part.read(step, cut, progress)
        };
        let found = match along {
            Meaning::Time => read(
                &parts[step.time],
                TimeAndChannel { time: 0, ..step },
                progress,
            )?,
            Meaning::Channel => read(
                &parts[step.channel],
                TimeAndChannel { channel: 0, ..step },
                progress,
            )?,
            _ => {
                progress.begin(parts.len());
                // Collecting in two steps reports the first bad file, whichever thread is fastest.
                let all: Vec<Result<Dataset>> = parts
                    .par_iter()
                    .map(|part| {
                        progress
                            .advance(1)
                            .and_then(|()| read(part, step, &Progress::default()))
                    })
                    .collect();
                ensemble_of(&all.into_iter().collect::<Result<Vec<_>>>()?)?
            }
        };
        Ok(Dataset {
            scalars: found.scalars,
            tensors: found.tensors,
            notices: [self.about.notices.clone(), found.notices].concat(),
            ..self.about.clone()
        })
    }
}

fn ensemble_of(datasets: &[Dataset]) -> Result<Dataset> {
    let mut members = Vec::new();
    for dataset in datasets {
        let Some(scalars) = &dataset.scalars else {
            return Err(Error::new(
                "tensors cannot be an ensemble's member",
                "Open it by itself",
            )
            .in_file(&dataset.path));
        };
        members.extend_from_slice(scalars.members());
    }
    Ok(Dataset {
        scalars: Some(Ensemble::new(members)),
        tensors: None,
        ..datasets[0].clone()
    })
}
