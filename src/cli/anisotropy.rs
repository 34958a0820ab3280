//! `isoscope anisotropy`

use std::path::PathBuf;

use super::input::Input;
use crate::Result;
use crate::analysis::papers::anisotropy::MOST_BINS;
use crate::api::options::{Count, Given, set};
use crate::api::requests::{self, Request};
use crate::field::TensorSlice;
use crate::output::export::Export;

#[derive(clap::Args)]
pub(super) struct Anisotropy {
    /// [default: 256]
    #[arg(long, value_name = "B")]
    bins: Option<Given<Count<1, MOST_BINS>>>,
    /// The slice of a 3D field; by default the middle one along z
    #[arg(long, value_name = "z=K")]
    slice: Option<Given<TensorSlice>>,
    /// Write the degenerate points
    #[arg(short, long, value_name = "POINTS.csv")]
    output: Option<PathBuf>,
    #[command(flatten)]
    input: Input,
}

impl Anisotropy {
    pub(super) fn run(self) -> Result<()> {
        let scene = self.input.scene_for(&requests::Anisotropy, |scene| {
            set(&mut scene.view.tensors.bins, self.bins.map(Given::get));
            set(
                &mut scene.view.tensors.slice,
                self.slice.map(|given| given.0),
            );
        })?;
        self.input.answer(&scene, |study| {
            let answer = requests::Anisotropy.answer(study)?;
            if let Some(path) = &self.output {
                Export::DegeneratePoints.write(study, path)?;
            }
            Ok(answer)
        })
    }
}
