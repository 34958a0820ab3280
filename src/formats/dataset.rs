//! Opening inputs as one dataset.

use std::path::{Path, PathBuf};

use glam::DVec3;
use rayon::prelude::*;

use super::array::{Array, Contents, Parts};
use super::{RawLayout, browse, display_name, guarded, read_file};
use crate::builtin::{Builtin, Generated};
use crate::field::{Bytes, Ensemble, Grid, Invariant, Samples, TensorDomain, TensorField, Volume};
use crate::text;
use crate::{Error, Progress, Result};

/// Smaller arrays are copied out of their file, so that nothing another program does to it can reach us.
const LEAST_MAPPED: usize = 8 << 20;

/// What a file leaves open, or the user overrides.
#[derive(Clone, Debug, Default, PartialEq, serde::Serialize, serde::Deserialize)]
#[serde(default)]
pub(crate) struct ReadOptions {
    pub variable: Option<String>,
    /// The slowest axis of a 3D array counts 2D members.
    pub ensemble: bool,
    pub spacing: Option<[f64; 3]>,
    pub raw: Option<RawLayout>,
    /// Without a chosen variable, take the first that holds tensors.
    pub prefer_tensors: bool,
    /// Draws the directions of the built-in random tensors.
    pub seed: u64,
}

/// Scalars, tensors, or one array that can be read as either.
#[derive(Clone)]
pub(crate) struct Dataset {
    pub name: String,
    /// What errors name.
    pub path: PathBuf,
    pub format: &'static str,
    pub scalars: Option<Ensemble>,
    pub tensors: Option<TensorField>,
    pub variable: String,
    pub variables: Vec<String>,
    pub notices: Vec<String>,
    /// Every file that was read, none of which may be written.
    pub files: Vec<PathBuf>,
    pub series: Option<PathBuf>,
}

impl Dataset {
    /// Several inputs, or a folder of volumes, are the members of one ensemble.
    pub(crate) fn open(
        inputs: &[PathBuf],
        options: &ReadOptions,
        progress: &Progress,
    ) -> Result<Self> {
        let [path] = inputs else {
            return Self::of_members(inputs, options, progress);
        };
        let open = || {
            if let Some(parsed) = Builtin::parse(path) {
                return parsed.and_then(|(builtin, size)| {
                    Self::generated(path, builtin.generate(size, options.seed)?).adjusted(options)
                });
            }
            let found = if path.is_dir() {
                browse::read_series(path)?
            } else {
                Some(read_file(path, options.raw.as_ref())?)
            };
            match found {
                Some((format, contents)) => {
                    Self::loaded(path, format, contents, options, progress)?.adjusted(options)
                }
                None => Ok(Self {
                    name: display_name(path),
                    path: path.clone(),
                    ..Self::of_members(&browse::members(path)?, options, progress)?
                }),
            }
        };
        open().map_err(|error| error.in_file(path))
    }

    fn generated(path: &Path, generated: Generated) -> Self {
        let (scalars, tensors) = match generated {
            Generated::Scalars(scalars) => (Some(scalars), None),
            Generated::Tensors(tensors) => (None, Some(*tensors)),
        };
        let (name, path, variable) = (display_name(path), path.to_owned(), String::new());
        Self {
            name,
            path,
            format: "Built in",
            scalars,
            tensors,
            variable,
            variables: Vec::new(),
            notices: Vec::new(),
            files: Vec::new(),
            series: None,
        }
    }

