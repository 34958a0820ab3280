//! Undo and redo.

use crate::scene::Scene;

const MOST_STEPS: usize = 500;

/// The scenes that the user has been through, oldest first.
#[derive(Default)]
pub(super) struct History {
    scenes: Vec<Scene>,
    /// The index of the scene in view. Those after it have been undone.
    current: usize,
}

impl History {
    /// Makes a scene the latest step, unless it is unchanged or has no data.
    pub(super) fn record(&mut self, scene: &Scene) {
        if self.scenes.get(self.current) == Some(scene) || scene.sources.data.inputs.is_empty() {
            return;
        }
        if let Some(current) = self.scenes.get_mut(self.current)
            && differs_only_in_place(current, scene)
        {
            *current = scene.clone();
            return;
        }
        self.scenes.truncate(self.current + 1);
        self.scenes.push(scene.clone());
        if self.scenes.len() > MOST_STEPS {
            self.scenes.remove(0);
        }
        self.current = self.scenes.len() - 1;
    }

    pub(super) fn can_step(&self, by: isize) -> bool {
        self.index_after(by).is_some()
    }

    /// Undoes for a negative number of steps, and redoes for a positive one.
    pub(super) fn step(&mut self, by: isize) -> Option<Scene> {
        self.current = self.index_after(by)?;
        Some(self.scenes[self.current].clone())
    }

    fn index_after(&self, steps: isize) -> Option<usize> {
        let index = self.current.checked_add_signed(steps)?;
        (index < self.scenes.len()).then_some(index)
    }
}

/// Going to another workspace, panel or tool is no edit, and so no step.
fn differs_only_in_place(before: &Scene, after: &Scene) -> bool {
    let mut moved = before.clone();
    moved.view.workspace = after.view.workspace;
    moved.view.layout.maximised = after.view.layout.maximised;
    moved.view.slices.tool = after.view.slices.tool;
    moved == *after
}
