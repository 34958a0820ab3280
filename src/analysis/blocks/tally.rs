//! The statistics of a block, as sums that merge.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::Block;
use crate::analysis::papers::statistics::{self, Areas, Counts};
use crate::field::Levels;
use crate::{Error, Progress, Result};

/// The statistics that need the pass over the areas.
const OF_AREAS: [&str; 5] = [
    "area",
    "triangles",
    "weighted_area",
    "weighted_triangles",
    "interval_volume_area",
];
/// The statistics that need no cells.
const OF_SAMPLES: [&str; 4] = ["histogram", "gradient_histogram", "levels", "isovalues"];

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
enum Sum {
    Samples,
    Gradients,
    Active,
    WeightedActive,
    Homogeneous,
    Area,
    Triangles,
    WeightedArea,
    WeightedTriangles,
}

/// The sums over some blocks that the statistics follow from.
#[derive(Clone, Serialize, Deserialize)]
pub struct Tally {
    pub(crate) levels: Levels,
    /// Those with no missing corner.
    cells: f64,
    /// For each level or isovalue. One that was not taken is absent.
    sums: BTreeMap<Sum, Vec<f64>>,
}

impl Tally {
    /// Takes the sums for the named statistics, or for all if none is named.
    ///
    /// # Errors
    /// If the data has no cells, or `pieces` is named, which blocks cannot give.
    pub fn of(block: &Block, levels: Levels, only: &[&str]) -> Result<Self> {
        if only.contains(&"pieces") {
            return Err(Self::no_pieces());
        }
        let progress = &Progress::default();
        let is_wanted =
            |names: &[&str]| only.is_empty() || only.iter().any(|name| names.contains(name));
        let samples = statistics::samples_per_level(&block.own_samples(), levels, progress)?;
        let mut tally = Self {
            levels,
            cells: 0.0,
            sums: [(
                Sum::Samples,
                samples.into_iter().map(|count| count as f64).collect(),
            )]
            .into(),
        };
        if is_wanted(&["gradient_histogram"]) {
            tally.sums.insert(
                Sum::Gradients,
                statistics::gradient_histogram_within(
                    &block.samples,
                    &block.local(&block.own),
                    levels,
                    progress,
                )?,
            );
        }
        let needs_cells = only.is_empty() || only.iter().any(|name| !OF_SAMPLES.contains(name));
        let Some(corners) = needs_cells.then(|| block.cell_corners()).flatten() else {
            return Ok(tally);
        };
        let counts = statistics::counts(&corners, levels, progress)?;
        tally.cells = counts.cells;
        tally.sums.extend([
            (Sum::Active, counts.active_cells),
            (Sum::WeightedActive, counts.weighted_cells),
            (Sum::Homogeneous, counts.homogeneous),
        ]);
        if is_wanted(&OF_AREAS) {
            let areas = statistics::areas(&corners, levels, progress)?;
            tally.sums.extend([
                (Sum::Area, areas.area),
                (Sum::Triangles, areas.triangles),
                (Sum::WeightedArea, areas.weighted_area),
                (Sum::WeightedTriangles, areas.weighted_triangles),
            ]);
        }
        Ok(tally)
    }

    pub(crate) fn no_pieces() -> Error {
        Error::new(
            "pieces cannot be counted a block at a time",
            "Take a part with --crop, or a coarser level with --resolution",
        )
    }

    /// Adds the sums of other blocks.
    ///
    /// # Errors
    /// If those were taken on other levels.
    pub fn merge(&mut self, other: Self) -> Result<()> {
        if self.levels != other.levels {
            return Err(Error::new(
                "the blocks were counted on different levels",
                "Give all the same levels",
            ));
        }
        self.cells += other.cells;
        for (name, theirs) in other.sums {
            let ours = self
                .sums
                .entry(name)
                .or_insert_with(|| vec![0.0; theirs.len()]);
            for (ours, theirs) in ours.iter_mut().zip(theirs) {
                *ours += theirs;
            }
        }
        Ok(())
    }

    fn per_level(&self, name: Sum) -> Vec<f64> {
        self.sums
            .get(&name)
            .cloned()
            .unwrap_or_else(|| vec![0.0; self.levels.count()])
    }

    fn per_isovalue(&self, name: Sum) -> Vec<f64> {
        self.sums
            .get(&name)
            .cloned()
            .unwrap_or_else(|| vec![0.0; self.levels.count() - 1])
    }

    pub(crate) fn gradient_histogram(&self) -> Vec<f64> {
        self.per_level(Sum::Gradients)
    }

    pub(crate) fn counts(&self) -> Counts {
        let samples = self.per_level(Sum::Samples);
        let total = samples.iter().sum::<f64>().max(1.0);
        let homogeneous = self.per_level(Sum::Homogeneous);
        let mut counts = Counts {
            histogram: samples.into_iter().map(|count| count / total).collect(),
            interval_volume: Vec::new(),
            active_cells: self.per_isovalue(Sum::Active),
            weighted_cells: self.per_isovalue(Sum::WeightedActive),
            homogeneous_fraction: homogeneous.iter().sum::<f64>() / self.cells.max(1.0),
            homogeneous,
            cells: self.cells,
        };
        counts.interval_volume = counts.per_level(&counts.weighted_cells, 1.0);
        counts
    }

    pub(crate) fn areas(&self) -> Areas {
        Areas {
            area: self.per_isovalue(Sum::Area),
            triangles: self.per_isovalue(Sum::Triangles),
            weighted_area: self.per_isovalue(Sum::WeightedArea),
            weighted_triangles: self.per_isovalue(Sum::WeightedTriangles),
        }
    }
}
