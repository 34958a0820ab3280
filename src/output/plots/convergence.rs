//! The histogram and the interval volume of one field at several resolutions (Duffy et al.).

use super::axes::value_axis;
use crate::analysis::papers::statistics::{self, Resolution};
use crate::base::colour::{BLUE, GREEN, Ink, PINK, RED};
use crate::base::footprint::footprint;
use crate::base::key::Exact;
use crate::base::text::Choice;
use crate::field::{Levels, Volume};
use crate::io::builtin;
use crate::output::figure::{Axis, Figure, Scale, Series};
use crate::scene::Experiment;
use crate::study::{Held, Job, Outcome, Study};
use crate::{Progress, Result};

/// The samples a side at which a formula is evaluated.
const SIDES: [usize; 3] = [41, 96, 256];
/// The range of the levels is given, so a tiny volume is enough to make them.
const TINY_SIDE: usize = 9;
const Y_LABEL: &str = "Share of domain";

/// Counts on the same levels, from the coarsest resolution to the finest.
struct Convergence {
    levels: Levels,
    resolutions: Vec<Resolution>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct CountSubsampled {
    volume: Held<Volume>,
    levels: Exact<Levels>,
}

impl Job for CountSubsampled {
    type Output = Convergence;
    const LABEL: &str = "Convergence";

    fn run(&self, progress: &Progress) -> Result<Convergence> {
        let levels = *self.levels;
        let resolutions = statistics::by_resolution(&self.volume, levels, progress)?;
        Ok(Convergence {
            levels,
            resolutions,
        })
    }
}

/// A field that can be sampled at any resolution. As a job, it is counted at each of [`SIDES`].
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Formula {
    MarschnerLobb,
    Sphere,
}

impl Formula {
    fn sampled(self, side: usize) -> Result<Volume> {
        match self {
            Self::MarschnerLobb => builtin::marschner_lobb(side),
            Self::Sphere => builtin::sphere(side),
        }
    }

    fn range(self) -> [f64; 2] {
        match self {
            Self::MarschnerLobb => [0.0, 1.0],
            Self::Sphere => [0.0, 3.0],
        }
    }
}

impl Job for Formula {
    type Output = Convergence;
    const LABEL: &str = "Convergence";

    fn run(&self, progress: &Progress) -> Result<Convergence> {
        let tiny = self.sampled(TINY_SIDE)?;
        let levels = Levels::new(&tiny, Levels::DEFAULT, Some(self.range()))?;
        let mut resolutions = Vec::new();
        for side in SIDES {
            resolutions.push(Resolution::new(&self.sampled(side)?, levels, progress)?);
        }
        Ok(Convergence {
            levels,
            resolutions,
        })
    }
}

pub(super) fn figure(study: Study) -> Outcome<Figure> {
    match study.scene.view.statistics.experiment {
        Experiment::MarschnerLobb => of_formula(study, Formula::MarschnerLobb),
        Experiment::Sphere => of_formula(study, Formula::Sphere),
        _ => of_open_volume(study),
    }
}

fn of_open_volume(study: Study) -> Outcome<Figure> {
    let job = CountSubsampled {
        volume: study.volume()?,
        levels: Exact(study.levels()?),
    };
    let series = study.jobs.ask(job)?.series();
    let y = Axis::fitted(Y_LABEL, Scale::Log, &series);
    Ok(Figure::new("", value_axis(study, "Value")?, y, series))
}

fn of_formula(study: Study, formula: Formula) -> Outcome<Figure> {
    let title = study.scene.view.statistics.experiment.label();
    let series = study.jobs.ask(formula)?.series();
    let x = Axis::new("Value", formula.range());
    let y = Axis::fitted(Y_LABEL, Scale::Linear, &series);
    Ok(Figure::new(title, x, y, series))
}

impl Convergence {
    /// The coarsest and the finest histogram, and then every interval volume.
    fn series(&self) -> Vec<Series> {
        let values = self.levels.values();
        let histogram = |resolution: &Resolution, ink| {
            let name = format!("Histogram, {}", resolution.size);
            Series::line(name, ink, &values, &resolution.counts.histogram)
        };
        let mut series = vec![histogram(&self.resolutions[0], Ink::Muted)];
        if let [_, .., finest] = &self.resolutions[..] {
            series.push(histogram(finest, Ink::Text));
        }
        // The finest is always blue, and is drawn last.
        let finest_first = self.resolutions.iter().rev().zip([BLUE, GREEN, RED, PINK]);
        for (resolution, ink) in finest_first.rev() {
            let name = format!("Interval, {}", resolution.size);
            series.push(Series::line(
                name,
                ink,
                &values,
                &resolution.counts.interval_volume,
            ));
        }
        series
    }
}

footprint!(Convergence { resolutions });
