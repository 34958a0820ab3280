//! The numeric datasets of an HDF5 file.

use hdf5_reader::{Dataset, Datatype, Hdf5File, OpenOptions};

use super::array::spacing_or_one;
use super::input::check_plausible;
use super::{Array, Contents, Input, npy};
use crate::field::{Bytes, Frame, SampleType, Samples};
use crate::{Error, Result};

/// Links can make groups contain each other.
const MOST_GROUPS: usize = 10_000;

pub(super) fn recognises(head: &[u8]) -> bool {
    [0, 512, 1024, 2048, 4096].iter().any(|&start| {
        head.get(start..)
            .is_some_and(|rest| rest.starts_with(b"\x89HDF\r\n\x1a\n"))
    })
}

pub(super) fn broken(error: impl std::fmt::Display) -> Error {
    Error::damaged(format!(
        "it is damaged, cut short or uses a feature that cannot be read ({error})"
    ))
}

pub(super) fn read(input: &Input) -> Result<Contents> {
    let bytes = input.all()?;
    let file = Hdf5File::from_owner(
        bytes.clone(),
        OpenOptions::default().with_max_read_bytes(usize::MAX),
    )
    .map_err(broken)?;
    let (mut found, mut waiting) = (
        Vec::new(),
        std::collections::VecDeque::from([(String::new(), file.root_group().map_err(broken)?)]),
    );
    let mut seen = std::collections::HashSet::new();
    while let Some((path, group)) = waiting.pop_front().filter(|_| seen.len() < MOST_GROUPS) {
        let (groups, datasets) = group.members().map_err(broken)?;
        let named = |name: &str| format!("{path}{}", name.rsplit('/').next().unwrap_or(name));
        waiting.extend(
            groups
                .into_iter()
                .filter(|group| seen.insert(group.address()))
                .map(|group| (named(group.name()) + "/", group)),
        );
        found.extend(
            datasets
                .into_iter()
                .filter(|dataset| dataset.ndim() >= 2)
                .map(|dataset| (named(dataset.name()), dataset)),
        );
    }
    found.sort_by_key(|(_, dataset)| std::cmp::Reverse(dataset.num_elements().unwrap_or(0)));
    let arrays = found.into_iter().filter_map(|(name, dataset)| {
        Some(describe(dataset, bytes.len())?.map(|array| array.named(&name)))
    });
    let (arrays, errors): (Vec<_>, Vec<_>) = arrays.partition(Result::is_ok);
    Ok(if arrays.is_empty() { errors } else { arrays }
        .into_iter()
        .collect::<Result<Vec<_>>>()?
        .into())
}

fn describe(dataset: Dataset, file_len: usize) -> Option<Result<Array>> {
    let kind = match *dataset.dtype() {
        Datatype::FixedPoint { size, signed, .. } => {
            SampleType::from_letter(if signed { 'i' } else { 'u' }, size.into())?
        }
        Datatype::FloatingPoint { size, .. } => SampleType::from_letter('f', size.into())?,
        // How h5py stores booleans.
        Datatype::Enum { .. } if dataset.raw_element_size().ok()? == 1 => SampleType::Uint8,
        _ => return None,
    };
    let number = |name: &str| dataset.attribute(name).ok()?.read_as_f64().ok();
    let (slope, intercept, fill) = (
        number("scale_factor"),
        number("add_offset"),
        number("_FillValue"),
    );
    // The convention of Fiji and ilastik, slowest axis first.
    let sizes = dataset.attribute("element_size_um").ok().and_then(|found| {
        found
            .read_1d::<f64>()
            .or_else(|_| {
                found
                    .read_1d::<f32>()
                    .map(|sizes| sizes.into_iter().map(f64::from).collect())
            })
            .ok()
    });
    let spacing = spacing_or_one(&sizes.iter().flatten().rev().copied().collect::<Vec<_>>());
    let shape: Vec<usize> = dataset.shape().iter().map(|&size| size as usize).collect();
    let load = Box::new(move |_: &_| {
        check_plausible(dataset.raw_byte_len().map_err(broken)?, file_len)?;
        Ok(Samples::new(
            Bytes::new(dataset.read_native_bytes().map_err(broken)?),
            kind,
            cfg!(target_endian = "big"),
        ))
    });
    Some(
        npy::by_shape(&shape, spacing.into(), kind, load).map(|mut array| {
            array
                .scalars
                .iter_mut()
                .filter(|_| sizes.is_some())
                .for_each(|view| view.grid = view.grid.clone().in_frame(Frame::Plain, "µm"));
            (array.calibration.slope, array.calibration.intercept) = (
                slope.filter(|slope| slope.is_normal()).unwrap_or(1.0),
                intercept.unwrap_or(0.0),
            );
            array.calibration.fill.extend(fill);
            array
        }),
    )
}
