use super::{Jobs, Scope, Study};
use crate::field::Threshold;
use crate::scene::{Curve, Data, Defaults, Range, Scene, Workspace};

fn scene_of(input: &str) -> Scene {
    Defaults::Window.scene_of(Data::new(vec![input.into()], Default::default()))
}

#[test]
fn a_result_is_reused_until_one_of_its_inputs_changes() {
    let jobs = Jobs::blocking();
    let counts = |scene: &Scene| {
        Study { scene, jobs: &jobs }
            .statistics()
            .counts_in(Scope::Whole)
            .unwrap()
    };
    let mut scene = scene_of("builtin:sphere:12");
    let first = counts(&scene);
    scene.chosen_mut().set_threshold(Threshold::above(2.5));
    assert_eq!(counts(&scene), first);
    scene.recipe.range = Range::Between([2.0, 2.9]);
    assert_ne!(counts(&scene), first);
}

#[test]
fn members_of_one_size_and_type_do_not_share_results() {
    let jobs = Jobs::blocking();
    let histogram = |member| {
        let mut scene = scene_of("builtin:tangle:10");
        scene.sources.member = Some(member);
        let study = Study {
            scene: &scene,
            jobs: &jobs,
        };
        study
            .statistics()
            .curve_in(Curve::Histogram, Scope::Whole)
            .unwrap()
    };
    assert_ne!(histogram(0), histogram(1));
}

#[test]
fn wrapping_around_adds_cells_but_no_samples() {
    let jobs = Jobs::blocking();
    let curve = |scene: &Scene, curve| {
        let study = Study { scene, jobs: &jobs };
        study.statistics().curve_in(curve, Scope::Whole).unwrap()
    };
    let plain = scene_of("builtin:marschner-lobb:12");
    let mut wrapped = plain.clone();
    wrapped.view.statistics.periodic = true;
    assert_eq!(
        curve(&wrapped, Curve::Histogram),
        curve(&plain, Curve::Histogram)
    );
    let cells = |scene| curve(scene, Curve::ActiveCells).iter().sum::<f64>();
    assert!(cells(&wrapped) > cells(&plain));
}

#[test]
fn a_box_is_kept_within_the_volume() {
    let mut scene = scene_of("builtin:sphere:12");
    scene.view.statistics.region = Some([[0, 99]; 3]);
    scene.view.crosshair = Some([3, 99, 0]);
    let study = Study {
        scene: &scene,
        jobs: &Jobs::blocking(),
    };
    let area = |scope| study.statistics().curve_in(Curve::Area, scope).unwrap();
    assert_eq!(area(Scope::Box), area(Scope::Whole));
    assert_eq!(study.crosshair().unwrap(), [3, 11, 0]);
}

#[test]
fn the_source_is_the_members_if_there_are_any_and_else_noise_or_hixels() {
    let jobs = Jobs::blocking();
    let source_dims = |scene: &Scene| {
        Study { scene, jobs: &jobs }
            .spread()
            .source()
            .unwrap()
            .grid()
            .dims()
    };
    let mut ensemble = scene_of("builtin:tangle:16");
    assert_eq!(source_dims(&ensemble), [16; 3]);
    ensemble.view.uncertainty.hixel = Some(2);
    assert_eq!(source_dims(&ensemble), [8; 3]);
    let mut single = scene_of("builtin:sphere:16");
    assert_eq!(source_dims(&single), [16; 3]);
    single.view.uncertainty.single = crate::scene::Single::Hixels;
    assert_eq!(source_dims(&single), [4; 3]);
}

#[test]
fn data_opens_in_a_workspace_that_can_show_it() {
    let jobs = Jobs::blocking();
    let suited = |input, workspace| {
        let mut scene = scene_of(input);
        scene.view.workspace = workspace;
        Study {
            scene: &scene,
            jobs: &jobs,
        }
        .suited_workspace()
        .unwrap()
    };
    assert_eq!(
        suited("builtin:sphere:8", Workspace::Tensors),
        Workspace::Isovalues
    );
    assert_eq!(
        suited("builtin:sphere:8", Workspace::Statistics),
        Workspace::Statistics
    );
    assert_eq!(
        suited("builtin:random-tensors:5", Workspace::Isovalues),
        Workspace::Tensors
    );
}

#[test]
fn the_slider_reaches_as_far_as_any_member() {
    let study = Study {
        scene: &scene_of("builtin:tangle:10"),
        jobs: &Jobs::blocking(),
    };
    let source = study.spread().source().unwrap();
    let members = source.correlated().unwrap().members();
    let greatest = members
        .iter()
        .map(|member| member.summary().max)
        .fold(0.0, f64::max);
    assert!(greatest > study.levels().unwrap().range()[1]);
    assert_eq!(study.spread().reach().unwrap().range()[1], greatest);
    assert_eq!(
        study.similarity().slider().unwrap().value(1.0),
        study.spread().reach().unwrap().snapped(greatest)
    );
}
