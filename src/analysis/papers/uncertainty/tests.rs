use proptest::prelude::*;
use rand::{Rng, SeedableRng};

use super::*;
use crate::base::simd::testing::assert_same_everywhere;
use crate::base::text::Choice;
use crate::field::Ensemble;
use crate::field::testing::{assert_close, cases, from_fn, noise};

fn query(model: Model, isovalue: f64) -> Query {
    Query {
        isovalue,
        model,
        threshold: 0.011,
        draws: 500,
        seed: 1,
    }
}

fn noisy_members(dims: [usize; 3], seed: u64) -> Source {
    let members = (0..4).map(|member| noise(dims, 50, 0.0, seed ^ member));
    Source::Members(Ensemble::new(members.collect()))
}

fn measured(source: &Source, query: Query, name: Field) -> Volume {
    field(source, query, name, &Progress::default()).unwrap()
}

fn assert_fields_follow_from_cases(source: &Source, query: Query) {
    let entropy = measured(source, query, Field::Entropy);
    let count = measured(source, query, Field::CaseCount);
    let crossing = measured(source, query, Field::Crossing);
    let likeliest = measured(source, query, Field::LikeliestCase);
    for index in 0..entropy.grid().len() {
        let cases = case_probabilities(source, query, entropy.grid().voxel(index)).unwrap();
        assert_close(cases.iter().sum(), 1.0, 1e-9);

        let possible = cases.iter().filter(|&&p| p > 0.0);
        let bits = possible.map(|p| -p * p.log2()).sum();
        assert_close(entropy.at(index), bits, 1e-4);

        let crossed = 1.0 - cases[0] - cases[cases.len() - 1];
        assert_close(crossing.at(index), crossed, 1e-6);

        let likely = cases.iter().filter(|&&p| p > query.threshold);
        assert_eq!(count.at(index), likely.count() as f64);

        let highest = cases.iter().copied().fold(0.0, f64::max);
        assert_close(cases[likeliest.at(index) as usize], highest, 1e-9);
    }
}

proptest! {
    #![proptest_config(cases(12))]
    #[test]
    fn fields_follow_from_enumerating_all_cases(ny in 1..4usize, isovalue in 5.0..45.0, seed: u64) {
        let source = noisy_members([4, ny, 3], seed);
        for &model in Model::ALL {
            assert_fields_follow_from_cases(&source, query(model, isovalue));
        }
    }
}

#[test]
fn fully_correlated_corners_have_one_bit_and_independent_ones_eight() {
    let members = [-1.0, 1.0].map(|value| from_fn([2; 3], [1.0; 3], move |_| value));
    let source = Source::Members(Ensemble::new(members.into()));
    let entropy = |model| measured(&source, query(model, 0.0), Field::Entropy).at(0);
    assert_close(entropy(Model::Multivariate), 1.0, 0.02);
    assert_close(entropy(Model::Gaussian), 8.0, 1e-6);
    assert_close(entropy(Model::Uniform), 8.0, 1e-6);
}

#[test]
fn hixels_hold_each_whole_blocks_moments() {
    let ramp = from_fn([7, 4, 1], [1.0; 3], |[x, y, _]| x + 10.0 * y);
    let moments = hixels::moments(&ramp, 2, &Progress::default()).unwrap();
    assert_eq!(moments.grid().dims(), [3, 2, 1]);
    // The second block holds 2, 3, 12 and 13.
    let second: Vec<f64> = moments.members().iter().map(|part| part.at(1)).collect();
    assert_eq!(second, [7.5, 25.25f64.sqrt(), 2.0, 13.0]);
}

/// The variance of the position at which random ends cross zero.
fn sampled_variance(model: Model, ends: [[f64; 2]; 2], random: &mut impl Rng) -> f64 {
    let mut draw = |[first, second]: [f64; 2]| match model {
        Model::Uniform => random.random_range(first..second),
        _ => first + second * random.sample::<f64, _>(rand_distr::StandardNormal),
    };
    let positions: Vec<f64> = (0..200_000)
        .map(|_| ends.map(&mut draw))
        .filter(|[a, b]| a * b < 0.0)
        .map(|[a, b]| a / (a - b))
        .collect();
    let count = positions.len() as f64;
    let mean = positions.iter().sum::<f64>() / count;
    positions.iter().map(|t| (t - mean).powi(2)).sum::<f64>() / count
}

#[test]
fn position_variance_matches_monte_carlo() {
    let mut random = rand_pcg::Pcg64::seed_from_u64(3);
    let edges = [
        [[-1.0, 0.5], [2.0, 3.0]],
        [[-0.1, 1.0], [-2.0, 2.5]],
        [[-3.0, 0.2], [0.1, 0.4]],
    ];
    for model in [Model::Gaussian, Model::Uniform] {
        for [from, to] in edges {
            let integrated = position::independent_variance(from, to, query(model, 0.0));
            let sampled = sampled_variance(model, [from, to], &mut random);
            assert_close(integrated / sampled, 1.0, 0.04);
        }
    }
}

#[test]
fn box_plots_leave_out_certain_cells_and_outliers() {
    let grid = Grid::new([3, 3, 1], [1.0; 3]).unwrap();
    let bits = vec![0.0, 4.0, f32::NAN, 1.0, 2.0, 3.0, 0.0, 5.0, 99.0];
    let plot = BoxPlot::new(&Volume::new(grid, bits).unwrap());
    assert_eq!(plot.cells, 6);
    assert_eq!(plot.quartiles, [2.25, 3.5, 4.75]);
    assert_eq!(plot.whiskers, [1.0, 5.0]);
}

#[test]
fn every_instruction_set_and_thread_count_agrees() {
    let source = noisy_members([9, 30, 20], 5);
    for &model in Model::ALL {
        assert_same_everywhere(|| measured(&source, query(model, 20.0), Field::Entropy).to_f64());
    }
}
