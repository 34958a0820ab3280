//! One recipe over a folder, and two volumes, in the window.

use std::path::{Path, PathBuf};

use egui_kittest::kittest::Queryable;

use super::window::Window;
use crate::field::Threshold;
use crate::field::testing::{assert_close, blurred_step, radial};
use crate::io::formats::write::{self, Target};
use crate::output::cohort::DatasetTable;
use crate::output::export::{Export, command_line};
use crate::output::plots::{self, Plot};
use crate::scene::{Defaults, Other, Scene};
use crate::study::PairStudy;

fn specimen(folder: &Path, name: &str, size: f64) -> PathBuf {
    let path = folder.join(name);
    let ball = radial(24, |radius| 100.0 * blurred_step(size - radius, 1.0));
    write::volume(&Target::new(&path, &[]).unwrap(), &ball).unwrap();
    path
}

#[test]
fn a_recipe_is_applied_to_all_corrected_for_one_and_saved() {
    let folder = tempfile::tempdir().unwrap();
    for (name, size) in [
        ("a.nrrd", 8.0),
        ("b.nrrd", 8.1),
        ("c.nrrd", 4.0),
        ("d.nrrd", 7.9),
    ] {
        specimen(folder.path(), name, size);
    }
    let mut window = Window::on(folder.path().to_str().unwrap());
    window.click("Compare");
    window.click("Same isovalue");
    window.click("Apply to all");
    let notes = |window: &Window| DatasetTable::of(window.study()).unwrap().notes;
    assert_eq!(notes(&window), [vec![], vec![], vec!["stands out"], vec![]]);

    let plot = plots::figure(window.study(), Plot::Datasets).unwrap();
    assert_eq!(plot.y.names, ["a", "b", "c", "d"]);
    let [volume, line] = plot.series[0].points[2];
    assert_eq!(line, 3.0);
    let ranges = &plot.series[1].points;
    assert!(ranges[4][0] < volume && volume < ranges[5][0]);
    assert!(plot.csv(',').starts_with("dataset,group,volume"));

    window.click("Row of b");
    window
        .app()
        .scene
        .chosen_mut()
        .set_threshold(Threshold::above(45.0));
    window.click("Row of d");
    assert_eq!(notes(&window)[1], ["corrected"]);

    // The copied command gives the same table, also where the first row is corrected.
    window.click("Row of a");
    let first = window.app().scene.chosen_mut();
    first.set_threshold(Threshold::above(30.0));
    window.settle();
    let table = folder.path().join("table.csv");
    let list = window.app().scene.of_list();
    let line = command_line(&list, Export::Datasets.words(), Defaults::Commands, &table);
    let words = shlex::split(&line).unwrap();
    crate::cli::run_words(words).unwrap();
    let shown = DatasetTable::of(window.study()).unwrap().to_string();
    assert_eq!(std::fs::read_to_string(table).unwrap(), shown);

    window.click("Leave out c");
    assert_eq!(notes(&window).len(), 3);
    assert_eq!(window.app().scene.of_list().sources.data.inputs.len(), 3);

    let file = folder.path().join("study.isoscope");
    std::fs::write(&file, window.app().scene.to_text(&file).unwrap()).unwrap();
    let saved = Scene::load(&file).unwrap();
    let own = saved.method_of(&saved.comparison.datasets[1]);
    assert_eq!(
        own.recipe.objects[0].threshold,
        Threshold::above(45.0).into()
    );
}

#[test]
fn a_second_volume_is_matched_to_the_first() {
    let folder = tempfile::tempdir().unwrap();
    let first = specimen(folder.path(), "first.nrrd", 7.0);
    let mut window = Window::on(first.to_str().unwrap());
    window.app().scene.comparison.other =
        Some(Other::at(specimen(folder.path(), "second.nrrd", 8.0)));
    window.click("Compare");
    window.click("Two volumes");
    let distance = |window: &Window| {
        PairStudy::of(window.study())
            .unwrap()
            .agreement()
            .unwrap()
            .mean_distance
    };
    assert_close(distance(&window), 1.0, 0.15);
    window.click_at(window.harness.get_by_label("Match").rect().center());
    assert!(distance(&window) < 0.2);
    window.click("Overlaid");
    assert!(window.shows("Both slices"));
}

#[test]
fn a_porosity_of_another_kind_is_marked() {
    let folder = tempfile::tempdir().unwrap();
    for (name, radius) in [("block.nrrd", 99.0), ("grain.nrrd", 15.0)] {
        let porous = crate::field::testing::from_fn([40; 3], [1.0; 3], |at| {
            let is_pore = at.iter().all(|place| (3.0..6.0).contains(&(place % 8.0)));
            let is_within = (glam::DVec3::from(at) - 20.0).length() < radius;
            f64::from(is_within && !is_pore)
        });
        let target = Target::new(&folder.path().join(name), &[]).unwrap();
        write::volume(&target, &porous).unwrap();
    }
    let mut window = Window::on(folder.path().to_str().unwrap());
    let object = window.app().scene.chosen_mut();
    object.set_threshold(Threshold::above(0.5));
    window.click("Compare");
    window.click("Apply to all");
    let notes = DatasetTable::of(window.study()).unwrap().notes;
    assert_eq!(notes, [vec![], vec!["porosity within its outline"]]);
}
