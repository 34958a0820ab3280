//! From the scene's inputs to the samples that are held: one step, as finely as fits.

use super::{Held, Job, Outcome, Study};
use crate::analysis::blocks::Stream;
use crate::base::key::Exact;
use crate::base::scratch::Scratch;
use crate::field::voxel::per_axis;
use crate::field::{Grid, Region, position_of};
use crate::io::formats::{Cut, Dataset, Recording, TimeAndChannel, usual_memory};
use crate::io::prepare::{self, PrepareOptions};
use crate::scene::Data;
use crate::{Error, Progress, Result};

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Open {
    pub data: Exact<Data>,
}

impl Job for Open {
    type Output = Recording;
    const LABEL: &str = "Opening";

    fn run(&self, progress: &Progress) -> Result<Recording> {
        Recording::open(&self.data.inputs, &self.data.reading, progress)
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Read {
    pub recording: Held<Recording>,
    pub step: TimeAndChannel,
    pub cut: Cut,
}

impl Job for Read {
    type Output = Dataset;
    const LABEL: &str = "Reading";

    fn run(&self, progress: &Progress) -> Result<Dataset> {
        Ok(self
            .recording
            .read(self.step, &self.cut, progress)?
            .without_undeclared_fill())
    }
}

/// What a [`Stream`] is made of, as the input of a job.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Streaming {
    reading: Read,
    steps: PrepareOptions,
    fill: Option<Exact<f64>>,
    memory: usize,
}

impl Streaming {
    pub(super) fn stream(&self) -> Stream {
        Stream {
            recording: self.reading.recording.value.clone(),
            step: self.reading.step,
            cut: self.reading.cut.clone(),
            steps: self.steps,
            fill: self.fill.map(|fill| *fill),
            memory: self.memory,
        }
    }
}

/// How the samples that are held relate to the chosen resolution.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Holding {
    All,
    /// Only what the crop keeps.
    Part,
    /// That, and at a coarser resolution.
    Reduced,
}

