//! An analysis as the recipe for data that is held in blocks elsewhere.

use super::{Analysis, Mesh};
use crate::analysis::blocks::{Plan, Source, Surface, Tally};
use crate::field::{Grid, Inside};
use crate::output::answers::{Findings, Measure, Stats};
use crate::scene::ThresholdRule;
use crate::study::Study;
use crate::{Error, Result};

impl Analysis {
    /// Its object's threshold and steps, for [blocks](crate::blocks) that make up a grid. Its own samples
    /// serve only to find a threshold that was not given.
    ///
    /// # Errors
    /// If a step needs all samples at once. No block has been looked at then.
    pub fn plan(&self, whole: &Grid) -> Result<Plan> {
        let recipe = &self.scene.recipe;
        let preparation = &recipe.preparation;
        let is_clicked = matches!(self.scene.chosen().threshold, ThresholdRule::At { .. });
        for (is_asked, work) in [
            (preparation.flatten, "flattening"),
            (preparation.within.is_some(), "confining it to a region"),
            (preparation.crop.is_some(), "a crop"),
            (recipe.thickness, "the thickness"),
            (recipe.mesh.all_labels, "taking all labels"),
            (self.scene.sources.data.reading.periodic, "a periodic cell"),
            (is_clicked, "following a click"),
        ] {
            if is_asked {
                let cause = format!("{work} cannot be done in blocks");
                return Err(Error::new(
                    cause,
                    "Leave it out, or take a part that fits in memory",
                ));
            }
        }
        let steps = self.scene.chosen().enabled_steps();
        for step in &steps {
            step.require_within(whole)?;
        }
        let mut plan = Plan::new(self.threshold()?, steps, whole, whole.whole())?;
        plan.median = preparation.median;
        plan.smooth = preparation.smooth;
        Ok(plan)
    }

    /// What [`Analysis::measure`] would give for the data that the blocks make up. The verdict comes from
    /// samples of the surface.
    ///
    /// # Errors
    /// If there is no [plan](Analysis::plan), or the source fails.
    pub fn measure_blocks(&self, whole: &Grid, source: &impl Source) -> Result<Measure> {
        let whole = &self.scene.sources.data.reading.restated(whole.clone());
        let plan = self.plan(whole)?.settled(whole, source)?;
        let measured = plan.measured(whole, source, self.scene.view.uncertainty.noise)?;
        let answer =
            |study: Study| Measure::new(study, Findings::of_blocks(study, whole, &measured));
        self.run(&self.scene, answer)
    }

    /// What [`Analysis::mesh`] would give, once the surfaces of all blocks are merged.
    ///
    /// # Errors
    /// If there is no triangle, or the recipe asks for too few.
    pub fn mesh_of_blocks(&self, whole: &Grid, surface: Surface) -> Result<Mesh> {
        let whole = self.scene.sources.data.reading.restated(whole.clone());
        let wanted = &self.scene.recipe.mesh;
        surface
            .into_mesh(&whole)?
            .finished(wanted.relax, wanted.triangles)
    }

    /// What [`Analysis::stats`] would give, once the tallies of all blocks are merged.
    ///
    /// # Errors
    /// If a name is unknown.
    pub fn stats_of_blocks(&self, whole: &Grid, tally: &Tally, only: &[&str]) -> Result<Stats> {
        let only: Vec<String> = only.iter().map(|&name| name.to_owned()).collect();
        let rule = self.scene.chosen().threshold;
        let inside = rule.side().unwrap_or(Inside::Above);
        Stats::of_tally(tally, whole, inside, rule.band_top(), &only)
    }
}
