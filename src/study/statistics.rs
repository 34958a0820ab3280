//! The statistics of a scene's volume.

use super::{Held, Job, Outcome, Study};
use crate::analysis::papers::statistics::{self, Areas, AverageArea, Counts, Growth};
use crate::base::key::Exact;
use crate::field::{Inside, Levels, Region, Volume};
use crate::scene::Curve;
use crate::{Progress, Result};

/// Which samples a statistic is taken of.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Scope {
    Whole,
    /// The box that the user drew, or the whole if there is none.
    Box,
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct CopySamples {
    volume: Held<Volume>,
    /// `None` for the whole volume, wrapped around.
    region: Option<Region>,
}

impl Job for CopySamples {
    type Output = Volume;
    const LABEL: &str = "Copying samples";

    fn run(&self, _: &Progress) -> Result<Volume> {
        Ok(match &self.region {
            Some(region) => self.volume.cropped(region),
            None => self.volume.wrapped(),
        })
    }
}

/// Samples, and the levels that they are rounded to.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Levelled {
    volume: Held<Volume>,
    levels: Exact<Levels>,
}

impl Levelled {
    /// The exact statistics, if the samples are only a view of a field on cells.
    fn on_cells(&self, progress: &Progress) -> Option<Result<(Counts, Areas)>> {
        Some(statistics::on_cells(
            self.volume.cells()?,
            *self.levels,
            self.volume.grid().cell_size(),
            progress,
        ))
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct CountCells(Levelled);

impl Job for CountCells {
    type Output = Counts;
    const LABEL: &str = "Counting cells";

    fn run(&self, progress: &Progress) -> Result<Counts> {
        match self.0.on_cells(progress) {
            Some(exact) => Ok(exact?.0),
            None => statistics::counts(&self.0.volume, *self.0.levels, progress),
        }
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct MeasureAreas(Levelled);

impl Job for MeasureAreas {
    type Output = Areas;
    const LABEL: &str = "Surface areas";

    fn run(&self, progress: &Progress) -> Result<Areas> {
        match self.0.on_cells(progress) {
            Some(exact) => Ok(exact?.1),
            None => statistics::areas(&self.0.volume, *self.0.levels, progress),
        }
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct SumGradients(Levelled);

impl Job for SumGradients {
    type Output = Vec<f64>;
    const LABEL: &str = "Gradients";

    fn run(&self, progress: &Progress) -> Result<Vec<f64>> {
        statistics::gradient_histogram(&self.0.volume, *self.0.levels, progress)
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct CountPieces(Levelled, Inside);

impl Job for CountPieces {
    type Output = Vec<f64>;
    const LABEL: &str = "Counting pieces";

    fn run(&self, progress: &Progress) -> Result<Vec<f64>> {
        statistics::pieces(&self.0.volume, *self.0.levels, self.1, progress)
    }
}

/// Samples with their counts and areas.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Measured {
    volume: Held<Volume>,
    levels: Exact<Levels>,
    counts: Held<Counts>,
    areas: Held<Areas>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct FitGrowth(Measured);

impl Job for FitGrowth {
    type Output = Growth;
    const LABEL: &str = "Growth exponents";

    fn run(&self, progress: &Progress) -> Result<Growth> {
        let Measured {
            volume,
            levels,
            counts,
            areas,
        } = &self.0;
        Growth::measure(volume, **levels, counts, areas, progress)
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct AverageAreas(Measured);

impl Job for AverageAreas {
    type Output = AverageArea;
    const LABEL: &str = "Average areas";

    fn run(&self, _: &Progress) -> Result<AverageArea> {
        let Measured {
            volume,
            levels,
            counts,
            areas,
        } = &self.0;
        Ok(statistics::average_area(volume, **levels, counts, areas))
    }
}

/// The statistics of a study's volume.
#[derive(Clone, Copy)]
pub(crate) struct StatisticsStudy<'a> {
    pub(super) study: Study<'a>,
}

impl StatisticsStudy<'_> {
    /// The samples within a scope, each once.
    fn samples_in(self, scope: Scope) -> Outcome<Levelled> {
        let mut volume = self.study.volume()?;
        if let (Scope::Box, Some(ends)) = (scope, self.study.scene.view.statistics.region) {
            let region = Some(volume.grid().region_between(ends));
            volume = self.study.jobs.ask(CopySamples { volume, region })?;
        }
        Ok(Levelled {
            volume,
            levels: Exact(self.study.levels()?),
        })
    }

    /// The samples whose cells are counted. Wrapping around adds cells to the whole, never to a box.
    fn cells_in(self, scope: Scope) -> Outcome<Levelled> {
        let settings = &self.study.scene.view.statistics;
        let mut levelled = self.samples_in(scope)?;
        let is_whole = scope == Scope::Whole || settings.region.is_none();
        if settings.periodic && is_whole {
            levelled.volume = self.study.jobs.ask(CopySamples {
                volume: levelled.volume,
                region: None,
            })?;
        }
        Ok(levelled)
    }

    pub(crate) fn counts_in(self, scope: Scope) -> Outcome<Held<Counts>> {
        self.study.jobs.ask(CountCells(self.cells_in(scope)?))
    }

    pub(crate) fn areas_in(self, scope: Scope) -> Outcome<Held<Areas>> {
        self.study.jobs.ask(MeasureAreas(self.cells_in(scope)?))
    }

    /// A statistic's value at each level or at each isovalue.
    pub(crate) fn curve_in(self, curve: Curve, scope: Scope) -> Outcome<Vec<f64>> {
        let volume = self.study.volume()?;
        let grid = volume.grid();
        Ok(match curve {
            Curve::Histogram => self
                .study
                .jobs
                .ask(CountCells(self.samples_in(scope)?))?
                .histogram
                .clone(),
            Curve::GradientHistogram => self
                .study
                .jobs
                .ask(SumGradients(self.samples_in(scope)?))?
                .to_vec(),
            Curve::IntervalVolume => self.counts_in(scope)?.interval_volume.clone(),
            Curve::ActiveCells => self.counts_in(scope)?.active_cells.clone(),
            Curve::WeightedCells => self.counts_in(scope)?.weighted_cells.clone(),
            Curve::EnclosedVolume => {
                let counts = self.counts_in(scope)?;
                let top = self
                    .study
                    .scene
                    .chosen()
                    .threshold
                    .band_top()
                    .unwrap_or(f64::INFINITY);
                counts.volume_inside(
                    self.study.chosen().inside()?,
                    top,
                    self.study.levels()?,
                    grid.cell_size(),
                )
            }
            Curve::Pieces => self
                .study
                .jobs
                .ask(CountPieces(
                    self.samples_in(scope)?,
                    self.study.chosen().inside()?,
                ))?
                .to_vec(),
            Curve::Area => self.areas_in(scope)?.area.clone(),
            Curve::Triangles => self.areas_in(scope)?.triangles.clone(),
            Curve::WeightedArea => self.areas_in(scope)?.weighted_area.clone(),
            Curve::WeightedTriangles => self.areas_in(scope)?.weighted_triangles.clone(),
            Curve::IntervalVolumeArea if volume.cells().is_some() => {
                self.counts_in(scope)?.interval_volume.clone()
            }
            // Duffy et al. measure area in faces of a cell.
            Curve::IntervalVolumeArea => {
                let counts = self.counts_in(scope)?;
                counts.per_level(&self.areas_in(scope)?.weighted_area, grid.face_size())
            }
        })
    }

    fn measured(self) -> Outcome<Measured> {
        let Levelled { volume, levels } = self.cells_in(Scope::Whole)?;
        Ok(Measured {
            volume,
            levels,
            counts: self.counts_in(Scope::Whole)?,
            areas: self.areas_in(Scope::Whole)?,
        })
    }

    pub(crate) fn growth(self) -> Outcome<Held<Growth>> {
        if self.study.volume()?.cells().is_some() {
            return Err(crate::Error::new(
                "growth is measured by thinning a regular grid, and this is a mesh of cells",
                "Compare its refinements in the Compare workspace",
            )
            .into());
        }
        self.study.jobs.ask(FitGrowth(self.measured()?))
    }

    pub(crate) fn average_area(self) -> Outcome<Held<AverageArea>> {
        self.study.jobs.ask(AverageAreas(self.measured()?))
    }
}
