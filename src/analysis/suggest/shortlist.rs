//! Picks the few isovalues that are each a structure of their own.

use super::conventions::{Agreed, Convention, LEAST_BONE};
use super::glance::Glance;
use super::ladder::{Ladder, Rung, SPECK_VOXELS, log_odds, top_of};
use super::place::Place;
use super::suggestion::Suggestion;
use super::survey::Survey;
use crate::base::text;
use crate::field::{Inside, Volume, quantile};
use crate::geometry::surface::{Edge, points_on};
use rayon::prelude::*;

const MOST_SUGGESTIONS: usize = 6;
/// A suggestion's odds differ from every earlier one's by at least this factor, and its size by this.
const LEAST_ODDS_APART: f64 = 1.9;
const LEAST_SIZES_APART: f64 = 1.15;
/// An object of more than this share of the volume is the box itself.
const MOST_SHARE: f64 = 0.8;

/// Bone and skin are offered unless they are less solid than this.
const LEAST_TISSUE_SOLIDITY: f64 = 0.35;
/// A surface that is less steep than this share of the best one lies in the background.
const LEAST_STEEPNESS: f64 = 0.2;
/// So does one that is nearer to the median than this share of the best one's distance from it.
const LEAST_CLEARANCE: f32 = 0.15;
/// Moving onto an edge may change an object's size by this factor. More would make it another object.
const MOST_SIZE_CHANGE: f64 = 1.35;
/// It must also keep this share of its distance from the material beneath.
const LEAST_CLEARANCE_KEPT: f32 = 1.0 / 3.0;
/// A part under this share of the volume is mostly surface, so it may change by that factor twice.
const SMALL_SHARE: f64 = 0.005;
/// An object that is this solid has its specks hidden. Each is under this share of it.
const SOLID_WITH_SPECKS: f64 = 0.8;
const SPECK_SHARE: f64 = 0.002;
const EDGE_POINTS: usize = 1200;
/// An edge is measured best from a surface that is already on it.
const EDGE_ROUNDS: usize = 2;

struct Choice {
    isovalue: f64,
    height: f32,
    name: Option<&'static str>,
    reason: String,
}

struct Shortlist<'a> {
    volume: &'a Volume,
    glance: &'a Glance,
    survey: &'a Survey,
    ladder: &'a Ladder,
    chosen: Vec<Choice>,
}

