//! The nested loops of an experiment, which say what the frames of an ND2 file count.

use std::mem::discriminant;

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
    add_loops(experiment, 0, &mut loops);
    loops.retain(|found| found.count > 1);
    loops.reverse();
    // One that runs until it is stopped may go on for longer than was planned.
    if let [inner @ .., outermost] = &mut loops[..]
        && outermost.counted == Counted::Time
    {
        let per_step = inner
            .iter()
            .fold(1usize, |all, one| all.saturating_mul(one.count));
        outermost.count = outermost.count.max(frames.div_ceil(per_step));
    }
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
        notices.push("It has more frames than its experiment describes. Their repeats are shown as time steps.".to_owned());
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

/// Channels may each have a loop of their own, side by side. The longest then counts the frames.
fn add_loops(level: &Variant, mut depth: usize, loops: &mut Vec<Loop>) {
    if let Some(found) = loop_at(level) {
        match loops.get_mut(depth) {
            None => loops.push(found),
            Some(known)
                if discriminant(&known.counted) == discriminant(&found.counted)
                    && known.count < found.count =>
            {
                *known = found;
            }
            Some(_) => {}
        }
        depth += 1;
    }
    for inner in next_levels(level) {
        add_loops(inner, depth, loops);
    }
}

fn next_levels(level: &Variant) -> Vec<&Variant> {
    let own = level.get("ppNextLevelEx").items();
    // Phases of time may each have loops of their own.
    let of_phase = || {
        let phase = *parameters(level).get("pSubLoops").items().first()?;
        let inner = *phase.get("ppNextLevelEx").items().first()?;
        Some(inner.get("SLxExperiment"))
    };
    if own.is_empty() {
        Vec::from_iter(of_phase())
    } else {
        own
    }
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

#[cfg(test)]
mod tests {
    use super::*;

    fn level(kind: usize, count: usize, inner: &[String]) -> String {
        let inner: String = inner
            .iter()
            .enumerate()
            .map(|(index, one)| format!("<i{index} runtype='CLxListVariant'>{one}</i{index}>"))
            .collect();
        format!(
            "<eType runtype='lx_uint32' value='{kind}'/>\
             <uLoopPars runtype='CLxListVariant'><uiCount runtype='lx_uint32' value='{count}'/></uLoopPars>\
             <ppNextLevelEx runtype='CLxListVariant'>{inner}</ppNextLevelEx>"
        )
    }

    #[test]
    fn the_longest_of_the_channels_stacks_counts_and_time_may_run_on() {
        let stacks = [level(code::DEPTH, 1, &[]), level(code::DEPTH, 5, &[])];
        let channels = level(code::SPECTRUM, 2, &stacks);
        let xml = format!(
            "<variant><no_name runtype='CLxListVariant'>{}</no_name></variant>",
            level(code::TIME, 3, &[channels])
        );
        let experiment = Variant::of_xml(xml.as_bytes()).unwrap();
        for (frames, steps) in [(15, 3), (20, 4), (22, 4)] {
            let loops = loops_of(&experiment, frames, &mut Vec::new()).unwrap();
            assert_eq!(
                Vec::from_iter(loops.iter().map(|one| one.count)),
                [5, steps]
            );
        }
    }
}
