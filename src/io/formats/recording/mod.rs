//! The inputs as their headers describe them, with all time steps, channels and resolutions.
//! Samples are read from a recording one step at a time.

mod generated;
mod one_array;
mod several;

use std::path::{Path, PathBuf};

use super::array::Array;
use super::axes::{AxisUse, Clock, Meaning};
use super::browse::member_files;
use super::dataset::Dataset;
use super::format::describe_file;
use super::options::ReadOptions;
use super::paths::display_name;
use super::resolution::{Cost, Cut, Resolution};
use super::series::{describe_nested, describe_series};
use crate::base::footprint::Footprint;
use crate::base::text;
use crate::field::{Derived, Grid, Region};
use crate::io::builtin::Builtin;
use crate::{Error, Progress, Result};

/// How far the data extends along each of its axes.
#[derive(Clone, Debug)]
pub(crate) struct Extent {
    pub clock: Clock,
    /// Their names. There is at least one.
    pub channels: Vec<String>,
    pub members: usize,
    /// The finest first. A mesh has none.
    pub resolutions: Vec<Resolution>,
    /// The size in voxels of what is best read at once.
    pub tile: [usize; 3],
    /// The uses that fit the axis beyond space, if there is a choice. The first is the file's own, or the guess.
    pub uses: Vec<AxisUse>,
    pub is_guess: bool,
    /// Whether the data lies on a mesh of cells, of which the grids are only views.
    pub is_mesh: bool,
    cost: Cost,
}

impl Extent {
    pub(crate) fn steps(&self) -> usize {
        self.clock.times.len()
    }

    pub(crate) fn has_pyramid(&self) -> bool {
        self.resolutions.iter().any(|level| level.stored > 0)
    }

    /// The bytes of one voxel, with all its members.
    pub(crate) fn voxel_bytes(&self) -> usize {
        self.cost.bytes.max(1)
    }

    fn plain(grid: Option<&Grid>) -> Self {
        Self {
            clock: Clock::default().for_steps(1),
            channels: vec![channel_name(0)],
            members: 1,
            resolutions: Resolution::all(grid.into_iter().cloned().collect()),
            tile: [1; 3],
            uses: Vec::new(),
            is_guess: false,
            is_mesh: false,
            cost: Cost {
                at_once: Some(0),
                ..Cost::default()
            },
        }
    }
}

/// The name by which a channel can be chosen as a variable. These count from 1.
fn channel_name(index: usize) -> String {
    format!("channel {}", index + 1)
}

/// One time step of one channel.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct TimeAndChannel {
    pub time: usize,
    pub channel: usize,
}

enum Content {
    /// The samples are at hand.
    Generated,
    Array(Box<Array>, Option<Derived>),
    /// One file for each member, time step or channel.
    Several {
        parts: Vec<Result<Recording>>,
        along: Meaning,
    },
}

pub(crate) struct Recording {
    /// What all steps share. Unless the data was generated, it has no samples.
    pub about: Dataset,
    pub extent: Extent,
    /// The channel that was named as the variable.
    pub named_channel: Option<usize>,
    content: Content,
}

impl Recording {
    /// Several inputs, or a folder of volumes, are members or time steps.
    pub(crate) fn open(
        inputs: &[PathBuf],
        options: &ReadOptions,
        progress: &Progress,
    ) -> Result<Self> {
        match inputs {
            [path] => Self::open_one(path, options, progress).map_err(|error| error.in_file(path)),
            _ => Self::of_several(inputs, None, options, progress),
        }
    }

    fn open_one(path: &Path, options: &ReadOptions, progress: &Progress) -> Result<Self> {
        if let Some(parsed) = Builtin::parse(path) {
            let (builtin, size) = parsed?;
            return Self::generated(path, builtin.generate(size, options.seed)?, options);
        }
        let path = super::zarr::store_of(path).unwrap_or(path);
        let described = if !path.is_dir() {
            describe_file(path, options.raw.as_ref())?
        } else if let Some(series) = describe_series(path)? {
            series
        } else {
            let members = member_files(path)?;
            match members
                .is_empty()
                .then(|| describe_nested(path))
                .transpose()?
                .flatten()
            {
                Some(nested) => nested,
                None => {
                    return Ok(Self::of_several(&members, None, options, progress)?.called(path));
                }
            }
        };
        if described.contents.steps.is_empty() {
            return Self::of_array(path, described, options);
        }
        let (times, paths): (Vec<f64>, Vec<PathBuf>) = described.contents.steps.into_iter().unzip();
        let clock = Clock {
            times,
            unit: String::new(),
        };
        Ok(Self::of_several(&paths, Some(clock), options, progress)?.called(path))
    }

