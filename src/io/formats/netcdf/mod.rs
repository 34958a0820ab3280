//! NetCDF 3 and 4, by the CF conventions.

mod attributes;
mod minc;

use netcdf_reader::NcAttrValue;
use std::cmp::Reverse;
use std::sync::Arc;

use super::coordinates::{Dimension, MOST_COORDINATES, Placement};
use super::fill::as_stored;
use super::hdf5::{self, broken};
use super::input::check_plausible;
use super::loader::{Loader, Span};
use super::names::NETCDF;
use super::record::ByteOrder;
use super::{Array, Contents, Input};
use crate::Result;
use crate::field::{Bytes, Calibration, Grid, SampleType};
use crate::io::formats::mesh::exodus;
use attributes::{numbers, text};
use netcdf_reader::{
    NcDimension, NcFile, NcMetadataMode, NcOpenOptions, NcSliceInfo, NcSliceInfoElem, NcType,
    NcVariable,
};

/// What the format stores for a floating-point value that was never written.
const DEFAULT_FILL: f64 = 9.969_209_968_386_869e36;

/// Version 4 is HDF5, whose reader passes it on.
pub(super) fn recognises(head: &[u8]) -> bool {
    matches!(head, [b'C', b'D', b'F', 1 | 2 | 5, ..])
}

pub(super) fn read(input: &Input) -> Result<Contents> {
    let bytes = input.all()?;
    let file = NcFile::from_owner(
        bytes.clone(),
        NcOpenOptions {
            metadata_mode: NcMetadataMode::Lossy,
            ..Default::default()
        },
    )
    .map_err(broken)?;
    let file = Arc::new(file);
    if exodus::recognises(&file) {
        return exodus::read(file, bytes.len());
    }
    if minc::recognises(&file) {
        return minc::read(&file, bytes.len());
    }
    let container = file
        .as_classic()
        .is_none()
        .then(|| hdf5::File::open(bytes.clone()))
        .transpose()?;
    let mut variables = find_variables(&file)?;
    let auxiliary = auxiliary_names(&variables);
    variables.retain(|found| is_field(found.variable));
    // The first is opened by default, so it should be data rather than coordinates, and have the most axes.
    variables.sort_by_key(|found| {
        let is_auxiliary = auxiliary.contains(&found.variable.name);
        (is_auxiliary, Reverse(long_axes(found.variable)))
    });

    let mut arrays = Vec::new();
    for found in &variables {
        if let Some(kind) = sample_type(found.variable) {
            arrays.push(
                describe(&file, container.as_ref(), found, kind, bytes.len())
                    .map_err(|error| error.within(&found.variable.name)),
            );
        }
    }
    Ok(Contents {
        format: Some(NETCDF),
        ..Contents::of_usable(arrays)?
    })
}

/// A variable and where it is in the file.
struct Found<'a> {
    /// The path of its group, which is empty or ends in a slash.
    group: String,
    variable: &'a NcVariable,
}

fn find_variables(file: &NcFile) -> Result<Vec<Found<'_>>> {
    let root = file.root_group().map_err(broken)?;
    let mut waiting = vec![(String::new(), root)];
    let mut found = Vec::new();
    while let Some((path, group)) = waiting.pop() {
        for variable in &group.variables {
            found.push(Found {
                group: path.clone(),
                variable,
            });
        }
        for child in &group.groups {
            waiting.push((format!("{path}{}/", child.name), child));
        }
    }
    Ok(found)
}

/// The names of the variables that hold the bounds or the coordinates of others.
fn auxiliary_names(variables: &[Found]) -> Vec<String> {
    let mut names = Vec::new();
    for found in variables {
        for attribute in ["bounds", "coordinates"] {
            let list = text(found.variable, attribute);
            names.extend(list.split(' ').map(str::to_owned));
        }
    }
    names
}

