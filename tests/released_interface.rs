//! Uses every public item that has been released. Programs written against them must keep working,
//! so nothing here is ever changed to suit the library.

use std::ffi::OsString;
use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::process::ExitCode;

use isoscope::blocks::{Block, Census, HALO, Surface, Tally};
use isoscope::results::{
    Anisotropy, Branch, Classical, Cumulative, Event, Kind, Measure, Pick, Representatives,
    Scaling, Similarity, Sliders, Stats, Suggest, Suggested, Uncertainty, Verdict,
};
use isoscope::{
    Analysis, Counts, Error, Grid, Inside, Levels, Mesh, Number, Progress, Result, SimilarityMap,
    SimilarityOptions, Threshold, Volume,
};
use serde::Serialize;
use serde::de::DeserializeOwned;

/// Four layers along x, with the values 0 to 3.
fn ramp() -> Result<Volume> {
    let values = (0..16).map(|index| (index % 4) as f32).collect();
    Volume::new(Grid::new([4, 2, 2], [0.5, 1.0, 2.0])?, values)
}

#[test]
fn volumes_and_levels() -> Result<()> {
    let volume = ramp()?;
    assert_eq!(volume.grid().dims(), [4, 2, 2]);
    assert_eq!(volume.grid().spacing(), [0.5, 1.0, 2.0]);
    assert_eq!(volume.value([3, 1, 0]), Some(3.0));
    assert_eq!(volume.value([4, 0, 0]), None);

    let levels = Levels::new(&volume, 256, Some([1.0, 3.0]))?;
    assert_eq!(levels.values(), [1.0, 2.0, 3.0]);
    assert_eq!(levels.isovalues(), [1.5, 2.5]);
    Ok(())
}

#[test]
fn counts() -> Result<()> {
    let volume = ramp()?;
    let levels = Levels::new(&volume, 256, None)?;
    let Counts {
        histogram,
        interval_volume,
        active_cells,
        weighted_cells,
        homogeneous_fraction,
        ..
    } = isoscope::counts(&volume, levels, &Progress::default())?;
    assert_eq!(histogram, [0.25; 4]);
    assert!((interval_volume.iter().sum::<f64>() - 1.0).abs() < 1e-12);
    assert_eq!(active_cells, [1.0; 3]);
    assert_eq!(weighted_cells, [1.0; 3]);
    assert_eq!(homogeneous_fraction, 0.0);
    Ok(())
}

#[test]
fn similarity() -> Result<()> {
    let volume = isoscope::open("builtin:nested-shapes:96")?;
    let levels = Levels::new(&volume, 64, None)?;
    let mut options = SimilarityOptions::default();
    options.samples = 32;
    options.bins = 64;
    let saved = serde_json::to_string(&options).unwrap();
    assert_eq!(
        serde_json::from_str::<SimilarityOptions>(&saved).unwrap(),
        options
    );

    let progress = Progress::default();
    let map: SimilarityMap = isoscope::similarity(&volume, levels, options, &progress)?;
    assert_eq!(progress.fraction(), 1.0);
    assert_eq!(map.get(5, 5), Some(1.0));
    assert_eq!(map.get(5, 64), None);
    assert_eq!(map.distribution().len(), levels.isovalues().len());
    let picks = map.representatives(2);
    assert!(picks[0] < 170.0 && picks[1] > 170.0);
    Ok(())
}

#[test]
fn errors() -> Result<()> {
    let Err(Error::Unusable {
        file, cause, cure, ..
    }) = isoscope::open("gone.nrrd")
    else {
        panic!("a missing file is unusable");
    };
    assert_eq!(file.as_deref(), Some("gone.nrrd"));
    assert!(cause.contains("no such file") && !cure.is_empty());

    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("scan.raw");
    std::fs::write(&path, [0, 1, 2, 3, 4, 5, 6]).unwrap();
    let Err(Error::Headerless { file, bytes, .. }) = isoscope::open(path) else {
        panic!("a raw file has no header");
    };
    assert!(file.ends_with("scan.raw"));
    assert_eq!(bytes, 7);

    let volume = ramp()?;
    let progress = Progress::default();
    progress.cancel();
    let counted = isoscope::counts(&volume, Levels::new(&volume, 4, None)?, &progress);
    assert_eq!(counted, Err(Error::Cancelled));
    Ok(())
}

