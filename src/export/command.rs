//! The command line that reproduces an export.

use std::path::Path;

use crate::scene::Scene;

/// Settings that have an option of their own; the others go by `--set`.
const OPTIONS: [(&str, &str); 6] =
    [("isovalue", "--isovalue"), ("levels", "--levels"), ("range", "--range"), ("member", "--member"), ("data.reading.variable", "--variable"), ("data.reading.spacing", "--spacing")];

/// `words` are the subcommand and its own options. The result is quoted for a POSIX shell.
pub(crate) fn command_line(scene: &Scene, words: Vec<String>, output: &Path) -> String {
    let path = |path: &Path| {
        let text = path.to_string_lossy();
        if text.starts_with('-') { format!("./{text}") } else { text.into_owned() }
    };
    let mut all = vec!["isoscope".to_owned()];
    all.extend(words);
    all.extend(scene.data.inputs.iter().map(|input| path(input)));
    let is_picture = all[1] == "screenshot" || crate::scene::is_scene_file(output);
    let only_seen = |name: &str| ["workspace", "layout", "slices", "view.camera", "earlier_ranges"].iter().any(|start| name.starts_with(start));
    for (name, value) in scene.changed_settings().into_iter().filter(|(name, _)| is_picture || !only_seen(name)) {
        let plain = value.as_str().map_or_else(|| value.to_string().replace(['[', ']'], ""), str::to_owned);
        match OPTIONS.iter().find(|(known, _)| *known == name) {
            Some((_, option)) => all.push(format!("{option}={plain}")),
            None => all.extend(["--set".to_owned(), format!("{name}={value}")]),
        }
    }
    // The window shows an ensemble's mean where most commands would take its first member.
    all.extend(scene.member.is_none().then(|| "--member=mean".to_owned()));
    all.extend(["-o".to_owned(), path(output)]);
    let is_safe = |word: &str| word.chars().all(|c| c.is_ascii_alphanumeric() || "-_=.,/:".contains(c));
    all.iter().map(|word| if is_safe(word) { word.into() } else { shlex::try_quote(word).unwrap_or_default() }).collect::<Vec<_>>().join(" ")
}
