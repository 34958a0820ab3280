use std::f64::consts::PI;

use glam::DVec3;
use rand::{Rng, SeedableRng};

use super::*;
use crate::Progress;
use crate::analysis::papers::uncertainty::{self, Field, Model, Noise, Query, Source};
use crate::base::scratch::Scratch;
use crate::field::testing::{assert_close, blurred_step, from_fn, noisy, radial};
use crate::field::{Ensemble, Levels, Volume};
use crate::geometry::filters;
use crate::geometry::object::{Pieces, Rules};
use crate::geometry::surface::{Border, TriangleMesh};

struct Trust {
    firmness: Option<Firmness>,
    events: Vec<Event>,
    verdict: Verdict,
    range: [f64; 2],
}

fn trust_with(scan: &Volume, source: &Source, threshold: Threshold) -> Trust {
    let progress = &Progress::default();
    let object = Pieces::select(scan, threshold, &Rules::default(), progress).unwrap();
    let measures = object
        .measure(scan, scan, [0; 3], threshold, Scratch::UNLIMITED, progress)
        .unwrap();
    let firmness = Firmness::of(scan, source, threshold, &object);
    let events = events(
        scan,
        Levels::new(scan, 256, None).unwrap(),
        threshold,
        Scratch::UNLIMITED,
        progress,
    )
    .unwrap();
    let range = volume_range(scan, source, threshold, &measures, firmness);
    let evidence = Evidence {
        threshold,
        firmness,
        events: &events,
        measures: &measures,
        volume_range: range,
        values: scan,
        severed_share: object.severed_share,
        cause: "Noise",
    };
    Trust {
        verdict: Judgement::of(&evidence).verdict,
        range,
        firmness,
        events,
    }
}

fn trust(scan: &Volume, isovalue: f64) -> Trust {
    trust_with(
        scan,
        &Source::noisy(scan.clone(), Noise::of(scan)),
        Threshold::above(isovalue),
    )
}

fn clean_ball() -> Volume {
    radial(54, |radius| 1000.0 * blurred_step(17.0 - radius, 1.2))
}

#[test]
fn the_shift_is_the_scatter_of_the_surface() {
    let scan = noisy(&clean_ball(), 30.0, 1);
    let mesh = TriangleMesh::extract(
        &scan,
        Threshold::above(500.0),
        Border::Open,
        &Progress::default(),
    )
    .unwrap();
    let off = |vertex: usize| mesh.world(vertex).distance(DVec3::new(26.3, 27.1, 26.8)) - 17.0;
    let squares: f64 = (0..mesh.points.len())
        .map(|vertex| off(vertex).powi(2))
        .sum();
    let scatter = (squares / mesh.points.len() as f64).sqrt();
    let shift = trust(&scan, 500.0).firmness.unwrap().shift;
    assert!(
        (1.0..1.5).contains(&(shift / scatter)),
        "{shift} against {scatter}"
    );
    let painted = shifts(&scan, &Source::noisy(scan.clone(), Noise::of(&scan)));
    assert_close(painted.value([43, 27, 27]).unwrap() / shift, 1.0, 0.3);
}

#[test]
fn each_verdict_is_given_where_it_applies() {
    let ball = clean_ball();
    assert_eq!(trust(&noisy(&ball, 10.0, 2), 500.0).verdict, Verdict::Sound);
    assert_eq!(
        trust(&noisy(&ball, 10.0, 2), 930.0).verdict,
        Verdict::OffEdge
    );
    assert_eq!(trust(&noisy(&ball, 60.0, 2), 30.0).verdict, Verdict::Noise);
    assert_eq!(
        trust(&radial(54, |radius| (-radius / 12.0).exp()), 0.25).verdict,
        Verdict::NoEdge
    );
}

/// Two balls with a bridge between them, whose weakest place is at x = 30.
fn dumbbell(weakest: f64) -> Volume {
    from_fn([66, 30, 30], [1.0; 3], |[x, y, z]| {
        let ball = |centre: f64| {
            blurred_step(
                10.0 - DVec3::new(x - centre, y - 15.0, z - 15.0).length(),
                1.0,
            )
        };
        let strength = 900.0 - (900.0 - weakest) * (-(x - 30.0).powi(2) / 18.0).exp();
        let bridge = blurred_step(4.0 - (y - 15.0).hypot(z - 15.0), 1.0)
            * f64::from((x - 33.0).abs() < 15.0);
        (1000.0 * ball(14.0).max(ball(52.0))).max(strength * bridge)
    })
}