    fn loaded(
        path: &Path,
        format: &'static str,
        contents: Contents,
        options: &ReadOptions,
        progress: &Progress,
    ) -> Result<Self> {
        let Contents {
            mut arrays,
            files,
            series,
        } = contents;
        let variables: Vec<String> = arrays.iter().map(|array| array.name.clone()).collect();
        let Array {
            name: variable,
            scalars,
            tensors,
            calibration,
            mut notices,
            load,
            kind,
        } = arrays.swap_remove(choose(&arrays, options)?);
        progress.begin(scalars.as_ref().map_or(usize::MAX, |view| {
            view.grid.len() * view.count * kind.size()
        }));
        let mut samples = guarded(|| load(progress))?;
        if samples.bytes().len() < LEAST_MAPPED {
            samples = Samples::new(Bytes::new(samples.bytes().to_vec()), samples.kind(), false);
        }
        let is_vector = scalars
            .as_ref()
            .is_some_and(|view| view.parts == Parts::Vector);
        let mut unheard = Vec::new();
        let told = if options.prefer_tensors && tensors.is_some() && is_vector {
            &mut unheard
        } else {
            &mut notices
        };
        let scalars = scalars
            .map(|view| view.filled(&samples, &calibration, told))
            .transpose()?;
        let tensors = tensors
            .map(|view| view.filled(samples, calibration))
            .transpose()?;
        Ok(Self {
            name: display_name(path),
            path: path.to_owned(),
            format,
            scalars,
            tensors,
            variable,
            variables,
            notices,
            files,
            series,
        })
    }

    /// Applies the options that hold for any format.
    fn adjusted(mut self, options: &ReadOptions) -> Result<Self> {
        let spaced = |grid: &Grid| {
            options
                .spacing
                .map_or_else(|| Ok(grid.clone()), |spacing| grid.with_spacing(spacing))
        };
        if let Some(TensorField {
            domain: TensorDomain::Grid(grid),
            ..
        }) = &mut self.tensors
        {
            *grid = spaced(grid)?;
        }
        if let Some(scalars) = self
            .scalars
            .as_ref()
            .filter(|_| options.ensemble || options.spacing.is_some())
        {
            let mut grid = spaced(scalars.grid())?;
            let [nx, ny, nz] = grid.dims();
            let layers = if options.ensemble && scalars.members().len() == 1 {
                nz
            } else {
                1
            };
            grid = grid.resampled([nx, ny, nz / layers], DVec3::ZERO, DVec3::ONE);
            let part = |volume: &Volume, layer: usize| {
                Volume::from_samples(
                    grid.clone(),
                    volume
                        .samples()
                        .part(layer * grid.len()..(layer + 1) * grid.len()),
                    volume.calibration().clone(),
                )
            };
            let members = scalars
                .members()
                .iter()
                .flat_map(|volume| (0..layers).map(|layer| part(volume, layer)));
            self.scalars = Some(Ensemble::new(members.collect::<Result<_>>()?));
        }
        if self
            .scalars
            .as_ref()
            .is_some_and(|scalars| scalars.grid().is_sheared())
        {
            self.notices
                .push("The axes are not at right angles. Slices and similarity distances ignore the shear.".to_owned());
        }
        Ok(self)
    }

    fn of_members(paths: &[PathBuf], options: &ReadOptions, progress: &Progress) -> Result<Self> {
        let open = |path| {
            progress.check().and_then(|()| {
                Self::open(std::slice::from_ref(path), options, &Progress::default())
            })
        };
        let datasets = paths
            .par_iter()
            .map(open)
            .collect::<Vec<_>>()
            .into_iter()
            .collect::<Result<Vec<Self>>>()?;
        let Some(first) = datasets.first() else {
            return Err(Error::new(
                "it holds no data that can be opened",
                "Choose a folder of slices or volumes, or a file",
            ));
        };
        let (mut all, mut members) = (
            Self {
                tensors: None,
                files: Vec::new(),
                series: None,
                ..first.clone()
            },
            Vec::new(),
        );
        for dataset in &datasets {
            let scalars = dataset.scalars.as_ref().ok_or_else(|| {
                Error::new(
                    "tensors cannot be an ensemble's member",
                    "Open it by itself",
                )
                .in_file(&dataset.path)
            })?;
            members.extend_from_slice(scalars.members());
            first.require_same_grid(dataset)?;
            all.files.extend_from_slice(&dataset.files);
        }
        if datasets.len() > 1 {
            all.name = format!("{} and {} more", first.name, datasets.len() - 1);
        }
        Ok(Self {
            scalars: Some(Ensemble::new(members)),
            ..all
        })
    }

