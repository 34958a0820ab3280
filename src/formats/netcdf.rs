//! NetCDF 3 and 4, by the CF conventions.

use std::sync::Arc;

use glam::{DMat3, DVec3};
use netcdf_reader::{NcDimension, NcFile, NcGroup, NcOpenOptions, NcType, NcVariable};

use super::array::{Parts, grid_and_members};
use super::hdf5::{self, broken};
use super::header::length_unit;
use super::input::check_plausible;
use super::{Array, Contents, Input};
use crate::field::{Bytes, Calibration, Frame, Grid, SampleType, Samples};
use crate::{Error, Result};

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

pub(super) fn recognises(head: &[u8]) -> bool {
    let holds = |word: &[u8]| head.windows(word.len()).any(|window| window == word);
    matches!(head, [b'C', b'D', b'F', 1 | 2 | 5, ..])
        || hdf5::recognises(head)
            && [
                &b"_NCProperties"[..],
                b"_Netcdf4",
                b"_nc3_strict",
                b"DIMENSION_SCALE",
            ]
            .into_iter()
            .any(holds)
}

pub(super) fn read(input: &Input) -> Result<Contents> {
    let bytes = input.all()?;
    let file =
        Arc::new(NcFile::from_owner(bytes.clone(), NcOpenOptions::default()).map_err(broken)?);
    let (mut variables, mut waiting): (Vec<_>, Vec<(String, &NcGroup)>) = (
        Vec::new(),
        vec![(String::new(), file.root_group().map_err(broken)?)],
    );
    while let Some((path, group)) = waiting.pop() {
        variables.extend(
            group
                .variables
                .iter()
                .map(|variable| (path.clone(), variable)),
        );
        waiting.extend(
            group
                .groups
                .iter()
                .map(|child| (format!("{path}{}/", child.name), child)),
        );
    }
    let describing = |(_, variable): &(String, &NcVariable)| {
        ["bounds", "coordinates"]
            .map(|name| text(variable, name))
            .join(" ")
    };
    let auxiliary = variables
        .iter()
        .map(describing)
        .collect::<Vec<_>>()
        .join(" ");
    let long_axes = |variable: &NcVariable| {
        variable
            .dimensions
            .iter()
            .filter(|dimension| dimension.size > 1)
            .count()
    };
    variables.retain(|(_, variable)| {
        long_axes(variable) >= 2
            && variable
                .dimensions
                .iter()
                .all(|dimension| dimension.size > 0)
    });
    variables.sort_by_key(|(_, variable)| {
        (
            auxiliary.split(' ').any(|name| name == variable.name),
            std::cmp::Reverse(long_axes(variable)),
        )
    });
    let arrays = variables.iter().filter_map(|(path, variable)| {
        Some(describe(
            &file,
            path,
            variable,
            sample_type(variable)?,
            bytes.len(),
        ))
    });
    let (arrays, errors): (Vec<_>, Vec<_>) = arrays.partition(Result::is_ok);
    Ok(if arrays.is_empty() { errors } else { arrays }
        .into_iter()
        .collect::<Result<Vec<_>>>()?
        .into())
}

fn text(variable: &NcVariable, name: &str) -> String {
    variable
        .attribute(name)
        .and_then(|attribute| attribute.value.as_string())
        .unwrap_or_default()
        .trim_end_matches('\0')
        .to_owned()
}

fn sample_type(variable: &NcVariable) -> Option<SampleType> {
    let signed = if text(variable, "_Unsigned").eq_ignore_ascii_case("true") {
        'u'
    } else {
        'i'
    };
    let (letter, size) = match variable.dtype {
        NcType::Byte => (signed, 1),
        NcType::Short => (signed, 2),
        NcType::Int => (signed, 4),
        NcType::Int64 => (signed, 8),
        NcType::UByte => ('u', 1),
        NcType::UShort => ('u', 2),
        NcType::UInt => ('u', 4),
        NcType::UInt64 => ('u', 8),
        NcType::Float => ('f', 4),
        NcType::Double => ('f', 8),
        _ => return None,
    };
    SampleType::from_letter(letter, size)
}

fn calibration(variable: &NcVariable, kind: SampleType) -> Calibration {
    let numbers = |name: &str| {
        variable
            .attribute(name)
            .and_then(|attribute| attribute.value.as_f64_vec())
            .unwrap_or_default()
    };
    let mut fill = [numbers("_FillValue"), numbers("missing_value")].concat();
    if numbers("_FillValue").is_empty() && kind.letter() == 'f' {
        fill.push(9.969_209_968_386_869e36); // The format's default.
    }
    let as_stored = |value: f64| match kind.letter() {
        'f' if kind.size() == 4 => f64::from(value as f32),
        'u' if value < 0.0 => value + 256f64.powi(kind.size() as i32),
        _ => value,
    };
    let slope = numbers("scale_factor")
        .into_iter()
        .find(|slope| slope.is_normal())
        .unwrap_or(1.0);
    let intercept = numbers("add_offset").first().copied().unwrap_or(0.0);
    Calibration {
        slope,
        intercept,
        fill: fill.into_iter().map(as_stored).collect(),
        unit: text(variable, "units"),
    }
}

