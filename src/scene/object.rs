//! One thing in the data that is drawn, measured and exported.

use super::threshold::ThresholdRule;
use crate::base::colour::Rgb;
use crate::geometry::object::{Kept, Step, StepKind};
use serde::{Deserialize, Serialize};

/// The widest Gaussian, in voxels.
pub(crate) const MOST_SMOOTHING: f64 = 20.0;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Object {
    /// An empty one is made up from the threshold.
    pub name: String,
    /// `None` takes the colour of its suggestion.
    pub colour: Option<Rgb>,
    pub opacity: f32,
    pub visible: bool,
    pub threshold: ThresholdRule,
    /// The rank of the suggestion that a given isovalue started from. The views stay arranged
    /// around that, and its specks stay hidden.
    pub suggestion: Option<usize>,
    /// In the order in which they run. Each replaces the suggestion's step of its kind.
    pub steps: Vec<ListedStep>,
}

impl Default for Object {
    fn default() -> Self {
        Self {
            name: String::new(),
            colour: None,
            opacity: 1.0,
            visible: true,
            threshold: ThresholdRule::BEST,
            suggestion: None,
            steps: Vec::new(),
        }
    }
}

/// A step, which can be ticked off without losing its setting.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct ListedStep {
    pub step: Step,
    pub enabled: bool,
}

impl Object {
    /// Chooses a threshold that has nothing to do with the one before.
    pub(crate) fn set_threshold(&mut self, rule: impl Into<ThresholdRule>) {
        self.threshold = rule.into();
        self.suggestion = None;
    }

    /// Whether its isovalue is left to the program.
    pub(crate) fn is_suggested(&self) -> bool {
        matches!(self.threshold, ThresholdRule::Suggested { .. })
    }

    /// The rank of the suggestion that it is, or started from.
    pub(crate) fn rank(&self) -> Option<usize> {
        match self.threshold {
            ThresholdRule::Suggested { rank, .. } => Some(rank),
            _ => self.suggestion,
        }
    }

    pub(crate) fn listed(&self, kind: StepKind) -> Option<&ListedStep> {
        self.steps.iter().find(|listed| listed.step.kind() == kind)
    }

    /// Its step of one kind, unless that is ticked off.
    pub(crate) fn step(&self, kind: StepKind) -> Option<&Step> {
        let listed = self.listed(kind)?;
        listed.enabled.then_some(&listed.step)
    }

    /// Adds a step in its place, or replaces the one of its kind.
    pub(crate) fn set_step(&mut self, step: Step) {
        self.list_step(ListedStep {
            step,
            enabled: true,
        });
    }

    pub(crate) fn list_step(&mut self, listed: ListedStep) {
        self.remove_step(listed.step.kind());
        self.steps.push(listed);
        self.steps.sort_by_key(|listed| listed.step.kind());
    }

    pub(crate) fn remove_step(&mut self, kind: StepKind) {
        self.steps.retain(|listed| listed.step.kind() != kind);
    }

    pub(crate) fn kept(&self) -> Kept {
        match self.step(StepKind::Keep) {
            Some(Step::Keep(kept)) => kept.clone(),
            _ => Kept::All,
        }
    }

    pub(crate) fn keep(&mut self, kept: Kept) {
        match kept {
            Kept::All => self.remove_step(StepKind::Keep),
            _ => self.set_step(Step::Keep(kept)),
        }
    }

    /// Those that are ticked, in order.
    pub(crate) fn enabled_steps(&self) -> Vec<Step> {
        let enabled = self.steps.iter().filter(|listed| listed.enabled);
        enabled.map(|listed| listed.step.clone()).collect()
    }

    /// Forgets the voxels that were clicked, which belong to one object on one grid.
    pub(crate) fn forget_clicks(&mut self) {
        self.remove_step(StepKind::Drop);
        self.remove_step(StepKind::Merge);
        if matches!(self.kept(), Kept::Holding(_)) {
            self.keep(Kept::All);
        }
    }

    pub(super) fn sanitise(&mut self) {
        self.opacity = self.opacity.clamp(0.0, 1.0);
        for listed in &mut self.steps {
            match &mut listed.step {
                Step::Smooth(sigma) | Step::Closing(sigma) | Step::Opening(sigma) => {
                    *sigma = sigma.clamp(0.0, MOST_SMOOTHING);
                }
                Step::Split(prominence) => *prominence = prominence.clamp(0.0, 1.0),
                _ => {}
            }
        }
        self.steps.sort_by_key(|listed| listed.step.kind());
        self.steps.dedup_by_key(|listed| listed.step.kind());
    }
}
