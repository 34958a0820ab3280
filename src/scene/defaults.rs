//! Where the window's defaults and the commands' differ on purpose.

use super::recipe::Scaling;
use super::sources::Data;
use super::uncertainty::Single;
use super::whole::Scene;

/// The settings that hold until the user gives others.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Defaults {
    /// For looking:  an ensemble is seen as its mean, the scale suits the data,
    /// and one scan's uncertainty is its noise.
    Window,
    /// For numbers that do not depend on our judgement:  an ensemble is its
    /// first member, and one scan's uncertainty is that of its hixels.
    Commands,
    /// The same for lists of numbers per level, whose levels are evenly spaced.
    PerLevel,
}

impl Defaults {
    pub(crate) fn scene(self) -> Scene {
        let mut scene = Scene::default();
        if self != Self::Window {
            scene.sources.member = Some(0);

            scene.view.uncertainty.single = Single::Hixels;
        }
        if self == Self::PerLevel {
            scene.recipe.scale = Scaling::Linear;
        }
        scene
    }

    pub(crate) fn scene_of(self, data: Data) -> Scene {
        let mut scene = self.scene();
        scene.sources.data = data;
        scene
    }
}
