use super::*;
use crate::base::simd::testing::assert_same_everywhere;
use crate::field::testing::{assert_close, blurred_step, from_fn, noisy, radial};
use crate::field::{Inside, Threshold};
use crate::geometry::object::{Filters, Pieces, Rules};

fn suggested(volume: &Volume) -> Suggestions {
    suggest(volume, None, Scale::suited_to(volume), &Progress::default()).unwrap()
}

fn first(volume: &Volume) -> Suggestion {
    suggested(volume).all.remove(0)
}

fn ball(radius: f64, size: f64) -> f64 {
    blurred_step(size - radius, 1.2)
}

/// The value on the true edge of a ball whose blur has drawn its steepest place in to this radius.
fn edge_level([outer, inner]: [f64; 2], radius: f64) -> f64 {
    outer + (inner - outer) * ball(radius + 1.9 / radius, radius)
}

#[test]
fn nested_materials_are_each_suggested_once_and_on_their_edge() {
    let scan = radial(56, |radius| {
        100.0 * ball(radius, 23.0) + 160.0 * ball(radius, 12.0)
    });
    let mut all = suggested(&noisy(&scan, 4.0, 1)).all;
    all.truncate(2);
    all.sort_by(|a, b| a.threshold.isovalue.total_cmp(&b.threshold.isovalue));
    for (found, [outer, inner, radius]) in
        all.iter().zip([[0.0, 100.0, 23.0], [100.0, 260.0, 12.0]])
    {
        let isovalue = found.threshold.isovalue;
        assert_close(isovalue, edge_level([outer, inner], radius), 6.0);
        assert!(outer < found.range[0] && found.range[0] < isovalue);
        assert!(isovalue < found.range[1] && found.range[1] < inner);
    }
}

#[test]
fn a_ct_scan_starts_with_bone_and_skin_whatever_its_metal() {
    let body = |radius| {
        -1000.0
            + 1040.0 * ball(radius, 22.0)
            + 1000.0 * ball(radius, 12.0)
            + 30_000.0 * ball(radius, 2.0)
    };
    let all = suggested(&noisy(&radial(52, body), 10.0, 2)).all;
    assert_eq!(all[0].name.as_deref(), Some("Bone"));
    assert_close(
        all[0].threshold.isovalue,
        edge_level([40.0, 1040.0], 12.0),
        50.0,
    );
    assert_eq!(all[1].name.as_deref(), Some("Skin"));
    assert_close(all[1].threshold.isovalue, -480.0, 90.0);
}

#[test]
fn dark_objects_and_distances_are_below_their_isovalue() {
    let dark = first(&radial(40, |radius| 200.0 - 150.0 * ball(radius, 10.0))).threshold;
    assert_eq!(dark.inside, Inside::Below);
    assert_close(dark.isovalue, edge_level([200.0, 50.0], 10.0), 4.0);
    let distance = first(&radial(40, |radius| radius - 10.0)).threshold;
    assert_eq!(distance, Threshold::new(0.0, Inside::Below));
}

#[test]
fn an_orbital_has_both_lobes_and_slices_that_miss_its_node() {
    let orbital = from_fn([48; 3], [1.0; 3], |at| {
        let offset = glam::DVec3::from(at) - 24.0;
        offset.x * (-offset.length() / 3.0).exp()
    });
    let found = first(&orbital);
    assert_eq!(found.threshold.inside, Inside::Both);
    assert_ne!(found.place.centre[0], 24);
    assert_eq!(found.place.window[0], -found.place.window[1]);
}

#[test]
fn a_difference_map_is_cut_at_three_deviations() {
    let white = noisy(&radial(48, |_| 0.0), 1.0, 3);
    let map = crate::geometry::filters::gaussian(&white, 1.0, &Progress::default()).unwrap();
    let found = first(&map);
    assert_eq!(found.threshold.inside, Inside::Both);
    assert_close(found.share, 0.003, 0.002);
}

