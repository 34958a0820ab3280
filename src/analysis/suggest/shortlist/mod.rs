//! Picks the few isovalues that are each a structure of their own.

mod described;
mod edges;

use super::conventions::{Agreed, Convention, LEAST_BONE};
use super::enclosed::{Hollows, hollows};
use super::first::{self, DimStructures};
use super::glance::{log_odds, share_of};
use super::ladder::{Ladder, MOST_SHARE, Rung, top_of};
use super::phases;
use super::scan::Scan;
use super::suggestion::Suggestion;
use super::survey::Survey;
use crate::base::text;
use crate::field::{Inside, Scale, quantile};
use rayon::prelude::*;

const MOST_SUGGESTIONS: usize = 4;
/// No further level of a boundary that has one already is listed beyond this place.
const MOST_WITH_VARIANTS: usize = 3;
/// A darker phase has a surface of at least this share of the best one's steepness.
const LEAST_PHASE_STEEPNESS: f64 = 0.35;
/// A suggestion's odds differ from every earlier one's by at least this factor, and its size by this.
const LEAST_ODDS_APART: f64 = 2.5;
const LEAST_SIZES_APART: f64 = 1.15;

/// Bone and skin are offered unless they are less solid than this.
const LEAST_TISSUE_SOLIDITY: f64 = 0.35;
/// A surface that is less steep than this share of the best one lies in the background.
const LEAST_STEEPNESS: f64 = 0.2;
/// So does one that is nearer to the median than this share of the best one's distance from it.
const LEAST_CLEARANCE: f32 = 0.15;
/// Such a phase has this share of the volume, keeps this share of its area in a blur, and is bounded
/// this many times as steeply as the commonest one varies.
const SMALLEST_PHASE: f64 = 0.002;
const PHASE_SURVIVAL: f64 = 0.6;
const PHASE_EDGE: f64 = 2.0;
/// It is only what surrounds the specimen if it is this many times as common on the border.
const SURROUNDING: f64 = 1.5;

struct Choice {
    isovalue: f64,
    height: f32,
    name: Option<&'static str>,
    reason: String,
    /// The values on both sides of its edge, if they level off.
    materials: Option<[f64; 2]>,
    part: Part,
}

/// What a choice takes of the scan.
enum Part {
    /// All that lies above its height.
    Above,
    Below,
    Enclosed(Hollows),
}

struct Shortlist<'a> {
    scan: &'a Scan,
    survey: &'a Survey,
    ladder: &'a Ladder,
    chosen: Vec<Choice>,
}

/// The suggestions, the best first.
pub(super) fn choose(
    scan: &Scan,
    survey: &Survey,
    ladder: &Ladder,
    convention: Option<Convention>,
) -> Vec<Suggestion> {
    let mut list = Shortlist {
        scan,
        survey,
        ladder,
        chosen: Vec::new(),
    };
    if let Some(convention) = convention {
        for agreed in convention.isovalues(&scan.glance) {
            list.add_agreed(agreed);
        }
    }
    match convention {
        // In a CT scan, all that is left to find is denser than bone.
        Some(Convention::Hounsfield) if !list.chosen.is_empty() => {
            list.add_hollows(Some("Enclosed air"));
            list.add_best_rungs(survey.height.of(LEAST_BONE));
        }
        Some(_) if !list.chosen.is_empty() => {}
        _ => {
            list.add_first();
            list.add_other_phase();
            list.add_phase_boundaries();
            list.add_best_rungs(0.0);
            list.add_hollows(None);
        }
    }
    // The sort is stable. The other side comes last.
    list.chosen
        .sort_by_key(|choice| !matches!(choice.part, Part::Above));
    list.chosen
        .par_iter()
        .map(|choice| list.described(choice))
        .collect()
}

