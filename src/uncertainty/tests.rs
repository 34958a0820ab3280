use proptest::prelude::*;
use rand::{Rng, SeedableRng};

use super::*;
use crate::field::Ensemble;
use crate::field::testing::{assert_close, cases, from_fn, noise};
use crate::simd::testing::assert_same_everywhere;
use crate::text::Choice;

fn query(model: Model, isovalue: f64) -> Query {
    Query {
        isovalue,
        model,
        threshold: 0.011,
        draws: 500,
        seed: 1,
    }
}

fn members(dims: [usize; 3], seed: u64) -> Source {
    Source::Members(Ensemble::new(
        (0..4)
            .map(|member| noise(dims, 50, 0.0, seed ^ member))
            .collect(),
    ))
}

proptest! {
    #![proptest_config(cases(12))]
    #[test]
    fn fields_follow_from_enumerating_all_cases(ny in 1..4usize, isovalue in 5.0..45.0, seed: u64) {
        let source = members([4, ny, 3], seed);
        for &model in Model::ALL {
            let found = |name| field(&source, query(model, isovalue), name, &Progress::default()).unwrap();
            let [entropy, count, crossing, likeliest] = [Field::Entropy, Field::CaseCount, Field::Crossing, Field::LikeliestCase].map(found);
            for index in 0..entropy.grid().len() {
                let cases = case_probabilities(&source, query(model, isovalue), entropy.grid().voxel(index)).unwrap();
                assert_close(cases.iter().sum(), 1.0, 1e-9);
                assert_close(entropy.at(index), cases.iter().filter(|&&p| p > 0.0).map(|p| -p * p.log2()).sum(), 1e-4);
                assert_close(crossing.at(index), 1.0 - cases[0] - cases[cases.len() - 1], 1e-6);
                assert_eq!(count.at(index), cases.iter().filter(|&&p| p > 0.011).count() as f64);
                assert_close(cases[likeliest.at(index) as usize], cases.iter().copied().fold(0.0, f64::max), 1e-9);
            }
        }
    }
}

#[test]
fn fully_correlated_corners_have_one_bit_and_independent_ones_eight() {
    let source = Source::Members(Ensemble::new(
        [-1.0, 1.0]
            .map(|value| from_fn([2; 3], [1.0; 3], move |_| value))
            .into(),
    ));
    let entropy = |model| {
        field(
            &source,
            query(model, 0.0),
            Field::Entropy,
            &Progress::default(),
        )
        .unwrap()
        .at(0)
    };
    assert_close(entropy(Model::Multivariate), 1.0, 0.02);
    assert_close(entropy(Model::Gaussian), 8.0, 1e-6);
    assert_close(entropy(Model::Uniform), 8.0, 1e-6);
}

#[test]
fn hixels_hold_each_whole_blocks_moments() {
    let source = Source::hixels(
        &from_fn([7, 4, 1], [1.0; 3], |[x, y, _]| x + 10.0 * y),
        2,
        &Progress::default(),
    )
    .unwrap();
    let Source::Moments(moments) = &source else {
        panic!("hixels are moments")
    };
    assert_eq!(moments.grid().dims(), [3, 2, 1]);
    assert_eq!(
        moments
            .members()
            .iter()
            .map(|volume| volume.at(1))
            .collect::<Vec<_>>(),
        [7.5, 25.25f64.sqrt(), 2.0, 13.0]
    );
}

#[test]
fn position_variance_matches_monte_carlo() {
    let mut random = rand_pcg::Pcg64::seed_from_u64(3);
    let edges = [
        [[-1.0, 0.5], [2.0, 3.0]],
        [[-0.1, 1.0], [-2.0, 2.5]],
        [[-3.0, 0.2], [0.1, 0.4]],
    ];
    for (model, ends) in [Model::Gaussian, Model::Uniform]
        .into_iter()
        .flat_map(|model| edges.map(|ends| (model, ends)))
    {
        let mut draw = |[first, second]: [f64; 2]| match model {
            Model::Uniform => random.random_range(first..second),
            _ => first + second * random.sample::<f64, _>(rand_distr::StandardNormal),
        };
        let crossings: Vec<f64> = (0..200_000)
            .map(|_| ends.map(&mut draw))
            .filter(|[a, b]| a * b < 0.0)
            .map(|[a, b]| a / (a - b))
            .collect();
        let mean = crossings.iter().sum::<f64>() / crossings.len() as f64;
        let variance =
            crossings.iter().map(|t| (t - mean).powi(2)).sum::<f64>() / crossings.len() as f64;
        assert_close(
            position::independent_variance(ends[0], ends[1], query(model, 0.0)) / variance,
            1.0,
            0.04,
        );
    }
}

#[test]
fn box_plots_leave_out_certain_cells_and_outliers() {
    let entropy = Volume::new(
        Grid::new([3, 3, 1], [1.0; 3]).unwrap(),
        vec![0.0, 4.0, f32::NAN, 1.0, 2.0, 3.0, 0.0, 5.0, 99.0],
    )
    .unwrap();
    assert_eq!(
        BoxPlot::new(&entropy),
        BoxPlot {
            cells: 6,
            quartiles: [2.25, 3.5, 4.75],
            whiskers: [1.0, 5.0]
        }
    );
}

#[test]
fn every_instruction_set_and_thread_count_agrees() {
    let source = members([9, 30, 20], 5);
    for &model in Model::ALL {
        assert_same_everywhere(|| {
            field(
                &source,
                query(model, 20.0),
                Field::Entropy,
                &Progress::default(),
            )
            .unwrap()
            .to_f64()
        });
    }
}
