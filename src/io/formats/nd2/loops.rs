//! The nested loops of an experiment, which say what the frames of an ND2 file count.

use super::variant::Variant;
use crate::io::formats::axes::{Axis, Meaning};
use crate::{Error, Result};

mod code {
    pub(super) const TIME: usize = 1;
    pub(super) const POSITIONS: usize = 2;
    pub(super) const DEPTH: usize = 4;
    /// Its channels lie within each frame.
    pub(super) const SPECTRUM: usize = 6;
    pub(super) const PHASES_OF_TIME: usize = 8;
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Counted {
    Time,
    Positions,
    /// With the step in micrometres.
    Depth(f64),
    Unknown,
}

#[derive(Clone, Copy)]
pub(super) struct Loop {
    pub counted: Counted,
    pub count: usize,
}

impl Loop {
    /// The positions of the stage are arrays of their own, and no axis.
    pub(super) fn axis(self) -> Axis {
        match self.counted {
            Counted::Time => Axis::new(self.count, Meaning::Time),
            Counted::Depth(_) => Axis::new(self.count, Meaning::Z),
            Counted::Positions => Axis::new(1, Meaning::Member),
            Counted::Unknown => Axis::guessed(self.count, Meaning::Time),
        }
    }
}

/// The loops that give so many frames, the innermost first.
pub(super) fn loops_of(
    experiment: &Variant,
    frames: usize,
    notices: &mut Vec<String>,
) -> Result<Vec<Loop>> {
    let mut loops = Vec::new();
    let mut level = Some(experiment);
    while let Some(current) = level {
        loops.extend(loop_at(current).filter(|found| found.count > 1));
        level = next_level(current);
    }
    loops.reverse();
    // An experiment that was stopped early keeps the loops that it was planned with.
    let mut inner_frames = 1usize;
    let mut is_stopped = false;
    for one in &mut loops {
        let done = (frames / inner_frames).max(1);
        is_stopped |= done < one.count;
        one.count = one.count.min(done);
        inner_frames *= one.count;
    }
    if is_stopped {
        notices.push(format!(
            "The experiment was stopped early. Of its {frames} frames, the first {inner_frames} are shown."
        ));
    } else if frames > inner_frames {
        if !frames.is_multiple_of(inner_frames) {
            return Err(Error::new(
                format!("its {frames} frames do not fit the loops of its experiment"),
                "Export it as OME-TIFF in NIS-Elements",
            ));
        }
        loops.push(Loop {
            counted: Counted::Unknown,
            count: frames / inner_frames,
        });
    }
    Ok(loops)
}

/// Version 2 wraps a loop's parameters in a list.
fn parameters(level: &Variant) -> &Variant {
    let given = level.get("uLoopPars");
    match given.items()[..] {
        [only @ Variant::Level(_)] => only,
        _ => given,
    }
}

fn next_level(level: &Variant) -> Option<&Variant> {
    let own = level.get("ppNextLevelEx").items().first().copied();
    // Phases of time may each have loops of their own.
    let of_phase = || {
        let phase = *parameters(level).get("pSubLoops").items().first()?;
        let inner = *phase.get("ppNextLevelEx").items().first()?;
        Some(inner.get("SLxExperiment"))
    };
    own.or_else(of_phase)
}

fn loop_at(level: &Variant) -> Option<Loop> {
    let given = parameters(level);
    let mut count = given.count("uiCount");
    let counted = match level.count("eType") {
        code::SPECTRUM => return None,
        code::TIME => Counted::Time,
        code::PHASES_OF_TIME => {
            let phases = given.get("pPeriod").items().into_iter();
            let ticked = phases.zip(given.get("pPeriodValid").flags());
            let run = ticked.filter(|&(_, is_ticked)| is_ticked);
            count = run.map(|(phase, _)| phase.count("uiCount")).sum();
            Counted::Time
        }
        code::POSITIONS => {
            let ticks = level.get("pItemValid").flags();
            if !ticks.is_empty() {
                count = ticks.into_iter().filter(|&is_ticked| is_ticked).count();
            }
            Counted::Positions
        }
        code::DEPTH => {
            let number = |name: &str| given.number(name).unwrap_or(0.0);
            let mut step = number("dZStep");
            if step == 0.0 {
                step = (number("dZHigh") - number("dZLow")) / (count as f64 - 1.0);
            }
            Counted::Depth(step.abs())
        }
        _ => Counted::Unknown,
    };
    Some(Loop { counted, count })
}
