//! `isoscope anisotropy`

use std::path::PathBuf;

use super::input::Input;
use super::options::set;
use super::parse;
use crate::Result;
use crate::analysis::papers::anisotropy::MOST_BINS;
use crate::field::TensorSlice;
use crate::output::answers;
use crate::output::export::Export;

#[derive(clap::Args)]
pub(super) struct Anisotropy {
    /// [default: 256]
    #[arg(long, value_name = "B")]
    #[arg(value_parser = clap::value_parser!(u32).range(1..=MOST_BINS as i64))]
    bins: Option<u32>,
    /// The slice of a 3D field; by default the middle one along z
    #[arg(long, value_name = "z=K", value_parser = parse::slice)]
    slice: Option<TensorSlice>,
    /// Write the degenerate points
    #[arg(short, long, value_name = "POINTS.csv")]
    output: Option<PathBuf>,
    #[command(flatten)]
    input: Input,
}

impl Anisotropy {
    pub(super) fn run(self) -> Result<()> {
        let mut scene = self.input.scene()?;
        scene.sources.data.reading.prefer_tensors = true;
        set(
            &mut scene.view.tensors.bins,
            self.bins.map(|bins| bins as usize),
        );
        set(&mut scene.view.tensors.slice, self.slice);
        self.input.answer(&scene, |study| {
            let answer = answers::Anisotropy::of(study)?;
            if let Some(path) = &self.output {
                Export::DegeneratePoints.write(study, path)?;
            }
            Ok(answer)
        })
    }
}