#[test]
fn a_bridge_is_found_and_makes_a_surface_fragile_when_noise_can_break_it() {
    let far = trust(&noisy(&dumbbell(600.0), 3.0, 3), 500.0);
    assert_close(far.events[0].isovalue, 600.0, 10.0);
    assert_eq!(far.events[0].at[0], 30);
    assert!(far.events[0].is_joined);
    assert_eq!(far.verdict, Verdict::Sound);
    assert_eq!(
        trust(&noisy(&dumbbell(470.0), 20.0, 3), 500.0).verdict,
        Verdict::Fragile
    );
    assert_eq!(trust(&noisy(&dumbbell(0.0), 3.0, 3), 500.0).events, []);
}

/// An ellipsoid or a box that was sampled finely, and then blurred as a scanner would.
fn scanned(half_axes: DVec3, is_inside: fn(DVec3) -> bool, blur: f64) -> (Volume, f64) {
    let fine = from_fn([96; 3], [0.5; 3], |at| {
        1000.0 * f64::from(is_inside((DVec3::from(at) / 2.0 - 23.6) / half_axes))
    });
    let truth = fine.count(|value| value > 0.0) as f64 / 8.0;
    let blurred = filters::gaussian(&fine, 2.0 * blur, &Progress::default()).unwrap();
    (blurred.thinned(&blurred.grid().whole(), [2; 3]), truth)
}

/// `--nocapture` shows the figures that the manual gives.
#[test]
fn the_volume_range_holds_the_true_volume() {
    let mut random = rand_pcg::Pcg64::seed_from_u64(4);
    let shapes: [fn(DVec3) -> bool; 2] =
        [|at| at.length() < 1.0, |at| at.abs().max_element() < 0.9];
    let mut held = 0;
    let mut widths = Vec::new();
    for seed in 0..20 {
        let half_axes = DVec3::from([(); 3].map(|()| random.random_range(4.0..18.0)));
        let (clean, truth) = scanned(half_axes, shapes[seed % 2], random.random_range(0.7..1.6));
        let scan = noisy(&clean, random.random_range(5.0..60.0), seed as u64);
        for isovalue in [350.0, 500.0, 700.0] {
            let [low, high] = trust(&scan, isovalue).range;
            held += usize::from((low..=high).contains(&truth));
            if isovalue == 500.0 {
                widths.push((high - low) / truth);
            }
        }
    }
    widths.sort_by(f64::total_cmp);
    println!(
        "held {held} of 60; median width on the edge {:.2}",
        widths[10]
    );
    assert!(held >= 54 && widths[10] < 0.4);
}

#[test]
fn the_range_of_a_ball_hardly_wider_than_the_blur_does_not_start_at_nothing() {
    let (clean, truth) = scanned(DVec3::splat(3.5), |at| at.length() < 1.0, 1.6);
    let [low, high] = trust(&noisy(&clean, 5.0, 1), 400.0).range;
    assert!(
        0.05 * truth < low && low < truth && truth < high,
        "{low} {truth} {high}"
    );
}

#[test]
fn an_ensembles_range_runs_from_its_smallest_member_to_its_largest() {
    let members = Ensemble::new(
        [8.0, 9.0, 10.0]
            .map(|size| radial(28, |radius| size - radius))
            .into(),
    );
    let found = trust_with(
        &members.mean(),
        &Source::Members(members),
        Threshold::above(0.0),
    );
    assert_close(found.firmness.unwrap().shift, 1.0, 0.02);
    for (end, radius) in found.range.into_iter().zip([8.0f64, 10.0]) {
        assert_close(end / (4.0 / 3.0 * PI * radius.powi(3)), 1.0, 0.03);
    }
}

#[test]
fn one_scans_entropy_is_that_of_many() {
    let total = |source: Source| {
        let query = Query {
            isovalue: 500.0,
            model: Model::Gaussian,
            threshold: 0.0,
            draws: 1,
            seed: 1,
        };
        let field =
            uncertainty::field(&source, query, Field::Entropy, &Progress::default()).unwrap();
        field.to_f64().iter().sum::<f64>()
    };
    let scans: Vec<Volume> = (0..12)
        .map(|seed| noisy(&clean_ball(), 60.0, seed))
        .collect();
    let one = total(Source::noisy(scans[0].clone(), Noise::of(&scans[0])));
    assert_close(one / total(Source::Members(Ensemble::new(scans))), 1.0, 0.1);
}

