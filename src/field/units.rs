//! Units of length.

/// The millimetres in a unit, if it is a known one.
pub(crate) fn millimetres_in(unit: &str) -> Option<f64> {
    Some(match unit.to_lowercase().as_str() {
        "å" | "angstrom" => 1e-7,
        "nm" | "nanometer" | "nanometre" => 1e-6,
        "µm" | "μm" => 1e-3,
        "mm" => 1.0,
        "cm" | "centimeter" | "centimetre" => 10.0,
        "in" | "inch" => 25.4,
        "m" => 1e3,
        "km" => 1e6,
        "pm" => 1e-9,
        "dm" => 100.0,
        "ft" | "feet" | "foot" => 304.8,
        _ => return None,
    })
}
