//! Units of length.

/// The one unit whose letter case counts. Solar physics uses it.
const MEGAMETRE: &str = "Mm";

/// The millimetres in a unit, if it is a known one.
pub(crate) fn millimetres_in(unit: &str) -> Option<f64> {
    Some(match unit.to_lowercase().as_str() {
        _ if unit == MEGAMETRE => 1e9,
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

/// The usual symbol for a unit of length.
pub(crate) fn length_unit(name: &str) -> String {
    let symbol = match name.trim().to_lowercase().trim_end_matches('s') {
        _ if name.trim() == MEGAMETRE => MEGAMETRE,
        "micron" | "um" | "µm" | "μm" | "micrometer" | "micrometre" | "\\u00b5m" => "µm",
        "mm" | "millimeter" | "millimetre" => "mm",
        "meter" | "metre" => "m",
        "nm" | "nanometer" | "nanometre" => "nm",
        "centimeter" | "centimetre" => "cm",
        "kilometer" | "kilometre" => "km",
        "angstrom" | "a" | "å" | "ångström" | "\\u00c5" => "Å",
        "pixel" | "unknown" | "px" | "1" => "",
        _ => name.trim(),
    };
    symbol.to_owned()
}
