//! Time, channels, stores and pyramids.

use std::path::{Path, PathBuf};

use crate::Threshold;
use crate::field::testing::assert_close;
use crate::io::formats::AxisUse;
use crate::output::answers::{Info, Series, Stats};
use crate::output::export::{Export, Marking};
use crate::scene::{Data, Defaults, Scene};
use crate::study::{Holding, Jobs, Study};

fn scene_of(path: &Path) -> Scene {
    Defaults::Commands.scene_of(Data::new(vec![path.to_owned()], Default::default()))
}

fn ask<T>(scene: &Scene, question: impl FnOnce(Study) -> T) -> T {
    question(Study {
        scene,
        jobs: &Jobs::blocking(),
    })
}

fn fixture(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("tests/fixtures")
        .join(name)
}

/// Each fixture has 3 steps and 2 channels of 4 × 3 × 2, whose values count from 100 t + 50 c.
#[test]
fn every_format_gives_the_chosen_step_and_channel() {
    for name in [
        "steps-imagej.tif",
        "steps-ome.tif",
        "steps-described.tif",
        "steps.nc",
        "steps.h5",
        "steps.ims",
        "steps.nii",
        "steps.nrrd",
    ] {
        let mut scene = scene_of(&fixture(name));
        scene.sources.time = 2;
        scene.sources.channel = Some(1);
        let volume = ask(&scene, |study| study.samples())
            .unwrap_or_else(|fault| panic!("{name}: {fault:?}"));
        assert_eq!(volume.grid().dims(), [4, 3, 2], "{name}");
        assert_eq!(
            volume.to_f64(),
            (250..274).map(f64::from).collect::<Vec<_>>(),
            "{name}"
        );
    }
}

#[test]
fn numbered_pictures_keep_their_channels_and_steps_apart() {
    let folder = tempfile::tempdir().unwrap();
    for number in 0..12u8 {
        let [channel, z, time] = [number % 2, number / 2 % 3, number / 6];
        let picture =
            image::GrayImage::from_pixel(2, 2, image::Luma([100 * time + 10 * channel + z]));
        picture
            .save(
                folder
                    .path()
                    .join(format!("C{channel}-cells_t{time}_{z:03}.png")),
            )
            .unwrap();
    }
    std::fs::write(
        folder.path().join("C1-cells_t0_001.png"),
        b"\x89PNG cut short",
    )
    .unwrap();
    let mut scene = scene_of(folder.path());
    scene.sources.time = 1;
    scene.sources.channel = Some(1);
    assert_eq!(
        [0, 4, 8].map(|index| ask(&scene, |study| study.samples().unwrap().at(index))),
        [110.0, 111.0, 112.0]
    );
    scene.sources.time = 0;
    let fault = crate::Error::from(ask(&scene, |study| study.samples()).unwrap_err()).to_string();
    assert!(
        fault.contains("C1-cells_t0_001.png") && fault.contains("time step 0"),
        "{fault}"
    );
}

#[test]
fn time_can_count_members() {
    let mut scene = scene_of(&fixture("steps.nii"));
    scene.sources.data.reading.axis = Some(AxisUse::Members);
    scene.sources.member = None;
    assert_eq!(ask(&scene, |study| study.samples().unwrap().at(0)), 100.0);
}

/// A store of 64³ bytes in plain chunks of 16³, which holds a ball. Chunks of zeros are left out.
fn ball_store(folder: &Path) -> PathBuf {
    let path = folder.join("ball.zarr");
    std::fs::create_dir(&path).unwrap();
    let about = r#"{"zarr_format": 2, "shape": [64, 64, 64], "chunks": [16, 16, 16], "dtype": "|u1",
        "compressor": null, "filters": null, "fill_value": 0, "order": "C"}"#;
    std::fs::write(path.join(".zarray"), about).unwrap();
    let ball = crate::field::testing::radial(64, |radius| {
        (128.0 + 30.0 * (20.0 - radius)).clamp(0.0, 255.0)
    });
    for number in 0..64 {
        let [x, y, z] = crate::field::Grid::voxel_within([4; 3], number);
        let chunk = ball
            .cropped(&[x, y, z].map(|at| 16 * at..16 * at + 16))
            .mapped_to_vec(|value| value as u8);
        if chunk.iter().any(|&value| value > 0) {
            std::fs::write(path.join(format!("{z}.{y}.{x}")), chunk).unwrap();
        }
    }
    path
}

