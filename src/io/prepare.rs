//! Turns what was read into what is analysed.
//!
//! Statistics, views, meshes and ensembles all get their samples here, so a step that is added here
//! holds for every one of them.

use crate::base::key::Exact;
use crate::field::voxel::per_axis;
use std::path::Path;

use crate::field::{Ensemble, Grid, Invariant, Region, TensorField, Volume};
use crate::geometry::filters;
use crate::io::formats::{Dataset, ReadOptions};
use crate::{Error, Progress, Result};

/// The most components that a symmetric tensor needs.
const TENSOR_COMPONENTS: usize = 6;

pub(crate) type Crop = [[usize; 2]; 3];

/// What is done to a dataset before it is analysed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct PrepareOptions {
    /// `None` for the mean of the members.
    pub member: Option<usize>,
    /// The scalar that a tensor volume is seen as.
    pub invariant: Option<Invariant>,
    /// Along each axis, the first sample that is kept and the one after the last.
    pub crop: Option<Crop>,
    pub median: bool,
    /// The Gaussian's deviation, in voxels of the finest spacing.
    pub smooth: Option<Exact<f64>>,
    pub flatten: bool,
}

/// Reads the first scalar volume of a file, of a folder of slices, or of `builtin:NAME[:SIZE]`.
///
/// # Errors
/// If it cannot be read; the message names the file, the cause and the cure.
pub fn open(path: impl AsRef<Path>) -> Result<Volume> {
    let inputs = [path.as_ref().to_owned()];
    let dataset = Dataset::open(&inputs, &ReadOptions::default(), &Progress::default())?;
    let first_member = PrepareOptions {
        member: Some(0),
        ..PrepareOptions::default()
    };
    volume(&dataset, first_member, &Progress::default())
}

/// The one volume that is analysed: a member, the members' mean, or an invariant of tensors.
pub(crate) fn volume(
    dataset: &Dataset,
    options: PrepareOptions,
    progress: &Progress,
) -> Result<Volume> {
    let volume = if let Some(tensors) = tensors_in_use(dataset, options.invariant) {
        invariant_of(tensors, options.invariant)
    } else if let Some(scalars) = &dataset.scalars {
        member_of(scalars, options.member)
    } else {
        Err(Error::damaged("it holds no data"))
    };
    let prepared = volume.and_then(|volume| cropped_and_filtered(&volume, options, progress));
    prepared.map_err(|error| error.in_file(&dataset.path))
}

/// All members, if the data is analysed as an ensemble of several.
pub(crate) fn ensemble(
    dataset: &Dataset,
    options: PrepareOptions,
    progress: &Progress,
) -> Result<Option<Ensemble>> {
    let Some(scalars) = dataset
        .scalars
        .as_ref()
        .filter(|_| is_ensemble(dataset, options))
    else {
        return Ok(None);
    };
    let members = scalars
        .members()
        .iter()
        .map(|member| cropped_and_filtered(member, options, progress));
    Ok(Some(Ensemble::new(members.collect::<Result<_>>()?)))
}

fn cropped_and_filtered(
    volume: &Volume,
    options: PrepareOptions,
    progress: &Progress,
) -> Result<Volume> {
    let mut volume = volume.cropped(&crop_region(volume.grid(), options.crop)?);
    if options.median {
        volume = filters::median(&volume, progress)?;
    }
    if let Some(sigma) = options.smooth {
        volume = filters::gaussian(&volume, *sigma, progress)?;
    }
    if options.flatten {
        volume = filters::flatten(&volume, progress)?;
    }
    Ok(volume)
}

/// The samples that a crop keeps. It may reach beyond the grid, but must keep some.
pub(crate) fn crop_region(grid: &Grid, crop: Option<Crop>) -> Result<Region> {
    let Some(crop) = crop else {
        return Ok(grid.whole());
    };
    let region = per_axis(|axis| crop[axis][0]..crop[axis][1].min(grid.dims()[axis]));
    if let Some(axis) = region.iter().position(|kept| kept.is_empty()) {
        let name = ["x", "y", "z"][axis];
        return Err(Error::new(
            format!("the crop keeps nothing along {name}"),
            format!(
                "Give it a start below its end, within 0:{}",
                grid.dims()[axis]
            ),
        ));
    }
    Ok(region)
}

pub(crate) fn is_ensemble(dataset: &Dataset, options: PrepareOptions) -> bool {
    options.invariant.is_none() && dataset.members() > 1
}

/// The grid of [`volume`], without touching any samples. A mesh of tensors has none.
pub(crate) fn grid(dataset: &Dataset, options: PrepareOptions) -> Result<Option<Grid>> {
    let Some(whole) = uncropped_grid(dataset, options) else {
        return Ok(None);
    };
    let region = crop_region(whole, options.crop).map_err(|error| error.in_file(&dataset.path))?;
    Ok(Some(whole.part(&region)))
}

