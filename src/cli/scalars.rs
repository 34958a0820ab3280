//! The subcommands that analyse one volume: `info`, `suggest`, `stats`, `complexity` and `similarity`.

use super::output;
use crate::api::options::{Count, Given, UNLIMITED, Voxel, one_of};
use crate::api::requests::{self, Request};
use std::path::PathBuf;

use super::input::Input;
use crate::Result;
use crate::analysis::papers::similarity::MOST_LEVELS;
use crate::output::answers;
use crate::output::export::Export;

#[derive(clap::Args)]
pub(super) struct Info {
    /// Also print the value at this voxel
    #[arg(long, value_name = "I,J,K")]
    probe: Vec<Given<Voxel>>,
    #[command(flatten)]
    input: Input,
}

impl Info {
    pub(super) fn run(self) -> Result<()> {
        let probes = self.probe.iter().map(|given| given.0.0).collect();
        self.input.ask(&requests::Info { probes })
    }
}

#[derive(clap::Args)]
pub(super) struct Suggest {
    /// The most suggestions to list [default: 6, or every label]
    #[arg(long, value_name = "K")]
    top: Option<Given<Count<1, UNLIMITED>>>,
    #[command(flatten)]
    input: Input,
}

impl Suggest {
    pub(super) fn run(self) -> Result<()> {
        let top = self.top.map(Given::get);
        self.input.ask(&requests::Suggest { top })
    }
}

#[derive(clap::Args)]
pub(super) struct Stats {
    /// Compute these alone
    #[arg(long, value_name = "NAME,...", value_delimiter = ',')]
    #[arg(value_parser = one_of(answers::statistic_names()))]
    only: Vec<String>,

    #[command(flatten)]
    input: Input,
}

impl Stats {
    pub(super) fn run(self) -> Result<()> {
        let request = requests::Stats { only: self.only };
        let scene = self.input.scene_for(&request, |_| {})?;
        self.input.answer(&scene, |study| request.answer(study))
    }
}

#[derive(clap::Args)]
pub(super) struct Complexity {
    #[command(flatten)]
    input: Input,
}

impl Complexity {
    pub(super) fn run(self) -> Result<()> {
        self.input.ask(&requests::Complexity)
    }
}

#[derive(clap::Args)]
pub(super) struct Similarity {
    /// How many representative isovalues to list
    #[arg(long, value_name = "K", default_value = "6")]
    top: Given<Count<1, UNLIMITED>>,
    /// Write the map
    #[arg(short, long, value_name = "MAP.npy")]
    output: Option<PathBuf>,
    #[command(flatten)]
    input: Input,
}

impl Similarity {
    pub(super) fn run(self) -> Result<()> {
        let request = requests::Similarity {
            top: self.top.get(),
        };
        let scene = self.input.scene_for(&request, |_| {})?;
        self.input.answer(&scene, |study| {
            if study.levels()?.count() > MOST_LEVELS {
                output::warn(&format!(
                    "A similarity map has at most {MOST_LEVELS} levels."
                ));
            }
            if let Some(path) = &self.output {
                Export::Map.write(study, path)?;
            }
            request.answer(study)
        })
    }
}
