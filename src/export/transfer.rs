//! The transfer function for other programs.

use glam::DVec3;

use crate::Result;
use crate::study::Study;

/// A ParaView preset for `json`, and otherwise a 3D Slicer volume property.
pub(super) fn text(study: Study, extension: &str) -> Result<String> {
    let (knots, volume) = (study.transfer_function()?, study.volume()?);
    let diagonal = (DVec3::from(volume.grid().spacing())
        * DVec3::from(volume.grid().dims().map(|n| (n - 1) as f64)))
    .length();
    let colours: Vec<f64> = knots
        .iter()
        .flat_map(|knot| {
            [knot.value]
                .into_iter()
                .chain(knot.colour.map(|channel| f64::from(channel) / 255.0))
        })
        .collect();
    if extension == "json" {
        // ParaView's own unit distance is about a cell, as ours is about a hundredth of the diagonal.
        let points: Vec<f64> = knots
            .iter()
            .flat_map(|knot| [knot.value, knot.opacity.into(), 0.5, 0.0])
            .collect();
        let name = format!("Isoscope: {}", study.dataset()?.name);
        return Ok(format!(
            "{:#}\n",
            serde_json::json!([{ "Name": name, "ColorSpace": "RGB", "RGBPoints": colours, "Points": points }])
        ));
    }
    // Slicer's opacities are those of one unit of length.
    let opacities: Vec<f64> = knots
        .iter()
        .flat_map(|knot| {
            [
                knot.value,
                1.0 - (1.0 - f64::from(knot.opacity)).powf(100.0 / diagonal),
            ]
        })
        .collect();
    let list = |numbers: &[f64]| {
        format!(
            "{} {}",
            numbers.len(),
            numbers
                .iter()
                .map(f64::to_string)
                .collect::<Vec<_>>()
                .join(" ")
        )
    };
    // Interpolation, shading, diffuse, ambient, specular and its power; then opacity, gradient opacity and colour.
    Ok(format!(
        "1\n1\n0.8\n0.2\n0.2\n40\n{}\n4 0 1 255 1\n{}\n",
        list(&opacities),
        list(&colours)
    ))
}
