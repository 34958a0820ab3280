//! Opening inputs as one dataset.

use std::path::{Path, PathBuf};

use glam::DVec3;
use rayon::prelude::*;

use super::array::{Array, Parts};
use super::browse::member_files;
use super::format::{Described, describe_file};
use super::guard::guarded;
use super::options::ReadOptions;
use super::paths::display_name;
use super::series::describe_series;
use crate::builtin::{Builtin, Generated};
use crate::field::{
    Bytes, Ensemble, Grid, Samples, TensorDomain, TensorField, Volume, undeclared_fill,
};
use crate::{Error, Progress, Result, text};

/// Arrays of fewer bytes are copied out of their file, so that another program may change it safely.
const LEAST_MAPPED: usize = 8 << 20;

const SHEAR_NOTICE: &str =
    "The axes are not at right angles. Slices and similarity distances ignore the shear.";

/// Scalars, tensors, or one array that can be read as either.
#[derive(Clone)]
pub(crate) struct Dataset {
    pub name: String,
    /// The path that errors name.
    pub path: PathBuf,
    pub format: &'static str,
    pub scalars: Option<Ensemble>,
    pub tensors: Option<TensorField>,
    /// The name of the array that was opened.
    pub variable: String,
    /// The names of all arrays in the file.
    pub variables: Vec<String>,
    pub notices: Vec<String>,
    /// Every file that was read, none of which may be written.
    pub files: Vec<PathBuf>,
    /// A folder that holds the rest of the series that this file belongs to.
    pub series: Option<PathBuf>,
}

impl Dataset {
    /// Several inputs, or a folder of volumes, are the members of one ensemble.
    pub(crate) fn open(
        inputs: &[PathBuf],
        options: &ReadOptions,
        progress: &Progress,
    ) -> Result<Self> {
        match inputs {
            [path] => Self::open_one(path, options, progress).map_err(|error| error.in_file(path)),
            _ => Self::open_members(inputs, options, progress),
        }
    }

    fn open_one(path: &Path, options: &ReadOptions, progress: &Progress) -> Result<Self> {
        if let Some(parsed) = Builtin::parse(path) {
            let (builtin, size) = parsed?;
            let generated = builtin.generate(size, options.seed)?;
            return Self::generated(path, generated).adjusted(options);
        }
        let described = if !path.is_dir() {
            describe_file(path, options.raw.as_ref())?
        } else if let Some(series) = describe_series(path)? {
            series
        } else {
            return Ok(Self {
                name: display_name(path),
                path: path.to_owned(),
                ..Self::open_members(&member_files(path)?, options, progress)?
            });
        };
        Self::loaded(path, described, options, progress)?.adjusted(options)
    }

    fn empty(path: &Path, format: &'static str) -> Self {
        Self {
            name: display_name(path),
            path: path.to_owned(),
            format,
            scalars: None,
            tensors: None,
            variable: String::new(),
            variables: Vec::new(),
            notices: Vec::new(),
            files: Vec::new(),
            series: None,
        }
    }

    fn generated(path: &Path, generated: Generated) -> Self {
        let mut dataset = Self::empty(path, "Built in");
        match generated {
            Generated::Scalars(scalars) => dataset.scalars = Some(scalars),
            Generated::Tensors(tensors) => dataset.tensors = Some(*tensors),
        }
        dataset
    }

    fn loaded(
        path: &Path,
        described: Described,
        options: &ReadOptions,
        progress: &Progress,
    ) -> Result<Self> {
        let mut arrays = described.contents.arrays;
        let mut dataset = Self {
            variables: arrays.iter().map(|array| array.name.clone()).collect(),
            files: described.contents.files,
            series: described.contents.series,
            ..Self::empty(path, described.format)
        };
        let chosen = options.choose(&arrays)?;
        dataset.load(arrays.swap_remove(chosen), options, progress)?;
        Ok(dataset)
    }

    fn load(&mut self, array: Array, options: &ReadOptions, progress: &Progress) -> Result<()> {
        let expected_bytes = match &array.scalars {
            Some(view) => view.grid.len() * view.count * array.kind.size(),
            None => usize::MAX,
        };
        progress.begin(expected_bytes);
        let samples = copied_if_small(guarded(|| (array.load)(progress))?);

        self.variable = array.name;
        self.notices = array.notices;
        if let Some(view) = array.scalars {
            // Someone who asked for tensors need not hear how they would be shown as vectors.
            let is_quiet =
                options.prefer_tensors && array.tensors.is_some() && view.parts == Parts::Vector;
            let mut notices = Vec::new();
            let scalars = view.filled(&samples, &array.calibration, &mut notices)?;
            self.scalars = Some(without_undeclared_fill(scalars, &mut notices));
            if !is_quiet {
                self.notices.append(&mut notices);
            }
        }
        if let Some(view) = array.tensors {
            self.tensors = Some(view.filled(samples, array.calibration)?);
        }
        Ok(())
    }

