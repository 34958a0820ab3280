//! The attributes of a NetCDF variable.

use netcdf_reader::NcVariable;

/// It is empty if the variable has no such attribute.
pub(super) fn text(variable: &NcVariable, attribute: &str) -> String {
    let text = variable
        .attribute(attribute)
        .and_then(|found| found.value.as_string());
    text.unwrap_or_default().trim_end_matches('\0').to_owned()
}

pub(super) fn numbers(variable: &NcVariable, attribute: &str) -> Vec<f64> {
    variable
        .attribute(attribute)
        .and_then(|found| found.value.as_f64_vec())
        .unwrap_or_default()
}
