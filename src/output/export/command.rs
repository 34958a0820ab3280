//! The command line that reproduces an export.

use std::borrow::Cow;
use std::path::Path;

use crate::base::text::Choice;
use crate::field::Inside;
use crate::geometry::object::{Step, StepKind};
use crate::scene::{Defaults, Isovalue, Object, Scene, Setting, ThresholdRule, is_scene_file};

/// Settings that have an option named like their last word. The others go by `--set`.
const WITH_OPTION: [&str; 14] = [
    "sources.time",
    "sources.channel",
    "sources.resolution",
    "sources.memory",
    "sources.member",
    "sources.data.reading.axis",
    "sources.data.reading.variable",
    "sources.data.reading.spacing",
    "sources.data.reading.unit",
    "sources.data.reading.derive",
    "recipe.scale",
    "recipe.levels",
    "recipe.range",
    "recipe.preparation.smooth",
];
/// Settings whose names start so change only what is seen on the screen.
const ONLY_SEEN: [&str; 6] = [
    "view.table",
    "view.workspace",
    "view.layout",
    "view.slices",
    "view.camera",
    "view.earlier_ranges",
];

/// `words` are the subcommand and its own options, and `defaults` what that starts from. The result
/// is quoted for this system's shell.
pub(crate) fn command_line(
    scene: &Scene,
    words: Vec<String>,
    defaults: Defaults,
    output: &Path,
) -> String {
    let depends_on_screen = words[0] == "screenshot" || is_scene_file(output);
    let mut all = vec!["isoscope".to_owned()];
    all.extend(words);
    all.extend(
        scene
            .sources
            .data
            .inputs
            .iter()
            .map(|input| path_word(input)),
    );

    let mut usual = defaults.scene();
    all.extend(object_words(
        &scene.recipe.objects[0],
        usual.first_object_mut(),
    ));
    for setting in scene.changed_settings(&usual) {
        let is_only_seen = ONLY_SEEN
            .iter()
            .any(|start| setting.name.starts_with(start));
        if depends_on_screen || !is_only_seen {
            all.extend(setting_words(&setting));
        }
    }
    all.extend(["-o".to_owned(), path_word(output)]);
    let quoted: Vec<Cow<str>> = all.iter().map(|word| quoted(word)).collect();
    quoted.join(" ")
}

/// The options that say the most of an object. `usual` is changed as they would change it.
fn object_words(object: &Object, usual: &mut Object) -> Vec<String> {
    let mut words = Vec::new();
    if let ThresholdRule::Level {
        value: Isovalue::Plain(value),
        side,
    } = object.threshold
    {
        words.push(format!("--isovalue={value}"));
        if side != Inside::Above {
            words.push(format!("--inside={}", side.keyword()));
        }
        usual.threshold = object.threshold;
    }
    match object.threshold {
        ThresholdRule::Suggested {
            rank: rank @ 1..,
            side: None,
        } => {
            words.push(format!("--suggestion={}", rank + 1));
            usual.threshold = object.threshold;
        }
        ThresholdRule::At {
            voxel: [x, y, z],
            level: None,
        } => {
            words.push(format!("--at={x},{y},{z}"));
            usual.threshold = object.threshold;
        }
        _ => {}
    }
    if let Some(&Step::MinSize(size @ 1..)) = object.step(StepKind::MinSize) {
        words.push(format!("--min-size={size}"));
        usual.set_step(Step::MinSize(size));
    }
    words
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
    if !WITH_OPTION.contains(&name.as_str()) || value.is_null() {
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
    use crate::field::Threshold;
    use crate::scene::{Data, Range};

    #[test]
    fn a_shell_reads_the_words_back() {
        let mut scene = Defaults::Commands.scene_of(Data::new(
            vec!["-it's $a scan.nrrd".into()],
            Default::default(),
        ));
        scene.sources.member = Some(2);
        scene.chosen_mut().set_threshold(Threshold::above(-3.25));
        scene.recipe.range = Range::Between([-5.0, 1.0]);
        scene.view.statistics.periodic = true;
        scene.view.camera.zoom = 2.0;
        let line = command_line(
            &scene,
            vec!["mesh".to_owned()],
            Defaults::Commands,
            Path::new("a b.stl"),
        );
        assert_eq!(
            shlex::split(&line).unwrap()[2..],
            [
                "./-it's $a scan.nrrd",
                "--isovalue=-3.25",
                "--member=2",
                "--range=-5.0,1.0",
                "--set",
                "view.statistics.periodic=true",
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
