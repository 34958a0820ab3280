//! Uses every public item of version 0.1.0. Programs written against it must keep working, so
//! nothing here is ever changed to suit the library.

use std::fmt::Debug;
use std::process::ExitCode;

use isoscope::{
    Counts, Error, Grid, Levels, Progress, Result, SimilarityMap, SimilarityOptions, Volume,
};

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
