//! NetCDF 3 and 4, by the CF conventions.

use std::cmp::Reverse;
use std::sync::Arc;

use glam::{DMat3, DVec3};
use netcdf_reader::{NcDimension, NcFile, NcOpenOptions, NcType, NcVariable};

use super::array::{Loader, Parts, Shape};
use super::hdf5::{self, broken};
use super::header::length_unit;
use super::input::check_plausible;
use super::record::ByteOrder;
use super::{Array, Contents, Input};
use crate::field::{Bytes, Calibration, Frame, Grid, SampleType};
use crate::{Error, Result};

/// The names of dimensions that count the members of an ensemble.
const MEMBER_NAMES: [&str; 8] = [
    "member",
    "members",
    "ens",
    "ensemble",
    "ensemble_member",
    "realization",
    "number",
    "member_id",
];
/// The words that tell NetCDF 4 from other HDF5 files.
const VERSION_4_MARKS: [&[u8]; 4] = [
    b"_NCProperties",
    b"_Netcdf4",
    b"_nc3_strict",
    b"DIMENSION_SCALE",
];
/// What the format stores for a floating-point value that was never written.
const DEFAULT_FILL: f64 = 9.969_209_968_386_869e36;
/// Coordinates are even if no step differs from the mean step by more than this share.
const EVEN_TOLERANCE: f64 = 1e-3;
const MOST_COORDINATES: u64 = 1 << 24;

pub(super) fn recognises(head: &[u8]) -> bool {
    let holds = |word: &[u8]| head.windows(word.len()).any(|window| window == word);
    let is_classic = matches!(head, [b'C', b'D', b'F', 1 | 2 | 5, ..]);
    is_classic || (hdf5::recognises(head) && VERSION_4_MARKS.into_iter().any(holds))
}

pub(super) fn read(input: &Input) -> Result<Contents> {
    let bytes = input.all()?;
    let file = NcFile::from_owner(bytes.clone(), NcOpenOptions::default()).map_err(broken)?;
    let file = Arc::new(file);
    let mut variables = find_variables(&file)?;
    let auxiliary = auxiliary_names(&variables);
    variables.retain(|found| is_field(found.variable));
    // The first is opened by default, so it should be data rather than coordinates, and have the most axes.
    variables.sort_by_key(|found| {
        let is_auxiliary = auxiliary.contains(&found.variable.name);
        (is_auxiliary, Reverse(long_axes(found.variable).len()))
    });

    let mut arrays = Vec::new();
    for found in &variables {
        if let Some(kind) = sample_type(found.variable) {
            arrays.push(describe(&file, found, kind, bytes.len()));
        }
    }
    Contents::of_usable(arrays)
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
    !is_empty && long_axes(variable).len() >= 2
}

/// The axes that have more than one sample, fastest first.
fn long_axes(variable: &NcVariable) -> Vec<&NcDimension> {
    variable
        .dimensions
        .iter()
        .rev()
        .filter(|axis| axis.size > 1)
        .collect()
}

fn sizes(axes: &[&NcDimension]) -> Vec<usize> {
    axes.iter().map(|axis| axis.size as usize).collect()
}

fn describe(file: &Arc<NcFile>, found: &Found, kind: SampleType, file_len: usize) -> Result<Array> {
    let variable = found.variable;
    let mut axes = long_axes(variable);
    let len = Grid::checked_len(&sizes(&axes))?;
    let member_axis = axes
        .iter()
        .position(|axis| MEMBER_NAMES.contains(&axis.name.to_lowercase().as_str()));
    if let Some(index) = member_axis {
        axes.remove(index);
    }
    let shape = Shape::new(&sizes(&axes))?;
    if shape.members > 1 && member_axis.is_some() {
        return Err(Error::new(
            format!("{} has members and four more axes", variable.name),
            "Cut out one time step",
        ));
    }
    let mut notices = Vec::new();
    let grid = grid(file, &found.group, &axes, shape.dims, &mut notices)?;
    let members = len / grid.len();
    let apart = match member_axis {
        Some(index) => sizes(&axes[..index]).iter().product(),
        None => grid.len(),
    };

    let name = format!("{}{}", found.group, variable.name);
    let load = loader(file.clone(), name.clone(), kind, len, file_len);
    let mut array = Array::new(grid, members, kind, load)
        .named(&name)
        .with_parts(Parts::Members, apart);
    array.calibration = calibration(variable, kind);
    array.notices = notices;
    Ok(array)
}

