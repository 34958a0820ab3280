//! The program as a script would call it. `builtin:sphere` is 3 - r² in the cube from -1 to 1.

mod program;

use std::f64::consts::PI;

use program::{Program, assert_near, numbers};
use serde_json::{Value, json};

#[test]
fn info_gives_the_grid_and_the_values() {
    let program = Program::new();
    // The mean of x² over nine even steps from -1 to 1 is 5/12.
    let expected = json!({
        "dims": [9, 9, 9], "members": 1, "times": 1, "channels": 1,
        "resolutions": [[9, 9, 9]], "spacing": [0.25, 0.25, 0.25],
        "min": 0.0, "max": 3.0, "mean": 1.75, "missing": 0, "range": [0.0, 3.0],
        "probes": [2.75], "variables": [],
    });
    let command = "info builtin:sphere:9 --probe 4,4,6";
    assert_eq!(program.json(command), expected);
    assert!(
        program
            .printed(command)
            .contains("Probe           [4, 4, 6] 2.75")
    );
}

#[test]
fn stats_gives_the_area_of_spheres() {
    let program = Program::new();
    let command = "stats builtin:sphere:49 --only area --range 2,3 --levels 5";
    let answer = program.json(command);
    assert!(
        answer
            .as_object()
            .unwrap()
            .keys()
            .eq(["levels", "isovalues", "area"])
    );
    let isovalues = numbers(&answer["isovalues"]);
    assert_eq!(isovalues, [2.125, 2.375, 2.625, 2.875]);
    for (isovalue, area) in isovalues.into_iter().zip(numbers(&answer["area"])) {
        assert_near(area, 4.0 * PI * (3.0 - isovalue), 0.01);
    }
    assert!(
        program
            .printed(command)
            .starts_with("isovalues  area\n2.125 ")
    );
}

#[test]
fn a_smooth_surface_grows_with_two_thirds_of_the_cells() {
    let answer = Program::new().json("complexity builtin:sphere:65 --range 2,3 --levels 3");
    assert_eq!(numbers(&answer["isovalues"]), [2.25, 2.75]);
    for key in ["cell_exponent", "triangle_exponent"] {
        assert_near(numbers(&answer[key])[0], 2.0 / 3.0, 0.06);
    }
    // The two spheres have the areas 3π and π.
    assert_near(
        answer["average_area"]["naive"].as_f64().unwrap(),
        2.0 * PI,
        0.01,
    );
}

#[test]
fn similarity_finds_a_circle_and_then_the_square() {
    let answer = Program::new().json("similarity builtin:nested-shapes:96 --top 2");
    let picks = numbers(&answer["representatives"]["coverage"]);
    assert!(picks[0] < 170.0 && picks[1] > 170.0, "{picks:?}");
    let isovalues = numbers(&answer["isovalues"]);
    assert_eq!(numbers(&answer["distribution"]).len(), isovalues.len());
    for mapping in ["even", "paper"] {
        let track = numbers(&answer["slider"][mapping]);
        assert!(track.is_sorted());
        assert_eq!(track.first(), isovalues.first());
        assert_eq!(track.last(), isovalues.last());
    }
}

#[test]
fn a_cell_whose_corners_are_coin_tosses_has_eight_bits() {
    let program = Program::new();
    std::fs::write(program.path("low_2x2x2_uint8.raw"), [1; 8]).unwrap();
    std::fs::write(program.path("high_2x2x2_uint8.raw"), [3; 8]).unwrap();
    let answer = program.json("uncertainty low_2x2x2_uint8.raw high_2x2x2_uint8.raw --isovalue 2");
    assert_eq!(answer["uncertain_cells"], 1);
    for quartile in numbers(&answer["entropy_quartiles"]) {
        assert_near(quartile, 8.0, 1e-5);
    }
}

#[test]
fn exact_anisotropy_is_never_above_the_linear() {
    let answer = Program::new().json("anisotropy builtin:random-tensors --bins 8");
    let linear = numbers(&answer["cumulative"]["linear"]);
    let exact = numbers(&answer["cumulative"]["exact"]);
    assert_eq!(numbers(&answer["edges"]).len(), 9);
    assert_near(exact[8], answer["area"].as_f64().unwrap(), 1e-9);
    assert!((1..8).all(|edge| linear[edge] < exact[edge]));
    // Every degenerate point is a minimum of the join tree, at zero.
    let branches = answer["join_tree"].as_array().unwrap();
    let at_zero = branches.iter().filter(|branch| branch["minimum"] == 0.0);
    assert_eq!(
        at_zero.count(),
        answer["degenerate_points"].as_array().unwrap().len()
    );
}