fn is_field(variable: &NcVariable) -> bool {
    let is_empty = variable.dimensions.iter().any(|axis| axis.size == 0);
    !is_empty && long_axes(variable) >= 2
}

/// How many axes have more than one sample.
fn long_axes(variable: &NcVariable) -> usize {
    variable
        .dimensions
        .iter()
        .filter(|axis| axis.size > 1)
        .count()
}

/// A file of version 4 has a `container`.
fn describe(
    file: &Arc<NcFile>,
    container: Option<&hdf5::File>,
    found: &Found,
    kind: SampleType,
    file_len: usize,
) -> Result<Array> {
    let variable = found.variable;
    let sizes: Vec<usize> = variable
        .dimensions
        .iter()
        .rev()
        .map(|axis| axis.size as usize)
        .collect();
    check_plausible(Grid::checked_len(&sizes)? * kind.size(), file_len)?;
    let dimensions = variable.dimensions.iter().rev();
    let dimensions: Vec<Dimension> = dimensions
        .map(|axis| dimension(file, &found.group, axis))
        .collect();
    let Placement {
        grid,
        axes,
        clock,
        notices,
    } = Placement::of(&dimensions)?;
    let name = format!("{}{}", found.group, variable.name);
    let load = match container {
        Some(container) => {
            // A variable that is named like a dimension, but is not its coordinates, is stored under another name.
            let renamed = format!("{}_nc4_non_coord_{}", found.group, variable.name);
            let dataset = container
                .structure
                .dataset(&renamed)
                .or_else(|_| container.structure.dataset(&name));
            container
                .loader(&dataset.map_err(broken)?, &sizes)?
                .into_type(kind)
        }
        None => classic_loader(file.clone(), name.clone(), kind, sizes),
    };
    Ok(Array {
        clock,
        notices,
        calibration: calibration(variable, kind),
        ..Array::with_axes(grid, axes, kind, load).named(&name)
    })
}

fn dimension(file: &NcFile, group: &str, axis: &NcDimension) -> Dimension {
    let size = axis.size as usize;
    let mut dimension = Dimension::new(&axis.name, size);
    let in_group = format!("{group}{}", axis.name);
    let name = if file.variable(&in_group).is_ok() {
        &in_group
    } else {
        &axis.name
    };
    if let Ok(variable) = file.variable(name)
        && variable.dimensions.len() == 1
        && size < MOST_COORDINATES
    {
        let values = file
            .read_variable_unpacked(name)
            .map(|values| values.into_iter().collect())
            .unwrap_or_default();
        let kind = sample_type(variable).unwrap_or(SampleType::Float64);
        dimension.place(values, kind, |attribute| text(variable, attribute));
    }
    dimension
}

fn sample_type(variable: &NcVariable) -> Option<SampleType> {
    // Classic files have no unsigned types, so an attribute marks them.
    let is_unsigned = text(variable, "_Unsigned").eq_ignore_ascii_case("true");
    let kind = match variable.dtype {
        NcType::Byte => SampleType::Int8,
        NcType::Short => SampleType::Int16,
        NcType::Int => SampleType::Int32,
        NcType::Int64 => SampleType::Int64,
        NcType::UByte => SampleType::Uint8,
        NcType::UShort => SampleType::Uint16,
        NcType::UInt => SampleType::Uint32,
        NcType::UInt64 => SampleType::Uint64,
        NcType::Float => SampleType::Float32,
        NcType::Double => SampleType::Float64,
        _ => return None,
    };
    if is_unsigned && kind.letter() == 'i' {
        return SampleType::from_letter('u', kind.size());
    }
    Some(kind)
}

