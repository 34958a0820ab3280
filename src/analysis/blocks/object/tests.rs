//! Whatever the blocks, the object is that of the whole volume.

use std::ops::Range;

use proptest::prelude::*;

use super::{Plan, Source, Survey};
use crate::analysis::blocks::{Block, with_halo};
use crate::field::testing::{assert_close, blurred_step, cases, noise, noisy, radial};
use crate::field::voxel::{per_axis, uncropped};
use crate::field::{Grid, Volume};
use crate::results::{Measure, Verdict};
use crate::{Analysis, Result};

struct Cut {
    volume: Volume,
    sides: [usize; 3],
}

impl Cut {
    fn blocks(&self, plan: &Plan) -> Vec<Block> {
        let grid = self.volume.grid();
        let counts = per_axis(|axis| grid.dims()[axis].div_ceil(self.sides[axis]));
        let block = |number| {
            let place = Grid::voxel_within(counts, number);
            let own = grid.region_between(per_axis(|axis| {
                [
                    place[axis] * self.sides[axis],
                    (place[axis] + 1) * self.sides[axis] - 1,
                ]
            }));
            let held = with_halo(&own, plan.halo(), grid);
            Block::new(
                self.volume.cropped(&held),
                held.map(|range| range.start),
                own,
                grid.dims(),
            )
            .unwrap()
        };
        (0..counts.iter().product()).rev().map(block).collect()
    }

    fn analysis(&self, options: &str) -> Analysis {
        Analysis::of(self.volume.clone())
            .with_arguments(options.split(' '))
            .unwrap()
    }

    fn measures(&self, options: &str) -> [Measure; 2] {
        let analysis = self.analysis(options);
        [
            analysis.measure_blocks(self.volume.grid(), self),
            analysis.measure(),
        ]
        .map(Result::unwrap)
    }
}

impl Source for Cut {
    fn survey(&self, plan: &Plan) -> Result<Vec<Survey>> {
        let survey = |block: &Block| plan.for_block(block.first_own()).survey(block);
        self.blocks(plan).iter().map(survey).collect()
    }

    fn read(&self, boxes: &[[Range<usize>; 3]]) -> Result<Vec<Volume>> {
        Ok(boxes
            .iter()
            .map(|region| self.volume.cropped(region))
            .collect())
    }
}

#[track_caller]
fn assert_alike([found, expected]: &[Measure; 2], tolerance: f64) {
    let counts = |one: &Measure| {
        (
            one.pieces,
            one.cavities,
            one.tunnels,
            one.cut,
            one.porosity.is_nan(),
        )
    };
    assert_eq!(counts(found), counts(expected));
    let figures = |one: &Measure| {
        let pores = [one.porosity, one.closed_porosity].map(|share| share.max(0.0));
        let mut all = [
            one.volume,
            one.area,
            one.open_area,
            one.fraction,
            one.share,
            pores[0],
            pores[1],
        ]
        .to_vec();
        all.extend(
            one.table()
                .flat_map(|(_, column)| column)
                .map(|cell| cell.max(-1e9)),
        );
        all
    };
    for (found, expected) in figures(found).into_iter().zip(figures(expected)) {
        assert_close(found, expected, tolerance * (1.0 + expected.abs()));
    }
}

const OPTIONS: &[&str] = &[
    "--isovalue=4.5",
    "--isovalue=1.5 --fill",
    "--isovalue=6.5 --inside=below --keep=largest --fill",
    "--isovalue=5.5 --min-size=4 --drop-border",
    "--isovalue=2.5 --min-size=3 --fill",
    "--band=2.5,5.5",
    "--isovalue=4 --smooth=0.7 --median --keep=largest",
];

proptest! {
    #![proptest_config(cases(40))]
    #[test]
    fn any_blocks_give_the_measures_and_the_mask_of_the_whole(
        sides in [2..15usize, 2..12usize, 1..11usize],
        options in prop::sample::select(OPTIONS),
        depth in prop::sample::select(&[1usize, 10, 10][..]),
        missing in prop::sample::select(&[0.0, 0.02][..]),
        seed in 0..99u64,
    ) {
        let cut = Cut { volume: noise([14, 11, depth], 9, missing, seed), sides };
        assert_alike(&cut.measures(options), 1e-4);
        let grid = cut.volume.grid();
        let plan = cut.analysis(options).plan(grid).unwrap().settled(grid, &cut).unwrap();
        let expected = cut.analysis(options).mask().unwrap();
        for block in cut.blocks(&plan) {
            let (field, threshold) = plan.applied_to(&block).unwrap();
            let own = grid.part(&block.own);
            for (index, value) in field.mask(threshold).into_iter().enumerate() {
                prop_assert_eq!(expected.value(uncropped(own.voxel(index), &block.own)), Some(value.into()));
            }
        }
    }
}

#[test]
fn a_mask_a_closed_shell_and_both_signs_are_those_of_the_whole() {
    let sides = [11, 9, 13];
    let mask = radial(28, |radius| f64::from((5.0..11.0).contains(&radius)));
    for options in ["--label=1", "--isovalue=0.5 --fill"] {
        assert_alike(
            &Cut {
                volume: mask.clone(),
                sides,
            }
            .measures(options),
            1e-4,
        );
    }
    let volume = radial(28, |radius| (radius / 1.5).cos() / (1.0 + radius));
    let rings = Cut { volume, sides };
    assert_alike(
        &rings.measures("--isovalue=0.07 --inside=both --keep=largest --fill"),
        1e-4,
    );
    assert_alike(
        &rings.measures("--isovalue=0.05 --closing=4 --keep=13,14,14"),
        0.01,
    );
}

#[test]
fn samples_of_the_surface_give_the_verdict_of_the_whole() {
    let volume = noisy(
        &radial(96, |radius| 100.0 * blurred_step(38.0 - radius, 1.2)),
        3.0,
        1,
    );
    let cut = Cut {
        volume,
        sides: [40; 3],
    };
    for (options, verdict) in [
        ("--isovalue=49", Verdict::Sound),
        ("--isovalue=90", Verdict::OffEdge),
    ] {
        let [found, expected] = cut.measures(options);
        assert_eq!([found.verdict, expected.verdict], [verdict; 2]);
        assert_close(found.noise.unwrap(), expected.noise.unwrap(), 0.3);
        assert_close(found.volume_range[0] / expected.volume_range[0], 1.0, 0.02);
    }
}

#[test]
fn a_step_that_needs_all_samples_is_refused_by_name() {
    let cut = Cut {
        volume: noise([4; 3], 9, 0.0, 1),
        sides: [2; 3],
    };
    for (options, name) in [
        ("--isovalue=4 --split", "Split"),
        ("--isovalue=4 --flatten", "flatten"),
    ] {
        let error = cut.analysis(options).plan(cut.volume.grid()).err().unwrap();
        assert!(error.to_string().contains(name), "{error}");
    }
}