#[test]
fn an_electron_density_has_no_edge() {
    // A smooth core, as pseudopotentials give, puts the steepest place on a shell.
    let density = radial(60, |radius| (-radius.hypot(3.0) / 2.0).exp());
    let source = Source::Noisy(Box::new(density.clone()), Noise::constant(0.0));
    let trust = trust_with(&density, &source, Threshold::above(0.05));
    assert_eq!(trust.verdict, Verdict::NoEdge);
}

#[test]
fn the_edge_of_a_small_ball_encloses_its_true_volume() {
    let (clean, truth) = scanned(DVec3::splat(5.0), |at| at.length() < 1.0, 1.2);
    let scan = noisy(&clean, 5.0, 1);
    let edge = trust(&scan, 450.0).firmness.unwrap().edge.unwrap();
    let share_at = |isovalue: f64| {
        let threshold = Threshold::above(isovalue);
        let progress = &Progress::default();
        let object = Pieces::select(&scan, threshold, &Rules::default(), progress).unwrap();
        object
            .measure(
                &scan,
                &scan,
                [0; 3],
                threshold,
                Scratch::UNLIMITED,
                progress,
            )
            .unwrap()
            .volume
            / truth
    };
    assert_close(share_at(edge.isovalue), 1.0, 0.08);
    assert!(share_at(500.0) < 0.85);
}

#[test]
fn a_surface_on_its_edge_is_told_what_limits_it() {
    let verdict_of = |value: &(dyn Fn([f64; 3]) -> f64 + Sync), isovalue: f64| {
        trust(
            &noisy(&from_fn([64, 32, 32], [1.0; 3], value), 5.0, 1),
            isovalue,
        )
        .verdict
    };
    let ball = |at: [f64; 3], x: f64, radius: f64| {
        blurred_step(
            radius - DVec3::from(at).distance(DVec3::new(x, 16.0, 16.0)),
            1.0,
        )
    };
    assert_eq!(
        verdict_of(&|at| 1000.0 * ball(at, 30.0, 12.0), 480.0),
        Verdict::Sound
    );
    assert_eq!(
        verdict_of(&|at| 1000.0 * ball(at, 2.0, 12.0), 480.0),
        Verdict::Cut
    );
    assert_eq!(
        verdict_of(&|at| 1000.0 * ball(at, 30.0, 3.5), 380.0),
        Verdict::Thin
    );
    assert_eq!(
        verdict_of(
            &|at| 1000.0 * ball(at, 16.0, 10.0) + 350.0 * ball(at, 46.0, 10.0),
            200.0
        ),
        Verdict::Uneven
    );
}

#[test]
fn a_computed_plume_has_no_edge_though_it_was_rounded() {
    let plume = from_fn([64, 40, 40], [1.0; 3], |[x, y, z]| {
        let across = (y - 20.0).hypot(z - 20.0) / (2.0 + x / 16.0);
        (250.0 * (-x / 40.0 - across * across / 2.0).exp()).round()
    });
    assert_eq!(trust(&plume, 60.5).verdict, Verdict::NoEdge);
}

#[test]
fn the_noise_is_that_within_the_object_whichever_way_the_contrast_runs() {
    let ball = clean_ball();
    let white = noisy(&radial(54, |_| 0.0), 1.0, 7);
    let scan = Volume::generate(ball.grid().clone(), |voxel| {
        let signal = ball.value(voxel).unwrap();
        // The texture keeps the object from passing for flat.
        let texture = signal / 10.0 * (voxel[0] as f64).sin();
        signal + texture + white.value(voxel).unwrap() * (4.0 + signal / 200.0)
    });
    let noise = trust(&scan, 500.0).firmness.unwrap().noise;
    assert_close(noise, 8.0, 2.0);
    let inverted = scan.mapped(|value| 1000.0 - value);
    let source = Source::noisy(inverted.clone(), Noise::of(&inverted));
    let found = trust_with(&inverted, &source, Threshold::new(500.0, Inside::Below));
    assert_close(found.firmness.unwrap().noise, noise, 0.5);
}