    /// Refuses the other dataset by name unless its samples lie where ours do.
    pub(crate) fn require_same_grid(&self, other: &Self) -> Result<()> {
        let describe = |grid: &Grid| {
            let origin = grid
                .world_from_voxel(DVec3::ZERO)
                .to_array()
                .map(text::number)
                .join(", ");
            format!(
                "{} samples, {} apart, from {origin}",
                grid.size_text(),
                text::product(grid.spacing().map(text::number))
            )
        };
        match (&self.scalars, &other.scalars) {
            (Some(ours), Some(theirs)) if !ours.grid().coincides_with(theirs.grid()) => {
                let cause = format!(
                    "its grid ({}) is not that of {} ({})",
                    describe(theirs.grid()),
                    self.path.display(),
                    describe(ours.grid())
                );
                Err(
                    Error::new(cause, "Leave it out, or resample all to one grid")
                        .in_file(&other.path),
                )
            }
            _ => Ok(()),
        }
    }

    pub(crate) fn members(&self) -> usize {
        self.scalars
            .as_ref()
            .map_or(1, |scalars| scalars.members().len())
    }

    /// One member, or with `None` their mean; of tensors, an invariant.
    pub(crate) fn volume(
        &self,
        member: Option<usize>,
        invariant: Option<Invariant>,
    ) -> Result<Volume> {
        let no_member = |member| {
            Error::new(
                format!("it has no member {member}"),
                format!("Choose from 0 to {}", self.members() - 1),
            )
        };
        let volume = match (&self.scalars, &self.tensors, invariant) {
            (None, Some(tensors), _) | (_, Some(tensors), Some(_)) => {
                let volume =
                    tensors.invariant(invariant.unwrap_or_else(|| tensors.default_invariant()));
                volume.ok_or_else(|| {
                    Error::new(
                        "a mesh of tensors is no volume",
                        "Look at its anisotropy instead",
                    )
                })
            }
            (Some(scalars), ..) => match member.or((self.members() == 1).then_some(0)) {
                Some(member) => scalars
                    .members()
                    .get(member)
                    .cloned()
                    .ok_or_else(|| no_member(member)),
                None => Ok(scalars.mean()),
            },
            (None, None, _) => Err(Error::damaged("it holds no data")),
        };
        volume.map_err(|error| error.in_file(&self.path))
    }

    pub(crate) fn footprint(&self) -> usize {
        let of_scalars = self
            .scalars
            .iter()
            .flat_map(Ensemble::members)
            .map(Volume::footprint)
            .sum::<usize>();
        of_scalars.max(
            self.tensors
                .as_ref()
                .map_or(0, |tensors| tensors.samples.bytes().len()),
        )
    }
}

/// The index of the array to open.
pub(super) fn choose(arrays: &[Array], options: &ReadOptions) -> Result<usize> {
    if arrays.is_empty() {
        return Err(Error::new(
            "it holds no array of numbers with two or more axes",
            "Choose a file with a volume or an image",
        ));
    }
    let Some(wanted) = &options.variable else {
        let certain = arrays
            .iter()
            .position(|array| array.tensors.is_some() && array.scalars.is_none());
        return Ok(certain
            .or_else(|| arrays.iter().position(|array| array.tensors.is_some()))
            .filter(|_| options.prefer_tensors)
            .unwrap_or(0));
    };
    let loosely = |name: &str| name.trim_start_matches('/').to_lowercase();
    let exact = arrays.iter().position(|array| array.name == *wanted);
    exact
        .or_else(|| {
            arrays
                .iter()
                .position(|array| loosely(&array.name) == loosely(wanted))
        })
        .ok_or_else(|| {
            let names: Vec<&str> = arrays
                .iter()
                .map(|array| array.name.as_str())
                .filter(|name| !name.is_empty())
                .collect();
            let cure = if names.is_empty() {
                "Leave the variable out".to_owned()
            } else {
                format!("Choose from {}", names.join(", "))
            };
            Error::new(format!("it has no variable \"{wanted}\""), cure)
        })
}

crate::key::bitwise!(ReadOptions {
    variable,
    ensemble,
    spacing,
    raw,
    prefer_tensors,
    seed
});