fn uncropped_grid(dataset: &Dataset, options: PrepareOptions) -> Option<&Grid> {
    match tensors_in_use(dataset, options.invariant) {
        Some(tensors) => tensors.grid(),
        None => Some(dataset.scalars.as_ref()?.grid()),
    }
}

/// Whether the data is better seen as a scalar volume than as tensors.
pub(crate) fn is_scalar(dataset: &Dataset, options: PrepareOptions) -> bool {
    if options.invariant.is_some() {
        return true;
    }
    let Some(scalars) = &dataset.scalars else {
        return false;
    };
    // An array that can be read either way, and has an axis as short as a tensor, is hardly a volume.
    let has_component_axis =
        scalars.grid().dims()[0] <= TENSOR_COMPONENTS || dataset.members() == TENSOR_COMPONENTS;
    dataset.tensors.is_none() || !has_component_axis
}

/// The tensors, if the analysed values are an invariant of them.
pub(crate) fn tensors_in_use(
    dataset: &Dataset,
    invariant: Option<Invariant>,
) -> Option<&TensorField> {
    if dataset.scalars.is_some() && invariant.is_none() {
        return None;
    }
    dataset.tensors.as_ref()
}

fn invariant_of(tensors: &TensorField, invariant: Option<Invariant>) -> Result<Volume> {
    let invariant = invariant.unwrap_or_else(|| tensors.default_invariant());
    tensors.invariant(invariant).ok_or_else(no_volume)
}

pub(crate) fn no_volume() -> Error {
    Error::new(
        "a mesh of tensors is no volume",
        "Look at its anisotropy instead",
    )
}

fn member_of(scalars: &Ensemble, member: Option<usize>) -> Result<Volume> {
    let members = scalars.members();
    if member.is_none() && members.len() > 1 {
        return Ok(scalars.mean());
    }
    let member = member.unwrap_or(0);
    members.get(member).cloned().ok_or_else(|| {
        Error::new(
            format!("it has no member {member}"),
            format!("Choose from 0 to {}", members.len() - 1),
        )
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::field::position_of;
    use crate::field::testing::assert_close;
    use glam::DVec3;

    fn open(name: &str) -> Dataset {
        Dataset::open(&[name.into()], &Default::default(), &Progress::default()).unwrap()
    }

    #[test]
    fn an_ensemble_gives_its_mean_unless_a_member_is_chosen() {
        let dataset = open("builtin:tangle:8");
        let members = ensemble(&dataset, PrepareOptions::default(), &Progress::default())
            .unwrap()
            .unwrap();
        let values: Vec<f64> = members.members().iter().map(|one| one.at(77)).collect();
        let mean = values.iter().sum::<f64>() / values.len() as f64;
        assert_close(
            volume(&dataset, PrepareOptions::default(), &Progress::default())
                .unwrap()
                .at(77),
            mean,
            1e-9,
        );

        let member = |member| PrepareOptions {
            member: Some(member),
            ..PrepareOptions::default()
        };
        assert_eq!(
            volume(&dataset, member(2), &Progress::default())
                .unwrap()
                .at(77),
            values[2]
        );
        let error = volume(&dataset, member(999), &Progress::default()).unwrap_err();
        assert!(error.to_string().contains("no member 999"));
    }

    #[test]
    fn one_volume_is_no_ensemble() {
        let dataset = open("builtin:sphere:8");
        assert!(
            ensemble(&dataset, PrepareOptions::default(), &Progress::default())
                .unwrap()
                .is_none()
        );
        assert!(is_scalar(&dataset, PrepareOptions::default()));
        assert_eq!(
            grid(&dataset, PrepareOptions::default())
                .unwrap()
                .unwrap()
                .dims(),
            [8; 3]
        );
    }

    #[test]
    fn a_crop_keeps_its_place_for_the_mean_and_for_every_member() {
        let progress = &Progress::default();
        let dataset = Dataset::open(
            &["builtin:tangle:8".into()],
            &ReadOptions::default(),
            progress,
        )
        .unwrap();
        let options = PrepareOptions {
            crop: Some([[2, 5], [0, 99], [7, 8]]),
            ..PrepareOptions::default()
        };
        let whole = volume(&dataset, PrepareOptions::default(), progress).unwrap();
        let part = volume(&dataset, options, progress).unwrap();
        assert_eq!(part.grid().dims(), [3, 8, 1]);
        assert_eq!(part.value([1, 1, 0]), whole.value([3, 1, 7]));
        assert_eq!(
            part.grid().world_from_voxel(DVec3::ZERO),
            whole.grid().world_from_voxel(position_of([2, 0, 7]))
        );
        assert_eq!(
            ensemble(&dataset, options, progress)
                .unwrap()
                .unwrap()
                .grid(),
            part.grid()
        );
        assert_eq!(grid(&dataset, options).unwrap().as_ref(), Some(part.grid()));
        let outside = PrepareOptions {
            crop: Some([[8, 9]; 3]),
            ..options
        };
        assert!(
            volume(&dataset, outside, progress)
                .unwrap_err()
                .to_string()
                .contains("crop keeps nothing")
        );
    }
}
