//! The transfer function for other programs.

use glam::DVec3;
use serde_json::json;

use crate::Result;
use crate::field::Grid;
use crate::scene::Knot;
use crate::study::Study;

/// A knot's opacity is that of one of this many parts of the volume's diagonal.
const PARTS_OF_DIAGONAL: f64 = 100.0;
/// The midpoint and sharpness that make ParaView interpolate linearly.
const LINEAR_MIDPOINT: f64 = 0.5;
const LINEAR_SHARPNESS: f64 = 0.0;
/// 3D Slicer's interpolation, shading, diffuse, ambient, specular and specular power.
const SLICER_LIGHTING: &str = "1\n1\n0.8\n0.2\n0.2\n40";
/// A gradient opacity of 1 everywhere.
const SLICER_GRADIENT_OPACITY: &str = "4 0 1 255 1";

/// A ParaView preset for `json`, and otherwise a 3D Slicer volume property.
pub(super) fn text(study: Study, extension: &str) -> Result<String> {
    let knots = study.transfer_function()?;
    if extension == "json" {
        Ok(paraview_preset(&knots, &study.dataset()?.name))
    } else {
        Ok(slicer_property(&knots, study.volume()?.grid()))
    }
}

/// Each knot's value, red, green and blue.
fn colours(knots: &[Knot]) -> Vec<f64> {
    let mut numbers = Vec::new();
    for knot in knots {
        numbers.push(knot.value);
        numbers.extend(knot.colour.map(|channel| f64::from(channel) / 255.0));
    }
    numbers
}

fn paraview_preset(knots: &[Knot], dataset: &str) -> String {
    // ParaView's opacities are those of about one cell, which is near enough to ours.
    let mut opacities = Vec::new();
    for knot in knots {
        opacities.extend([
            knot.value,
            knot.opacity.into(),
            LINEAR_MIDPOINT,
            LINEAR_SHARPNESS,
        ]);
    }
    let preset = json!({
        "Name": format!("Isoscope: {dataset}"),
        "ColorSpace": "RGB",
        "RGBPoints": colours(knots),
        "Points": opacities,
    });
    format!("{:#}\n", json!([preset]))
}

fn slicer_property(knots: &[Knot], grid: &Grid) -> String {
    let cells = DVec3::from(grid.dims().map(|side| (side - 1) as f64));
    let diagonal = (DVec3::from(grid.spacing()) * cells).length();
    // Slicer's opacities are those of one unit of length.
    let mut opacities = Vec::new();
    for knot in knots {
        let transparency = (1.0 - f64::from(knot.opacity)).powf(PARTS_OF_DIAGONAL / diagonal);
        opacities.extend([knot.value, 1.0 - transparency]);
    }
    let opacities = counted(&opacities);
    let colours = counted(&colours(knots));
    format!("{SLICER_LIGHTING}\n{opacities}\n{SLICER_GRADIENT_OPACITY}\n{colours}\n")
}

/// How many numbers there are, and then the numbers.
fn counted(numbers: &[f64]) -> String {
    let words: Vec<String> = numbers.iter().map(f64::to_string).collect();
    format!("{} {}", numbers.len(), words.join(" "))
}
