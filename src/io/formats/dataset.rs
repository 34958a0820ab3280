//! What is held of the inputs: one time step and channel, with all its members.

use std::path::{Path, PathBuf};

use super::native::Native;
use super::paths::display_name;
use crate::base::footprint::Footprint;
use crate::base::text;
use crate::field::{Ensemble, Grid, TensorField, Volume, undeclared_fill};
use crate::{Error, Result};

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
    /// The names of all arrays in the file. If it has only one, those of its channels.
    pub variables: Vec<String>,
    pub notices: Vec<String>,
    /// Every file that was read, none of which may be written.
    pub files: Vec<PathBuf>,
    /// A folder that holds the rest of the series that this file belongs to.
    pub series: Option<PathBuf>,
    pub undeclared_fill: Option<f64>,
    /// How many numbers each sample of the variable has, before a scalar is derived from them.
    pub components: usize,
    pub native: Native,
    pub is_pet: bool,
}

impl Dataset {
    pub(super) fn empty(path: &Path, format: &'static str) -> Self {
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
            undeclared_fill: None,
            components: 1,
            native: Native::Plain,
            is_pet: false,
        }
    }

    /// Refuses the other dataset by name unless its samples lie where ours do.
    pub(crate) fn require_same_grid(&self, other: &Self) -> Result<()> {
        let (Some(ours), Some(theirs)) = (&self.scalars, &other.scalars) else {
            return Ok(());
        };
        require_grid(theirs.grid(), ours.grid(), &self.path)
            .map_err(|error| error.in_file(&other.path))
    }

    /// Takes a value far beyond all others for missing, with a notice.
    pub(crate) fn without_undeclared_fill(mut self) -> Self {
        if let Some(fill) = self
            .scalars
            .as_ref()
            .and_then(|scalars| undeclared_fill(&scalars.members()[0]))
        {
            self.notices.push(format!(
                "The value {} is taken for missing data.",
                text::number(fill)
            ));
            self.undeclared_fill = Some(fill);
        }
        let fill = self.undeclared_fill;
        self.with_fill(fill)
    }

    /// Takes one more stored number for missing.
    pub(crate) fn with_fill(mut self, fill: Option<f64>) -> Self {
        if let (Some(fill), Some(scalars)) = (fill, &mut self.scalars) {
            *scalars = Ensemble::new(
                scalars
                    .members()
                    .iter()
                    .map(|member| member.with_fill(fill))
                    .collect(),
            );
        }
        self
    }

    pub(crate) fn members(&self) -> usize {
        self.scalars
            .as_ref()
            .map_or(1, |scalars| scalars.members().len())
    }
}

/// `owner` is the file that has the wanted grid.
pub(super) fn require_grid(found: &Grid, wanted: &Grid, owner: &Path) -> Result<()> {
    if wanted.coincides_with(found) {
        return Ok(());
    }
    let cause = format!(
        "its grid ({}) is not that of {} ({})",
        grid_text(found),
        owner.display(),
        grid_text(wanted)
    );
    Err(Error::new(
        cause,
        "Leave it out, or resample all to one grid",
    ))
}

fn grid_text(grid: &Grid) -> String {
    let origin = grid.world_from_voxel(glam::DVec3::ZERO).to_array();
    format!(
        "{} samples, {} apart, from {}",
        grid.size_text(),
        text::product(grid.spacing().map(text::number)),
        origin.map(text::number).join(", ")
    )
}

impl Footprint for Dataset {
    /// The bytes that the samples take up. Scalars and tensors share theirs.
    fn footprint(&self) -> usize {
        let volumes = self.scalars.iter().flat_map(Ensemble::members);
        let of_scalars: usize = volumes.map(Volume::footprint).sum();
        match &self.tensors {
            Some(tensors) => of_scalars.max(tensors.samples.bytes().len()),
            None => of_scalars,
        }
    }
}
