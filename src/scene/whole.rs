//! The scene as a whole.

use super::comparison::{Comparison, Method};
use super::object::Object;
use super::recipe::{Range, Recipe};
use super::sources::{Data, Sources};
use super::threshold::ThresholdRule;
use super::view::View;
use crate::geometry::object::Step;
use serde::{Deserialize, Serialize};
use std::path::{Path, PathBuf};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Scene {
    pub sources: Sources,
    pub recipe: Recipe,
    pub view: View,
    pub comparison: Comparison,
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
            comparison: self.with_correction_noted().comparison,
        }
    }

    pub(crate) fn method(&self) -> Method {
        Method::new(&self.sources, &self.recipe)
    }

    /// The method of a listed dataset. That of the open one is the scene's own.
    pub(crate) fn method_of(&self, dataset: &Path) -> Method {
        if self.sources.data.inputs == [dataset] {
            self.method()
        } else {
            self.comparison.method_of(dataset).clone()
        }
    }

    /// Reads the same inputs by another method.
    pub(crate) fn take_method(&mut self, Method { sources, recipe }: Method) {
        let data = Data::new(self.sources.data.inputs.clone(), sources.data.reading);
        self.sources = Sources { data, ..sources };
        self.recipe = recipe;
        self.view.chosen = self.view.chosen.min(self.recipe.objects.len() - 1);
    }

    /// Takes over how another scene reads its data and what it does to it, with its corrections.
    pub(crate) fn take_recipe(&mut self, from: &Self) {
        if from.comparison.datasets.is_empty() {
            return self.take_method(from.method());
        }
        self.comparison = Comparison {
            datasets: Vec::new(),
            other: None,
            ..from.with_correction_noted().comparison
        };
        let first = match &self.sources.data.inputs[..] {
            [only] => only.clone(),
            _ => PathBuf::new(),
        };
        self.take_method(self.comparison.method_of(&first).clone());
    }

    /// The scene of a listed dataset, with the same ways of looking.
    pub(crate) fn of_dataset(&self, dataset: &Path) -> Self {
        let mut scene =
            self.for_other_data(Data::new(vec![dataset.to_owned()], Default::default()));
        scene.take_method(self.method_of(dataset));
        scene
    }

    /// Makes the scene's own method the one of all these datasets.
    pub(crate) fn apply_to_all(&mut self, datasets: Vec<PathBuf>) {
        self.comparison.datasets = datasets;
        self.comparison.method = self.method();
        let open = &self.sources.data.inputs;
        self.comparison
            .corrections
            .retain(|one| !open.contains(&one.dataset));
    }

    /// The list as a command takes it: all datasets as the inputs, the shared method, and the corrections.
    pub(crate) fn of_list(&self) -> Self {
        let mut scene = self.with_correction_noted();
        let method = std::mem::take(&mut scene.comparison.method);
        scene.take_method(method);
        scene.sources.data.inputs = std::mem::take(&mut scene.comparison.datasets);
        scene
    }

    /// What was changed for a listed dataset must be remembered before another one is opened.
    fn with_correction_noted(&self) -> Self {
        let mut scene = self.clone();
        if let [open] = &self.sources.data.inputs[..]
            && self.comparison.lists(open)
        {
            scene.comparison.correct(open, self.method());
        }
        scene
    }

    /// The scene of the second volume.
    pub(crate) fn of_other(&self) -> Option<Self> {
        let other = self.comparison.other.as_ref()?;
        let sources = Sources {
            data: other.data.clone(),
            member: self.sources.member.map(|_| 0),
            memory: self.sources.memory,
            ..Sources::default()
        };
        let mut scene = Self {
            sources,
            ..Self::default()
        };
        scene.recipe.levels = self.recipe.levels;
        scene.recipe.scale = self.recipe.scale;
        scene.chosen_mut().set_threshold(other.threshold);
        Some(scene)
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
        self.comparison.method.recipe.sanitise();
        for correction in &mut self.comparison.corrections {
            correction.method.recipe.sanitise();
        }
        self.view.sanitise();
        self.view.chosen = self.view.chosen.min(self.recipe.objects.len() - 1);
        self
    }
}