    /// Applies the options that hold for any format.
    fn adjusted(mut self, options: &ReadOptions) -> Result<Self> {
        if let Some(spacing) = options.spacing
            && let Some(tensors) = &mut self.tensors
            && let TensorDomain::Grid(grid) = &mut tensors.domain
        {
            *grid = grid.with_spacing(spacing)?;
        }
        if let Some(scalars) = &mut self.scalars {
            if options.ensemble || options.spacing.is_some() {
                *scalars = regridded(scalars, options)?;
            }
            if scalars.grid().is_sheared() {
                self.notices.push(SHEAR_NOTICE.to_owned());
            }
        }
        Ok(self)
    }

    fn open_members(paths: &[PathBuf], options: &ReadOptions, progress: &Progress) -> Result<Self> {
        let open = |path| {
            progress.check()?;
            Self::open(std::slice::from_ref(path), options, &Progress::default())
        };
        // Collecting in two steps reports the first bad file, whichever thread is fastest.
        let opened: Vec<Result<Self>> = paths.par_iter().map(open).collect();
        let datasets: Vec<Self> = opened.into_iter().collect::<Result<_>>()?;
        Self::ensemble_of(&datasets)
    }

    fn ensemble_of(datasets: &[Self]) -> Result<Self> {
        let [first, others @ ..] = datasets else {
            return Err(Error::new(
                "it holds no data that can be opened",
                "Choose a folder of slices or volumes, or a file",
            ));
        };
        let mut members = Vec::new();
        let mut files = Vec::new();
        for dataset in datasets {
            let Some(scalars) = &dataset.scalars else {
                let error = Error::new(
                    "tensors cannot be an ensemble's member",
                    "Open it by itself",
                );
                return Err(error.in_file(&dataset.path));
            };
            first.require_same_grid(dataset)?;
            members.extend_from_slice(scalars.members());
            files.extend_from_slice(&dataset.files);
        }
        let name = if others.is_empty() {
            first.name.clone()
        } else {
            format!("{} and {} more", first.name, others.len())
        };
        Ok(Self {
            name,
            scalars: Some(Ensemble::new(members)),
            tensors: None,
            files,
            series: None,
            ..first.clone()
        })
    }

    /// Refuses the other dataset by name unless its samples lie where ours do.
    pub(crate) fn require_same_grid(&self, other: &Self) -> Result<()> {
        let (Some(ours), Some(theirs)) = (&self.scalars, &other.scalars) else {
            return Ok(());
        };
        if ours.grid().coincides_with(theirs.grid()) {
            return Ok(());
        }
        let cause = format!(
            "its grid ({}) is not that of {} ({})",
            grid_text(theirs.grid()),
            self.path.display(),
            grid_text(ours.grid())
        );
        Err(Error::new(cause, "Leave it out, or resample all to one grid").in_file(&other.path))
    }

    pub(crate) fn members(&self) -> usize {
        self.scalars
            .as_ref()
            .map_or(1, |scalars| scalars.members().len())
    }

    /// The bytes that the samples take up. Scalars and tensors share theirs.
    pub(crate) fn footprint(&self) -> usize {
        let volumes = self.scalars.iter().flat_map(Ensemble::members);
        let of_scalars: usize = volumes.map(Volume::footprint).sum();
        match &self.tensors {
            Some(tensors) => of_scalars.max(tensors.samples.bytes().len()),
            None => of_scalars,
        }
    }
}

fn without_undeclared_fill(scalars: Ensemble, notices: &mut Vec<String>) -> Ensemble {
    let Some(fill) = undeclared_fill(&scalars.members()[0]) else {
        return scalars;
    };
    notices.push(format!(
        "The value {} is taken for missing data.",
        text::number(fill)
    ));
    Ensemble::new(
        scalars
            .members()
            .iter()
            .map(|member| member.with_fill(fill))
            .collect(),
    )
}

fn copied_if_small(samples: Samples) -> Samples {
    if samples.bytes().len() >= LEAST_MAPPED {
        return samples;
    }
    Samples::little_endian(Bytes::new(samples.bytes().to_vec()), samples.kind())
}

/// Gives the scalars the chosen spacing, and makes members of a lone volume's slices if asked to.
fn regridded(scalars: &Ensemble, options: &ReadOptions) -> Result<Ensemble> {
    let spaced = match options.spacing {
        Some(spacing) => scalars.grid().with_spacing(spacing)?,
        None => scalars.grid().clone(),
    };
    let [nx, ny, nz] = spaced.dims();
    let slices_are_members = options.ensemble && scalars.members().len() == 1;
    let layers = if slices_are_members { nz } else { 1 };
    let grid = spaced.resampled([nx, ny, nz / layers], DVec3::ZERO, DVec3::ONE);
    let len = grid.len();
    let mut members = Vec::new();
    for volume in scalars.members() {
        for layer in 0..layers {
            let samples = volume.samples().part(layer * len..(layer + 1) * len);
            let calibration = volume.calibration().clone();
            members.push(Volume::from_samples(grid.clone(), samples, calibration)?);
        }
    }
    Ok(Ensemble::new(members))
}

fn grid_text(grid: &Grid) -> String {
    let origin = grid.world_from_voxel(DVec3::ZERO).to_array();
    format!(
        "{} samples, {} apart, from {}",
        grid.size_text(),
        text::product(grid.spacing().map(text::number)),
        origin.map(text::number).join(", ")
    )
}
