//! Where a choice's edge lies, and whether it may move there.

use super::{Shortlist, ratio};
use crate::analysis::suggest::ladder::Rung;
use crate::field::Inside;
use crate::geometry::surface::{Edge, points_on};

/// A level within this share of an edge's step from one of its materials only cuts through that.
const WITHIN_MATERIAL: f64 = 0.25;
/// Moving onto an edge may change an object's size by this factor. More would make it another object.
const MOST_SIZE_CHANGE: f64 = 1.35;
/// It must also keep this share of its distance from the material beneath.
const LEAST_CLEARANCE_KEPT: f32 = 1.0 / 3.0;
/// A part under this share of the volume is mostly surface, so it may change by that factor twice.
const SMALL_SHARE: f64 = 0.005;
/// The verdict sees other points of the surface, so the first suggestion keeps well within its tolerance.
const CAUTION: f64 = 0.85;
const EDGE_POINTS: usize = 4000;
/// An edge is measured best from a surface that is already on it.
const EDGE_ROUNDS: usize = 2;

impl Shortlist<'_> {
    pub(super) fn edge_at(&self, isovalue: f64) -> Option<Edge> {
        if self.scan.volume.cells().is_some() {
            return None;
        }
        let threshold = self.survey.height.threshold(isovalue);
        let points = points_on(&self.scan.volume, threshold, EDGE_POINTS);
        Edge::near(
            &self.scan.volume,
            threshold,
            &points,
            self.scan.glance.levels.range(),
        )
    }

    /// The edge of the object at an isovalue, if it has one that leaves it about the same size.
    pub(super) fn edge_near(&self, isovalue: f64) -> Option<Edge> {
        let height = self.survey.height;
        let mut threshold = height.threshold(isovalue);
        if threshold.inside == Inside::Both {
            return None;
        }
        let share_at = |isovalue: f64| self.survey.share_above(height.of(isovalue));
        let mut found = None;
        for _ in 0..EDGE_ROUNDS {
            let edge = self.edge_at(threshold.isovalue)?;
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

    pub(super) fn misses(&self, isovalue: f64, edge: &Edge) -> bool {
        let share_at = |value: f64| self.survey.share_above(self.survey.height.of(value));
        let change = ratio(share_at(isovalue), share_at(edge.isovalue)) - 1.0;
        edge.is_missed(
            CAUTION * self.scan.volume.grid().mean_spacing(),
            change / CAUTION,
        )
    }

    /// Enamel borders on air as well as on dentine, so its mean edge lies among the dentine's own values.
    /// A later choice does not move that far.
    pub(super) fn stays_clear(&self, rung: &Rung, edge: &Edge) -> bool {
        let foot = self.ladder.boundary(rung.height)[0].height;
        let clearance = self.survey.height.of(edge.isovalue) - foot;
        self.chosen.is_empty() || clearance >= LEAST_CLEARANCE_KEPT * (rung.height - foot)
    }

    pub(super) fn cuts_a_material(&self, rung: &Rung) -> bool {
        let value = self.survey.height.value(rung.height);
        let mut edges = self.chosen.iter().filter_map(|choice| choice.materials);
        edges.any(|[inner, outer]| (value - inner).abs() < WITHIN_MATERIAL * (inner - outer).abs())
            && self
                .edge_near(value)
                .is_none_or(|edge| edge.materials.is_none())
    }

    /// So that the verdict does not reject it.
    pub(super) fn move_first_onto_its_edge(&mut self) {
        for _ in 0..EDGE_ROUNDS {
            let Some(edge) = self.edge_at(self.chosen[0].isovalue) else {
                return;
            };
            if !self.misses(self.chosen[0].isovalue, &edge) {
                return;
            }
            self.chosen.clear();
            self.push(edge.isovalue, "Where the values change fastest".to_owned())
                .materials = edge.materials;
        }
    }
}
