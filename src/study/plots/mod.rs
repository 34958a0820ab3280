//! The former way to ask for plots. They are now in [`crate::plots`].

use super::{Outcome, Study};
use crate::anisotropy::Sweep;
use crate::figure::Figure;
use crate::plots;
pub(crate) use crate::plots::Plot;
use crate::scene::Curve;

impl Study<'_> {
    #[deprecated(note = "use plots::figure(study, plot), and import Plot from crate::plots")]
    pub(crate) fn figure(self, plot: Plot) -> Outcome<Figure> {
        plots::figure(self, plot)
    }

    #[deprecated(note = "use plots::picks_isovalue(scene, plot)")]
    pub(crate) fn picks_isovalue(self, plot: Plot) -> bool {
        plots::picks_isovalue(self.scene, plot)
    }

    #[deprecated(note = "use plots::curve_name(study, curve), which has .name and .unit")]
    pub(crate) fn curve_name(self, curve: Curve) -> Outcome<(String, String)> {
        plots::curve_name(self, curve).map(|found| (found.name, found.unit))
    }

    #[deprecated(note = "use plots::tree_rows(study, Sweep::Join or Sweep::Split)")]
    pub(crate) fn tree_rows(self, split: bool) -> Outcome<Vec<usize>> {
        plots::tree_rows(self, if split { Sweep::Split } else { Sweep::Join })
    }

    #[deprecated(note = "use plots::likely_cases(study), whose items have .case and .probability")]
    pub(crate) fn likely_cases(self) -> Outcome<Vec<(usize, f64)>> {
        let likely = plots::likely_cases(self)?;
        Ok(likely
            .iter()
            .map(|one| (one.case, one.probability))
            .collect())
    }
}
