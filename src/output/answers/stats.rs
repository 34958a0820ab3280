//! The histogram, interval volume and surface statistics.

use super::streamed::{levels_of, stand_in};
use crate::analysis::blocks::Tally;
use crate::analysis::papers::statistics::Counts;
use crate::field::{Grid, Inside, Levels};
use std::collections::BTreeMap;
use std::fmt::{self, Display};

use serde::{Serialize, Serializer};

use super::table::{Column, Table};
use crate::Result;
use crate::analysis::papers::statistics;
use crate::base::text::Choice;
use crate::scene::Curve;
use crate::study::{Scope, Study};

const HOMOGENEOUS_FRACTION: &str = "homogeneous_fraction";
const LEVELS: &str = "levels";
const ISOVALUES: &str = "isovalues";

/// The histogram, the interval volume and the surfaces' statistics.
#[derive(Debug, Serialize)]
#[non_exhaustive]
pub struct Stats {
    /// The values of the levels.
    pub levels: Vec<f64>,
    /// The isovalues between the levels.
    pub isovalues: Vec<f64>,
    /// Each has a value per level or per isovalue.
    #[serde(flatten, serialize_with = "by_name")]
    pub(crate) curves: BTreeMap<Curve, Vec<f64>>,
    #[serde(flatten)]
    pub(crate) homogeneity: Option<Homogeneity>,
}

#[derive(Debug, Serialize)]
pub(crate) struct Homogeneity {
    pub homogeneous_fraction: f64,
    /// Which statistic suits data with that fraction.
    #[serde(skip)]
    pub advice: String,
}

fn by_name<S: Serializer>(
    curves: &BTreeMap<Curve, Vec<f64>>,
    out: S,
) -> std::result::Result<S::Ok, S::Error> {
    out.collect_map(curves.iter().map(|(&curve, values)| (curve.key(), values)))
}

/// The names that can be asked for, which are also the JSON keys.
pub(crate) fn statistic_names() -> Vec<String> {
    let mut names: Vec<String> = Curve::ALL.iter().copied().map(Curve::key).collect();
    names.extend([HOMOGENEOUS_FRACTION, LEVELS, ISOVALUES].map(str::to_owned));
    names
}

impl Stats {
    /// A statistic by its name in `isoscope stats --help`, if it was asked for.
    pub fn curve(&self, name: &str) -> Option<&[f64]> {
        self.curves
            .iter()
            .find(|(curve, _)| curve.key() == name)
            .map(|(_, values)| &values[..])
    }

    /// The share of the cells whose corners all have one level, if it was asked for.
    pub fn homogeneous_fraction(&self) -> Option<f64> {
        Some(self.homogeneity.as_ref()?.homogeneous_fraction)
    }

    /// Computes the statistics named in `only`, or all of them if that is empty.
    pub(crate) fn of(study: Study, only: &[String]) -> Result<Self> {
        let Some(stream) = study.stream()? else {
            let counts = || Ok(Counts::clone(&*study.statistics().counts_in(Scope::Whole)?));
            return Self::gather(
                study.levels()?,
                only,
                |curve| Ok(study.statistics().curve_in(curve, Scope::Whole)?),
                counts,
            );
        };
        if study.scene.view.statistics.periodic {
            study.require_all("--periodic")?;
        }
        let levels = levels_of(study, &stand_in(study, &stream)?)?;
        let names: Vec<&str> = only.iter().map(String::as_str).collect();
        let tally = stream.fold(
            &study.jobs.progress,
            |block| Tally::of(block, levels, &names),
            Tally::merge,
        )?;
        Self::of_tally(
            &tally,
            &stream.grid(),
            study.chosen().inside()?,
            study.scene.chosen().threshold.band_top(),
            only,
        )
    }

