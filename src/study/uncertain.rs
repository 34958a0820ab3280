//! The uncertainty of a scene's data.

use glam::DVec3;

use super::{Held, Outcome, Pace, Study};
use crate::Error;
use crate::field::{Grid, Region, Volume};
use crate::formats::Dataset;
use crate::uncertainty::{self, BoxPlot, Field, Model, Query, Source};

/// How many isovalues get a box plot.
const BOXES: usize = 24;

impl Study<'_> {
    /// The side of a hixel, if those are the source.
    pub(crate) fn hixel(self) -> Outcome<Option<usize>> {
        let settings = &self.scene.uncertainty;
        let fitting = self
            .volume()?
            .grid()
            .dims()
            .into_iter()
            .filter(|&n| n > 1)
            .fold(4, |side, n| side.min(n / 2))
            .max(2);
        Ok(settings
            .hixel
            .or(
                (self.dataset()?.members() == 1 || self.scene.invariant.is_some())
                    .then_some(fitting),
            )
            .filter(|_| settings.deviation.is_none()))
    }

    pub(crate) fn source(self) -> Outcome<Held<Source>> {
        let (dataset, settings) = (self.dataset()?, &self.scene.uncertainty);
        if let Some(members) = dataset.scalars.clone().filter(|_| {
            dataset.members() > 1
                && settings.hixel.is_none()
                && settings.deviation.is_none()
                && self.scene.invariant.is_none()
        }) {
            return self
                .jobs
                .get(("Members", Pace::Quick), dataset, Source::footprint, |_| {
                    Ok(Source::Members(members))
                });
        }
        let (volume, hixel, deviation, reading) = (
            self.volume()?,
            self.hixel()?,
            settings.deviation.clone(),
            self.scene.data.reading.clone(),
        );
        self.jobs.get(
            ("Hixels", Pace::Slow),
            (volume.clone(), hixel, deviation.clone()),
            Source::footprint,
            move |progress| {
                let Some(path) = deviation else {
                    return Source::hixels(&volume, hixel.unwrap_or(4), progress);
                };
                let open = |reading| Dataset::open(std::slice::from_ref(&path), &reading, progress);
                let other = open(reading.clone()).or_else(|_| {
                    open(crate::formats::ReadOptions {
                        variable: None,
                        ..reading
                    })
                })?;
                dataset.require_same_grid(&other)?;
                Source::with_deviation(Volume::clone(&volume), other.volume(Some(0), None)?)
                    .map_err(|error| error.in_file(&path))
            },
        )
    }

    fn query_at(self, model: Model, isovalue: f64) -> Query {
        let settings = &self.scene.uncertainty;
        Query {
            isovalue,
            model,
            threshold: settings.threshold,
            draws: settings.draws,
            seed: settings.seed,
        }
    }

    /// A field over all cells at the isovalue.
    pub(crate) fn field(self, field: Field) -> Outcome<Held<Volume>> {
        let (source, query) = (
            self.source()?,
            self.query_at(self.scene.uncertainty.model, self.isovalue()?),
        );
        self.jobs.get(
            ("Uncertainty field", Pace::Slow),
            (source.clone(), query, field),
            Volume::footprint,
            move |progress| uncertainty::field(&source, query, field, progress),
        )
    }

    /// The voxel at the cell of highest entropy, in the slice that has most.
    pub(super) fn most_uncertain(self) -> Outcome<[usize; 3]> {
        let (entropy, volume) = (self.field(Field::Entropy)?, self.volume()?);
        let found = self.job(
            "Finding the most uncertain cell",
            entropy.clone(),
            move |_| {
                let (grid, axis) = (entropy.grid(), entropy.grid().nearest_axes()[2].0);
                let mut layers = vec![(0.0, 0.0, 0); grid.dims()[axis]];
                for (index, bits) in entropy
                    .to_f32()
                    .into_iter()
                    .enumerate()
                    .filter(|(_, bits)| *bits > 0.0)
                {
                    let (total, highest, at) = &mut layers[grid.voxel(index)[axis]];
                    *total += bits;
                    if bits > *highest {
                        (*highest, *at) = (bits, index);
                    }
                }
                let cell = layers
                    .into_iter()
                    .max_by(|a, b| a.0.total_cmp(&b.0))
                    .filter(|layer| layer.0 > 0.0)
                    .map_or(grid.dims().map(|n| n / 2), |layer| grid.voxel(layer.2));
                Ok(volume
                    .grid()
                    .voxel_from_world(grid.world_from_voxel(cell.map(|index| index as f64).into()))
                    .to_array()
                    .map(|at| (at + 1e-3) as usize))
            },
        )?;
        Ok(*found)
    }

    /// The cell of the source that the crosshair is in.
    pub(crate) fn cell(self) -> Outcome<[usize; 3]> {
        let (cells, voxel) = (
            self.source()?.grid().cell_centres(),
            DVec3::from(self.crosshair()?.map(|index| index as f64)),
        );
        let at = cells.voxel_from_world(self.volume()?.grid().world_from_voxel(voxel));
        Ok([0, 1, 2].map(|axis| ((at[axis] + 0.501) as usize).min(cells.dims()[axis] - 1)))
    }

    /// A field in the one layer of cells across `axis` that holds the crosshair: quick enough to follow a drag.
    pub(crate) fn field_layer(
        self,
        model: Model,
        field: Field,
        axis: usize,
    ) -> Outcome<Held<Volume>> {
        let (source, query, layer) = (
            self.source()?,
            self.query_at(model, self.isovalue()?),
            self.cell()?[axis],
        );
        let mut cells: Region = source.grid().cell_centres().whole();
        cells[axis] = layer..layer + 1;
        let members = source
            .correlated()
            .map_or(1, |ensemble| ensemble.members().len());
        let effort = cells.iter().map(ExactSizeIterator::len).product::<usize>()
            * (members
                + if model == Model::Multivariate || field == Field::PositionVariance {
                    query.draws / 4
                } else {
                    4
                });
        let corners = uncertainty::corners_of(source.grid(), &cells);
        let pace = if effort < 1_000_000 {
            Pace::Quick
        } else {
            Pace::Passing
        };
        self.jobs.get(
            ("Uncertainty slice", pace),
            (source.clone(), query, field, cells),
            Volume::footprint,
            move |progress| uncertainty::field(&source.cropped(&corners), query, field, progress),
        )
    }

    /// The volume whose isosurface is the most probable one.
    pub(crate) fn median(self, model: Model) -> Outcome<Held<Volume>> {
        let source = self.source()?;
        self.jobs.get(
            ("Most probable values", Pace::Slow),
            (source.clone(), model == Model::Uniform),
            Volume::footprint,
            move |_| Ok(source.median(model)),
        )
    }

    /// The probability of each case in the crosshair's cell.
    pub(crate) fn cases(self) -> Outcome<Held<Vec<f64>>> {
        let (source, query, cell) = (
            self.source()?,
            self.query_at(self.scene.uncertainty.model, self.isovalue()?),
            self.cell()?,
        );
        self.jobs.get(
            ("Cases", Pace::Quick),
            (source.clone(), query, cell),
            |_| 0,
            move |_| uncertainty::case_probabilities(&source, query, cell),
        )
    }

    fn boxes_at(
        self,
        name: &'static str,
        isovalues: Vec<f64>,
    ) -> Outcome<Held<Vec<(f64, BoxPlot)>>> {
        let (source, query) = (
            self.source()?,
            self.query_at(self.scene.uncertainty.model, 0.0),
        );
        self.job(
            name,
            (
                source.clone(),
                query.model,
                query.draws,
                query.seed,
                isovalues.clone(),
            ),
            move |progress| {
                let at = |isovalue| {
                    Ok::<_, Error>((
                        isovalue,
                        BoxPlot::new(&uncertainty::field(
                            &source,
                            Query { isovalue, ..query },
                            Field::Entropy,
                            progress,
                        )?),
                    ))
                };
                isovalues.into_iter().map(at).collect()
            },
        )
    }

    /// Entropy box plots across the analysed range.
    pub(crate) fn boxes(self) -> Outcome<Held<Vec<(f64, BoxPlot)>>> {
        let levels = self.levels()?;
        let (isovalues, count) = (levels.count() - 1, BOXES.min(levels.count() - 1));
        self.boxes_at(
            "Entropy box plots",
            (0..count)
                .map(|index| levels.isovalue((2 * index + 1) * isovalues / (2 * count)))
                .collect(),
        )
    }

    /// The median entropy of the uncertain cells at each representative.
    pub(crate) fn representative_entropies(self) -> Outcome<Vec<f64>> {
        let boxes = self.boxes_at(
            "Entropy of the representatives",
            self.representatives()?
                .iter()
                .map(|pick| pick.isovalue)
                .collect(),
        )?;
        Ok(boxes.iter().map(|(_, found)| found.quartiles[1]).collect())
    }
}

impl Field {
    /// The largest value that the field takes on a grid, and its unit.
    pub(crate) fn scale(self, grid: &Grid) -> (f64, &'static str) {
        let corners = f64::from(1 << grid.dimension());
        match self {
            Self::Entropy => (corners, "bits"),
            Self::CaseCount => (corners.exp2(), "cases"),
            Self::Crossing => (1.0, "prob."),
            Self::PositionVariance => (0.1, "var."),
            Self::LikeliestCase => (corners.exp2() - 1.0, "case"),
        }
    }
}
