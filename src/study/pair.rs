//! The scene's volume against a second one.

use std::sync::Arc;

use super::{Held, Job, Outcome, Solid, Study};
use crate::analysis::pair::{self, Agreement, Shape};
use crate::analysis::papers::similarity::{self, SimilarityOptions};
use crate::base::footprint::footprint;
use crate::base::key::Exact;
use crate::field::{Levels, Threshold, Volume};
use crate::{Error, Progress, Result};

/// What a comparison needs of the second volume.
#[derive(Clone)]
pub(crate) struct Counterpart {
    pub name: String,
    values: Held<Volume>,
    pub levels: Levels,
    pub threshold: Outcome<Threshold>,
    solid: Outcome<Solid>,
    /// The values that its slices show as black and white.
    pub window: [f64; 2],
}

impl Counterpart {
    pub(crate) fn of(study: Study) -> Outcome<Self> {
        study.require_all("comparing")?;
        let levels = study.levels_up_to(similarity::MOST_LEVELS)?;
        Ok(Self {
            name: study.dataset()?.name.clone(),
            values: study.volume()?,
            levels,
            threshold: study.chosen().threshold(),
            solid: study.chosen().solid(),
            window: study.grey_window()?,
        })
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct Resample {
    second: Held<Volume>,
    first: Held<Volume>,
}

impl Job for Resample {
    type Output = Volume;
    const LABEL: &str = "Sampling the second volume";

    fn run(&self, _: &Progress) -> Result<Volume> {
        pair::resampled(&self.second, self.first.grid())
    }
}

/// Two volumes on one grid.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Both {
    volumes: [Held<Volume>; 2],
    levels: [Exact<Levels>; 2],
}

/// A number for each level or isovalue of the first volume, row by row, and each of the second.
pub(crate) struct Matrix {
    pub rows: Vec<f64>,
    pub columns: Vec<f64>,
    pub values: Arc<[f64]>,
}

footprint!(Matrix {
    rows,
    columns,
    values
});

impl Matrix {
    pub(crate) fn each_row(&self) -> impl Iterator<Item = &[f64]> {
        self.values.chunks(self.columns.len())
    }

    /// For each row, the place of the column with the greatest number. It is NaN if all are zero.
    pub(crate) fn ridge(&self) -> Vec<f64> {
        let best = |row: &[f64]| {
            let column = (0..row.len())
                .filter(|&column| row[column] > 0.0)
                .max_by(|&a, &b| row[a].total_cmp(&row[b]));
            column.map_or(f64::NAN, |column| self.columns[column])
        };
        self.each_row().map(best).collect()
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct CountJointly(Both);

impl Job for CountJointly {
    type Output = Matrix;
    const LABEL: &str = "Joint histogram";

    fn run(&self, _: &Progress) -> Result<Matrix> {
        let [first, second] = &self.0.volumes;
        let levels = self.0.levels.map(|levels| *levels);
        Ok(Matrix {
            rows: levels[0].values(),
            columns: levels[1].values(),
            values: pair::joint_histogram([first, second], levels).into(),
        })
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct CrossMap(Both, Exact<SimilarityOptions>);

impl Job for CrossMap {
    type Output = Matrix;
    const LABEL: &str = "Cross-similarity map";

    fn run(&self, progress: &Progress) -> Result<Matrix> {
        let [first, second] = &self.0.volumes;
        let levels = self.0.levels.map(|levels| *levels);
        // Only the surfaces in the part that both cover can be alike.
        let mut covered = Volume::clone(first);
        if second.summary().missing > first.summary().missing {
            covered = first.confined(|voxel| second.value(voxel).is_some());
        }
        let values = similarity::cross_similarity([&covered, second], levels, *self.1, progress)?;
        Ok(Matrix {
            rows: levels[0].isovalues(),
            columns: levels[1].isovalues(),
            values: values.into_iter().map(f64::from).collect(),
        })
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct Solids([Exact<Solid>; 2]);

impl Solids {
    fn shapes(&self) -> [Shape<'_>; 2] {
        self.0.each_ref().map(|solid| Shape {
            field: &solid.field,
            threshold: solid.threshold,
        })
    }
}

impl Job for Solids {
    type Output = Agreement;
    const LABEL: &str = "Comparing the surfaces";

    fn run(&self, progress: &Progress) -> Result<Agreement> {
        let [first, second] = self.shapes();
        Agreement::of(first, second, progress)
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct SignedDistances(Solids);

impl Job for SignedDistances {
    type Output = Volume;
    const LABEL: &str = "Colouring by distance";

    fn run(&self, progress: &Progress) -> Result<Volume> {
        let [first, second] = self.0.shapes();
        first.distances_from(second, progress)
    }
}

pub(crate) struct PairStudy<'a> {
    pub study: Study<'a>,
    pub second: Counterpart,
}

impl<'a> PairStudy<'a> {
    /// With the scene's own second volume.
    pub(crate) fn of(study: Study<'a>) -> Outcome<Self> {
        let Some(scene) = &study.scene.of_other() else {
            return Err(Error::new(
                "there is no second volume",
                "Choose one in the Compare workspace",
            )
            .into());
        };
        Ok(Self {
            study,
            second: Counterpart::of(Study { scene, ..study })?,
        })
    }

    fn on_first_grid(&self, second: Held<Volume>) -> Outcome<Held<Volume>> {
        self.study.jobs.ask(Resample {
            second,
            first: self.study.volume()?,
        })
    }

    /// The second volume's values on the first's grid.
    pub(crate) fn second_values(&self) -> Outcome<Held<Volume>> {
        self.on_first_grid(self.second.values.clone())
    }

    /// Its object on the first's grid.
    pub(crate) fn second_solid(&self) -> Outcome<Solid> {
        let solid = self.second.solid.clone()?;
        Ok(Solid {
            field: self.on_first_grid(solid.field.clone())?,
            ..solid
        })
    }

    pub(crate) fn first_levels(&self) -> Outcome<Levels> {
        self.study.levels_up_to(similarity::MOST_LEVELS)
    }

    fn both(&self) -> Outcome<Both> {
        self.study.require_all("comparing")?;
        Ok(Both {
            volumes: [self.study.volume()?, self.second_values()?],
            levels: [self.first_levels()?, self.second.levels].map(Exact),
        })
    }

    pub(crate) fn joint_histogram(&self) -> Outcome<Held<Matrix>> {
        self.study.jobs.ask(CountJointly(self.both()?))
    }

    pub(crate) fn cross_map(&self) -> Outcome<Held<Matrix>> {
        self.study.jobs.ask(CrossMap(
            self.both()?,
            Exact(self.study.scene.view.similarity.options),
        ))
    }

    fn solids(&self) -> Outcome<Solids> {
        self.both()?;
        Ok(Solids(
            [self.study.chosen().solid()?, self.second.solid.clone()?].map(Exact),
        ))
    }

    pub(crate) fn agreement(&self) -> Outcome<Agreement> {
        Ok(*self.study.jobs.ask_at_rest(self.solids()?)?)
    }

    pub(super) fn signed_distances(&self) -> Outcome<Held<Volume>> {
        self.study.jobs.ask_at_rest(SignedDistances(self.solids()?))
    }
}