fn grid(
    file: &NcFile,
    group: &str,
    axes: &[&NcDimension],
    dims: [usize; 3],
    notices: &mut Vec<String>,
) -> Result<Grid> {
    let spatial = &axes[..axes.len().min(3)];
    let mut spacing = DVec3::ONE;
    let mut origin = DVec3::ZERO;
    let mut units = Vec::new();
    for (axis, dimension) in spatial.iter().enumerate() {
        let Some(coordinates) = Coordinates::read(file, group, dimension) else {
            continue;
        };
        if let Some(step) = coordinates.even_step {
            origin[axis] = coordinates.first;
            spacing[axis] = step;
            units.push(length_unit(&coordinates.unit));
        } else {
            notices.push(format!(
                "The coordinates along {} are uneven, so its spacing is taken as 1.",
                dimension.name
            ));
        }
    }
    let has_one_unit = units.len() == spatial.len() && units.iter().all(|unit| *unit == units[0]);
    let unit = if has_one_unit { &units[0] } else { "" };
    Ok(Grid::placed(dims, DMat3::from_diagonal(spacing), origin)?.in_frame(Frame::Plain, unit))
}

/// The positions along an axis, from the variable that has the axis's name.
struct Coordinates {
    first: f64,
    even_step: Option<f64>,
    unit: String,
}

impl Coordinates {
    fn read(file: &NcFile, group: &str, axis: &NcDimension) -> Option<Self> {
        let in_group = format!("{group}{}", axis.name);
        let name = if file.variable(&in_group).is_ok() {
            &in_group
        } else {
            &axis.name
        };
        let variable = file.variable(name).ok()?;
        if variable.dimensions.len() != 1 || !(2..MOST_COORDINATES).contains(&axis.size) {
            return None;
        }
        let values: Vec<f64> = file
            .read_variable_unpacked(name)
            .ok()?
            .into_iter()
            .collect();
        let first = *values.first()?;
        let step = (values.last()? - first) / (values.len() - 1) as f64;
        let is_near_step =
            |pair: &[f64]| (pair[1] - pair[0] - step).abs() <= EVEN_TOLERANCE * step.abs();
        let is_even = step.is_normal() && values.windows(2).all(is_near_step);
        Some(Self {
            first,
            even_step: is_even.then_some(step),
            unit: text(variable, "units"),
        })
    }
}

/// It is empty if the variable has no such attribute.
fn text(variable: &NcVariable, attribute: &str) -> String {
    let found = variable.attribute(attribute);
    let text = found.and_then(|found| found.value.as_string());
    text.unwrap_or_default().trim_end_matches('\0').to_owned()
}

fn numbers(variable: &NcVariable, attribute: &str) -> Vec<f64> {
    let found = variable.attribute(attribute);
    found
        .and_then(|found| found.value.as_f64_vec())
        .unwrap_or_default()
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
    if !has_own_fill && kind.letter() == 'f' {
        fill.push(DEFAULT_FILL);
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
        unit: text(variable, "units"),
    }
}

/// Rounds or wraps an attribute's value as a sample would be, so that the two compare equal.
fn as_stored(value: f64, kind: SampleType) -> f64 {
    if kind == SampleType::Float32 {
        f64::from(value as f32)
    } else if kind.letter() == 'u' && value < 0.0 {
        value + 256f64.powi(kind.size() as i32)
    } else {
        value
    }
}

fn loader(
    file: Arc<NcFile>,
    name: String,
    kind: SampleType,
    len: usize,
    file_len: usize,
) -> Loader {
    Box::new(move |_| {
        check_plausible(len * kind.size(), file_len)?;
        let bytes = native_bytes(&file, &name, len).map_err(broken)?;
        Ok(ByteOrder::NATIVE.samples(Bytes::new(bytes), kind))
    })
}

fn native_bytes(file: &NcFile, name: &str, len: usize) -> netcdf_reader::Result<Vec<u8>> {
    // The crate gives a classic file's numbers only by their type.
    macro_rules! read_as {
        ($rust:ty) => {{
            let mut values = vec![<$rust>::default(); len];
            file.read_variable_into(name, &mut values)?;
            Ok(bytemuck::cast_slice(&values).to_vec())
        }};
    }
    match file.variable(name)?.dtype {
        _ if file.as_classic().is_none() => file.read_variable_native_bytes(name),
        NcType::Byte => read_as!(i8),
        NcType::Short => read_as!(i16),
        NcType::Int => read_as!(i32),
        NcType::Int64 => read_as!(i64),
        NcType::UByte => read_as!(u8),
        NcType::UShort => read_as!(u16),
        NcType::UInt => read_as!(u32),
        NcType::UInt64 => read_as!(u64),
        NcType::Float => read_as!(f32),
        NcType::Double => read_as!(f64),
        _ => file.read_variable_native_bytes(name),
    }
}
