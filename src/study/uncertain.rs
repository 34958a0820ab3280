//! The uncertainty of a scene's surface.

use super::{Held, Job, Outcome, Pace, Study};
use crate::analysis::papers::uncertainty::{self, BoxPlot, Field, Model, Query, Source};
use crate::base::footprint::footprint;
use crate::base::key::Exact;
use crate::field::{Region, Volume};
use crate::{Progress, Result};

/// A layer of cells that reads fewer values than this is computed within the frame.
const MOST_READS_IN_A_FRAME: usize = 1_000_000;

/// The entropy of the uncertain cells at one isovalue.
pub(crate) struct EntropyBox {
    pub isovalue: f64,
    pub plot: BoxPlot,
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct WholeField {
    source: Held<Source>,
    queries: Exact<Vec<Query>>,
    field: Field,
}

impl Job for WholeField {
    type Output = Volume;
    const LABEL: &str = "Uncertainty field";

    fn run(&self, progress: &Progress) -> Result<Volume> {
        uncertainty::field_of_all(&self.source, &self.queries, self.field, progress)
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct FieldLayer {
    source: Held<Source>,
    queries: Exact<Vec<Query>>,
    field: Field,
    cells: Region,
}

impl Job for FieldLayer {
    type Output = Volume;
    const LABEL: &str = "Uncertainty slice";

    fn run(&self, progress: &Progress) -> Result<Volume> {
        let corners = uncertainty::corners_of(self.source.grid(), &self.cells);
        uncertainty::field_of_all(
            &self.source.cropped(&corners),
            &self.queries,
            self.field,
            progress,
        )
    }

    fn pace(&self) -> Pace {
        let cells: usize = self.cells.iter().map(ExactSizeIterator::len).product();
        let members = self
            .source
            .correlated()
            .map_or(1, |ensemble| ensemble.members().len());
        let query = self.queries[0];
        let is_sampled =
            query.model == Model::Multivariate || self.field == Field::PositionVariance;
        // The arithmetic of a cell, counted in reads that take as long.
        let arithmetic = if is_sampled { query.draws / 4 } else { 4 };
        if self.queries.len() * cells * (members + arithmetic) < MOST_READS_IN_A_FRAME {
            Pace::Quick
        } else {
            Pace::Passing
        }
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct FindMostUncertain {
    entropy: Held<Volume>,
    scan: Held<Volume>,
}

impl Job for FindMostUncertain {
    type Output = [usize; 3];
    const LABEL: &str = "Finding the most uncertain cell";

    fn run(&self, _: &Progress) -> Result<[usize; 3]> {
        Ok(uncertainty::most_uncertain_voxel(
            &self.entropy,
            self.scan.grid(),
        ))
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct Median {
    source: Held<Source>,
    model: Model,
}

impl Job for Median {
    type Output = Volume;
    const LABEL: &str = "Most probable values";

    fn run(&self, _: &Progress) -> Result<Volume> {
        Ok(self.source.median(self.model))
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct Cases {
    source: Held<Source>,
    query: Exact<Query>,
    cell: [usize; 3],
}

impl Job for Cases {
    type Output = Vec<f64>;
    const LABEL: &str = "Cases";

    fn run(&self, _: &Progress) -> Result<Vec<f64>> {
        uncertainty::case_probabilities(&self.source, *self.query, self.cell)
    }

    fn pace(&self) -> Pace {
        Pace::Quick
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct EntropyBoxes {
    source: Held<Source>,
    queries: Exact<Vec<Query>>,
}

impl Job for EntropyBoxes {
    type Output = Vec<EntropyBox>;
    const LABEL: &str = "Entropy box plots";

    fn run(&self, progress: &Progress) -> Result<Vec<EntropyBox>> {
        let mut boxes = Vec::new();
        for &query in self.queries.iter() {
            let entropy = uncertainty::field(&self.source, query, Field::Entropy, progress)?;
            boxes.push(EntropyBox {
                isovalue: query.isovalue,
                plot: BoxPlot::new(&entropy),
            });
        }
        Ok(boxes)
    }
}

/// The uncertainty of the chosen object's topology.
#[derive(Clone, Copy)]
pub(crate) struct UncertaintyStudy<'a> {
    pub(super) study: Study<'a>,
}

impl UncertaintyStudy<'_> {
    /// The question that the scene asks of its source, at the isovalue.
    fn query(self, model: Model) -> Outcome<Exact<Query>> {
        let settings = &self.study.scene.view.uncertainty;
        Ok(Exact(Query {
            isovalue: self.study.chosen().isovalue()?,
            model,
            threshold: settings.threshold,
            draws: settings.draws,
            seed: settings.seed,
        }))
    }

    /// The same question at each value where the object has a surface.
    fn queries(self, model: Model) -> Outcome<Exact<Vec<Query>>> {
        let query = *self.query(model)?;
        let ends = self.study.chosen().threshold()?.ends().into_iter();
        Ok(Exact(
            ends.map(|isovalue| Query { isovalue, ..query }).collect(),
        ))
    }

    /// A field over all cells at the isovalue.
    pub(crate) fn field(self, field: Field) -> Outcome<Held<Volume>> {
        self.study.jobs.ask(WholeField {
            source: self.study.spread().source()?,
            queries: self.queries(self.study.scene.view.uncertainty.model)?,
            field,
        })
    }

    pub(super) fn most_uncertain(self) -> Outcome<[usize; 3]> {
        let found = self.study.jobs.ask(FindMostUncertain {
            entropy: self.field(Field::Entropy)?,
            scan: self.study.volume()?,
        })?;
        Ok(*found)
    }

    /// The cell of the source that the crosshair is in.
    pub(crate) fn cell(self) -> Outcome<[usize; 3]> {
        let source = self.study.spread().source()?;
        let voxel = self.study.crosshair()?;
        Ok(uncertainty::cell_at(
            source.grid(),
            self.study.volume()?.grid(),
            voxel,
        ))
    }

    /// A field in the one layer of cells across `axis` that holds the crosshair. It is quick enough
    /// to follow a drag.
    pub(crate) fn field_layer(
        self,
        model: Model,
        field: Field,
        axis: usize,
    ) -> Outcome<Held<Volume>> {
        let source = self.study.spread().source()?;
        let queries = self.queries(model)?;
        let layer = self.cell()?[axis];
        let mut cells = source.grid().cell_centres().whole();
        cells[axis] = layer..layer + 1;
        self.study.jobs.ask(FieldLayer {
            source,
            queries,
            field,
            cells,
        })
    }

    /// The volume whose isosurface is the most probable one.
    pub(crate) fn median(self, model: Model) -> Outcome<Held<Volume>> {
        if self.study.spread().source_is_noise()? {
            return self.study.chosen().values();
        }
        // Both normal models have the mean as their median, so they share one result.
        let model = match model {
            Model::Multivariate => Model::Gaussian,
            other => other,
        };
        self.study.jobs.ask(Median {
            source: self.study.spread().source()?,
            model,
        })
    }

    /// The probability of each case in the crosshair's cell.
    pub(crate) fn cases(self) -> Outcome<Held<Vec<f64>>> {
        self.study.jobs.ask(Cases {
            source: self.study.spread().source()?,
            query: self.query(self.study.scene.view.uncertainty.model)?,
            cell: self.cell()?,
        })
    }

    fn boxes_at(self, isovalues: &[f64]) -> Outcome<Held<Vec<EntropyBox>>> {
        let settings = &self.study.scene.view.uncertainty;
        let query_at = |&isovalue| Query {
            isovalue,
            model: settings.model,
            // Only the case count has a threshold.
            threshold: 0.0,
            draws: settings.draws,
            seed: settings.seed,
        };
        self.study.jobs.ask(EntropyBoxes {
            source: self.study.spread().source()?,
            queries: Exact(isovalues.iter().map(query_at).collect()),
        })
    }

    /// Entropy box plots across the analysed range.
    pub(crate) fn entropy_boxes(self) -> Outcome<Held<Vec<EntropyBox>>> {
        self.boxes_at(&uncertainty::box_plot_isovalues(
            self.study.spread().reach()?,
        ))
    }

    /// The median entropy of the uncertain cells at each of some isovalues.
    pub(crate) fn median_entropies(
        self,
        isovalues: impl IntoIterator<Item = f64>,
    ) -> Outcome<Vec<f64>> {
        let boxes = self.boxes_at(&Vec::from_iter(isovalues))?;
        Ok(boxes.iter().map(|found| found.plot.quartiles[1]).collect())
    }
}

footprint!(EntropyBox {});
