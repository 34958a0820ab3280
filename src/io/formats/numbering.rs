//! What the numbers in the names of files count: `cells_t03_z12_c1.tif`.

use std::collections::{BTreeSet, HashMap};
use std::path::{Path, PathBuf};

use super::axes::{Axis, Clock, Meaning};
use super::paths::display_name;

/// Pictures whose only number counts more "channels" than this are slices.
const MOST_LONE_CHANNELS: usize = 8;

/// A number in a name, and the letters just before it.
struct Numbered {
    label: String,
    number: u64,
}

fn numbers_in(path: &Path) -> Vec<Numbered> {
    let letters: Vec<char> = display_name(path).to_lowercase().chars().collect();
    let mut found = Vec::new();
    let mut label = String::new();
    for run in letters.chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit()) {
        let text: String = run.iter().collect();
        if run[0].is_ascii_digit() {
            found.push(Numbered {
                label: label.clone(),
                number: text.parse().unwrap_or(u64::MAX),
            });
        } else {
            let mut words = text.split(|letter: char| !letter.is_alphabetic());
            label = words
                .rfind(|word| !word.is_empty())
                .unwrap_or_default()
                .to_owned();
        }
    }
    found
}

fn meaning_of(label: &str) -> Option<Meaning> {
    match label {
        "z" | "zs" | "slice" | "plane" => Some(Meaning::Z),
        "c" | "ch" | "chan" | "channel" | "w" => Some(Meaning::Channel),
        "t" | "tp" | "tl" | "time" | "timestep" | "step" => Some(Meaning::Time),
        _ => None,
    }
}

/// One of the numbers that differ from name to name.
struct Counter {
    place: usize,
    meaning: Option<Meaning>,
    values: Vec<u64>,
}

fn counters(names: &[Vec<Numbered>]) -> Vec<Counter> {
    let places = names.iter().map(Vec::len).min().unwrap_or(0);
    let mut counters = Vec::new();
    for place in 0..places {
        let values: BTreeSet<u64> = names.iter().map(|name| name[place].number).collect();
        if values.len() > 1 {
            counters.push(Counter {
                place,
                meaning: meaning_of(&names[0][place].label),
                values: values.into_iter().collect(),
            });
        }
    }
    counters
}

/// Whether the files differ in one number, which is labelled as time.
pub(crate) fn counts_time(paths: &[PathBuf]) -> bool {
    let names: Vec<_> = paths.iter().map(|path| numbers_in(path)).collect();
    matches!(&counters(&names)[..], [only] if only.meaning == Some(Meaning::Time))
}

/// Numbered files of which some are missing.
pub(super) struct Gap {
    /// The numbers that are there, ascending.
    pub numbers: Vec<u64>,
    /// The first two between which they skip.
    between: [u64; 2],
}

impl Gap {
    /// Among files that differ in one number.
    pub(super) fn among(paths: &[PathBuf]) -> Option<Self> {
        let names: Vec<_> = paths.iter().map(|path| numbers_in(path)).collect();
        match &counters(&names)[..] {
            [only] if names.is_sorted_by_key(|name| name[only.place].number) => Self::of(only),
            _ => None,
        }
    }

    fn of(counter: &Counter) -> Option<Self> {
        let ascending = &counter.values;
        let step = ascending.windows(2).map(|pair| pair[1] - pair[0]).min()?;
        Some(Self {
            between: *ascending
                .array_windows()
                .find(|[from, to]| to - from != step)?,
            numbers: ascending.clone(),
        })
    }

    pub(super) fn notice(&self, missing: &str) -> String {
        let [from, to] = self.between;
        format!("The numbering jumps from {from} to {to}, so {missing} may be missing.")
    }

    /// Time steps keep their numbers, so that the gap shows.
    pub(super) fn clock(&self) -> Clock {
        Clock {
            times: self.numbers.iter().map(|&number| number as f64).collect(),
            unit: String::new(),
        }
    }
}

/// The axes along which some files lie.
pub(super) struct Lattice {
    pub axes: Vec<Axis>,
    /// For each place in it, the index of its file. Places without one are missing.
    pub files: HashMap<usize, usize>,
    pub gap_in_depth: Option<Gap>,
    pub gap_in_time: Option<Gap>,
}

impl Lattice {
    /// Files whose numbers make no lattice are slices in the order given.
    pub(super) fn of(paths: &[PathBuf]) -> Self {
        let names: Vec<_> = paths.iter().map(|path| numbers_in(path)).collect();
        Self::of_counters(&names).unwrap_or_else(|| Self {
            axes: vec![Axis::new(paths.len(), Meaning::Z)],
            files: (0..paths.len()).map(|index| (index, index)).collect(),
            gap_in_depth: None,
            gap_in_time: None,
        })
    }

    fn of_counters(names: &[Vec<Numbered>]) -> Option<Self> {
        let mut counters = counters(names);
        let places = counters.iter().try_fold(1usize, |places, counter| {
            places.checked_mul(counter.values.len())
        })?;
        let is_labelled = counters.iter().all(|counter| counter.meaning.is_some());
        if places != names.len() && !(is_labelled && places <= 2 * names.len()) {
            return None;
        }
        if let [only] = &mut counters[..]
            && only.meaning == Some(Meaning::Channel)
            && places > MOST_LONE_CHANNELS
        {
            only.meaning = None;
        }
        // Of the numbers that say nothing, the one that counts furthest is the depth.
        if counters
            .iter()
            .all(|counter| counter.meaning != Some(Meaning::Z))
            && let Some(longest) = counters
                .iter_mut()
                .filter(|counter| counter.meaning.is_none())
                .max_by_key(|counter| counter.values.len())
        {
            longest.meaning = Some(Meaning::Z);
        }
        counters.sort_by_key(|counter| counter.meaning != Some(Meaning::Z));
        let place_of = |name: &[Numbered]| {
            let digit = |counter: &Counter| {
                counter
                    .values
                    .partition_point(|&value| value < name[counter.place].number)
            };
            counters.iter().rev().fold(0, |place, counter| {
                place * counter.values.len() + digit(counter)
            })
        };
        let files: HashMap<usize, usize> = names
            .iter()
            .enumerate()
            .map(|(index, name)| (place_of(name), index))
            .collect();
        let depths: Vec<&Counter> = counters
            .iter()
            .filter(|counter| counter.meaning == Some(Meaning::Z))
            .collect();
        let gap_along = |meaning| {
            Gap::of(
                counters
                    .iter()
                    .find(|counter| counter.meaning == Some(meaning))?,
            )
        };
        let axis = |counter: &Counter| Axis {
            size: counter.values.len(),
            meaning: counter.meaning.unwrap_or(Meaning::Member),
            is_guess: counter.meaning.is_none(),
        };
        (files.len() == names.len() && depths.len() <= 1).then(|| Self {
            axes: counters.iter().map(axis).collect(),
            gap_in_depth: gap_along(Meaning::Z),
            gap_in_time: gap_along(Meaning::Time),
            files,
        })
    }
}
