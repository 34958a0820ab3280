//! The subcommands that analyse one volume: `info`, `suggest`, `stats`, `complexity` and `similarity`.

use crate::field::Inside;
use std::path::PathBuf;

use super::input::Input;
use super::parse;
use crate::analysis::papers::similarity::MOST_LEVELS;
use crate::output::answers;
use crate::output::export::Export;
use crate::{Error, Result};

#[derive(clap::Args)]
pub(super) struct Info {
    /// Also print the value at this voxel
    #[arg(long, value_name = "I,J,K", value_parser = parse::voxel)]
    probe: Vec<[usize; 3]>,
    #[command(flatten)]
    input: Input,
}

impl Info {
    pub(super) fn run(self) -> Result<()> {
        let scene = self.input.linear_scene()?;
        self.input
            .answer(&scene, |study| answers::Info::of(study, &self.probe))
    }
}

#[derive(clap::Args)]
pub(super) struct Suggest {
    /// The most suggestions to list [default: 6, or every label]
    #[arg(long, value_name = "K", value_parser = clap::value_parser!(u32).range(1..))]
    top: Option<u32>,
    #[command(flatten)]
    input: Input,
}

impl Suggest {
    pub(super) fn run(self) -> Result<()> {
        let top = self.top.map(|top| top as usize);
        self.input.answer(&self.input.scene()?, |study| {
            answers::Suggest::of(study, top)
        })
    }
}

#[derive(clap::Args)]
pub(super) struct Stats {
    /// Compute these alone
    #[arg(long, value_name = "NAME,...", value_delimiter = ',')]
    #[arg(value_parser = parse::one_of(answers::statistic_names()))]
    only: Vec<String>,
    /// Also count the cells between opposite faces
    #[arg(long)]
    periodic: bool,
    #[command(flatten)]
    input: Input,
}

impl Stats {
    pub(super) fn run(self) -> Result<()> {
        let mut scene = self.input.linear_scene()?;
        scene.view.statistics.periodic |= self.periodic;
        let rule = &mut scene.chosen_mut().threshold;
        *rule = rule.on_side(rule.side().unwrap_or(Inside::Above));
        self.input
            .answer(&scene, |study| answers::Stats::of(study, &self.only))
    }
}

#[derive(clap::Args)]
pub(super) struct Complexity {
    #[command(flatten)]
    input: Input,
}

impl Complexity {
    pub(super) fn run(self) -> Result<()> {
        let scene = self.input.linear_scene()?;
        self.input.answer(&scene, answers::Complexity::of)
    }
}

#[derive(clap::Args)]
pub(super) struct Similarity {
    /// How many representative isovalues to list
    #[arg(long, value_name = "K", default_value_t = 6)]
    #[arg(value_parser = clap::value_parser!(u32).range(1..))]
    top: u32,
    /// Write the map
    #[arg(short, long, value_name = "MAP.npy")]
    output: Option<PathBuf>,
    #[command(flatten)]
    input: Input,
}

impl Similarity {
    pub(super) fn run(self) -> Result<()> {
        let scene = self.input.linear_scene()?;
        self.input.answer(&scene, |study| {
            // The window maps fewer levels than it counts, and so does a scene saved from it.
            if study.levels()?.count() > MOST_LEVELS && !self.input.is_scene_file() {
                let cure = format!("Ask for {MOST_LEVELS} or fewer");
                return Err(Error::new(
                    "that is too many levels for a similarity map",
                    cure,
                ));
            }
            if let Some(path) = &self.output {
                Export::Map.write(study, path)?;
            }
            answers::Similarity::of(study, self.top as usize)
        })
    }
}
