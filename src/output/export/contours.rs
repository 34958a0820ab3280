//! Writes the contours of 2D data, as a table or as a drawing.

use crate::output::answers::Written;
use glam::DVec3;

use super::{figures, surfaces};
use crate::Result;
use crate::base::colour::BLUE;
use crate::base::text;
use crate::field::{Frame, Grid};
use crate::geometry::surface::contours;
use crate::io::formats::write::Target;
use crate::output::figure::{Axis, CsvTable, Figure, Series, Style};
use crate::study::Study;

/// The drawing's width, and how much of that the data takes, in pixels.
const WIDTH: usize = 640;
const DATA_WIDTH: f64 = 560.0;
/// The least and the most height that the data takes, and what the title and labels add to it.
const DATA_HEIGHTS: [f64; 2] = [40.0, 4000.0];
const LABELS_HEIGHT: usize = 95;

pub(super) fn write(study: Study, target: &Target, extension: &str) -> Result<Written> {
    let solid = study.chosen().solid()?;
    let volume = &solid.field;
    let threshold = study.chosen().threshold()?;
    let grid = volume.grid().squeezed()?;
    let mut lines: Vec<Vec<DVec3>> = Vec::new();
    for line in contours(&volume.to_f64(), grid.dims()[0], solid.threshold) {
        let in_world = line.iter().map(|at| grid.world_from_voxel(at.extend(0.0)));
        lines.push(in_world.collect());
    }
    if lines.is_empty() {
        return Err(surfaces::no_surface(study, threshold));
    }
    let written = Written {
        isovalue: threshold.isovalue,
        triangles: None,
        pieces: Some(study.chosen().pieces()?.sizes.len()),
        unit: grid.unit.clone(),
        other_objects: 0,
        notices: Vec::new(),
    };
    if extension == "csv" {
        target.write_bytes(table(&lines))?;
        return Ok(written);
    }
    let name = format!(
        "Contour: {}",
        threshold.text(|value| text::rounded(value, 6))
    );
    let figure = drawing(&study.dataset()?.name, name, &grid, &lines);
    figures::write(&figure, size_in_proportion(&figure), target, extension)?;
    Ok(written)
}

fn table(lines: &[Vec<DVec3>]) -> String {
    let mut table = CsvTable::new(',', &["Contour", "x", "y", "z"]);
    for (index, line) in lines.iter().enumerate() {
        for at in line {
            table.row(&[""; 0], &[index as f64, at.x, at.y, at.z]);
        }
    }
    table.finish()
}

fn drawing(title: &str, name: String, grid: &Grid, lines: &[Vec<DVec3>]) -> Figure {
    let steps = grid.steps();
    let normal = steps.x_axis.cross(steps.y_axis).abs().max_position();
    let [across, up] = [[1, 2], [0, 2], [0, 1]][normal];
    let x = world_axis(grid, across);
    let mut y = world_axis(grid, up);
    // In scans and pictures, y runs down the page.
    if grid.frame != Frame::Plain && up == 1 {
        y.range.reverse();
    }
    let mut points = Vec::new();
    for line in lines {
        points.extend(line.iter().map(|at| [at[across], at[up]]));
        // This lifts the pen.
        points.push([f64::NAN; 2]);
    }
    let series = Series {
        labels: Vec::new(),
        heading: None,
        name,
        ink: BLUE,
        style: Style::Line,
        points,
    };
    Figure::new(title, x, y, vec![series])
}

/// A plot axis that spans a flat grid along one world axis.
fn world_axis(grid: &Grid, axis: usize) -> Axis {
    let far = DVec3::from(grid.dims().map(|side| (side - 1) as f64));
    let mut low = f64::MAX;
    let mut high = f64::MIN;
    for corner in [DVec3::ZERO, far * DVec3::X, far * DVec3::Y, far] {
        let place = grid.world_from_voxel(corner)[axis];
        low = low.min(place);
        high = high.max(place);
    }
    Axis::new(
        text::with_unit(["x", "y", "z"][axis], &grid.unit),
        [low, high],
    )
}

fn size_in_proportion(figure: &Figure) -> [usize; 2] {
    let extent = |axis: &Axis| (axis.range[1] - axis.range[0]).abs();
    let [least, most] = DATA_HEIGHTS;
    let height = DATA_WIDTH * extent(&figure.y) / extent(&figure.x);
    [WIDTH, height.clamp(least, most) as usize + LABELS_HEIGHT]
}
