//! The program as a script would call it.

use std::process::{Command, Output};

use serde_json::Value;

fn run(folder: &tempfile::TempDir, arguments: &str) -> Output {
    Command::new(env!("CARGO_BIN_EXE_isoscope"))
        .args(arguments.split(' '))
        .current_dir(folder)
        .output()
        .unwrap()
}

#[test]
fn each_command_prints_its_keys() {
    let folder = tempfile::tempdir().unwrap();
    for (arguments, keys) in [
        (
            "info builtin:sphere:9 --probe 4,4,4",
            "dims members spacing min max mean missing range probes variables",
        ),
        (
            "stats builtin:sphere:9 --only area --range -1,3",
            "levels isovalues area",
        ),
        (
            "complexity builtin:sphere:17",
            "isovalues cell_exponent triangle_exponent average_area",
        ),
        (
            "similarity builtin:sphere:9",
            "isovalues distribution representatives slider",
        ),
        (
            "uncertainty builtin:ackley:9 --isovalue -3.25",
            "uncertain_cells entropy_quartiles",
        ),
        (
            "anisotropy builtin:random-tensors",
            "area edges cumulative degenerate_points join_tree",
        ),
    ] {
        let answer: Value =
            serde_json::from_slice(&run(&folder, &format!("{arguments} --json")).stdout).unwrap();
        assert!(
            answer.as_object().unwrap().keys().eq(keys.split(' ')),
            "{arguments}"
        );
        assert!(run(&folder, arguments).stdout.len() > 40, "{arguments}");
    }
}

#[test]
fn bad_input_exits_1_and_wrong_usage_2() {
    let folder = tempfile::tempdir().unwrap();
    assert!(
        run(&folder, "convert builtin:sphere:9 -o a.npy")
            .status
            .success()
    );
    for (arguments, code, words) in [
        ("info gone.nrrd", 1, "gone.nrrd: there is no such file"),
        ("convert a.npy -o ./a.npy", 1, "never overwritten"),
        ("mesh a.npy --isovalue 9 -o a.stl", 1, "no surface at 9"),
        ("anisotropy a.npy", 1, "not tensors"),
        ("stats a.npy --set nothing=1", 1, "no such setting"),
        ("stats a.npy --levels 1", 2, "--levels"),
    ] {
        let output = run(&folder, arguments);
        assert!(
            output.status.code() == Some(code)
                && String::from_utf8_lossy(&output.stderr).contains(words),
            "{arguments}: {output:?}"
        );
    }
}

#[test]
fn a_report_finishes_the_good_datasets() {
    let folder = tempfile::tempdir().unwrap();
    assert_eq!(
        run(
            &folder,
            "report builtin:sphere:16 gone.nrrd builtin:sphere:32 -o out"
        )
        .status
        .code(),
        Some(1)
    );
    let page = std::fs::read_to_string(folder.path().join("out/index.html")).unwrap();
    let exponent: f64 = page.split_once("Fit, exponent ").unwrap().1[..4]
        .parse()
        .unwrap();
    // Smooth surfaces grow with the square of the cells along a side, here 15 and 31.
    assert!(
        (exponent - (31.0f64 / 15.0).powi(2).ln() / 8f64.ln()).abs() < 0.03,
        "{exponent}"
    );
    assert!(page.contains("gone.nrrd: there is no such file"));
}

#[test]
fn transfer_functions_are_written_for_both_programs() {
    let folder = tempfile::tempdir().unwrap();
    let written = |name: &str| {
        run(&folder, &format!("convert builtin:sphere:9 -o {name}"))
            .status
            .success()
            .then(|| std::fs::read_to_string(folder.path().join(name)).unwrap())
            .unwrap()
    };
    let (preset, property): (Value, _) = (
        serde_json::from_str(&written("a.json")).unwrap(),
        written("a.vp"),
    );
    let colours: Vec<f64> = property
        .lines()
        .nth(8)
        .unwrap()
        .split(' ')
        .skip(1)
        .map(|word| word.parse().unwrap())
        .collect();
    assert_eq!(preset[0]["RGBPoints"], serde_json::json!(colours));
}