#[test]
fn labels_are_listed_largest_first() {
    let labels = from_fn([30, 10, 10], [1.0; 3], |[x, ..]| match x {
        5.0..9.0 => 2035.0,
        9.0..20.0 => 3.0,
        _ => 0.0,
    });
    let found = suggested(&labels);
    assert_eq!(found.kind, Kind::Labels);
    let thresholds: Vec<Threshold> = found.all.iter().map(|one| one.threshold).collect();
    assert_eq!(
        thresholds,
        [3.0, 2035.0].map(|label| Threshold::new(label, Inside::Equal))
    );
    assert_eq!(found.all[1].place.bounds[0], [5, 8]);
}

#[test]
fn noise_has_no_suggestion_but_a_small_bead_in_it_has() {
    assert_eq!(suggested(&noisy(&radial(40, |_| 0.0), 1.0, 4)).all, []);
    let bead = first(&noisy(
        &radial(48, |radius| 8.0 * ball(radius, 5.0)),
        1.0,
        4,
    ));
    assert_close(bead.threshold.isovalue, 4.0, 0.7);
    let [from, to] = bead.place.bounds[1];
    assert!(
        (17..=20).contains(&from) && (28..=31).contains(&to),
        "{from} to {to}"
    );
}

#[test]
fn units_margins_and_threads_change_nothing() {
    let blob = |radius: f64| (-radius / 9.0).exp().max(0.2);
    let volume = radial(32, blob);
    let isovalue = first(&volume).threshold.isovalue;
    let tiny = first(&radial(32, |radius| 3.0 + 1e-6 * blob(radius)));
    assert_close((tiny.threshold.isovalue - 3.0) * 1e6, isovalue, 0.01);
    assert_close(first(&radial(60, blob)).threshold.isovalue, isovalue, 0.01);
    assert_same_everywhere(|| suggested(&volume));
}

#[test]
fn a_bead_is_found_in_noise_of_a_quarter_of_its_contrast() {
    let bead = first(&noisy(
        &radial(64, |radius| 200.0 * ball(radius, 16.0)),
        50.0,
        5,
    ));
    assert_close(bead.threshold.isovalue, 100.0, 12.0);
}

/// Enamel of 240 caps dentine of 165, in a medium of 80. Half of the cap faces the medium.
#[test]
fn a_cap_is_parted_from_the_material_beneath_it() {
    let tooth = from_fn([70; 3], [1.0; 3], |at| {
        let body = blurred_step(26.0 - glam::DVec3::from(at).distance([34.5; 3].into()), 1.0);
        80.0 + body * (85.0 + 75.0 * blurred_step(at[2] - 44.0, 1.0))
    });
    let found = suggest(
        &noisy(&tooth, 2.5, 3),
        None,
        Scale::Linear,
        &Progress::default(),
    )
    .unwrap();
    let cap = found.all[1].threshold.isovalue;
    assert!((178.0..220.0).contains(&cap), "{cap}");
}

fn dark_cells() -> Volume {
    let image = from_fn([96, 96, 1], [1.0; 3], |[x, y, _]| {
        150.0 - 40.0 * ball((x % 32.0 - 16.0).hypot(y % 32.0 - 16.0), 8.0)
    });
    noisy(&image, 2.0, 6)
}

fn voxels_of(volume: &Volume, threshold: Threshold, steps: &[Step]) -> f64 {
    let progress = &Progress::default();
    let values = Filters::of(steps).apply(volume, progress).unwrap();
    Pieces::select(&values, threshold, &Rules::of(steps, Some), progress)
        .unwrap()
        .voxels() as f64
}

