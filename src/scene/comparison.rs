//! The other datasets of a scene: many under one recipe, and a second volume beside the first.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::recipe::Recipe;
use super::sources::{Data, Sources};
use super::threshold::ThresholdRule;
use crate::base::text::choices;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Comparison {
    /// The datasets that the method is applied to. There are none until it has been.
    pub datasets: Vec<PathBuf>,
    pub method: Method,
    pub corrections: Vec<Correction>,
    /// The second volume.
    pub other: Option<Other>,
}

/// How any dataset is read, and what is done to it. Its sources name no input.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Method {
    pub sources: Sources,
    pub recipe: Recipe,
}

/// The method of one dataset, in place of the shared one.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Correction {
    pub dataset: PathBuf,
    pub method: Method,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Other {
    pub data: Data,
    pub threshold: ThresholdRule,
}

impl Other {
    pub(crate) fn at(path: PathBuf) -> Self {
        Self {
            data: Data::new(vec![path], Default::default()),
            threshold: ThresholdRule::BEST,
        }
    }
}

impl Method {
    pub(crate) fn new(sources: &Sources, recipe: &Recipe) -> Self {
        let data = Data::new(Vec::new(), sources.data.reading.clone());
        Self {
            sources: Sources {
                data,
                reference_time: None,
                ..sources.clone()
            },
            recipe: recipe.clone(),
        }
    }
}

impl Comparison {
    pub(crate) fn lists(&self, dataset: &Path) -> bool {
        self.datasets.iter().any(|listed| listed == dataset)
    }

    pub(crate) fn method_of(&self, dataset: &Path) -> &Method {
        let correction = self
            .corrections
            .iter()
            .find(|one| is_same_file(&one.dataset, dataset));
        correction.map_or(&self.method, |one| &one.method)
    }

    pub(super) fn correct(&mut self, dataset: &Path, method: Method) {
        self.corrections.retain(|one| one.dataset != dataset);
        if method != self.method {
            self.corrections.push(Correction {
                dataset: dataset.to_owned(),
                method,
            });
        }
    }
}

/// A scene file and a command line may spell one path in two ways.
fn is_same_file(a: &Path, b: &Path) -> bool {
    a == b
        || (a.file_name() == b.file_name()
            && a.canonicalize()
                .is_ok_and(|a| b.canonicalize().is_ok_and(|b| a == b)))
}

choices! {
    pub(crate) enum ComparePage {
        Many = "Many datasets",
        Two = "Two volumes",
    }
}

choices! {
    /// Where each dataset's isovalue comes from, when a recipe is applied to all.
    pub(crate) enum IsovalueSource {
        /// The open scan's isovalue and steps
        Same = "Same isovalue",
        /// Each scan's own suggestion
        Own = "Own suggestion",
    }
}

/// The settings of the Compare workspace. Columns go by their headings in the exported table.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct CompareView {
    pub page: ComparePage,
    pub isovalues: IsovalueSource,
    /// `None` is the order of the list.
    pub sorted_by: Option<String>,
    pub ascending: bool,
    /// `None` is the dataset's place in the list.
    pub x: Option<String>,
    pub y: String,
    pub log: bool,
    /// Whether two volumes share one picture.
    pub overlaid: bool,
}

impl Default for CompareView {
    fn default() -> Self {
        Self {
            page: ComparePage::Many,
            isovalues: IsovalueSource::Own,
            sorted_by: None,
            ascending: true,
            x: None,
            y: "volume".to_owned(),
            log: false,
            overlaid: false,
        }
    }
}
