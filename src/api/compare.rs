//! The library's way to many datasets, and to two volumes.

use super::Analysis;
use crate::Result;
use crate::output::answers::Compare;
use crate::output::cohort::DatasetTable;
use crate::study::{Counterpart, PairStudy};

impl Analysis {
    /// Measures each of its files alone, with the same options. A folder stands for the datasets in it.
    ///
    /// # Errors
    /// On cancellation. A file that fails only costs its row.
    pub fn table(&self) -> Result<DatasetTable> {
        let mut scene = self.scene.clone();
        let inputs = std::mem::take(&mut scene.sources.data.inputs);
        scene.comparison.method = scene.method();
        scene.comparison.datasets = inputs
            .iter()
            .flat_map(|input| crate::io::formats::datasets_in(input))
            .collect();
        self.run(&scene, |study| Ok(DatasetTable::of(study)?))
    }

    /// Compares its surfaces with those of another volume in the same place.
    ///
    /// # Errors
    /// If either cannot be read, or they do not overlap.
    pub fn compare(&self, other: &Self) -> Result<Compare> {
        let second = other.run(&other.linear_scene(), |study| Ok(Counterpart::of(study)?))?;
        self.run(&self.linear_scene(), |study| {
            Compare::of(&PairStudy { study, second })
        })
    }
}
