//! How far the surface at a threshold can be trusted.

use super::results::ObjectStudy;
use crate::analysis::papers::uncertainty::Source;
use crate::analysis::trust::{self, Event, Evidence, Firmness, Judgement};
use crate::base::key::Exact;
use crate::base::scratch::Scratch;
use crate::field::{Levels, Threshold, Volume};
use crate::geometry::object::{Measures, Pieces};
use crate::study::{Held, Job, Outcome};
use crate::{Progress, Result};

pub(crate) struct Trust {
    /// A label has none, and nor has an isovalue without a surface.
    pub firmness: Option<Firmness>,
    /// The nearest first.
    pub events: Held<Vec<Event>>,
    pub judgement: Judgement,
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct Probe {
    values: Held<Volume>,
    source: Held<Source>,
    threshold: Exact<Threshold>,
    object: Held<Pieces>,
}

impl Job for Probe {
    type Output = Option<Firmness>;
    const LABEL: &str = "Finding the edge";

    fn run(&self, _: &Progress) -> Result<Option<Firmness>> {
        Ok(Firmness::of(
            &self.values,
            &self.source,
            *self.threshold,
            &self.object,
        ))
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct FindEvents {
    values: Held<Volume>,
    levels: Exact<Levels>,
    threshold: Exact<Threshold>,
    scratch: Scratch,
}

impl Job for FindEvents {
    type Output = Vec<Event>;
    const LABEL: &str = "Finding bridges";

    fn run(&self, progress: &Progress) -> Result<Vec<Event>> {
        trust::events(
            &self.values,
            *self.levels,
            *self.threshold,
            self.scratch,
            progress,
        )
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct BoundVolume {
    probe: Probe,
    firmness: Held<Option<Firmness>>,
    measures: Held<Measures>,
}

impl Job for BoundVolume {
    type Output = [f64; 2];
    const LABEL: &str = "Bounding the volume";

    fn run(&self, _: &Progress) -> Result<[f64; 2]> {
        let Probe {
            values,
            source,
            threshold,
            ..
        } = &self.probe;
        Ok(trust::volume_range(
            values,
            source,
            **threshold,
            &self.measures,
            *self.firmness,
        ))
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct FindShifts {
    values: Held<Volume>,
    source: Held<Source>,
}

impl Job for FindShifts {
    type Output = Volume;
    const LABEL: &str = "Colouring by shift";

    fn run(&self, _: &Progress) -> Result<Volume> {
        Ok(trust::shifts(&self.values, &self.source))
    }
}

impl ObjectStudy<'_> {
    /// What varies its values. Once they are filtered, that is the noise that is left.
    pub(crate) fn spread(self) -> Outcome<Held<Source>> {
        let values = self.values()?;
        if values == self.study.volume()? {
            self.study.spread().for_trust()
        } else {
            self.study.spread().noise_of(values)
        }
    }

    fn probe(self) -> Outcome<Probe> {
        self.study.volume()?;
        Ok(Probe {
            values: self.values()?,
            source: self.spread()?,
            threshold: Exact(self.threshold()?),
            object: self.pieces()?,
        })
    }

    /// The part of its trust that does not need its measures.
    pub(crate) fn firmness_and_events(self) -> Outcome<(Option<Firmness>, Held<Vec<Event>>)> {
        let probe = self.probe()?;
        // Both are asked for before either is waited for.
        let firmness = (!self.study.is_mesh()).then(|| self.study.jobs.ask_at_rest(probe));
        let events = self.events()?;
        Ok((firmness.transpose()?.and_then(|found| *found), events))
    }

    fn events(self) -> Outcome<Held<Vec<Event>>> {
        self.study.jobs.ask_at_rest(FindEvents {
            values: self.values()?,
            levels: Exact(self.study.levels()?),
            threshold: Exact(self.threshold()?),
            scratch: self.study.scratch(),
        })
    }

    pub(crate) fn trust(self) -> Outcome<Trust> {
        if let Some(full) = self.in_full()? {
            let events = self.events()?;
            return Ok(Trust {
                firmness: full.firmness,
                judgement: full.judgement(&events),
                events,
            });
        }
        let (firmness, events) = self.firmness_and_events()?;
        if self.study.is_mesh() {
            return Ok(Trust {
                firmness,
                events,
                judgement: Judgement::of_simulation(),
            });
        }
        let threshold = self.threshold()?;
        let probe = self.probe()?;
        let cause = if matches!(*probe.source, Source::Noisy(..)) {
            "Noise"
        } else {
            "The spread"
        };
        let judgement = Judgement::of(&Evidence {
            threshold,
            firmness,
            events: &events,
            measures: &*self.held_measures()?,
            volume_range: self.volume_range()?,
            values: &probe.values,
            severed_share: probe.object.severed_share,
            cause,
        });
        Ok(Trust {
            firmness,
            events,
            judgement,
        })
    }

    /// A range that holds the true volume of the object.
    pub(crate) fn volume_range(self) -> Outcome<[f64; 2]> {
        if self.study.is_mesh() {
            return Ok([self.held_measures()?.volume; 2]);
        }
        if let Some(full) = self.in_full()? {
            return Ok(full.volume_range);
        }
        let probe = self.probe()?;
        let firmness = self.study.jobs.ask_at_rest(probe.clone())?;
        Ok(*self.study.jobs.ask(BoundVolume {
            probe,
            firmness,
            measures: self.held_measures()?,
        })?)
    }

    pub(super) fn shifts(self) -> Outcome<Held<Volume>> {
        self.study.jobs.ask(FindShifts {
            values: self.values()?,
            source: self.spread()?,
        })
    }
}
