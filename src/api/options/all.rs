//! All options at once, for the library and through it for Python.

use clap::{CommandFactory, Parser};
use serde::de::Error as _;
use serde::{Deserialize, Deserializer};

use super::shared::SharedOptions;
use super::uncertainty::UncertaintyOptions;
use super::values::*;
use crate::analysis::papers::anisotropy::MOST_BINS;
use crate::field::TensorSlice;
use crate::scene::MOST_RELAXING;
use crate::{Analysis, Error, Result};

/// Any of the command line's options, with typed values. It is read by serde, under the options'
/// names with `_` for `-`.
///
/// ```
/// let options = serde_json::from_str(r#"{"isovalue": 300, "keep": ["largest"], "smooth": 1}"#)?;
/// let skull = isoscope::Analysis::of_files(["builtin:head:48"]).with_options(&options)?;
/// assert_eq!(skull.measure()?.pieces, 1);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Default)]
pub struct Options(AllOptions);

/// serde cannot refuse unknown names in flattened groups, so they are looked up among clap's.
impl<'de> Deserialize<'de> for Options {
    fn deserialize<D: Deserializer<'de>>(from: D) -> std::result::Result<Self, D::Error> {
        let given = serde_json::Map::deserialize(from)?;
        let known = AllOptions::command();
        for name in given.keys() {
            let flag = name.replace('_', "-");
            if !known
                .get_arguments()
                .any(|option| option.get_long() == Some(&flag))
            {
                return Err(D::Error::custom(format!("there is no option \"{name}\"")));
            }
        }
        AllOptions::deserialize(given)
            .map(Self)
            .map_err(D::Error::custom)
    }
}

/// The shared options, and those of single subcommands that set something in the scene.
#[derive(Parser, Debug, Default, Deserialize)]
#[serde(default)]
#[command(
    no_binary_name = true,
    disable_help_flag = true,
    allow_negative_numbers = true
)]
struct AllOptions {
    #[command(flatten)]
    #[serde(flatten)]
    shared: SharedOptions,
    #[command(flatten)]
    #[serde(flatten)]
    uncertainty: UncertaintyOptions,
    #[arg(long)]
    relax: Option<Given<Count<0, MOST_RELAXING>>>,
    #[arg(long)]
    triangles: Option<Given<Count<4, UNLIMITED>>>,

    #[arg(long)]
    thickness: bool,
    #[arg(long)]
    all_labels: bool,
    #[arg(long)]
    bins: Option<Given<Count<1, MOST_BINS>>>,
    #[arg(long)]
    slice: Option<Given<TensorSlice>>,
}

fn refusal(error: clap::Error) -> Error {
    let message = error.to_string();
    let cause = message
        .split("\n\n")
        .next()
        .unwrap_or_default()
        .trim_start_matches("error: ");
    Error::new(
        cause.split_whitespace().collect::<Vec<_>>().join(" "),
        "See isoscope --help",
    )
}

impl Analysis {
    /// Applies options as the command line takes them. This reaches every setting.
    ///
    /// ```
    /// let cells = isoscope::Analysis::of_files(["builtin:cells"]);
    /// assert!(cells.with_arguments(["--time=3", "--median"])?.measure()?.pieces > 0);
    /// # Ok::<(), isoscope::Error>(())
    /// ```
    ///
    /// # Errors
    /// If an option or its value is not understood.
    pub fn with_arguments(self, words: impl IntoIterator<Item = impl AsRef<str>>) -> Result<Self> {
        let words = words.into_iter().map(|word| word.as_ref().to_owned());
        self.with_options(&Options(
            AllOptions::try_parse_from(words).map_err(refusal)?,
        ))
    }

    /// The same with typed values.
    ///
    /// # Errors
    /// If some options exclude each other.
    pub fn with_options(mut self, Options(given): &Options) -> Result<Self> {
        if let Some(conflict) = given.shared.conflict().or(given.uncertainty.conflict()) {
            return Err(Error::new(conflict, "See isoscope --help"));
        }
        if given.shared.time() == Some(Time::All) {
            return Err(Error::new(
                "an analysis looks at one time step",
                "Give its number",
            ));
        }
        self.has_scale |= given.shared.has_scale();
        self.has_time |= given.shared.time().is_some();
        let scene = &mut self.scene;
        given.uncertainty.apply(scene);
        set(&mut scene.recipe.mesh.relax, given.relax.map(Given::get));
        set(
            &mut scene.recipe.mesh.triangles,
            given.triangles.map(Given::get),
        );
        scene.recipe.thickness |= given.thickness;
        scene.recipe.mesh.all_labels |= given.all_labels;

        set(&mut scene.view.tensors.bins, given.bins.map(Given::get));
        set(
            &mut scene.view.tensors.slice,
            given.slice.map(|given| given.0),
        );
        self.scene = given.shared.applied(self.scene)?;
        Ok(self)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn scene_of(json: &str) -> Result<crate::scene::Scene> {
        let options =
            serde_json::from_str(json).map_err(|error| Error::new(error, "Correct it"))?;
        Ok(Analysis::of_files(["a"]).with_options(&options)?.scene)
    }

    #[test]
    fn typed_values_mean_what_their_words_do() {
        let typed = r#"{"crop": [[1, null], [null, 4]], "spacing": [2, 3], "isovalue": "2sigma", "member": 1}"#;
        let words = [
            "--crop=1:,:4",
            "--spacing=2,3",
            "--isovalue=2sigma",
            "--member=1",
        ];
        let analysis = Analysis::of_files(["a"]).with_arguments(words).unwrap();
        assert_eq!(scene_of(typed).unwrap(), analysis.scene);
    }

    #[test]
    fn typed_values_are_checked() {
        for json in [
            r#"{"levels": 1}"#,
            r#"{"smoth": 1}"#,
            r#"{"band": [1, 2], "label": 3}"#,
        ] {
            assert!(scene_of(json).is_err(), "{json}");
        }
    }
}