    /// The statistics of all the blocks of a grid.
    pub(crate) fn of_tally(
        tally: &Tally,
        grid: &Grid,
        inside: Inside,
        band_top: Option<f64>,
        only: &[String],
    ) -> Result<Self> {
        let counts = tally.counts();
        let areas = tally.areas();
        let curve = |curve| {
            Ok(match curve {
                Curve::Histogram => counts.histogram.clone(),
                Curve::IntervalVolume => counts.interval_volume.clone(),
                Curve::IntervalVolumeArea => {
                    counts.per_level(&areas.weighted_area, grid.face_size())
                }
                Curve::Area => areas.area.clone(),
                Curve::WeightedArea => areas.weighted_area.clone(),
                Curve::GradientHistogram => tally.gradient_histogram(),
                Curve::ActiveCells => counts.active_cells.clone(),
                Curve::WeightedCells => counts.weighted_cells.clone(),
                Curve::Triangles => areas.triangles.clone(),
                Curve::WeightedTriangles => areas.weighted_triangles.clone(),
                Curve::EnclosedVolume => counts.volume_inside(
                    inside,
                    band_top.unwrap_or(f64::INFINITY),
                    tally.levels,
                    grid.cell_size(),
                ),
                Curve::Pieces => return Err(Tally::no_pieces()),
            })
        };
        Self::gather(tally.levels, only, curve, || Ok(counts.clone()))
    }

    fn gather(
        levels: Levels,
        only: &[String],
        values_of: impl Fn(Curve) -> Result<Vec<f64>>,
        counts: impl Fn() -> Result<Counts>,
    ) -> Result<Self> {
        if let Some(unknown) = only.iter().find(|name| !statistic_names().contains(name)) {
            return Err(crate::Error::new(
                format!("there is no statistic \"{unknown}\""),
                format!("Choose from {}", statistic_names().join(", ")),
            ));
        }
        let is_wanted = |name: &str| only.is_empty() || only.iter().any(|wanted| wanted == name);
        let mut curves = BTreeMap::new();
        for &curve in Curve::ALL {
            // Counting pieces takes far longer than all the rest, so it must be asked for.
            if is_wanted(&curve.key()) && (curve != Curve::Pieces || !only.is_empty()) {
                curves.insert(curve, values_of(curve)?);
            }
        }
        let mut homogeneity = None;
        if is_wanted(HOMOGENEOUS_FRACTION) {
            let counts = counts()?;
            homogeneity = Some(Homogeneity {
                homogeneous_fraction: counts.homogeneous_fraction,
                advice: statistics::recommendation(&counts),
            });
        }
        Ok(Self {
            levels: levels.values(),
            isovalues: levels.isovalues(),
            curves,
            homogeneity,
        })
    }

    /// Writes the curves that have a value at each of `places`.
    fn write_along(&self, places: Column, out: &mut fmt::Formatter) -> fmt::Result {
        let names: Vec<String> = self.curves.keys().copied().map(Curve::key).collect();
        let len = places.values.len();
        let mut columns = vec![places];
        for (name, values) in names.iter().zip(self.curves.values()) {
            if values.len() == len {
                columns.push(Column::new(name, values));
            }
        }
        if columns.len() > 1 {
            writeln!(out, "{}", Table::excerpt(&columns))?;
        }
        Ok(())
    }
}

impl Display for Stats {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        self.write_along(Column::new(LEVELS, &self.levels), out)?;
        self.write_along(Column::new(ISOVALUES, &self.isovalues), out)?;
        if let Some(homogeneity) = &self.homogeneity {
            writeln!(out, "{}", homogeneity.advice)?;
        }
        Ok(())
    }
}

impl Tally {
    /// The named statistics, or all, once every block of the `whole` grid is merged in.
    ///
    /// # Errors
    /// If a name is unknown.
    pub fn stats(&self, whole: &Grid, only: &[&str]) -> Result<Stats> {
        let only: Vec<String> = only.iter().map(|&name| name.to_owned()).collect();
        Stats::of_tally(self, whole, Inside::Above, None, &only)
    }
}