#[test]
fn bad_input_exits_1_and_wrong_usage_2() {
    let program = Program::new();
    program.printed("convert builtin:sphere:9 -o a.npy");
    for (arguments, code, words) in [
        ("info gone.nrrd", 1, "gone.nrrd: there is no such file"),
        ("convert a.npy -o ./a.npy", 1, "never overwritten"),
        ("mesh a.npy --isovalue 9 -o a.stl", 1, "no surface at 9"),
        ("anisotropy a.npy", 1, "not tensors"),
        ("stats a.npy --set nothing=1", 1, "no such setting"),
        ("stats a.npy --levels 1", 2, "--levels"),
        ("uncertainty a.npy --model odd", 2, "gaussian"),
    ] {
        let output = program.run(arguments);
        let message = String::from_utf8_lossy(&output.stderr);
        assert_eq!(output.status.code(), Some(code), "{arguments}");
        assert!(message.contains(words), "{arguments}: {message}");
    }
}

#[test]
fn a_report_finishes_the_good_datasets() {
    let program = Program::new();
    let output = program.run("report builtin:sphere:16 gone.nrrd builtin:sphere:32 -o out");
    assert_eq!(output.status.code(), Some(1));
    let page = program.read("out/index.html");
    assert!(page.contains("gone.nrrd: there is no such file"));

    // Smooth surfaces grow with the square of the cells along a side, and the cells with its cube.
    let (_, rest) = page.split_once("Fit, exponent ").unwrap();
    assert_near(rest[..4].parse().unwrap(), 2.0 / 3.0, 0.02);
}

#[test]
fn both_transfer_functions_have_the_same_colours() {
    let program = Program::new();
    program.printed("convert builtin:sphere:9 -o a.json");
    program.printed("convert builtin:sphere:9 -o a.vp");
    let preset: Value = serde_json::from_str(&program.read("a.json")).unwrap();
    let property = program.read("a.vp");
    let colours = property.lines().last().unwrap().split(' ').skip(1);
    let colours: Vec<f64> = colours.map(|word| word.parse().unwrap()).collect();

    // ParaView's has a further knot at each end of the data's range, which is 0 to 3.
    let points = numbers(&preset[0]["RGBPoints"]);
    let (knots, _) = points.as_chunks::<4>();
    assert_eq!([knots[0][0], knots[knots.len() - 1][0]], [0.0, 3.0]);
    let inner = knots[1..knots.len() - 1].as_flattened();
    assert_eq!(inner.len(), colours.len());
    for (&paraview, &slicer) in inner.iter().zip(&colours) {
        assert_near(paraview, slicer, 1e-6);
    }
}

#[test]
fn the_head_phantom_is_meshed_at_its_suggested_bone() {
    let program = Program::new();
    let answer = program.json("suggest builtin:head:64");
    let best = &answer["suggestions"][0];
    assert_eq!(best["name"], "Bone");
    // Cropped like this, the skull reaches every side of the box, as a porous sample does.
    let measured = program.json("measure builtin:head:64 --crop 8:42,10:54,20:56");
    let summary = measured["summary"].as_str().unwrap();
    assert!(
        summary.contains("bone") && !summary.contains("porosity"),
        "{summary}"
    );
    assert!(
        summary.contains("The surface was rated \"") && !summary.contains("Quote"),
        "{summary}"
    );
    let usual = program.json("mesh builtin:head:64 -o usual.obj");
    assert_eq!(usual["isovalue"], best["isovalue"]);
    program.printed("mesh builtin:head:64 --suggestion 1 -o given.obj");
    assert!(program.read("usual.obj") == program.read("given.obj"));
}

#[cfg(unix)]
#[test]
fn ctrl_c_leaves_no_unfinished_file() {
    let program = Program::new();
    let files = || -> Vec<_> {
        let entries = std::fs::read_dir(program.path("")).unwrap();
        entries.map(|entry| entry.unwrap().file_name()).collect()
    };
    let arguments = "mesh builtin:marschner-lobb:300 --isovalue 0.5 -o large.obj";
    let mut running = program.command(arguments).spawn().unwrap();
    while files().is_empty() && running.try_wait().unwrap().is_none() {
        std::thread::yield_now();
    }
    let interrupt = format!("kill -INT {}", running.id());
    std::process::Command::new("sh")
        .args(["-c", &interrupt])
        .status()
        .unwrap();
    // On a busy machine, the file may have been finished first.
    let status = running.wait().unwrap().code();
    assert!(matches!(status, Some(0 | 130)), "{status:?}");
    assert!(
        files().iter().all(|name| name == "large.obj"),
        "{:?}",
        files()
    );
}

