//! Turns the open scene's recipe into one for every dataset.

use std::path::PathBuf;

use crate::scene::{IsovalueSource, Scene, ThresholdRule};
use crate::study::Study;
use crate::{Error, Result};

pub(super) fn applied_to_all(study: Study, datasets: Vec<PathBuf>) -> Result<Scene> {
    if datasets.is_empty() {
        return Err(Error::new("the list has no files", "Open a folder first"));
    }
    let mut scene = study.scene.clone();
    for (object, given) in scene
        .recipe
        .objects
        .iter_mut()
        .zip(&study.scene.recipe.objects)
    {
        let own = study.object(given);
        match (study.scene.view.compare.isovalues, given.threshold) {
            (
                IsovalueSource::Same,
                ThresholdRule::Suggested { .. } | ThresholdRule::Level { .. },
            ) => {
                *object = own.with_all_steps()?;
                object.set_threshold(own.threshold()?);
            }
            (IsovalueSource::Own, ThresholdRule::Level { .. }) => {
                let rank = study
                    .advice()
                    .rank_of(own.threshold()?)
                    .or(given.rank())
                    .unwrap_or(0);
                object.set_threshold(ThresholdRule::Suggested { rank, side: None });
            }
            _ => {}
        }
    }
    scene.apply_to_all(datasets);
    Ok(scene)
}
