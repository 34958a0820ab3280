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
/// Older versions of 3D Slicer read no more of a line.
const SLICER_LONGEST_LINE: usize = 1023;

/// A gradient opacity of 1 everywhere.
const SLICER_GRADIENT_OPACITY: &str = "4 0 1 255 1";

/// A ParaView preset for `json`, and otherwise a 3D Slicer volume property.
pub(super) fn text(study: Study, extension: &str) -> Result<String> {
    let knots = study.similarity().transfer_function()?;
    if extension == "json" {
        let volume = study.volume()?;
        let summary = volume.summary();
        Ok(paraview_preset(
            &spanning(&knots, [summary.min, summary.max]),
            &study.dataset()?.name,
        ))
    } else {
        Ok(fitting_slicer_property(knots, study.volume()?.grid()))
    }
}

/// ParaView stretches a preset over the data's range, so its knots must span just that.
fn spanning(knots: &[Knot], [low, high]: [f64; 2]) -> Vec<Knot> {
    let inner = knots
        .iter()
        .filter(|knot| low < knot.value && knot.value < high)
        .cloned();
    knot_at(knots, low)
        .into_iter()
        .chain(inner)
        .chain(knot_at(knots, high))
        .collect()
}

/// Beyond their ends, the knots go on as they end.
fn knot_at(knots: &[Knot], value: f64) -> Option<Knot> {
    let next = knots.partition_point(|knot| knot.value <= value);
    let before = knots.get(next.saturating_sub(1))?;
    let after = knots.get(next).unwrap_or(before);
    let share = if after.value > before.value {
        (value - before.value) / (after.value - before.value)
    } else {
        0.0
    };
    let mixed = |a: f64, b: f64| a + share * (b - a);
    Some(Knot {
        value,
        opacity: mixed(before.opacity.into(), after.opacity.into()) as f32,
        colour: [0, 1, 2].map(|channel| {
            mixed(before.colour[channel].into(), after.colour[channel].into()).round() as u8
        }),
    })
}

/// Leaves out the knots that matter least, until every line fits.
fn fitting_slicer_property(mut knots: Vec<Knot>, grid: &Grid) -> String {
    loop {
        let text = slicer_property(&knots, grid);
        if knots.len() <= 2 || text.lines().all(|line| line.len() <= SLICER_LONGEST_LINE) {
            return text;
        }
        let loss = |index: usize| {
            let knot = &knots[index];
            knot_at(&[knots[index - 1], knots[index + 1]], knot.value).map_or(0.0, |without| {
                let colour = (0..3)
                    .map(|channel| knot.colour[channel].abs_diff(without.colour[channel]))
                    .max()
                    .unwrap_or(0);
                (knot.opacity - without.opacity).abs() + knot.opacity * f32::from(colour) / 255.0
            })
        };
        let least = (1..knots.len() - 1)
            .min_by(|&a, &b| loss(a).total_cmp(&loss(b)))
            .unwrap_or(1);
        knots.remove(least);
    }
}

/// Each knot's value, red, green and blue.
fn colours(knots: &[Knot]) -> Vec<f64> {
    let mut numbers = Vec::new();
    for knot in knots {
        numbers.push(knot.value);
        numbers.extend(
            knot.colour
                .map(|channel| (f64::from(channel) / 0.0255).round() / 1e4),
        );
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
    let words: Vec<String> = numbers
        .iter()
        .map(|&number| (number as f32).to_string())
        .collect();
    format!("{} {}", numbers.len(), words.join(" "))
}
