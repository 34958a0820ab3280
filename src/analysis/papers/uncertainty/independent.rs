//! Cells whose corners vary independently. Every field has a closed form in the corners' own
//! probabilities.

use std::f64::consts::{LN_2, SQRT_2};
use std::sync::LazyLock;

use rayon::prelude::*;

use super::Source;
use super::cells::per_cell;
use super::query::{CERTAIN, Field, Model, Query};
use crate::base::simd::vectorised;
use crate::field::RUN;
use crate::{Progress, Result};

const STEPS_PER_DEVIATION: f32 = 512.0;
const STEPS: usize = 4096;
/// Adding 2²³ moves a whole number into the low bits of an `f32`. Unlike `as`, that vectorises.
const INTO_LOW_BITS: f32 = 8_388_608.0;

/// A function of a Gaussian's distance from the isovalue, in deviations.
type Table = [f32; STEPS + 1];

static CHANCES: LazyLock<Table> =
    LazyLock::new(|| std::array::from_fn(|step| gaussian_tail(step) as f32));
static ENTROPIES: LazyLock<Table> =
    LazyLock::new(|| std::array::from_fn(|step| binary_entropy(gaussian_tail(step)) as f32));

/// What is computed for each vertex.
#[derive(Clone, Copy, PartialEq)]
enum Quantity {
    /// The entropy of the side of the isovalue that the vertex lies on.
    Entropy,
    /// The chance of the less likely side, negative when that side is above the isovalue.
    /// Unlike the chance of being above, this is as precise near 1 as near 0.
    SignedChance,
}

pub(super) fn field(
    source: &Source,
    query: Query,
    field: Field,
    progress: &Progress,
) -> Result<Vec<f32>> {
    if field == Field::Entropy {
        return entropy(source, query, progress);
    }
    let chances = per_vertex(source, query, Quantity::SignedChance, progress)?;
    let corner_count = 1 << source.grid().dimension();
    per_cell(source.grid(), &chances, progress, |corners| {
        let corners = &corners[..corner_count];
        if corners.iter().any(|corner| corner.is_nan()) {
            return f32::NAN;
        }
        match field {
            Field::Crossing => crossing_probability(corners),
            Field::LikeliestCase => likeliest_case(corners),
            _ if query.threshold == 0.0 => count_possible_cases(corners),
            _ => count_cases(corners, 1.0, query.threshold),
        }
    })
}

/// The case probabilities of a source that is one cell.
pub(super) fn cases(cell: &Source, query: Query) -> Vec<f64> {
    // Only cancellation can make this fail.
    let corners =
        per_vertex(cell, query, Quantity::SignedChance, &Progress::default()).unwrap_or_default();
    let probability = |case| case_probability(&corners, case);
    (0..1 << corners.len()).map(probability).collect()
}

/// The entropy of independent corners is the sum of theirs (section 3.3).
fn entropy(source: &Source, query: Query, progress: &Progress) -> Result<Vec<f32>> {
    let entropies = per_vertex(source, query, Quantity::Entropy, progress)?;
    // In 2D each corner is given twice.
    let share = (1 << source.grid().dimension()) as f32 / 8.0;
    per_cell(source.grid(), &entropies, progress, move |bits| {
        let below = bits[0] + bits[1] + bits[2] + bits[3];
        let above = bits[4] + bits[5] + bits[6] + bits[7];
        (below + above) * share
    })
}

/// The chances of being below and above the isovalue.
fn sides(signed_chance: f32) -> [f64; 2] {
    let chance = f64::from(signed_chance.abs());
    if signed_chance.is_sign_negative() {
        [1.0 - chance, chance]
    } else {
        [chance, 1.0 - chance]
    }
}

/// A case has a set bit for each corner that is above the isovalue.
#[inline(always)]
fn case_probability(corners: &[f32], case: usize) -> f64 {
    let chance = |(bit, &corner): (usize, &f32)| sides(corner)[(case >> bit) & 1];
    corners.iter().enumerate().map(chance).product()
}

/// The surface crosses a cell unless all its corners are on one side (section 2.2).
#[inline(always)]
fn crossing_probability(corners: &[f32]) -> f32 {
    let all_on =
        |side: usize| -> f64 { corners.iter().map(|&corner| sides(corner)[side]).product() };
    (1.0 - all_on(0) - all_on(1)).max(0.0) as f32
}

