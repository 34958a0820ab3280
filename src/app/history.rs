//! Undo and redo.

use crate::scene::Scene;

const MOST_STEPS: usize = 500;

#[derive(Default)]
pub(super) struct History {
    scenes: Vec<Scene>,
    /// The index of the current one.
    at: usize,
}

impl History {
    /// Makes a changed scene a step. It is called between gestures only, so a drag is one step.
    pub(super) fn record(&mut self, scene: &Scene) {
        if self.scenes.get(self.at) != Some(scene) && !scene.data.inputs.is_empty() {
            self.scenes.truncate(self.at + 1);
            self.scenes.push(scene.clone());
            self.scenes
                .drain(..self.scenes.len().saturating_sub(MOST_STEPS));
            self.at = self.scenes.len() - 1;
        }
    }

    pub(super) fn can_step(&self, by: isize) -> bool {
        self.at
            .checked_add_signed(by)
            .is_some_and(|at| at < self.scenes.len())
    }

    pub(super) fn step(&mut self, by: isize) -> Option<Scene> {
        self.at = self
            .at
            .checked_add_signed(by)
            .filter(|_| self.can_step(by))?;
        Some(self.scenes[self.at].clone())
    }
}
