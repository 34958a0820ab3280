//! Going from one dataset to another.

use egui_kittest::kittest::Queryable;

use super::window::{SIZE, Window};
use crate::field::testing::radial;
use crate::io::formats::write::{self, Target};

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

#[test]
fn the_open_file_is_in_view_and_only_equal_files_are_offered_as_an_ensemble() {
    let folder = tempfile::tempdir().unwrap();
    let write = |name: &str, side: usize| {
        let path = folder
            .path()
            .join(format!("{name}_{side}x{side}x{side}_uint8.raw"));
        std::fs::write(&path, Vec::from_iter((0..=255u8).cycle().take(side.pow(3)))).unwrap();
        path.to_string_lossy().into_owned()
    };
    let paths = Vec::from_iter(('a'..='p').map(|letter| write(&letter.to_string().repeat(2), 8)));
    let window = Window::on(&paths[15]);
    assert!(window.shows("Open these 16 as an ensemble"));
    let row = window
        .harness
        .get_by_role_and_label(egui::accesskit::Role::Button, "pp_8x8x8_uint8");
    assert!(row.rect().bottom() < 0.65 * SIZE.y);
    assert!(!Window::on(&write("other", 9)).shows("as an ensemble"));
}

#[test]
fn files_that_are_opened_as_an_ensemble_are_members_whatever_their_names() {
    let folder = tempfile::tempdir().unwrap();
    let paths = [1, 2, 3].map(|number| folder.path().join(format!("run_t{number}.nrrd")));
    for (index, path) in paths.iter().enumerate() {
        let ball = radial(10, |radius| index as f64 - radius);
        write::volume(&Target::new(path, &[]).unwrap(), &ball).unwrap();
    }
    assert!(crate::io::formats::counts_time(&paths));
    let mut window = Window::on(paths[0].to_str().unwrap());
    window.click("Open these 3 as an ensemble");
    assert_eq!(window.study().dataset().unwrap().members(), 3);
    assert!(!window.shows("a guess"));
}

#[test]
fn the_way_from_a_flows_scalar_to_its_vortices_is_shown() {
    let folder = tempfile::tempdir().unwrap();
    let flow = folder.path().join("flow.vtk");
    let text = "# vtk DataFile Version 3.0\nflow\nASCII\nDATASET UNSTRUCTURED_GRID\n\
                POINTS 4 float\n0 0 0 1 0 0 0 1 0 0 0 1\nCELLS 1 5\n4 0 1 2 3\nCELL_TYPES 1\n10\n\
                POINT_DATA 4\nSCALARS heat float\nLOOKUP_TABLE default\n0 1 2 3\n\
                VECTORS velocity float\n0 0 0 0 1 0 -1 0 0 0 0 2\n";
    std::fs::write(&flow, text).unwrap();
    let mut window = Window::on(flow.to_str().unwrap());
    window.click("Stored values");
    assert!(window.shows("For vortices"));

    window.click("heat");
    window.click("velocity");
    window.click("Length");
    assert!(window.shows("Q-criterion") && !window.shows("For vortices"));
}