impl Shortlist<'_> {
    fn add_agreed(&mut self, agreed: Agreed) {
        let height = self.survey.height.of(agreed.isovalue);
        if height <= 0.0
            || height >= 1.0
            || self
                .scan
                .glance
                .share(self.survey.height.threshold(agreed.isovalue))
                == 0.0
        {
            return;
        }
        let mut isovalue = agreed.isovalue;
        if let Some([low, high]) = agreed.leeway {
            // A scan of soft tissue alone has only specks where bone would be.
            if self.ladder.rungs[self.ladder.nearest(height)].solidity < LEAST_TISSUE_SOLIDITY {
                return;
            }
            // The agreed value is the same in every scan, so it stays unless it misses the edge.
            let misses = self
                .edge_at(isovalue)
                .is_some_and(|edge| self.misses(isovalue, &edge));
            if misses && let Some(edge) = self.edge_near(isovalue) {
                isovalue = edge.isovalue.clamp(low, high);
            }
        }
        self.push(isovalue, agreed.reason).name = agreed.name;
    }

    /// The best rung is offered even if it is poor, since there is more here than noise.
    fn add_first(&mut self) {
        let dim = first::dim_structures(self.scan, self.survey, self.ladder);
        match &dim {
            Some(dim) => {
                let reason = "It takes in the dim structures as well as the bright ones";
                self.push(self.survey.height.value(dim.height), reason.to_owned());
            }
            None => self.add_rung(first::best_rung(self.scan, self.survey, self.ladder)),
        }
        self.move_first_onto_its_edge();
        if let Some(DimStructures { faint, .. }) = dim {
            let rung = &self.ladder.rungs[self.ladder.nearest(faint)];
            let adds = ratio(rung.share, self.survey.share_above(self.chosen[0].height))
                > LEAST_SIZES_APART;
            if adds
                && !self.scan.is_smoothed()
                && rung.is_surface()
                && rung.survival >= PHASE_SURVIVAL
                && rung.share < 0.5
            {
                self.push(
                    self.survey.height.value(faint),
                    "It takes in the faintest structures too".to_owned(),
                );
            }
        }
    }

    /// Offers a phase on the other side of the commonest one: a tooth's pulp, a rock's pores.
    fn add_other_phase(&mut self) {
        let least = LEAST_PHASE_STEEPNESS * self.ladder.best().steepness;
        let median = quantile(&self.survey.sorted, 0.5);
        let beneath = self.ladder.rungs.iter().filter(|rung| {
            rung.height < median
                && rung.share < 1.0 - SMALLEST_PHASE
                && rung.survival >= PHASE_SURVIVAL
        });
        let Some(rung) = beneath.max_by(|a, b| a.steepness.total_cmp(&b.steepness)) else {
            return;
        };
        let middle = &self.ladder.rungs[self.ladder.nearest(median)];
        let is_apart = rung.height < self.chosen[0].height
            && self.is_new(rung.height)
            && self.chosen[0].height > median;
        if rung.steepness < least || rung.steepness < PHASE_EDGE * middle.steepness || !is_apart {
            return;
        }
        let reason = "A phase on the other side of the commonest one".to_owned();
        let is_beneath = |value: f64| self.survey.height.of(value) < rung.height;
        let surrounds =
            share_of(&self.scan.glance.border, is_beneath) > SURROUNDING * (1.0 - rung.share);
        if surrounds {
            return;
        }
        // It may border on other phases too, so its mean edge says nothing.
        let own = quantile(&self.survey.sorted, 0.5 * (1.0 - rung.share));
        self.push(self.survey.height.value(own.midpoint(median)), reason)
            .part = Part::Below;
    }

    /// In a material of three or more phases, offers each boundary that has no suggestion yet.
    fn add_phase_boundaries(&mut self) {
        let peaks = phases::peaks(&self.survey.sorted);
        if peaks.len() < 3 {
            return;
        }
        // A logarithm draws the smallest counts apart, so that each looks like a phase.
        let least_gap = match self.scan.volume.summary().lattice {
            Some(lattice) if self.scan.glance.levels.scale() != Scale::Linear => {
                phases::LEAST_COUNTS_APART * lattice.pitch
            }
            _ => 0.0,
        };
        for pair in peaks.windows(2) {
            let [lower, upper] = [pair[0], pair[1]].map(|peak| self.survey.height.value(peak));
            let is_between = |choice: &Choice| (pair[0]..pair[1]).contains(&choice.height);
            let middle = pair[0].midpoint(pair[1]);
            if (upper - lower).abs() >= least_gap
                && !self.chosen.iter().any(is_between)
                && self.chosen.len() < MOST_SUGGESTIONS
                && self.ladder.rungs[self.ladder.nearest(middle)].is_surface()
            {
                self.push(
                    self.survey.height.value(middle),
                    "Halfway between two phases".to_owned(),
                );
            }
        }
    }

    /// Offers what the outermost surface encloses.
    fn add_hollows(&mut self, name: Option<&'static str>) {
        let has_other_side = self
            .chosen
            .iter()
            .any(|choice| !matches!(choice.part, Part::Above));
        let Some(outermost) = self
            .chosen
            .iter()
            .min_by(|a, b| a.height.total_cmp(&b.height))
        else {
            return;
        };
        if has_other_side || self.survey.height.threshold(0.0).inside != Inside::Above {
            return;
        }
        if let Some(hollows) = hollows(self.survey, outermost.height) {
            let choice = self.push(
                outermost.isovalue,
                "The hollows that the specimen encloses".to_owned(),
            );
            choice.name = name;
            choice.part = Part::Enclosed(hollows);
        }
    }

    /// Adds the rungs above a height that are structures of their own, the best first.
    fn add_best_rungs(&mut self, lowest: f32) {
        let rungs = &self.ladder.rungs;
        let mut order: Vec<usize> = (0..rungs.len()).collect();
        order.sort_by(|&a, &b| rungs[b].score().total_cmp(&rungs[a].score()));
        let best = &rungs[order[0]];

        let background = quantile(&self.survey.sorted, 0.5);
        let least_clearance = LEAST_CLEARANCE * (best.height - background).abs();
        let is_structure = |rung: &Rung| {
            rung.is_surface()
                && rung.height >= lowest
                && (rung.height - background).abs() >= least_clearance
                && rung.share <= MOST_SHARE
                && rung.steepness >= LEAST_STEEPNESS * best.steepness
        };
        for index in order {
            if !is_structure(&rungs[index])
                || self.ladder.is_within_a_material(index)
                || self.cuts_a_material(&rungs[index])
            {
                continue;
            }
            // The score favours large objects, and so the foot of a boundary. It is first shown at its top.
            let boundary = self.ladder.boundary(rungs[index].height);
            let top =
                top_of(boundary).filter(|top| is_structure(top) && !self.has_choice_on(boundary));
            for rung in top.into_iter().chain([&rungs[index]]) {
                let most = if self.has_choice_on(boundary) {
                    MOST_WITH_VARIANTS
                } else {
                    MOST_SUGGESTIONS
                };
                let is_background = self.has_choice_on(boundary) && rung.share > 0.5;
                if self.is_new(rung.height) && self.chosen.len() < most && !is_background {
                    self.add_rung(rung);
                }
            }
        }
    }

    fn has_choice_on(&self, boundary: &[Rung]) -> bool {
        let heights = boundary[0].height..=boundary[boundary.len() - 1].height;
        self.chosen
            .iter()
            .any(|choice| heights.contains(&choice.height))
    }

    fn add_rung(&mut self, rung: &Rung) {
        let isovalue = self.survey.height.value(rung.height);
        let edge = self
            .edge_near(isovalue)
            .filter(|edge| self.stays_clear(rung, edge));
        // Where the brightness is uneven, the mean edge is that of the bright parts.
        let edge = edge.filter(|edge| edge.dim_offset.is_none() || !self.chosen.is_empty());
        let Some(edge) = edge else {
            // Without the smoothing, a level that is not on an edge would be a cloud of specks.
            if self.survey.is_smoothed && !self.chosen.is_empty() {
                return;
            }
            let is_top = !self.has_choice_on(self.ladder.boundary(rung.height));
            let reason = match self.chosen.first() {
                None => "The level that best parts a connected object from its surroundings",
                Some(_) if is_top => "The steepest surface between two materials",
                Some(first) if rung.height > first.height => {
                    "A connected core within the first suggestion"
                }
                Some(_) => "A connected shell around the first suggestion",
            };
            self.push(isovalue, reason.to_owned());
            return;
        };
        if !self.is_new(self.survey.height.of(edge.isovalue)) {
            return;
        }
        let reason = match edge.materials {
            Some([inner, outer]) => {
                let step = (inner - outer).abs();
                let [inner, outer] = [inner, outer].map(|value| text::resolved(value, step));
                format!("On the edge where about {outer} outside meets about {inner} inside")
            }
            None => "Where the values change fastest".to_owned(),
        };
        self.push(edge.isovalue, reason).materials = edge.materials;
    }

    /// Rounds the isovalue to the digits that mean something.
    fn push(&mut self, isovalue: f64, reason: String) -> &mut Choice {
        let levels = self.scan.glance.levels;
        let step = levels.step_near(isovalue);
        let digit = 10f64.powf((step / 2.0).log10().floor());
        let rounded = (isovalue / digit).round() * digit;
        let rounded = text::rounded(rounded, 15).parse().unwrap_or(rounded);
        // Many samples can have one value, such as a mask's zero, and rounding must not step over it.
        let share_at = |value: f64| self.survey.share_above(self.survey.height.of(value));
        let is_harmless = ratio(share_at(rounded), share_at(isovalue)) <= LEAST_SIZES_APART;
        let isovalue = if is_harmless { rounded } else { isovalue };
        let height = self.survey.height.of(isovalue);
        self.chosen.push_mut(Choice {
            isovalue,
            height,
            name: None,
            reason,
            materials: None,
            part: Part::Above,
        })
    }

    /// Whether the object above a height differs enough from all that were chosen.
    fn is_new(&self, height: f32) -> bool {
        let share = self.survey.share_above(height);
        self.chosen.iter().all(|earlier| {
            let other = self.survey.share_above(earlier.height);
            (log_odds(share) - log_odds(other)).abs() >= LEAST_ODDS_APART.ln()
                && ratio(share, other) >= LEAST_SIZES_APART
        })
    }
}

/// The larger of two shares over the smaller.
fn ratio(a: f64, b: f64) -> f64 {
    a.max(b) / a.min(b).max(1e-12)
}
