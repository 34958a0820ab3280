//! The histogram, interval volume and surface statistics.

use std::collections::BTreeMap;
use std::fmt::{self, Display};

use serde::{Serialize, Serializer};

use super::table::{Column, Table};
use crate::scene::Curve;
use crate::study::{Scope, Study};
use crate::text::Choice;
use crate::{Result, statistics};

const HOMOGENEOUS_FRACTION: &str = "homogeneous_fraction";
const LEVELS: &str = "levels";
const ISOVALUES: &str = "isovalues";

#[derive(Debug, Serialize)]
pub(crate) struct Stats {
    pub levels: Vec<f64>,
    pub isovalues: Vec<f64>,
    /// Each has a value per level or per isovalue.
    #[serde(flatten, serialize_with = "by_name")]
    pub curves: BTreeMap<Curve, Vec<f64>>,
    #[serde(flatten)]
    pub homogeneity: Option<Homogeneity>,
}

#[derive(Debug, Serialize)]
pub(crate) struct Homogeneity {
    pub homogeneous_fraction: f64,
    /// Which statistic suits data with that fraction.
    #[serde(skip)]
    pub advice: String,
}

fn name_of(curve: Curve) -> String {
    curve.keyword().replace('-', "_")
}

fn by_name<S: Serializer>(
    curves: &BTreeMap<Curve, Vec<f64>>,
    out: S,
) -> std::result::Result<S::Ok, S::Error> {
    out.collect_map(
        curves
            .iter()
            .map(|(&curve, values)| (name_of(curve), values)),
    )
}

/// The names that can be asked for, which are also the JSON keys.
pub(crate) fn statistic_names() -> Vec<String> {
    let mut names: Vec<String> = Curve::ALL.iter().copied().map(name_of).collect();
    names.extend([HOMOGENEOUS_FRACTION, LEVELS, ISOVALUES].map(str::to_owned));
    names
}

impl Stats {
    /// Computes the statistics named in `only`, or all of them if that is empty.
    pub(crate) fn of(study: Study, only: &[String]) -> Result<Self> {
        let is_wanted = |name: &str| only.is_empty() || only.iter().any(|wanted| wanted == name);
        let levels = study.levels()?;
        let mut curves = BTreeMap::new();
        for &curve in Curve::ALL {
            // Counting pieces takes far longer than all the rest, so it must be asked for.
            if is_wanted(&name_of(curve)) && (curve != Curve::Pieces || !only.is_empty()) {
                curves.insert(curve, study.curve_in(curve, Scope::Whole)?);
            }
        }
        let mut homogeneity = None;
        if is_wanted(HOMOGENEOUS_FRACTION) {
            let counts = study.counts_in(Scope::Whole)?;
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
        let names: Vec<String> = self.curves.keys().copied().map(name_of).collect();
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
