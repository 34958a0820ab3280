//! The command line that reproduces an export.

use std::borrow::Cow;
use std::path::Path;

use crate::scene::{Scaling, Scene, Setting, Single, is_scene_file};

/// Settings that have an option named like their last word. The others go by `--set`.
const WITH_OPTION: [&str; 15] = [
    "time",
    "channel",
    "resolution",
    "memory",
    "data.reading.axis",
    "isovalue",
    "inside",
    "scale",
    "levels",
    "range",
    "member",
    "data.reading.variable",
    "data.reading.spacing",
    "prepare.smooth",
    "object.min_size",
];
/// Settings whose names start so change only what is seen on the screen.
const ONLY_SEEN: [&str; 9] = [
    "suggestion",
    "object.table",
    "object.sorted_by",
    "object.ascending",
    "workspace",
    "layout",
    "slices",
    "view.camera",
    "earlier_ranges",
];

/// `words` are the subcommand and its own options. The result is quoted for this system's shell.
pub(crate) fn command_line(scene: &Scene, words: Vec<String>, output: &Path) -> String {
    // Which cell's cases are plotted can follow from the workspace.
    let depends_on_screen = words[0] == "screenshot"
        || words.iter().any(|word| word == "cases")
        || is_scene_file(output);

    let is_linear_unless_asked = words[0] == "figure" || words[0] == "similarity";
    let uses_source = ["uncertainty", "figure"].contains(&words[0].as_str());
    let mut all = vec!["isoscope".to_owned()];
    all.extend(words);
    all.extend(scene.data.inputs.iter().map(|input| path_word(input)));
    for setting in scene.changed_settings() {
        let is_only_seen = ONLY_SEEN
            .iter()
            .any(|start| setting.name.starts_with(start));
        if depends_on_screen || !is_only_seen {
            all.extend(setting_words(&setting));
        }
    }
    if is_linear_unless_asked && scene.scale == Scaling::Auto {
        all.push("--scale=auto".to_owned());
    }
    if uses_source && scene.uncertainty.single == Single::Noise {
        all.extend(["--set".to_owned(), "uncertainty.single=noise".to_owned()]);
    }
    // The window shows an ensemble's mean where most commands would take its first member.
    if scene.member.is_none() {
        all.extend(["--set".to_owned(), "member=null".to_owned()]);
    }
    all.extend(["-o".to_owned(), path_word(output)]);

    let quoted: Vec<Cow<str>> = all.iter().map(|word| quoted(word)).collect();
    quoted.join(" ")
}

/// A path that cannot be taken for an option.
fn path_word(path: &Path) -> String {
    let text = path.to_string_lossy();
    if text.starts_with('-') {
        format!("./{text}")
    } else {
        text.into_owned()
    }
}

fn setting_words(Setting { name, value }: &Setting) -> Vec<String> {
    if !WITH_OPTION.contains(&name.as_str()) {
        return vec!["--set".to_owned(), format!("{name}={value}")];
    }
    let option = name.rsplit('.').next().unwrap_or(name).replace('_', "-");
    let plain = match value.as_str() {
        Some(text) => text.to_owned(),
        None => value.to_string().replace(['[', ']'], ""),
    };
    vec![format!("--{option}={plain}")]
}

/// Both cmd and PowerShell take double quotes, and two of them for one.
fn quoted_for_windows(word: &str) -> Cow<'_, str> {
    if word
        .chars()
        .all(|letter| letter.is_ascii_alphanumeric() || "-_/\\".contains(letter))
    {
        return word.into();
    }
    // A backslash would escape the closing quote.
    let ending = &word[word.trim_end_matches('\\').len()..];
    format!("\"{}{ending}\"", word.replace('"', "\"\"")).into()
}

fn quoted(word: &str) -> Cow<'_, str> {
    if cfg!(windows) {
        return quoted_for_windows(word);
    }
    let is_safe = |letter: char| letter.is_ascii_alphanumeric() || "-_=.,/:".contains(letter);
    if word.chars().all(is_safe) {
        return word.into();
    }
    shlex::try_quote(word).unwrap_or_default()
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
            isovalue: Some(-3.25),
            range: Range::Between([-5.0, 1.0]),
            ..Scene::default()
        };
        scene.statistics.periodic = true;
        scene.view.camera.zoom = 2.0;
        let line = command_line(&scene, vec!["mesh".to_owned()], Path::new("a b.stl"));
        assert_eq!(
            shlex::split(&line).unwrap()[2..],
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

    #[test]
    fn windows_gets_double_quotes() {
        assert_eq!(quoted_for_windows("mesh"), "mesh");
        assert_eq!(quoted_for_windows(r"C:\my scans\"), r#""C:\my scans\\""#);
        assert_eq!(quoted_for_windows(r#"a="b""#), r#""a=""b""""#);
    }
}