/// A hollow cube with sides of 6 voxels, and one voxel apart from it.
fn hollow_cube() -> Result<Volume> {
    let mut samples = vec![0u8; 12 * 12 * 12];
    for (index, sample) in samples.iter_mut().enumerate() {
        let voxel = [index % 12, index / 12 % 12, index / 144];
        let in_cube = voxel.iter().all(|place| (2..8).contains(place));
        let in_hollow = voxel.iter().all(|place| (4..6).contains(place));
        if (in_cube && !in_hollow) || voxel == [10; 3] {
            *sample = 100;
        }
    }
    Volume::from_vec(Grid::new([12; 3], [1.0; 3])?, samples)
}

fn cube_at_half_height() -> Result<Analysis> {
    Ok(Analysis::of(hollow_cube()?).at(Threshold::above(50.0)))
}

#[test]
fn thresholds() {
    let Threshold {
        isovalue,
        inside,
        top,
        ..
    } = Threshold::band([1.0, 2.0]);
    assert_eq!((isovalue, inside, top), (1.0, Inside::Band, 2.0));
    let above = const { Threshold::new(3.0, Inside::Above) };
    assert_eq!(Threshold::above(3.0), above);
    let sides = [Inside::Below, Inside::Both, Inside::Equal];
    let names = serde_json::to_string(&sides).unwrap();
    assert_eq!(names, r#"["below","both","equal"]"#);
}

#[test]
fn volumes_of_any_type() -> Result<()> {
    let grid = Grid::new([2, 1, 1], [1.0; 3])?;
    assert_eq!(grid.length_unit(), "");
    let volume = Volume::from_bytes(grid, vec![0, 1, 0, 2], ">u2")?;
    assert_eq!(volume.to_bytes(), (vec![1, 0, 2, 0], "<u2".to_owned()));
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("saved.nrrd");
    volume.save(&path)?;
    assert_eq!(isoscope::open(path)?.value([1, 0, 0]), Some(2.0));
    Ok(())
}

#[test]
fn choices_of_an_analysis() -> Result<()> {
    let whole = cube_at_half_height()?;
    assert_eq!(whole.threshold()?, Threshold::above(50.0));
    assert_eq!(whole.notices()?, Vec::<String>::new());
    assert_eq!(whole.levels()?.values().last(), Some(&100.0));
    assert_eq!(whole.activity(), None::<&'static str>);
    assert_eq!(whole.mask()?.value([10; 3]), Some(1.0));
    assert_eq!(whole.numbered_mask()?.value([10; 3]), Some(2.0));
    whole.progress().cancel();
    assert!(matches!(whole.measure(), Err(Error::Cancelled)));

    assert_eq!(cube_at_half_height()?.keep_largest().measure()?.pieces, 1);
    assert_eq!(cube_at_half_height()?.min_size(2).measure()?.pieces, 1);
    assert_eq!(cube_at_half_height()?.fill().measure()?.cavities, 0);
    let cropped = cube_at_half_height()?.crop([0..9, 0..10, 0..11]);
    assert_eq!(cropped.volume()?.grid().dims(), [9, 10, 11]);
    let smooth = cube_at_half_height()?.smooth(1.0).volume()?;
    assert!(smooth.value([10; 3]) < Some(50.0));
    let by_words = Analysis::of(hollow_cube()?).with_arguments(["--isovalue=20", "--fill"])?;
    assert_eq!(by_words.measure()?.isovalue, 20.0);
    Ok(())
}

#[test]
fn measures_and_meshes() -> Result<()> {
    let cube = cube_at_half_height()?;
    let measure = cube.measure()?;
    assert_eq!((measure.isovalue, measure.inside), (50.0, Inside::Above));
    let topology: [usize; 3] = [measure.pieces, measure.cavities, measure.tunnels];
    assert_eq!(topology, [2, 1, 0]);
    let [least, most] = measure.volume_range;
    assert!(least <= measure.volume && measure.volume <= most);
    assert!(measure.area > measure.share && measure.porosity > 0.0);
    assert!(measure.reason.ends_with('.') && measure.summary.ends_with('.'));
    let _: (String, Verdict) = (measure.unit, measure.verdict);
    let _: [Option<f64>; 2] = [measure.noise, measure.shift];
    let _: [Option<f64>; 2] = [measure.edge_isovalue, measure.edge_offset];
    for Event { isovalue, at, .. } in measure.events {
        let _: (f64, [usize; 3]) = (isovalue, at);
    }

    let mesh: Mesh = cube.mesh()?.finished(1, None)?;
    let vertices: Vec<[f64; 3]> = mesh.vertices();
    let faces: Vec<[u32; 3]> = mesh.faces();
    // Euler's formula for three spheres.
    assert_eq!(vertices.len() - faces.len() / 2, 6);
    let folder = tempfile::tempdir().unwrap();
    mesh.save(folder.path().join("cube.stl"))
}

#[test]
fn suggestions_and_statistics() -> Result<()> {
    let head = Analysis::of_files(["builtin:head:32"]);
    let found: Suggest = head.suggest(Some(1))?;
    assert_eq!(found.kind, Kind::Intensity);
    assert_eq!(found.scale, Scaling::Linear);
    let best: &Suggested = &found.suggestions[0];
    assert!(best.range[0] <= best.isovalue && best.share < 1.0);
    let _: (Inside, &Option<String>, &String) = (best.inside, &best.name, &best.reason);
    let classical: Classical = found.classical;
    let _: [f64; 3] = [classical.li, classical.yen, classical.triangle];
    let _: (f64, [f64; 3]) = (classical.otsu, classical.multi_otsu);

    let stats: Stats = head.stats(&[])?;
    assert_eq!(stats.levels.len(), stats.isovalues.len() + 1);
    assert_eq!(stats.curve("area").unwrap().len(), stats.isovalues.len());
    assert!(stats.homogeneous_fraction() < Some(1.0));
    assert!(head.figure("distribution")?.contains("<svg"));
    Ok(())
}

#[test]
fn similarity_of_an_analysis() -> Result<()> {
    let shapes = Analysis::of_files(["builtin:nested-shapes:48"]);
    let found: Similarity = shapes.similarity(2)?;
    let count = found.isovalues.len();
    assert_eq!(found.distribution.len(), count);
    assert_eq!(shapes.similarity_map()?.grid().dims(), [count, count, 1]);
    let Representatives {
        coverage, paper, ..
    } = found.representatives;
    let pick: Pick = coverage[0];
    assert_eq!(found.isovalues[pick.index], pick.isovalue);
    assert!(pick.gain > 0.0 && paper.len() == 2);
    let Sliders { even, paper, .. } = found.slider;
    let _: [Vec<f64>; 2] = [even, paper];
    Ok(())
}

#[test]
fn ensembles_and_tensors() -> Result<()> {
    let flat = Volume::new(ramp()?.grid().clone(), vec![0.0; 16])?;
    let pair = Analysis::of_members(vec![ramp()?, flat])?.at(Threshold::above(1.5));
    let found: Uncertainty = pair.uncertainty()?;
    // The members differ in all layers but the first, and each cell has a corner in one of those.
    assert_eq!(found.uncertain_cells, 3);
    let _: [f64; 3] = found.entropy_quartiles;
    assert_eq!(pair.field("entropy")?.grid().dims(), [3, 1, 1]);

    let plane = Analysis::of_array([3u8, 0, 1].repeat(4), "|u1", &[2, 2, 3])?;
    let found: Anisotropy = plane.anisotropy()?;
    assert_eq!(found.area, 1.0);
    assert_eq!(found.degenerate_points, Vec::<[f64; 2]>::new());
    let curves: Cumulative = found.cumulative;
    let _: [Vec<f64>; 4] = [found.edges, curves.linear, curves.subdivided, curves.exact];
    let branch: &Branch = &found.join_tree[0];
    let _: (f64, Option<f64>) = (branch.minimum, branch.saddle);
    Ok(())
}

#[test]
fn blocks() -> Result<()> {
    const { assert!(HALO == 1) };
    let volume = hollow_cube()?;
    let whole = Grid::of_blocks([12; 3], [1.0; 3])?;
    let lower = Block::new(volume.clone(), [0; 3], [0..12, 0..12, 0..6], [12; 3])?;
    let upper = Block::new(volume.clone(), [0; 3], [0..12, 0..12, 6..12], [12; 3])?;
    let threshold = Threshold::above(50.0);
    assert_eq!(lower.mask(threshold).iter().sum::<u8>(), 4 * 36 - 8);

    let mut census = Census::of(&lower);
    census.merge(Census::of(&upper));
    let levels = Levels::new(&census.stand_in(&volume), 256, None)?;
    let mut tally = Tally::of(&lower, levels, &["histogram"])?;
    tally.merge(Tally::of(&upper, levels, &["histogram"])?)?;
    let stats: Stats = tally.stats(&whole, &["histogram"])?;
    let direct = isoscope::counts(&volume, levels, &Progress::default())?;
    assert_eq!(stats.curve("histogram"), Some(&direct.histogram[..]));

    let mut surface = Surface::of(&lower, threshold)?;
    surface.merge(Surface::of(&upper, threshold)?)?;
    let faces = surface.into_mesh(&whole)?.faces();
    assert_eq!(faces.len(), cube_at_half_height()?.mesh()?.faces().len());
    Ok(())
}

// The rest is checked by the compiler.
const fn is_shared<T: Debug + Send + Sync + 'static>() {}
const fn is_value<T: Clone + PartialEq + Debug + Send + Sync + 'static>() {}
const fn is_copy<T: Copy + PartialEq + Debug + Send + Sync + 'static>() {}
const fn is_clone<T: Clone>() {}
const fn is_error<T: std::error::Error>() {}

const _: () = {
    is_shared::<Progress>();
    is_shared::<Volume>();
    is_clone::<Volume>();
    is_value::<Grid>();
    is_value::<Counts>();
    is_value::<SimilarityMap>();
    is_value::<Error>();
    is_error::<Error>();
    is_copy::<Levels>();
    is_copy::<SimilarityOptions>();
};
const _: fn() -> ExitCode = isoscope::run;
const _: fn(Vec<OsString>) -> ExitCode = isoscope::run_with;
#[cfg(feature = "gui")]
const _: fn(&Analysis, [usize; 2]) -> Result<Vec<u8>> = Analysis::picture;

const fn is_sent<T: Send + Sync + 'static>() {}
const fn is_stored<T: Clone + Serialize + DeserializeOwned + Send + Sync>() {}
const fn is_choice<T: Copy + Debug + Ord + Hash + Serialize + DeserializeOwned>() {}
const fn is_result<T: Debug + Display + Serialize + Send + Sync + UnwindSafe + RefUnwindSafe>() {}
const fn is_part<T: Debug + Serialize + Send + Sync>() {}
const fn is_number<T: Number>() {}

const _: () = {
    is_sent::<Analysis>();
    is_sent::<Mesh>();
    is_sent::<Block>();
    is_stored::<Census>();
    is_stored::<Tally>();
    is_stored::<Surface>();
    is_stored::<Levels>();
    is_stored::<Threshold>();
    is_copy::<Threshold>();
    is_copy::<Pick>();
    is_copy::<Classical>();
    is_copy::<Event>();
    is_choice::<Inside>();
    is_choice::<Kind>();
    is_choice::<Scaling>();
    is_choice::<Verdict>();
    is_result::<Anisotropy>();
    is_result::<Measure>();
    is_result::<Similarity>();
    is_result::<Stats>();
    is_result::<Suggest>();
    is_result::<Uncertainty>();
    is_part::<Branch>();
    is_part::<Classical>();
    is_part::<Cumulative>();
    is_part::<Event>();
    is_part::<Representatives>();
    is_part::<Sliders>();
    is_part::<Suggested>();
    is_number::<u8>();
    is_number::<u16>();
    is_number::<u32>();
    is_number::<u64>();
    is_number::<i8>();
    is_number::<i16>();
    is_number::<i32>();
    is_number::<i64>();
    is_number::<f32>();
    is_number::<f64>();
};
const _: [Kind; 3] = [Kind::Intensity, Kind::Signed, Kind::Labels];
const _: [Scaling; 3] = [Scaling::Auto, Scaling::Log, Scaling::SignedLog];
const _: [Verdict; 3] = [Verdict::Noise, Verdict::NoEdge, Verdict::OffEdge];
const _: [Verdict; 2] = [Verdict::Fragile, Verdict::Sound];