fn calibration(variable: &NcVariable, kind: SampleType) -> Calibration {
    let mut fill = numbers(variable, "_FillValue");
    let has_own_fill = !fill.is_empty();
    fill.extend(numbers(variable, "missing_value"));
    if !has_own_fill {
        fill.extend(default_fill(kind));
    }
    let slope = numbers(variable, "scale_factor")
        .into_iter()
        .find(|slope| slope.is_normal());
    let intercept = numbers(variable, "add_offset").first().copied();
    Calibration {
        slope: slope.unwrap_or(1.0),
        intercept: intercept.unwrap_or(0.0),
        fill: fill
            .into_iter()
            .map(|value| as_stored(value, kind))
            .collect(),
        valid: valid_range(variable, kind),
        unit: text(variable, "units"),
        ..Calibration::default()
    }
}

/// What the library leaves in samples that were never written. Every byte may be data, and 65535
/// is more often a saturated count.
fn default_fill(kind: SampleType) -> Option<f64> {
    match kind {
        SampleType::Int16 => Some(-32767.0),
        SampleType::Int32 => Some(-2_147_483_647.0),
        SampleType::Uint32 => Some(u32::MAX.into()),
        SampleType::Float32 | SampleType::Float64 => Some(DEFAULT_FILL),
        _ => None,
    }
}

/// The limits refer to the stored numbers (CF 2.5.1). Some packed files give them as values, in another type.
fn valid_range(variable: &NcVariable, kind: SampleType) -> [f64; 2] {
    let stored = |name: &str, index: usize| {
        let limit = *numbers(variable, name).get(index)?;
        let is_fractional = matches!(
            variable.attribute(name)?.value,
            NcAttrValue::Floats(_) | NcAttrValue::Doubles(_)
        );
        let slope = numbers(variable, "scale_factor")
            .first()
            .copied()
            .unwrap_or(1.0);
        if is_fractional && kind.letter() != 'f' {
            let intercept = numbers(variable, "add_offset")
                .first()
                .copied()
                .unwrap_or(0.0);
            return Some(((limit - intercept) / slope).round());
        }
        Some(as_stored(limit, kind))
    };
    let low = stored("valid_range", 0)
        .or_else(|| stored("valid_min", 0))
        .unwrap_or(f64::NEG_INFINITY);
    let high = stored("valid_range", 1)
        .or_else(|| stored("valid_max", 0))
        .unwrap_or(f64::INFINITY);
    if low < high {
        [low, high]
    } else {
        Calibration::ALL_VALID
    }
}

fn classic_loader(file: Arc<NcFile>, name: String, kind: SampleType, sizes: Vec<usize>) -> Loader {
    let read = move |spans: &[Span], _: &crate::Progress| {
        let selection = |span: &Span| NcSliceInfoElem::Slice {
            start: span.range.start as u64,
            end: span.range.end as u64,
            step: span.step as u64,
        };
        let bytes = native_bytes(
            &file,
            &name,
            &NcSliceInfo {
                selections: spans.iter().rev().map(selection).collect(),
            },
        )
        .map_err(broken)?;
        Ok(ByteOrder::NATIVE.samples(Bytes::new(bytes), kind))
    };
    Loader::Boxes {
        tile: vec![1; sizes.len()],
        sizes,
        read: Arc::new(read),
    }
}

fn native_bytes(file: &NcFile, name: &str, part: &NcSliceInfo) -> netcdf_reader::Result<Vec<u8>> {
    // The crate gives a classic file's numbers only by their type.
    macro_rules! read_as {
        ($rust:ty) => {{
            let values = file.read_variable_slice::<$rust>(name, part)?;
            Ok(values
                .iter()
                .flat_map(|value| value.to_ne_bytes())
                .collect())
        }};
    }
    match file.variable(name)?.dtype {
        NcType::Byte => read_as!(i8),
        NcType::Short => read_as!(i16),
        NcType::Int => read_as!(i32),
        NcType::Int64 => read_as!(i64),
        NcType::UByte => read_as!(u8),
        NcType::UShort => read_as!(u16),
        NcType::UInt => read_as!(u32),
        NcType::UInt64 => read_as!(u64),
        NcType::Float => read_as!(f32),
        _ => read_as!(f64),
    }
}
