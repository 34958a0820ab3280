//! Splitting, cutting, closing and opening, against shapes whose sizes are known.

use std::f64::consts::PI;

use glam::DVec3;

use super::*;
use crate::base::scratch::Scratch;
use crate::base::simd::testing::assert_same_everywhere;
use crate::field::Inside;
use crate::field::testing::{assert_close, blurred_step, from_fn};

const HALF: Threshold = Threshold::new(0.5, Inside::Above);

fn measured(field: &Volume, steps: &[Step]) -> Measures {
    let progress = &Progress::default();
    let shaped = Shaping::of(steps, [0; 3])
        .apply(field, HALF, progress)
        .unwrap();
    let pieces = Pieces::select(&shaped, HALF, &Rules::of(steps, Some), progress).unwrap();
    pieces
        .measure(
            &pieces.edited(&shaped, HALF),
            field,
            [0; 3],
            HALF,
            Scratch::UNLIMITED,
            progress,
        )
        .unwrap()
}

/// Two balls of radius 9 whose centres are so far apart, joined by a thread.
fn dumbbell(apart: f64) -> Volume {
    from_fn([56, 26, 26], [1.0; 3], |at| {
        let from = |x: f64| DVec3::from(at).distance(DVec3::new(x, 12.5, 12.5));
        let thread = (1.5 - (at[1] - 12.5).hypot(at[2] - 12.5))
            .min(at[0] - 13.0)
            .min(13.0 + apart - at[0]);
        blurred_step(
            (9.0 - from(13.0)).max(9.0 - from(13.0 + apart)).max(thread),
            0.8,
        )
    })
}

#[test]
fn touching_balls_are_split_into_parts_that_add_up_and_can_be_merged() {
    let field = dumbbell(16.0);
    let split = measured(&field, &[Step::Split(USUAL_PROMINENCE)]);
    assert_eq!(split.pieces.len(), 2);
    for piece in &split.pieces {
        assert_close(piece.volume / split.volume, 0.5, 0.03);
    }
    let merge = Step::Merge(vec![[[13, 12, 12], [29, 12, 12]]]);
    assert_eq!(
        measured(&field, &[Step::Split(USUAL_PROMINENCE), merge])
            .pieces
            .len(),
        1
    );
    assert_same_everywhere(|| measured(&field, &[Step::Split(USUAL_PROMINENCE)]));
}

#[test]
fn this_and_not_that_keeps_one_ball() {
    let steps = [
        Step::Drop(vec![[29, 12, 12]]),
        Step::Keep(Kept::Holding(vec![[13, 12, 12]])),
    ];
    let kept = measured(&dumbbell(16.0), &steps);
    assert_close(kept.pieces[0].centre.x, 13.0, 0.3);
    assert_close(kept.volume / (4.0 / 3.0 * PI * 729.0), 1.0, 0.05);
}

#[test]
fn opening_breaks_a_thread_and_leaves_the_balls_round() {
    let opened = measured(&dumbbell(28.0), &[Step::Opening(3.0)]);
    assert_eq!(opened.pieces.len(), 2);
    assert_close(opened.pieces[0].sphericity, 1.0, 0.02);
    assert_close(opened.pieces[0].diameter, 18.0, 0.2);
}

#[test]
fn closing_leaves_a_convex_object_as_it_is() {
    let ball = dumbbell(0.0);
    assert_eq!(measured(&ball, &[Step::Closing(4.0)]), measured(&ball, &[]));
}

#[test]
fn a_mask_has_the_volume_of_its_voxels_and_a_cut_one_an_open_area() {
    let slab = from_fn([12; 3], [1.0; 3], |[_, _, z]| f64::from(z < 5.0));
    let found = measured(&slab, &[]);
    assert!(found.is_cut && found.open_area < found.area / 2.0);
    assert_eq!(found.volume, 720.0);
}

#[test]
fn a_round_core_in_air_has_the_porosity_of_its_own_outline() {
    let core = from_fn([60, 60, 40], [1.0; 3], |[x, y, z]| {
        let pore = DVec3::new(x, y, z)
            .rem_euclid(DVec3::splat(10.0))
            .distance(DVec3::splat(5.0));
        blurred_step((24.0 - (x - 29.5).hypot(y - 29.5)).min(pore - 3.3), 0.5)
    });
    let pores = measured(&core, &[]).porosity.unwrap();
    assert_close(pores.total, 4.0 / 3.0 * PI * 3.3f64.powi(3) / 1000.0, 0.03);
    assert!(pores.is_of_outline);
}

#[test]
fn a_cube_cut_from_a_coarse_foam_is_all_specimen() {
    // The struts may be thinner towards one face.
    for thinning in [0.0, 0.25] {
        let foam = from_fn([60; 3], [1.0; 3], |at| {
            let [x, y, z] = at.map(|along| 0.21 * along);
            let gyroid = x.sin() * y.cos() + y.sin() * z.cos() + z.sin() * x.cos();
            blurred_step(gyroid - 0.8 - thinning * (-x).exp(), 0.1)
        });
        let found = measured(&foam, &[]);
        let pores = found.porosity.unwrap();
        assert_close(pores.total, 1.0 - found.fraction, 0.01);
        assert!(!pores.is_of_outline);
    }
}

#[test]
fn one_bubble_in_a_ball_has_its_small_share_and_no_range() {
    let ball = from_fn([44; 3], [1.0; 3], |at| {
        let radius = DVec3::from(at).distance(DVec3::splat(22.0));
        blurred_step((20.0 - radius).min(radius - 1.2), 0.5)
    });
    let found = measured(&ball, &[]);
    let range = [0.9 * found.volume, 1.1 * found.volume];
    // Seven voxels of 33,400.
    let text = found.porosity_text(Inside::Above, Some(range));
    assert_eq!(text.unwrap(), "0.021\u{a0}%");
}
