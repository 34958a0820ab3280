//! The statistics of a field on a simulation's own cells. The histogram counts points, and so shows where
//! the mesh is fine. The interval volume does not, which is the point of Duffy et al.

use rayon::prelude::*;

use super::{Areas, Counts};
use crate::field::{CellField, Levels, Simplex};
use crate::geometry::cells::Spline;
use crate::{Progress, Result};

/// A fixed size keeps the sums independent of the number of threads.
const SIMPLICES_PER_TASK: usize = 1 << 16;

/// What the simplices add up to at one isovalue, or at the level beneath it.
#[derive(Clone, Copy, Default)]
struct Sums {
    /// The volume between this isovalue and the one before.
    interval: f64,
    homogeneous: f64,
    active: f64,
    area: f64,
    triangles: f64,
    /// The same three, with each simplex divided by the number of isovalues that cross it.
    weighted: [f64; 3],
}

/// `cell_size` is that of the grid on which the field is viewed, in which [`Counts`] states the domain's size.
pub(crate) fn on_cells(
    field: &CellField,
    levels: Levels,
    cell_size: f64,
    progress: &Progress,
) -> Result<(Counts, Areas)> {
    let isovalues = levels.isovalues();
    let point_levels: Vec<u16> = field
        .values
        .par_iter()
        .map(|&value| isovalues.partition_point(|&isovalue| isovalue <= value) as u16)
        .collect();
    progress.begin(field.mesh.simplices.len());
    let of_task = |simplices: &[Simplex]| {
        let mut sums = vec![Sums::default(); levels.count()];
        for simplex in simplices.iter().filter(|simplex| field.is_present(simplex)) {
            let own = simplex.map(|corner| usize::from(point_levels[corner as usize]));
            let crossing =
                own.into_iter().fold(usize::MAX, usize::min)..own.into_iter().fold(0, usize::max);
            add(
                &Spline::of(field, simplex),
                &isovalues[crossing.clone()],
                &mut sums[crossing.start..=crossing.end],
            );
        }
        progress.advance(simplices.len()).map(|()| sums)
    };
    let tasks: Vec<Vec<Sums>> = field
        .mesh
        .simplices
        .par_chunks(SIMPLICES_PER_TASK)
        .map(of_task)
        .collect::<Result<_>>()?;
    let per_level = |part: fn(&Sums) -> f64| -> Vec<f64> {
        (0..levels.count())
            .map(|level| tasks.iter().map(|sums| part(&sums[level])).sum())
            .collect()
    };
    let per_isovalue = |part: fn(&Sums) -> f64| per_level(part)[..isovalues.len()].to_vec();
    let shares = |amounts: Vec<f64>| {
        let total: f64 = amounts.iter().sum();
        amounts.into_iter().map(|amount| amount / total).collect()
    };

    let mut points = vec![0.0; levels.count()];
    for (value, &level) in field.values[..field.mesh.given_points()]
        .iter()
        .zip(&point_levels)
    {
        points[usize::from(level)] += f64::from(!value.is_nan());
    }
    let intervals = per_level(|sums| sums.interval);
    let homogeneous = per_level(|sums| sums.homogeneous);
    let counts = Counts {
        histogram: shares(points),
        cells: intervals.iter().sum::<f64>() / cell_size,
        interval_volume: shares(intervals),
        active_cells: per_isovalue(|sums| sums.active),
        weighted_cells: per_isovalue(|sums| sums.weighted[0]),
        homogeneous_fraction: homogeneous.iter().sum::<f64>() / field.mesh.simplices.len() as f64,
        homogeneous,
    };
    let areas = Areas {
        area: per_isovalue(|sums| sums.area),
        triangles: per_isovalue(|sums| sums.triangles),
        weighted_area: per_isovalue(|sums| sums.weighted[1]),
        weighted_triangles: per_isovalue(|sums| sums.weighted[2]),
    };
    Ok((counts, areas))
}

/// `sums` has an entry for each isovalue that crosses the simplex, and one more.
fn add(spline: &Spline, crossing: &[f64], sums: &mut [Sums]) {
    let weight = (crossing.len() as f64).recip();
    let mut below = 0.0;
    for (sums, &isovalue) in sums.iter_mut().zip(crossing) {
        let section = spline.at(isovalue);
        sums.interval += section.size_below - below;
        below = section.size_below;
        sums.active += 1.0;
        sums.area += section.area;
        sums.triangles += section.triangles;
        for (sum, amount) in sums
            .weighted
            .iter_mut()
            .zip([1.0, section.area, section.triangles])
        {
            *sum += weight * amount;
        }
    }
    sums[crossing.len()].interval += spline.size - below;
    sums[0].homogeneous += f64::from(crossing.is_empty());
}
