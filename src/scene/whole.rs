//! The scene as a whole.

use super::object::Object;
use super::recipe::{Range, Recipe};
use super::sources::{Data, Sources};
use super::threshold::ThresholdRule;
use super::view::View;
use crate::geometry::object::Step;
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Scene {
    pub sources: Sources,
    pub recipe: Recipe,
    pub view: View,
}

impl Scene {
    /// The object that the panels show and edit.
    pub(crate) fn chosen(&self) -> &Object {
        &self.recipe.objects[self.view.chosen]
    }

    pub(crate) fn chosen_mut(&mut self) -> &mut Object {
        &mut self.recipe.objects[self.view.chosen]
    }

    /// The object that options address. It becomes the chosen one.
    pub(crate) fn first_object_mut(&mut self) -> &mut Object {
        self.view.chosen = 0;
        self.chosen_mut()
    }

    /// Removes an object, unless it is the only one.
    pub(crate) fn remove_object(&mut self, index: usize) {
        if self.recipe.objects.len() == 1 {
            return;
        }
        self.recipe.objects.remove(index);
        for object in &mut self.recipe.objects {
            object
                .steps
                .retain(|listed| listed.step != Step::Within(index));
            for listed in &mut object.steps {
                if let Step::Within(other) = &mut listed.step
                    && *other > index
                {
                    *other -= 1;
                }
            }
        }
        if self.view.chosen >= index {
            self.view.chosen = self.view.chosen.saturating_sub(1);
        }
    }

    /// A scene for other data that keeps the ways of looking, but nothing that was about this data.
    pub(crate) fn for_other_data(&self, data: Data) -> Self {
        Self {
            sources: Sources {
                data,
                memory: self.sources.memory,
                ..Sources::default()
            },
            recipe: Recipe {
                mesh: self.recipe.mesh.clone(),
                ..Recipe::default()
            },
            view: self.view.for_other_data(),
        }
    }

    pub(crate) fn reference_time(&self) -> usize {
        self.sources.reference_time.unwrap_or(self.sources.time)
    }

    /// The same choices at another step. The levels, the suggestions and so the camera hold still.
    pub(crate) fn at_time(&self, time: usize) -> Self {
        let mut scene = self.clone();
        scene.sources.reference_time = Some(self.reference_time());
        scene.sources.time = time;
        scene
    }

    /// Forgets what was chosen for values that are no longer the ones analysed.
    pub(crate) fn forget_values(&mut self) {
        self.chosen_mut().set_threshold(ThresholdRule::BEST);
        self.recipe.range = Range::Auto;
        self.view.earlier_ranges.clear();
        self.view.selection = None;
        self.view.slices.window = None;
    }

    /// Brings settings from a file or a command line within what the panels offer.
    pub(crate) fn sanitised(mut self) -> Self {
        self.recipe.sanitise();
        self.view.sanitise();
        self.view.chosen = self.view.chosen.min(self.recipe.objects.len() - 1);
        self
    }
}
