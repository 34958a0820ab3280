//! The uncertainty of marching-cubes topology: Athawale, Sane and Johnson (2021).

mod block_fit;
mod box_plot;
mod cells;
mod draws;
mod hixels;
mod hotspot;
mod independent;
mod monte_carlo;
mod noise;
mod position;
mod query;
mod roughness;
mod rules;
mod source;

pub(crate) use box_plot::BoxPlot;
pub(crate) use hotspot::{cell_at, most_uncertain_voxel};
pub(crate) use noise::{Noise, noise_in};
pub(crate) use roughness::{masked_background, roughness_at};
pub(crate) use rules::{box_plot_isovalues, fitting_hixel};
pub(crate) use source::Source;

use crate::field::voxel::per_axis;
use crate::field::{Grid, Region, Volume};
use crate::{Error, Progress, Result};
pub(crate) use query::{Field, MOST_DRAWS, Model, Query};

/// One value per cell, on the grid of their centres. A cell is missing if one of its corners is.
pub(crate) fn field(
    source: &Source,
    query: Query,
    field: Field,
    progress: &Progress,
) -> Result<Volume> {
    let values = if field == Field::PositionVariance {
        position::field(source, query, progress)?
    } else if query.model == Model::Multivariate {
        monte_carlo::field(source.correlated()?, query, field, progress)?
    } else {
        independent::field(source, query, field, progress)?
    };
    Volume::new(source.grid().cell_centres(), values)
}

/// Per cell, the greatest value of a field under any of some queries. There must be one.
pub(crate) fn field_of_all(
    source: &Source,
    queries: &[Query],
    measure: Field,
    progress: &Progress,
) -> Result<Volume> {
    let mut greatest = field(source, queries[0], measure, progress)?;
    for &query in &queries[1..] {
        let mut values = field(source, query, measure, progress)?.to_f32();
        for (value, earlier) in values.iter_mut().zip(greatest.to_f32()) {
            *value = value.max(earlier);
        }
        greatest = Volume::new(greatest.grid().clone(), values)?;
    }
    Ok(greatest)
}

/// The samples at the corners of a region of cells.
pub(crate) fn corners_of(grid: &Grid, cells: &Region) -> Region {
    per_axis(|axis| cells[axis].start..grid.dims()[axis].min(cells[axis].end + 1))
}

/// The probability of each of the 16 or 256 cases of one cell.
pub(crate) fn case_probabilities(
    source: &Source,
    query: Query,
    cell: [usize; 3],
) -> Result<Vec<f64>> {
    let region = cell.map(|index| index..index + 1);
    let corners = source.cropped(&corners_of(source.grid(), &region));
    let probabilities = match query.model {
        Model::Multivariate => monte_carlo::cases(corners.correlated()?, query)?,
        Model::Gaussian | Model::Uniform => independent::cases(&corners, query),
    };
    if probabilities.iter().any(|probability| probability.is_nan()) {
        return Err(Error::new(
            "a corner of this cell is missing",
            "Click another cell",
        ));
    }
    Ok(probabilities)
}

#[cfg(test)]
mod tests;