    fn called(mut self, path: &Path) -> Self {
        self.about.name = display_name(path);
        self.about.path = path.to_owned();
        self.about.files.push(path.to_owned());
        self
    }

    /// The grid of a resolution. A mesh has none.
    pub(crate) fn grid(&self, resolution: usize) -> Result<Option<&Grid>> {
        let all = &self.extent.resolutions;
        self.require("resolution", resolution, all.len().max(1))?;
        Ok(all.get(resolution).map(|level| &level.grid))
    }

    /// What can be held of a resolution: all of it, or else the wanted region as finely as fits.
    pub(crate) fn cut(
        &self,
        resolution: usize,
        wanted: Option<&Region>,
        memory: usize,
    ) -> Result<Cut> {
        let Some(grid) = self.grid(resolution)? else {
            return Ok(Cut {
                resolution,
                region: [0..1, 0..1, 0..1],
            });
        };
        let Extent {
            cost, resolutions, ..
        } = &self.extent;
        let cut = cost.cut(
            resolutions,
            resolution,
            wanted.unwrap_or(&grid.whole()),
            memory,
        );
        cut.map_err(|error| error.in_file(&self.about.path))
    }

    fn require(&self, noun: &str, index: usize, count: usize) -> Result<()> {
        if index < count {
            return Ok(());
        }
        let cause = format!(
            "it has {}, so there is no {noun} {index}",
            text::counted(count, noun)
        );
        Err(Error::new(cause, format!("Choose from 0 to {}", count - 1)).in_file(&self.about.path))
    }

    /// The stored values of a step. Fill values that the file does not declare are still among them.
    pub(crate) fn read(
        &self,
        step: TimeAndChannel,
        cut: &Cut,
        progress: &Progress,
    ) -> Result<Dataset> {
        self.require("time step", step.time, self.extent.steps())?;
        self.require("channel", step.channel, self.extent.channels.len())?;
        let read = match &self.content {
            Content::Generated => Ok(self.read_generated(cut)),
            Content::Array(array, derived) => self.read_array(array, *derived, step, cut, progress),
            Content::Several { parts, along } => {
                self.read_several(parts, *along, step, cut, progress)
            }
        };
        let mut dataset = read.map_err(|error| {
            match self.extent.steps() {
                1 => error,
                _ => error.within(&format!("time step {}", step.time)),
            }
            .in_file(&self.about.path)
        })?;
        if self.has_channels_as_variables() {
            dataset.variable = channel_name(step.channel);
        }
        Ok(dataset)
    }

    pub(crate) fn has_channels_as_variables(&self) -> bool {
        self.extent.channels.len() > 1 && self.about.variables.first() == Some(&channel_name(0))
    }
}

impl Dataset {
    /// All of the first time step and channel.
    pub(crate) fn open(
        inputs: &[PathBuf],
        options: &ReadOptions,
        progress: &Progress,
    ) -> Result<Self> {
        let recording = Recording::open(inputs, options, progress)?;
        let cut = recording.cut(0, None, usize::MAX)?;
        if cut.resolution > 0 {
            return Err(Grid::too_large_to_hold().in_file(&recording.about.path));
        }
        let step = TimeAndChannel {
            time: 0,
            channel: recording.named_channel.unwrap_or(0),
        };
        Ok(recording
            .read(step, &cut, progress)?
            .without_undeclared_fill())
    }
}

impl Footprint for Recording {
    /// The bytes that it holds, or may come to hold, between reads.
    fn footprint(&self) -> usize {
        let has_parts = self.extent.steps() * self.extent.channels.len() > 1
            && matches!(self.content, Content::Array(..));
        self.about.footprint()
            + self.extent.cost.at_once.filter(|_| has_parts).unwrap_or(0)
            + (1 << 16)
    }
}
