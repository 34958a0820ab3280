//! Which time step, channel and resolution are analysed, and how the steps are compared.

use super::{Scene, settings};
use crate::base::text::choices;

choices! {
    /// What is plotted over time.
    pub(crate) enum Quantity {
        Volume = "Volume",
        Area = "Area",
        Pieces = "Pieces",
        Isovalue = "Isovalue",
    }
}

settings! {
    struct Series {
        /// The step that the levels and the suggestions come from. `None` is the one in view.
        reference: Option<usize> = None,
        /// Whether the isovalue follows the brightness, from the reference on.
        follow: bool = false,
        plotted: Quantity = Quantity::Volume,
    }
}

impl Scene {
    pub(crate) fn reference_time(&self) -> usize {
        self.series.reference.unwrap_or(self.time)
    }

    /// The same choices at another step. The levels, the suggestions and so the camera hold still.
    pub(crate) fn at_time(&self, time: usize) -> Self {
        let mut scene = self.clone();
        scene.series.reference = Some(self.reference_time());
        scene.time = time;
        scene
    }

    /// Forgets what was chosen for values that are no longer the ones analysed.
    pub(crate) fn forget_values(&mut self) {
        self.follow_the_best();
        self.range = super::Range::Auto;
        self.earlier_ranges.clear();
        self.selection = None;
        self.slices.window = None;
    }
}