proptest::proptest! {
#![proptest_config(proptest::prelude::ProptestConfig::with_cases(16))]
#[test]
fn a_mirror_other_units_and_a_margin_give_the_same_object(
    is_mirrored: bool,
    gain in 0.01..100.0,
    margin in 0usize..20,
    fill in proptest::sample::select(vec![0.0, 150.0, 255.0]),
) {
    let cells = dark_cells();
    let copy = from_fn([96 + 2 * margin, 96 + 2 * margin, 1], [1.0; 3], |[x, y, _]| {
        let [x, y] = [x, y].map(|at| at - margin as f64);
        if x.min(y) < 0.0 || x.max(y) > 95.0 {
            return gain * fill;
        }
        gain * cells.interpolate([if is_mirrored { 95.0 - x } else { x }, y, 0.0].into())
    });
    let found = first(&copy);
    let discs = 9.0 * std::f64::consts::PI * 64.0;
    assert_close(voxels_of(&copy, found.threshold, &found.steps) / discs, 1.0, 0.1);
}
}

#[test]
fn noisy_nuclei_are_smoothed_and_a_clean_bead_is_not() {
    let bead = radial(48, |radius| 300.0 + 100.0 * ball(radius, 12.0));
    assert!(first(&noisy(&bead, 70.0, 7)).is_filtered());
    assert!(!first(&noisy(&bead, 3.0, 7)).is_filtered());
}

#[test]
fn a_hollow_is_offered_without_the_air_around_it() {
    let shell = noisy(
        &radial(56, |radius| {
            100.0 * (ball(radius, 23.0) - ball(radius, 12.0))
        }),
        2.0,
        8,
    );
    let hollow = suggested(&shell).all.pop().unwrap();
    let inner = 4.0 / 3.0 * std::f64::consts::PI * 12f64.powi(3);
    assert_close(
        voxels_of(&shell, hollow.threshold, &hollow.steps) / inner,
        1.0,
        0.1,
    );
}

#[test]
fn clicks_anywhere_in_a_dark_cell_agree_and_one_in_the_background_is_refused() {
    let cells = dark_cells();
    for voxel in [[48, 48, 0], [52, 47, 0]] {
        let threshold = structure_at(&cells, voxel, &Progress::default())
            .unwrap()
            .threshold;
        assert_eq!(threshold.inside, Inside::Below);
        assert_close(threshold.isovalue, 130.0, 4.0);
    }
    let plain = noisy(&radial(40, |_| 5.0), 1.0, 9);
    assert!(structure_at(&plain, [20; 3], &Progress::default()).is_err());
}

#[test]
fn the_smallest_counts_are_no_phases_on_a_log_scale() {
    let counts = radial(64, |radius| (3000.0 * (-radius / 5.0).exp()).round());
    let found = suggest(&counts, None, Scale::Log, &Progress::default()).unwrap();
    let phases = found
        .all
        .iter()
        .filter(|one| one.reason.contains("two phases"));
    assert_eq!(phases.filter(|one| one.threshold.isovalue < 5.0).count(), 0);
}

#[test]
fn a_click_on_a_thin_bone_does_not_give_the_body() {
    let body = from_fn([72; 3], [1.0; 3], |[x, y, z]| {
        let from_axis = (x - 36.0).hypot(y - 36.0);
        let ribbed = (z / 1.5).sin() * 150.0 + 450.0;
        let bone = ribbed * ball(from_axis, 3.0) * ball((z - 36.0).abs(), 22.0);
        -1000.0 + 1030.0 * ball(from_axis.hypot(z - 36.0), 30.0) + bone
    });
    let clicked = structure_at(&noisy(&body, 30.0, 1), [36, 36, 40], &Progress::default()).unwrap();
    assert!((70.0..500.0).contains(&clicked.threshold.isovalue));
    let [black, white] = clicked.place.window;
    let grey = |value: f64| (value - black) / (white - black);
    assert!(grey(30.0) < 0.35 && (0.6..1.0).contains(&grey(450.0)));
}

