//! The command line that reproduces an export.

use std::path::Path;

use crate::scene::Scene;

/// Settings that have an option of their own; the others go by `--set`.
const OPTIONS: [(&str, &str); 6] = [
    ("isovalue", "--isovalue"),
    ("levels", "--levels"),
    ("range", "--range"),
    ("member", "--member"),
    ("data.reading.variable", "--variable"),
    ("data.reading.spacing", "--spacing"),
];

/// `words` are the subcommand and its own options. The result is quoted for a POSIX shell.
pub(crate) fn command_line(scene: &Scene, words: Vec<String>, output: &Path) -> String {
    let path = |path: &Path| {
        let text = path.to_string_lossy();
        if text.starts_with('-') {
            format!("./{text}")
        } else {
            text.into_owned()
        }
    };
    let mut all = vec!["isoscope".to_owned()];
    all.extend(words);
    all.extend(scene.data.inputs.iter().map(|input| path(input)));
    // Which cell's cases are plotted can follow from the workspace.
    let is_picture = all[1] == "screenshot"
        || all.iter().any(|word| word == "cases")
        || crate::scene::is_scene_file(output);
    let only_seen = |name: &str| {
        [
            "workspace",
            "layout",
            "slices",
            "view.camera",
            "earlier_ranges",
        ]
        .iter()
        .any(|start| name.starts_with(start))
    };
    for (name, value) in scene
        .changed_settings()
        .into_iter()
        .filter(|(name, _)| is_picture || !only_seen(name))
    {
        let plain = value
            .as_str()
            .map_or_else(|| value.to_string().replace(['[', ']'], ""), str::to_owned);
        match OPTIONS.iter().find(|(known, _)| *known == name) {
            Some((_, option)) => all.push(format!("{option}={plain}")),
            None => all.extend(["--set".to_owned(), format!("{name}={value}")]),
        }
    }
    // The window shows an ensemble's mean where most commands would take its first member.
    all.extend(scene.member.is_none().then(|| "--member=mean".to_owned()));
    all.extend(["-o".to_owned(), path(output)]);
    let is_safe = |word: &str| {
        word.chars()
            .all(|c| c.is_ascii_alphanumeric() || "-_=.,/:".contains(c))
    };
    all.iter()
        .map(|word| {
            if is_safe(word) {
                word.into()
            } else {
                shlex::try_quote(word).unwrap_or_default()
            }
        })
        .collect::<Vec<_>>()
        .join(" ")
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::scene::{Data, Range};

    #[test]
    fn a_shell_reads_the_words_back() {
        let mut scene = Scene {
            data: Data::new(vec!["-it's $a scan.nrrd".into()], Default::default()),
            member: Some(2),
            ..Scene::default()
        };
        (
            scene.isovalue,
            scene.range,
            scene.statistics.periodic,
            scene.view.camera.zoom,
        ) = (Some(-3.25), Range::Between([-5.0, 1.0]), true, 2.0);
        let words = shlex::split(&command_line(
            &scene,
            vec!["mesh".to_owned()],
            Path::new("a b.stl"),
        ))
        .unwrap();
        assert_eq!(
            words[2..],
            [
                "./-it's $a scan.nrrd",
                "--member=2",
                "--range=-5.0,1.0",
                "--isovalue=-3.25",
                "--set",
                "statistics.periodic=true",
                "-o",
                "a b.stl"
            ]
        );
    }
}