#[test]
fn streaming_gives_what_memory_gives() {
    let folder = tempfile::tempdir().unwrap();
    let mut held = scene_of(&ball_store(folder.path()));
    held.chosen_mut().set_threshold(Threshold::above(127.5));
    held.recipe.preparation.crop = Some([[3, 50], [0, 64], [5, 64]]);
    held.recipe.preparation.median = true;
    let mut streamed = held.clone();
    streamed.sources.memory = Some(200_000);
    assert!(ask(&streamed, |study| study.holding()) == Holding::Reduced);
    let [ours, theirs] = [&streamed, &held].map(|scene| {
        ask(scene, |study| {
            let mask = folder.path().join("mask.npy");
            Export::Mask(Marking::Ones).write(study, &mask).unwrap();
            let mesh = Export::CLOSED_MESH
                .write(study, &folder.path().join("mesh.ply"))
                .unwrap()
                .unwrap();
            let info = serde_json::to_string(&Info::of(study, &[[9, 30, 25]]).unwrap()).unwrap();
            (
                (
                    info,
                    std::fs::read(mask).unwrap(),
                    mesh.triangles,
                    mesh.pieces,
                ),
                Stats::of(study, &[]).unwrap(),
            )
        })
    });
    assert!(ours.0 == theirs.0);
    for (found, expected) in ours
        .1
        .curves
        .values()
        .flatten()
        .zip(theirs.1.curves.values().flatten())
    {
        assert_close(*found, *expected, 1e-5 * expected);
    }
    let measure = |scene| {
        ask(scene, |study| {
            crate::output::answers::Measure::of(study).unwrap()
        })
    };
    let [ours, theirs] = [&streamed, &held].map(measure);
    assert_eq!((ours.pieces, ours.verdict), (theirs.pieces, theirs.verdict));
    assert_close(ours.volume, theirs.volume, 1e-5 * theirs.volume);
    assert_close(ours.area, theirs.area, 1e-5 * theirs.area);
}

#[test]
fn zooming_into_a_reduction_reads_the_finer_samples() {
    let folder = tempfile::tempdir().unwrap();
    let held = scene_of(&ball_store(folder.path()));
    let mut reduced = held.clone();
    reduced.sources.memory = Some(200_000);
    let detail = |pixel: f64| {
        let corners = [[10.0, 10.0], [20.0, 10.0], [10.0, 20.0], [20.0, 20.0]]
            .map(|[x, y]| glam::DVec3::new(x, y, 31.0));
        ask(&reduced, |study| {
            study.detail(&crate::study::InView {
                corners,
                across: 2,
                pixel,
            })
        })
        .unwrap()
    };
    assert!(detail(2.0).is_none());
    let all = ask(&held, |study| study.volume()).unwrap();
    assert_eq!(
        detail(0.1).unwrap().to_f64(),
        all.cropped(&[0..64, 0..64, 31..32]).to_f64()
    );
}

#[test]
fn a_crop_that_fits_is_read_in_full_and_spares_a_damaged_chunk() {
    let folder = tempfile::tempdir().unwrap();
    let mut scene = scene_of(&ball_store(folder.path()));
    scene.sources.memory = Some(200_000);
    std::fs::write(folder.path().join("ball.zarr/2.1.2"), b"cut short").unwrap();
    let fault = crate::Error::from(ask(&scene, |study| study.samples()).unwrap_err()).to_string();
    assert!(fault.contains("chunk 2.1.2"), "{fault}");
    scene.recipe.preparation.crop = Some([[10, 32], [10, 32], [10, 32]]);
    let part = ask(&scene, |study| study.samples()).unwrap();
    assert_eq!(
        (part.grid().dims(), part.value([21; 3])),
        ([22; 3], Some(255.0))
    );
}

#[test]
fn following_the_cells_sees_them_grow_and_divide() {
    let mut scene = scene_of(Path::new("builtin:cells:48"));
    scene.chosen_mut().set_threshold(Threshold::above(550.0));
    assert_eq!(ask(&scene, Series::of).unwrap().volume[23], 0.0);
    scene.recipe.follow = true;
    let series = ask(&scene, Series::of).unwrap();
    assert_eq!(
        [0, 11, 23].map(|step| series.pieces[step]),
        [1, 2, 4].map(Some)
    );
    assert_close(
        series.volume[23] / series.volume[0],
        1.035f64.powi(23),
        0.15,
    );
    assert!(series.similarity[0][3] > series.similarity[0][11]);
}