#[inline(always)]
fn likeliest_case(corners: &[f32]) -> f32 {
    let mut case = 0;
    for (bit, corner) in corners.iter().enumerate() {
        case |= u16::from(corner.is_sign_positive()) << bit;
    }
    case.into()
}

/// Each uncertain corner doubles the number of cases that can occur.
#[inline(always)]
fn count_possible_cases(corners: &[f32]) -> f32 {
    let uncertain = corners.iter().filter(|&&corner| corner != 0.0).count();
    f32::from(1u16 << uncertain)
}

/// The number of cases that are more probable than the threshold (section 3.2). `so_far` is the
/// probability of the sides that were chosen for the corners before these.
fn count_cases(corners: &[f32], so_far: f64, threshold: f64) -> f32 {
    if so_far <= threshold {
        return 0.0;
    }
    let [corner, rest @ ..] = corners else {
        return 1.0;
    };
    let [below, above] = sides(*corner);
    count_cases(rest, so_far * below, threshold) + count_cases(rest, so_far * above, threshold)
}

fn per_vertex(
    source: &Source,
    query: Query,
    quantity: Quantity,
    progress: &Progress,
) -> Result<Vec<f32>> {
    let mut out = vec![0.0; source.grid().len()];
    let runs = out.par_chunks_mut(RUN).enumerate();
    runs.try_for_each(|(run, out)| {
        let first = &mut [0.0; RUN][..out.len()];
        let second = &mut [0.0; RUN][..out.len()];
        source.read(query.model, run * RUN, first, second);
        if query.model == Model::Uniform {
            for ((out, &low), &high) in out.iter_mut().zip(&*first).zip(&*second) {
                *out = of_uniform(quantity, low, high, query.isovalue);
            }
        } else {
            vectorised!(standard_scores(first, second, query.isovalue, out));
            vectorised!(look_up(quantity, out));
        }
        progress.check()
    })?;
    Ok(out)
}

#[inline(always)]
fn of_uniform(quantity: Quantity, low: f64, high: f64, isovalue: f64) -> f32 {
    if low.is_nan() {
        return f32::NAN;
    }
    let under = isovalue - low;
    let over = high - isovalue;
    let chance = if under > 0.0 && over > 0.0 {
        under.min(over) / (high - low)
    } else {
        0.0
    };
    match quantity {
        Quantity::Entropy => binary_entropy(chance) as f32,
        Quantity::SignedChance if over >= under => chance as f32,
        Quantity::SignedChance => -chance as f32,
    }
}

/// How many deviations each mean lies above the isovalue.
#[inline(always)]
fn standard_scores(means: &[f64], deviations: &[f64], isovalue: f64, out: &mut [f32]) {
    for ((out, &mean), &deviation) in out.iter_mut().zip(means).zip(deviations) {
        let score = (mean - isovalue) / deviation;
        // A certain value that equals the isovalue counts as above it.
        *out = if mean == isovalue && deviation == 0.0 {
            f32::INFINITY
        } else {
            score as f32
        };
    }
}

/// Replaces each standard score by the quantity, interpolated from its table. NaN stays.
#[inline(always)]
fn look_up(quantity: Quantity, scores: &mut [f32]) {
    let certain = CERTAIN as f32;
    let is_signed = quantity == Quantity::SignedChance;
    let table: &Table = if is_signed { &CHANCES } else { &ENTROPIES };
    // Every choice is between two finished values, so that the loop vectorises.
    for score in scores {
        let distance = score.abs();
        let limited = if distance < certain {
            distance
        } else {
            certain
        };
        let at = limited * STEPS_PER_DEVIATION;
        let step = (at.floor() + INTO_LOW_BITS).to_bits() as usize % STEPS;
        let between = table[step] + (at - at.floor()) * (table[step + 1] - table[step]);
        let size = if distance > certain { 0.0 } else { between };
        let found = size.copysign(if is_signed { *score } else { 1.0 });
        *score = if score.is_nan() { *score } else { found };
    }
}

/// The chance that a standard normal number lies beyond a step of the tables.
fn gaussian_tail(step: usize) -> f64 {
    libm::erfc(step as f64 / f64::from(STEPS_PER_DEVIATION) / SQRT_2) / 2.0
}

fn binary_entropy(p: f64) -> f64 {
    if p == 0.0 {
        0.0
    } else {
        -(p * libm::log(p) + (1.0 - p) * libm::log1p(-p)) / LN_2
    }
}
