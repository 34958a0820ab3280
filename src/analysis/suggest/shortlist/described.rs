//! Turns a choice into a suggestion, with its side, range, steps and place.

use super::{Choice, Part, Shortlist};
use crate::analysis::suggest::enclosed::Hollows;
use crate::analysis::suggest::ladder::SPECK_VOXELS;
use crate::analysis::suggest::place::{self, Place};
use crate::analysis::suggest::suggestion::Suggestion;
use crate::field::Inside;
use crate::geometry::object::Step;

/// An object that is this solid has its specks hidden. Each is under this share of it.
const SOLID_WITH_SPECKS: f64 = 0.8;
const SPECK_SHARE: f64 = 0.002;
const SPECK_PIXELS: usize = 20;

impl Shortlist<'_> {
    pub(super) fn described(&self, choice: &Choice) -> Suggestion {
        let mut threshold = self.survey.height.threshold(choice.isovalue);
        let [mut lowest, mut highest] = self.ladder.same_structure(choice.height);
        // Neighbouring ranges meet halfway at most.
        for other in &self.chosen {
            if other.height < choice.height {
                lowest = lowest.max(other.height.midpoint(choice.height));
            } else if other.height > choice.height {
                highest = highest.min(other.height.midpoint(choice.height));
            }
        }
        let mut range = [lowest, highest].map(|end| self.survey.height.value(end));
        range.sort_by(f64::total_cmp);
        if !matches!(choice.part, Part::Above) {
            threshold.inside = if threshold.inside == Inside::Below {
                Inside::Above
            } else {
                Inside::Below
            };
        }
        let glance = &self.scan.glance;
        let mut share = glance.share(threshold);
        let mut steps = self.scan.steps.clone();
        let window = place::window(glance, threshold);
        let place = match &choice.part {
            Part::Above => Place::of(self.survey, glance, threshold),
            Part::Below => Place::of_weights(
                self.survey,
                &|index| f64::from(self.survey.blurred[index] < choice.height),
                window,
            ),
            Part::Enclosed(Hollows { mask, .. }) => {
                Place::of_weights(self.survey, &|index| mask[index].into(), window)
            }
        };
        let speck_size = if let Part::Enclosed(hollows) = &choice.part {
            steps.push(Step::Enclosed);
            let voxels_per_sample = self.survey.strides.iter().product::<usize>() as f64;
            share = voxels_per_sample * hollows.mask.iter().map(|&one| f64::from(one)).sum::<f64>()
                / self.scan.volume.grid().len() as f64;
            hollows.speck_size
        } else {
            self.speck_size(choice, share)
        };
        if speck_size > 1 {
            steps.push(Step::MinSize(speck_size));
        }
        Suggestion {
            threshold,
            range,
            share,
            steps,
            name: choice.name.map(str::to_owned),
            reason: choice.reason.clone(),
            place,
        }
    }

    /// Where small pieces make up much of an object, as peaks in a map do, they are no specks.
    fn speck_size(&self, choice: &Choice, share: f64) -> usize {
        if self.ladder.rungs[self.ladder.nearest(choice.height)].solidity < SOLID_WITH_SPECKS {
            return 0;
        }
        let grid = self.scan.volume.grid();
        let most = if grid.dimension() == 3 {
            SPECK_VOXELS
        } else {
            SPECK_PIXELS
        };
        ((SPECK_SHARE * share * grid.len() as f64) as usize).min(most)
    }
}
