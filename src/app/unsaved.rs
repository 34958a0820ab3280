//! Which work would be lost if the window closed.

use super::state::App;
use crate::scene::{Object, Scene, ThresholdRule};

impl App {
    /// The open scene if it has work that was not saved, or else such a dataset that was open before.
    pub(super) fn unsaved_scene(&self) -> Option<&Scene> {
        let open = &self.scene;
        let is_saved = self
            .saved
            .iter()
            .any(|saved| is_same_work(saved, open) && saved.comparison == open.comparison);
        if !is_saved && (has_handwork(open) || !open.comparison.corrections.is_empty()) {
            return Some(open);
        }
        self.unsaved_elsewhere()
            .filter(|scene| has_handwork(scene))
            .min_by_key(|scene| &scene.sources.data.inputs)
    }

    /// Whether another dataset has settings that saving the open scene leaves out.
    pub(super) fn has_changes_elsewhere(&self) -> bool {
        self.unsaved_elsewhere()
            .any(|scene| scene.recipe.objects != [Object::default()])
    }

    /// The datasets that were open before, and have not been saved as they are.
    fn unsaved_elsewhere(&self) -> impl Iterator<Item = &Scene> {
        let open = &self.scene;
        // What was done to a listed dataset is a correction, which the open scene holds.
        let is_elsewhere = |scene: &&Scene| match &scene.sources.data.inputs[..] {
            inputs if inputs == open.sources.data.inputs => false,
            [only] => !open.comparison.lists(only),
            _ => true,
        };
        self.visited
            .values()
            .filter(is_elsewhere)
            .filter(|scene| !self.saved.iter().any(|saved| is_same_work(saved, scene)))
    }
}

/// An isovalue is soon chosen again, so only clicks, steps and further objects count.
fn has_handwork(scene: &Scene) -> bool {
    let is_by_hand = |object: &Object| {
        !object.steps.is_empty() || matches!(object.threshold, ThresholdRule::At { .. })
    };
    scene.recipe.objects.len() > 1 || scene.recipe.objects.iter().any(is_by_hand)
}

fn is_same_work(a: &Scene, b: &Scene) -> bool {
    a.sources.data.inputs == b.sources.data.inputs && a.recipe == b.recipe
}