/// An axis's first coordinate, its step if that is even within 0.1 %, and its unit.
fn coordinates(
    file: &NcFile,
    path: &str,
    dimension: &NcDimension,
) -> Option<(f64, Option<f64>, String)> {
    let name = [format!("{path}{}", dimension.name), dimension.name.clone()]
        .into_iter()
        .find(|name| file.variable(name).is_ok())?;
    let variable = file.variable(&name).ok().filter(|variable| {
        variable.dimensions.len() == 1 && (2..1 << 24).contains(&dimension.size)
    })?;
    let values: Vec<f64> = file
        .read_variable_unpacked(&name)
        .ok()?
        .into_iter()
        .collect();
    let step = (values.last()? - values[0]) / (values.len() - 1) as f64;
    let even = step.is_normal()
        && values
            .windows(2)
            .all(|pair| (pair[1] - pair[0] - step).abs() <= 1e-3 * step.abs());
    Some((values[0], even.then_some(step), text(variable, "units")))
}

fn native_bytes(file: &NcFile, name: &str, len: usize) -> netcdf_reader::Result<Vec<u8>> {
    // The crate gives a classic file's numbers only by their type.
    macro_rules! typed {
        ($($kind:ident => $rust:ty),+) => {
            match file.variable(name)?.dtype {
                $(NcType::$kind if file.as_classic().is_some() => {
                    let mut values = vec![<$rust>::default(); len];
                    file.read_variable_into(name, &mut values).map(|()| bytemuck::cast_slice(&values).to_vec())
                })+
                _ => file.read_variable_native_bytes(name),
            }
        };
    }
    typed!(Byte => i8, Short => i16, Int => i32, Int64 => i64, UByte => u8, UShort => u16, UInt => u32, UInt64 => u64, Float => f32, Double => f64)
}

fn describe(
    file: &Arc<NcFile>,
    path: &str,
    variable: &NcVariable,
    kind: SampleType,
    file_len: usize,
) -> Result<Array> {
    // Fastest first, without axes of one sample.
    let mut axes: Vec<&NcDimension> = variable
        .dimensions
        .iter()
        .rev()
        .filter(|dimension| dimension.size > 1)
        .collect();
    let sizes = |axes: &[&NcDimension]| {
        axes.iter()
            .map(|dimension| dimension.size as usize)
            .collect::<Vec<_>>()
    };
    let len = Grid::checked_len(&sizes(&axes))?;
    let member_axis = axes
        .iter()
        .position(|dimension| MEMBER_NAMES.contains(&dimension.name.to_lowercase().as_str()));
    let apart = member_axis.map(|axis| {
        (
            axes.remove(axis),
            sizes(&axes[..axis]).iter().product::<usize>(),
        )
            .1
    });
    let (dims, layers) = grid_and_members(&sizes(&axes))?;
    if layers > 1 && apart.is_some() {
        return Err(Error::new(
            format!("{} has members and four more axes", variable.name),
            "Cut out one time step",
        ));
    }
    let (mut steps, mut origin, mut units, mut notices) =
        (DVec3::ONE, DVec3::ZERO, Vec::new(), Vec::new());
    for (axis, dimension) in axes.iter().take(3).enumerate() {
        match coordinates(file, path, dimension) {
            Some((first, Some(step), unit)) => {
                (origin[axis], steps[axis]) = (first, step);
                units.push(length_unit(&unit));
            }
            Some(_) => notices.push(format!(
                "The coordinates along {} are uneven, so its spacing is taken as 1.",
                dimension.name
            )),
            None => {}
        }
    }
    let unit = if units.len() == axes.len().min(3) && units.iter().all(|unit| *unit == units[0]) {
        &units[0]
    } else {
        ""
    };
    let grid =
        Grid::placed(dims, DMat3::from_diagonal(steps), origin)?.in_frame(Frame::Plain, unit);
    let (file, name, volume) = (file.clone(), format!("{path}{}", variable.name), grid.len());
    let key = name.clone();
    let load = Box::new(move |_: &_| {
        check_plausible(len * kind.size(), file_len)?;
        Ok(Samples::new(
            Bytes::new(native_bytes(&file, &key, len).map_err(broken)?),
            kind,
            cfg!(target_endian = "big"),
        ))
    });
    let array = Array::new(grid, len / volume, kind, load)
        .named(&name)
        .with_parts(Parts::Members, apart.unwrap_or(volume));
    Ok(Array {
        calibration: calibration(variable, kind),
        notices,
        ..array
    })
}