impl Study<'_> {
    pub(crate) fn recording(self) -> Outcome<Held<Recording>> {
        self.jobs.ask(Open {
            data: Exact(self.scene.sources.data.clone()),
        })
    }

    /// Gives the scene data that does not come from its inputs. `open` is called the first time only.
    pub(crate) fn open_with(self, open: impl FnOnce() -> Result<Recording>) {
        self.jobs.provide(
            Open {
                data: Exact(self.scene.sources.data.clone()),
            },
            open,
        );
    }

    /// What was read. Its samples are for [`prepare`] alone to use.
    pub(crate) fn dataset(self) -> Outcome<Held<Dataset>> {
        self.jobs.ask(self.reading()?)
    }

    pub(super) fn reading(self) -> Outcome<Read> {
        let recording = self.recording()?;
        let wanted = self.scan().ok().map(|(_, region)| region);
        let cut = recording.cut(
            self.scene.sources.resolution,
            wanted.as_ref(),
            self.memory(),
        )?;
        let step = TimeAndChannel {
            time: self.scene.sources.time,
            channel: self.channel()?,
        };
        Ok(Read {
            recording,
            step,
            cut,
        })
    }

    pub(crate) fn channel(self) -> Outcome<usize> {
        Ok(self
            .scene
            .sources
            .channel
            .or(self.recording()?.named_channel)
            .unwrap_or(0))
    }

    /// The number of time steps. It is 1 until the data has opened.
    pub(crate) fn step_count(self) -> usize {
        self.recording()
            .map_or(1, |recording| recording.extent.steps())
    }

    /// Whether the data lies on a mesh of cells, and its grid is only a view of that.
    pub(crate) fn is_mesh(self) -> bool {
        self.recording()
            .is_ok_and(|recording| recording.extent.is_mesh)
    }

    pub(crate) fn memory(self) -> usize {
        self.scene.sources.memory.unwrap_or_else(usual_memory)
    }

    pub(crate) fn scratch(self) -> Scratch {
        Scratch::within(self.memory())
    }

    /// The grid of the whole scan, and the part of it that is analysed.
    pub(crate) fn scan(self) -> Outcome<(Grid, Region)> {
        let recording = self.recording()?;
        let whole = recording
            .grid(self.scene.sources.resolution)?
            .ok_or_else(prepare::no_volume)?;
        let region = prepare::crop_region(whole, self.scene.recipe.preparation.crop);
        Ok((
            whole.clone(),
            region.map_err(|error| error.in_file(&recording.about.path))?,
        ))
    }

    pub(crate) fn holding(self) -> Holding {
        let (Ok(Read { cut, .. }), Ok((scan, _))) = (self.reading(), self.scan()) else {
            return Holding::All;
        };
        if cut.resolution != self.scene.sources.resolution {
            Holding::Reduced
        } else if cut.region != scan.whole() {
            Holding::Part
        } else {
            Holding::All
        }
    }

    /// A way through all samples, if only a reduction of them is held.
    pub(crate) fn stream(self) -> Outcome<Option<Stream>> {
        Ok(self.streaming()?.map(|streaming| streaming.stream()))
    }

    pub(super) fn streaming(self) -> Outcome<Option<Streaming>> {
        self.streaming_at(self.scene.sources.resolution)
    }

    pub(super) fn streaming_at(self, resolution: usize) -> Outcome<Option<Streaming>> {
        if self.holding() != Holding::Reduced {
            return Ok(None);
        }
        let preparation = &self.scene.recipe.preparation;
        if preparation.flatten || preparation.within.is_some() {
            self.require_all("flattening or confining")?;
        }
        let (scan, region) = self.scan()?;
        let recording = self.recording()?;
        let level = &recording.extent.resolutions[resolution];
        let cut = Cut {
            resolution,
            region: level.covering(&region, &scan),
        };
        let reduction = scan.dims()[0] as f64 / level.grid.dims()[0] as f64;
        Ok(Some(Streaming {
            reading: Read {
                cut,
                ..self.reading()?
            },
            steps: PrepareOptions {
                smooth: self.smoothing(reduction),
                ..self.steps()
            },
            fill: self.dataset()?.undeclared_fill.map(Exact),
            memory: self.memory(),
        }))
    }

    /// Refuses work that needs all samples at once, if they do not fit.
    pub(crate) fn require_all(self, work: &str) -> Outcome<()> {
        if self.holding() != Holding::Reduced {
            return Ok(());
        }
        let Read { recording, cut, .. } = self.reading()?;
        let cure = format!(
            "Take a part with --crop, a coarser level with --resolution {}, or more --memory",
            cut.resolution
        );
        Err(Error::new(
            format!("{work} needs all samples at once, and they do not fit in memory"),
            cure,
        )
        .in_file(&recording.about.path)
        .into())
    }

    /// How many voxels of the scan one held voxel stands for, along each axis.
    pub(crate) fn reduction(self) -> Outcome<[f64; 3]> {
        let Read { recording, cut, .. } = self.reading()?;
        let (scan, _) = self.scan()?;
        let held = &recording.extent.resolutions[cut.resolution].grid;
        Ok(per_axis(|axis| {
            scan.dims()[axis] as f64 / held.dims()[axis] as f64
        }))
    }

    /// The voxel of the uncropped scan at which a voxel of the analysed volume lies.
    pub(crate) fn voxel_in_scan(self, voxel: [usize; 3]) -> Outcome<[usize; 3]> {
        let (scan, _) = self.scan()?;
        Ok(scan.nearest_voxel(self.samples()?.grid().world_from_voxel(position_of(voxel))))
    }

    /// The Gaussian's width in held voxels, which are `reduction` times as wide as the scan's.
    pub(super) fn smoothing(self, reduction: f64) -> Option<Exact<f64>> {
        let sigma = self.scene.recipe.preparation.smooth;
        (sigma > 0.0).then_some(Exact(sigma / reduction))
    }
}
