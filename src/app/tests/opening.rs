//! Going from one dataset to another.

use super::window::Window;

#[test]
fn switching_in_mid_computation_never_shows_the_old_result() {
    let mut window = Window::on("builtin:sphere:12");
    window.app().show(vec!["builtin:head:64".into()]);
    while window.app().opening.is_some() || window.study().similarity().map().is_err() {
        window.harness.step();
    }

    // The head's values go far beyond 1, and this dataset's do not.
    window.app().show(vec!["builtin:marschner-lobb:16".into()]);
    while window.app().opening.is_some()
        || !window
            .study()
            .similarity()
            .map()
            .is_ok_and(|found| found.exact)
    {
        window.harness.step();
        if window.shows("16 × 16 × 16")
            && let Ok(found) = window.study().similarity().map()
        {
            assert!(found.map.levels.range()[1] <= 1.0);
        }
    }
    window.settle();
    assert!((0.0..1.0).contains(&window.isovalue()));
}

#[test]
fn a_bad_file_is_named_and_what_was_open_stays() {
    let folder = tempfile::tempdir().unwrap();
    let broken = folder.path().join("broken.nrrd");
    std::fs::write(&broken, "NRRD0004\n").unwrap();
    let samples: Vec<u8> = (0..=255).cycle().take(16 * 16 * 16).collect();
    std::fs::write(folder.path().join("bare.raw"), samples).unwrap();

    let mut window = Window::on("builtin:sphere:12");
    window.app().open(vec![broken]);
    window.settle();
    assert!(window.shows("broken.nrrd: its header has no"));
    assert_eq!(window.study().dataset().unwrap().name, "Sphere");

    // The bad file's neighbours are listed all the same.
    window.click("bare");
    window.click("Import");
    assert_eq!(window.study().volume().unwrap().grid().dims(), [16; 3]);
}