#[test]
fn the_library_answers_as_the_commands_do() {
    let program = Program::new();
    let questions = [
        ("suggest", "builtin:head:24", "--smooth=1"),
        ("stats", "builtin:head:24", "--set=scale=signed-log"),
        ("similarity", "builtin:sphere:10", "--levels=1100"),
        ("measure", "builtin:head:24", "--keep=largest"),
        ("uncertainty", "builtin:cells:16", "--time=0"),
        ("uncertainty", "builtin:cells:16", "--model=uniform"),
        ("anisotropy", "builtin:two-point-load", "--bins=8"),
    ];
    for (command, input, option) in questions {
        let analysis = isoscope::Analysis::of_files([input])
            .with_arguments([option])
            .unwrap();
        let answer = match command {
            "suggest" => serde_json::to_string(&analysis.suggest(None).unwrap()),
            "stats" => serde_json::to_string(&analysis.stats(&[]).unwrap()),
            "similarity" => serde_json::to_string(&analysis.similarity(6).unwrap()),
            "measure" => serde_json::to_string(&analysis.measure().unwrap()),
            "uncertainty" => serde_json::to_string(&analysis.uncertainty().unwrap()),
            _ => serde_json::to_string(&analysis.anisotropy().unwrap()),
        };
        let printed = program.printed(&format!("{command} {input} {option} --json"));
        assert!(printed.trim() == answer.unwrap(), "{command} {option}");
    }
}

#[test]
fn the_overlay_has_a_column_of_equal_sum_for_each_curve() {
    let program = Program::new();
    program.printed(
        "figure builtin:sphere:16 --plot overlay --curves histogram,weighted_area -o a.csv",
    );
    let table = program.read("a.csv");
    assert_eq!(table.lines().next(), Some("Value,histogram,weighted_area"));
    for column in [1, 2] {
        let cells = table
            .lines()
            .skip(1)
            .map(|row| row.split(',').nth(column).unwrap());
        assert_near(
            cells.map(|cell| cell.parse::<f64>().unwrap()).sum(),
            1.0,
            1e-9,
        );
    }
    let refused =
        program.run("figure builtin:sphere:16 --plot surface --curves histogram -o b.csv");
    assert_eq!(refused.status.code(), Some(1));
}

#[test]
fn a_figure_has_the_authors_title_and_width() {
    let program = Program::new();
    program.printed("figure builtin:sphere:16 --plot distribution --title a<b --no-marker --width 127mm -o a.svg");
    let svg = program.read("a.svg");
    assert!(svg.contains(">a&lt;b</text>") && svg.contains(r#"width="480""#));
    assert!(!svg.contains("Chosen"));
}

#[cfg(feature = "gui")]
#[test]
fn a_plate_is_pictures_with_vector_curves_and_labels() {
    let program = Program::new();
    program.printed("figure builtin:two-point-load --plot tensor-region -o a.svg");
    let svg = program.read("a.svg");
    assert_eq!(svg.matches("<image").count(), 4);
    assert!(svg.contains(">Subdivided</text>"));
    let is_curve = |line: &&str| line.contains("#00a87a") && line.matches('L').count() > 20;
    assert!(svg.lines().filter(is_curve).count() >= 2);
}

#[cfg(unix)]
#[test]
fn a_budget_makes_the_allocator_give_freed_memory_back_at_once() {
    let program = Program::new();
    let frees_at_once = |arguments: &str| {
        let mut command = program.command(arguments);
        command.env_remove("MIMALLOC_PURGE_DELAY");
        let output = command.env("MIMALLOC_VERBOSE", "1").output().unwrap();
        assert!(output.status.success());
        String::from_utf8_lossy(&output.stderr).contains("'purge_delay': 0")
    };
    assert!(frees_at_once("info builtin:sphere:9 --memory 50M"));
    assert!(frees_at_once("info builtin:sphere:9 --memory=50M"));
    assert!(!frees_at_once("info builtin:sphere:9"));
}

/// The gap between the two boxes is far finer than the grid that they are viewed on.
#[test]
fn a_mesh_from_cells_reports_the_pieces_that_it_has() {
    let program = Program::new();
    let boxes = "# vtk DataFile Version 3.0\nTwo boxes\nASCII\nDATASET UNSTRUCTURED_GRID\nPOINTS 16 double\n\
        0 0 0 0.7 0 0 0.7 1 0 0 1 0 0 0 1 0.7 0 1 0.7 1 1 0 1 1\n\
        0.7001 0 0 2 0 0 2 1 0 0.7001 1 0 0.7001 0 1 2 0 1 2 1 1 0.7001 1 1\n\
        CELLS 2 18\n8 0 1 2 3 4 5 6 7\n8 8 9 10 11 12 13 14 15\nCELL_TYPES 2\n12\n12\n\
        POINT_DATA 16\nSCALARS z double\nLOOKUP_TABLE default\n0 0 0 0 1 1 1 1 0 0 0 0 1 1 1 1\n";
    std::fs::write(program.path("boxes.vtk"), boxes).unwrap();
    let pieces = |command: &str| {
        program.json(&format!("{command} boxes.vtk --isovalue 0.5"))["pieces"].clone()
    };
    assert_eq!(pieces("measure"), 2);
    assert_eq!(pieces("mesh -o boxes.stl"), 2);
    assert_eq!(pieces("mask -o boxes.npy"), 1);
}
