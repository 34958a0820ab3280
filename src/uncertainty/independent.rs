//! Cells whose corners vary independently: every field has a closed form in the corners' own probabilities.

use std::sync::LazyLock;

use rayon::prelude::*;

use super::{Field, Model, Query, Source, per_cell};
use crate::field::RUN;
use crate::simd::vectorised;
use crate::{Progress, Result};

/// A Gaussian vertex further than this many deviations from the isovalue is certain.
pub(super) const CERTAIN: f64 = 6.0;
const STEPS_PER_DEVIATION: f32 = 512.0;
const STEPS: usize = 4096;

/// By distance from the isovalue: the chance of the far side, and the entropy of the two.
static GAUSSIAN: LazyLock<[[f32; STEPS + 1]; 2]> = LazyLock::new(|| {
    let chance = |step: usize| {
        libm::erfc(step as f64 / f64::from(STEPS_PER_DEVIATION) / std::f64::consts::SQRT_2) / 2.0
    };
    [
        std::array::from_fn(|step| chance(step) as f32),
        std::array::from_fn(|step| binary_entropy(chance(step)) as f32),
    ]
});

/// Replaces each score by the table's interpolated entry, with the score's sign unless `unsigned`.
#[inline(always)]
fn look_up(table: &[f32; STEPS + 1], unsigned: bool, scores: &mut [f32]) {
    for score in scores {
        let at = if score.abs() < CERTAIN as f32 {
            score.abs()
        } else {
            CERTAIN as f32
        } * STEPS_PER_DEVIATION;
        // Adding 2^23 moves a whole number into the low bits; unlike `as`, that vectorises.
        let step = (at.floor() + 8_388_608.0).to_bits() as usize % STEPS;
        let between = table[step] + (at - at.floor()) * (table[step + 1] - table[step]);
        let found = if score.abs() > CERTAIN as f32 {
            0.0
        } else {
            between
        };
        *score = if score.is_nan() {
            *score
        } else {
            found.copysign(if unsigned { 1.0 } else { *score })
        };
    }
}

fn binary_entropy(p: f64) -> f64 {
    if p == 0.0 {
        0.0
    } else {
        -(p * libm::log(p) + (1.0 - p) * libm::log1p(-p)) / std::f64::consts::LN_2
    }
}

/// Per vertex, its entropy, or else the chance of its less likely side, negative when that side is above the isovalue.
/// Unlike the chance of being above, that is as precise near 1 as near 0.
fn per_vertex(
    source: &Source,
    query: Query,
    entropy: bool,
    progress: &Progress,
) -> Result<Vec<f32>> {
    let (mut out, table) = (
        vec![0.0f32; source.grid().len()],
        &GAUSSIAN[usize::from(entropy)],
    );
    out.par_chunks_mut(RUN)
        .enumerate()
        .try_for_each(|(run, out)| {
            let (first, second) = (&mut [0.0; RUN][..out.len()], &mut [0.0; RUN][..out.len()]);
            source.read(query.model, run * RUN, first, second);
            if query.model == Model::Uniform {
                for ((out, &low), &high) in out.iter_mut().zip(&*first).zip(&*second) {
                    let (under, over) = (query.isovalue - low, high - query.isovalue);
                    let chance = if under > 0.0 && over > 0.0 {
                        under.min(over) / (high - low)
                    } else {
                        0.0
                    };
                    let signed = if entropy {
                        binary_entropy(chance)
                    } else if over >= under {
                        chance
                    } else {
                        -chance
                    };
                    *out = if low.is_nan() {
                        f32::NAN
                    } else {
                        signed as f32
                    };
                }
                return progress.check();
            }
            vectorised!(
                for ((out, &mean), &deviation) in out.iter_mut().zip(&*first).zip(&*second) {
                    let score = (mean - query.isovalue) / deviation;
                    *out = if mean == query.isovalue && deviation == 0.0 {
                        f32::INFINITY
                    } else {
                        score as f32
                    };
                }
            );
            vectorised!(look_up(table, entropy, out));
            progress.check()
        })?;
    Ok(out)
}

/// The chances of being below and above.
fn sides(signed: f32) -> [f64; 2] {
    let chance = f64::from(signed.abs());
    if signed.is_sign_negative() {
        [1.0 - chance, chance]
    } else {
        [chance, 1.0 - chance]
    }
}

/// The number of cases of the remaining corners that are more probable than the threshold (section 3.2).
fn count_cases(corners: &[f32], so_far: f64, threshold: f64) -> f32 {
    match corners {
        _ if so_far <= threshold => 0.0,
        [] => 1.0,
        [corner, rest @ ..] => sides(*corner)
            .iter()
            .map(|chance| count_cases(rest, so_far * chance, threshold))
            .sum(),
    }
}

pub(super) fn field(
    source: &Source,
    query: Query,
    field: Field,
    progress: &Progress,
) -> Result<Vec<f32>> {
    let (grid, vertices) = (
        source.grid(),
        per_vertex(source, query, field == Field::Entropy, progress)?,
    );
    let corners = 1 << grid.dimension();
    if field == Field::Entropy {
        // The entropy of independent corners is the sum of theirs (section 3.3).
        let share = corners as f32 / 8.0;
        return per_cell(
            grid,
            &vertices,
            progress,
            move |[a, b, c, d, e, f, g, h]| ((a + b + c + d) + (e + f + g + h)) * share,
        );
    }
    per_cell(grid, &vertices, progress, |cell| {
        let cell = &cell[..corners];
        let all = |side: usize| {
            cell.iter()
                .map(|&corner| sides(corner)[side])
                .product::<f64>()
        };
        match field {
            _ if cell.iter().any(|corner| corner.is_nan()) => f32::NAN,
            Field::Crossing => (1.0 - all(0) - all(1)).max(0.0) as f32, // Section 2.2.
            Field::LikeliestCase => (0..corners)
                .map(|c| u16::from(cell[c].is_sign_positive()) << c)
                .sum::<u16>()
                .into(),
            _ if query.threshold == 0.0 => {
                f32::from(1u16 << cell.iter().filter(|&&corner| corner != 0.0).count())
            }
            _ => count_cases(cell, 1.0, query.threshold),
        }
    })
}

/// The case probabilities of a source that is one cell.
pub(super) fn cases(cell: &Source, query: Query) -> Vec<f64> {
    let corners = per_vertex(cell, query, false, &Progress::default()).unwrap_or_default();
    let probability = |case: usize| {
        corners
            .iter()
            .enumerate()
            .map(|(c, &corner)| sides(corner)[case >> c & 1])
            .product()
    };
    (0..1 << corners.len()).map(probability).collect()
}