/// The suggestions, the best first.
pub(super) fn choose(
    volume: &Volume,
    glance: &Glance,
    survey: &Survey,
    ladder: &Ladder,
    convention: Option<Convention>,
) -> Vec<Suggestion> {
    let mut list = Shortlist {
        volume,
        glance,
        survey,
        ladder,
        chosen: Vec::new(),
    };
    if let Some(convention) = convention {
        for agreed in convention.isovalues(glance) {
            list.add_agreed(agreed);
        }
    }
    match convention {
        // In a CT scan, all that is left to find is denser than bone.
        Some(Convention::Hounsfield) if !list.chosen.is_empty() => {
            list.add_best_rungs(survey.height.of(LEAST_BONE));
        }
        Some(_) if !list.chosen.is_empty() => {}
        _ => list.add_best_rungs(0.0),
    }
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
            if let Some(edge) = self.edge_near(isovalue) {
                isovalue = edge.isovalue.clamp(low, high);
            }
        }
        self.push(isovalue, agreed.name, agreed.reason);
    }

    /// Adds the rungs above a height that are structures of their own, the best first.
    fn add_best_rungs(&mut self, lowest: f32) {
        let rungs = &self.ladder.rungs;
        let mut order: Vec<usize> = (0..rungs.len()).collect();
        order.sort_by(|&a, &b| rungs[b].score().total_cmp(&rungs[a].score()));
        let best = &rungs[order[0]];
        // The best rung is offered even if it is poor, since there is more here than noise.
        if self.chosen.is_empty() {
            self.add_rung(best);
        }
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
            if !is_structure(&rungs[index]) || self.ladder.is_within_a_material(index) {
                continue;
            }
            // The score favours large objects, and so the foot of a boundary. It is first shown at its top.
            let boundary = self.ladder.boundary(rungs[index].height);
            let top =
                top_of(boundary).filter(|top| is_structure(top) && !self.has_choice_on(boundary));
            for rung in top.into_iter().chain([&rungs[index]]) {
                if self.is_new(rung.height) && self.chosen.len() < MOST_SUGGESTIONS {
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
            return self.push(isovalue, None, reason.to_owned());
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
        self.push(edge.isovalue, None, reason);
    }

    /// Enamel borders on air as well as on dentine, so its mean edge lies among the dentine's own values.
    /// A later choice does not move that far.
    fn stays_clear(&self, rung: &Rung, edge: &Edge) -> bool {
        let foot = self.ladder.boundary(rung.height)[0].height;
        let clearance = self.survey.height.of(edge.isovalue) - foot;
        self.chosen.is_empty() || clearance >= LEAST_CLEARANCE_KEPT * (rung.height - foot)
    }

    /// Rounds the isovalue to the digits that mean something.
    fn push(&mut self, isovalue: f64, name: Option<&'static str>, reason: String) {
        let levels = self.glance.levels;
        let step = levels.step_near(isovalue);
        let digit = 10f64.powf((step / 2.0).log10().floor());
        let rounded = (isovalue / digit).round() * digit;
        let rounded = text::rounded(rounded, 15).parse().unwrap_or(rounded);
        // Many samples can have one value, such as a mask's zero, and rounding must not step over it.
        let share_at = |value: f64| self.survey.share_above(self.survey.height.of(value));
        let is_harmless = ratio(share_at(rounded), share_at(isovalue)) <= LEAST_SIZES_APART;
        let isovalue = if is_harmless { rounded } else { isovalue };
        let height = self.survey.height.of(isovalue);
        self.chosen.push(Choice {
            isovalue,
            height,
            name,
            reason,
        });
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

    /// The edge of the object at an isovalue, if it has one that leaves it about the same size.
    fn edge_near(&self, isovalue: f64) -> Option<Edge> {
        let height = self.survey.height;
        let mut threshold = height.threshold(isovalue);
        if threshold.inside == Inside::Both {
            return None;
        }
        let share_at = |isovalue: f64| self.survey.share_above(height.of(isovalue));
        let mut found = None;
        for _ in 0..EDGE_ROUNDS {
            let points = points_on(self.volume, threshold, EDGE_POINTS);
            let edge = Edge::near(self.volume, threshold, &points, self.glance.levels.range())?;
            let is_small_part = share_at(isovalue) < SMALL_SHARE && !self.chosen.is_empty();
            let allowed = if is_small_part && edge.materials.is_some() {
                MOST_SIZE_CHANGE.powi(2)
            } else {
                MOST_SIZE_CHANGE
            };
            if ratio(share_at(edge.isovalue), share_at(isovalue)) > allowed {
                break;
            }
            threshold.isovalue = edge.isovalue;
            found = Some(edge);
        }
        found
    }

    fn described(&self, choice: &Choice) -> Suggestion {
        let threshold = self.survey.height.threshold(choice.isovalue);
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
        let share = self.glance.share(threshold);
        // Where small pieces make up much of an object, as peaks in a map do, they are no specks.
        let is_solid =
            self.ladder.rungs[self.ladder.nearest(choice.height)].solidity >= SOLID_WITH_SPECKS;
        let voxels = share * self.volume.grid().len() as f64;
        let speck_size = if is_solid {
            ((SPECK_SHARE * voxels) as usize).min(SPECK_VOXELS)
        } else {
            0
        };
        Suggestion {
            threshold,
            range,
            share,
            speck_size,
            name: choice.name.map(str::to_owned),
            reason: choice.reason.clone(),
            place: Place::of(self.survey, self.glance, threshold),
        }
    }
}

/// The larger of two shares over the smaller.
fn ratio(a: f64, b: f64) -> f64 {
    a.max(b) / a.min(b).max(1e-12)
}
