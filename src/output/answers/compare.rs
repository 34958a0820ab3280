//! Two volumes against each other.

use std::fmt::{self, Display};

use serde::Serialize;

use super::table::{Column, Table};
use crate::base::text;
use crate::study::{Absent, Matrix, PairStudy};
use crate::{Error, Result};

/// Two volumes against each other. The second is sampled at the first's places in the world.
#[derive(Debug, Serialize)]
#[non_exhaustive]
pub struct Compare {
    /// Those of the first volume.
    pub isovalues: Vec<f64>,
    /// Those of the second.
    pub other_isovalues: Vec<f64>,
    /// For each isovalue of the first, the similarity of its surface to each of the second.
    pub similarity: Vec<Vec<f64>>,
    /// For each isovalue of the first, the most similar one of the second.
    pub matches: Vec<f64>,
    /// For each level of the first, the share of the voxels that also have each level of the second.
    pub joint_histogram: Vec<Vec<f64>>,
    /// The isovalue of the first's object.
    pub isovalue: f64,
    /// That of the second's.
    pub other_isovalue: f64,
    /// The overlap of the two objects. This and the distances are absent if one has no surface.
    pub dice: Option<f64>,
    /// From each surface to the other, averaged by area.
    pub mean_distance: Option<f64>,
    /// The Hausdorff distance.
    pub max_distance: Option<f64>,
    /// That of the distances, which is the first volume's.
    pub unit: String,
}

impl Compare {
    pub(crate) fn of(pair: &PairStudy) -> Result<Self> {
        let map = pair.cross_map()?;
        let rows = |matrix: &Matrix| matrix.each_row().map(<[f64]>::to_vec).collect();
        let agreement = match pair.agreement() {
            Err(Absent::Failed(Error::Cancelled)) => return Err(Error::Cancelled),
            found => found.ok(),
        };
        Ok(Self {
            isovalues: map.rows.clone(),
            other_isovalues: map.columns.clone(),
            similarity: rows(&map),
            matches: map.ridge(),
            joint_histogram: rows(&*pair.joint_histogram()?),
            isovalue: pair.study.chosen().isovalue()?,
            other_isovalue: pair.second.threshold.clone()?.isovalue,
            dice: agreement.map(|found| found.dice),
            mean_distance: agreement.map(|found| found.mean_distance),
            max_distance: agreement.map(|found| found.max_distance),
            unit: pair.study.scan()?.0.unit,
        })
    }
}

impl Display for Compare {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let matches = Table::excerpt(&[
            Column::new("isovalue", &self.isovalues),
            Column::new("most similar of the other", &self.matches),
        ]);
        let mut facts = Table::default();
        facts.fact(
            "Surfaces",
            format!(
                "at {} and at {}",
                text::rounded(self.isovalue, 6),
                text::rounded(self.other_isovalue, 6)
            ),
        );
        facts.fact(
            "Dice",
            self.dice
                .map_or("None, since one has no surface".to_owned(), text::number),
        );
        for (name, distance) in [
            ("Mean distance", self.mean_distance),
            ("Greatest distance", self.max_distance),
        ] {
            if let Some(distance) = distance {
                facts.fact(name, text::size(distance, &self.unit, 1));
            }
        }
        write!(out, "{matches}\n{facts}")
    }
}