#[test]
fn a_click_just_beside_a_large_structure_gives_one_that_holds_it() {
    // The neighbourhood is thinned, and its blur reaches further than that of the scan.
    let hollow = from_fn([120; 3], [1.0; 3], |[x, y, z]| {
        let radius = (x - 60.0).hypot(y - 60.0).hypot(z - 60.0);
        100.0 - 100.0 * ball(radius, 40.0)
    });
    let progress = Progress::default();
    let blurred = crate::geometry::filters::gaussian(&hollow, 0.7, &progress).unwrap();
    for x in 100..104 {
        let voxel = [x, 60, 60];
        if let Ok(clicked) = structure_at(&hollow, voxel, &progress) {
            let holds = |volume: &Volume| clicked.threshold.contains(volume.value(voxel).unwrap());
            assert!(
                holds(&hollow) || holds(&blurred),
                "{x}: {:?}",
                clicked.threshold
            );
        }
    }
    assert!(structure_at(&hollow, [99, 60, 60], &progress).is_ok());
}

#[test]
fn marrow_counts_as_bone_and_an_organ_of_the_same_value_does_not() {
    let body = radial(48, |radius| {
        let bone = 570.0 * ball(radius, 9.0) - 500.0 * ball(radius, 6.0);
        let organ = 70.0 * ball((radius - 19.0).abs(), 3.0);
        30.0 + bone + organ
    });
    for (x, expected) in [(24, true), (43, false)] {
        assert!((95.0..105.0).contains(&body.value([x, 24, 24]).unwrap()));
        assert_eq!(super::click::lies_in_bone(&body, [x, 24, 24]), expected);
    }
}

#[test]
fn vortices_lie_above_zero_even_where_strain_stands_out_more() {
    let q = radial(32, |radius| {
        2.0 * ball(radius, 6.0) - 40.0 * ball((radius - 12.0).abs(), 2.0)
    });
    let found = suggest_vortices(&q, None, Scale::Linear, &Progress::default()).unwrap();
    let threshold = found.all[0].threshold;
    assert!(threshold.inside == Inside::Above && threshold.isovalue > 0.0);
}

#[test]
fn a_click_in_a_dented_lung_gives_all_of_it_and_not_the_other_one() {
    let chest = from_fn([76, 72, 36], [1.0; 3], |[x, y, z]| {
        // Each lung is two balls with a waist between them. A thin airway joins the lungs.
        let lung = |centre: f64| {
            let lobe = |at: f64| ball((x - centre).hypot(y - at).hypot(z - 18.0), 12.0);
            lobe(27.0).max(lobe(45.0))
        };
        let airway = ball((y - 27.0).hypot(z - 18.0), 2.0) * ball((x - 38.0).abs(), 12.0);
        40.0 - 900.0 * lung(21.0).max(lung(55.0)).max(airway)
    });
    let chest = noisy(&chest, 15.0, 1).with_unit("HU");
    let clicked = structure_at(&chest, [21, 27, 18], &Progress::default()).unwrap();
    assert_eq!(clicked.threshold.inside, Inside::Below);
    let [along_x, along_y, _] = clicked.place.bounds;
    assert!(along_y[0] <= 16 && along_y[1] >= 56, "{along_y:?}");
    assert!(along_x[1] < 46, "{along_x:?}");
}

#[test]
fn a_clicked_structure_does_not_end_at_the_box_it_was_found_in() {
    // The blur of the search takes away a branch that is one voxel thin.
    let branched = from_fn([90, 31, 31], [1.0; 3], |[x, y, z]| {
        let is_branch = (15.0..=80.0).contains(&x) && y == 15.0 && z == 15.0;
        let core = 100.0 * ball((x - 15.0).hypot(y - 15.0).hypot(z - 15.0), 7.0);
        core.max(if is_branch { 80.0 } else { 0.0 })
    });
    let clicked = structure_at(&branched, [15; 3], &Progress::default()).unwrap();
    assert_eq!(clicked.place.bounds[0][1], 80);
    assert!(clicked.extent[0].end > 81);
}
