//! The options that all commands share, and the scene that they describe.

use std::path::PathBuf;
use std::str::FromStr;

use super::output::{self, Answer};
use crate::field::{ComponentOrder, Invariant, SampleType};
use crate::formats::RawLayout;
use crate::scene::{Data, Range, Scene, is_scene_file};
use crate::study::{Jobs, Study};
use crate::{Error, Result};

/// `N` numbers parted by commas or by `x`. The last may be left out if `spare` stands in for it.
pub(super) fn list<T: FromStr + Copy, const N: usize>(
    text: &str,
    spare: Option<T>,
) -> std::result::Result<[T; N], String> {
    let mut numbers: Vec<T> = text
        .split([',', 'x', 'X', '×'])
        .map(|word| word.trim().parse().ok())
        .collect::<Option<_>>()
        .unwrap_or_default();
    numbers.extend(spare.filter(|_| numbers.len() + 1 == N));
    numbers
        .try_into()
        .map_err(|_| format!("expected {N} numbers"))
}

pub(super) fn finite(text: &str) -> std::result::Result<f64, String> {
    text.parse()
        .ok()
        .filter(|value: &f64| value.is_finite())
        .ok_or_else(|| "expected a number".to_owned())
}

pub(super) fn size(text: &str) -> std::result::Result<[usize; 2], String> {
    let longest = crate::export::LONGEST_SIDE;
    list(text, None)
        .ok()
        .filter(|size: &[usize; 2]| size.iter().all(|side| (16..=longest).contains(side)))
        .ok_or_else(|| format!("expected WxH, each from 16 to {longest}"))
}

fn range(text: &str) -> std::result::Result<Range, String> {
    match (text, list::<f64, 2>(text, None)) {
        ("auto", _) => Ok(Range::Auto),
        ("full", _) => Ok(Range::Full),
        (_, Ok([low, high])) if low < high && (high - low).is_finite() => {
            Ok(Range::Between([low, high]))
        }
        _ => Err("expected auto, full, or LO,HI with LO below HI".to_owned()),
    }
}

fn spacing(text: &str) -> std::result::Result<[f64; 3], String> {
    list(text, Some(1.0))
        .ok()
        .filter(|steps: &[f64; 3]| steps.iter().all(|step| step.is_normal() && *step > 0.0))
        .ok_or_else(|| "expected three positive numbers".to_owned())
}

/// A member's number, or `None` for the mean.
#[derive(Clone, Copy)]
struct Member(Option<usize>);

#[derive(clap::Args)]
#[command(next_help_heading = "Shared options")]
pub(super) struct Options {
    /// The isovalue; by default the top representative
    #[arg(long, value_name = "V", allow_hyphen_values = true, value_parser = finite)]
    isovalue: Option<f64>,
    /// The most levels that the range is cut into: 2 to 4096 [default: 256]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(2..=4096))]
    levels: Option<u16>,
    /// The analysed range; auto leaves out padding and outliers
    #[arg(long, value_name = "auto|full|LO,HI", allow_hyphen_values = true, value_parser = range)]
    range: Option<Range>,
    /// The variable, array or DICOM series to read
    #[arg(long, value_name = "NAME")]
    variable: Option<String>,
    /// An ensemble's member, from 0, or mean
    #[arg(long, value_name = "M", value_parser = |text: &str| if text == "mean" { Ok(Member(None)) } else { text.parse().map(|index| Member(Some(index))) })]
    member: Option<Member>,
    /// The slowest axis of a 3D array counts 2D members
    #[arg(long)]
    ensemble: bool,
    /// Overrides the file's spacing
    #[arg(long, value_name = "X,Y,Z", value_parser = spacing)]
    spacing: Option<[f64; 3]>,
    /// The scalar that a tensor volume is read as
    #[arg(long)]
    invariant: Option<Invariant>,
    /// Overrides the order of a tensor's components
    #[arg(long, hide_possible_values = true)]
    order: Option<ComponentOrder>,
    /// The size of a headerless file
    #[arg(long, value_name = "X,Y,Z", requires = "kind", value_parser = |text: &str| list::<usize, 3>(text, Some(1)))]
    dims: Option<[usize; 3]>,
    /// Its type
    #[arg(long = "type", value_name = "TYPE", requires = "dims")]
    kind: Option<SampleType>,
    /// It has the most significant byte first
    #[arg(long, requires = "dims")]
    big_endian: bool,
    /// Bytes before its first sample
    #[arg(long, value_name = "BYTES", requires = "dims")]
    skip: Option<usize>,
    /// Any setting of a scene file, such as view.camera.zoom=2
    #[arg(long, value_name = "NAME=VALUE")]
    set: Vec<String>,
    /// By default, all cores
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
    /// Print one JSON object instead of a table
    #[arg(long)]
    json: bool,
}

impl Options {
    pub(super) fn start_threads(&self) {
        // This only fails if the pool is running already.
        _ = rayon::ThreadPoolBuilder::new()
            .num_threads(self.threads.map_or(0, usize::from))
            .build_global();
    }

    /// A scene with whatever was given here changed.
    pub(super) fn applied(&self, mut scene: Scene) -> Result<Scene> {
        let reading = &mut scene.data.reading;
        let raw = self.dims.zip(self.kind).map(|(dims, kind)| RawLayout {
            dims,
            kind,
            big_endian: self.big_endian,
            skip: self.skip.unwrap_or(0),
        });
        (reading.raw, reading.spacing) = (raw.or(reading.raw), self.spacing.or(reading.spacing));
        reading.variable = self.variable.clone().or(reading.variable.take());
        reading.ensemble |= self.ensemble;
        (scene.isovalue, scene.invariant) = (
            self.isovalue.or(scene.isovalue),
            self.invariant.or(scene.invariant),
        );
        (scene.levels, scene.range) = (
            self.levels.map_or(scene.levels, usize::from),
            self.range.unwrap_or(scene.range),
        );
        (scene.member, scene.tensors.order) = (
            self.member.map_or(scene.member, |member| member.0),
            self.order.or(scene.tensors.order),
        );
        self.set
            .iter()
            .try_fold(scene, |scene, assignment| scene.with_setting(assignment))
    }

    /// The scene of some inputs. `member` is the one to read unless a scene file or an option says otherwise.
    pub(super) fn scene(&self, inputs: &[PathBuf], member: Option<usize>) -> Result<Scene> {
        self.applied(match inputs {
            [file] if is_scene_file(file) => Scene::load(file)?,
            _ => Scene {
                data: Data::new(inputs.to_vec(), Default::default()),
                member,
                ..Scene::default()
            },
        })
    }
}

#[derive(clap::Args)]
pub(super) struct Input {
    /// A file, a folder of slices, a scene file or builtin:NAME[:SIZE]; several are an ensemble's members
    #[arg(value_name = "INPUT", required = true)]
    pub inputs: Vec<PathBuf>,
    #[command(flatten)]
    pub options: Options,
}

impl Input {
    /// Commands on one volume read an ensemble's first member.
    pub(super) fn scene(&self) -> Result<Scene> {
        self.options.scene(&self.inputs, Some(0))
    }

    pub(super) fn is_scene_file(&self) -> bool {
        is_scene_file(&self.inputs[0])
    }

    /// Runs a command with a progress bar, then prints the data's notices and the command's answer.
    pub(super) fn answer(
        &self,
        scene: &Scene,
        command: impl FnOnce(Study) -> Result<Option<Answer>>,
    ) -> Result<()> {
        self.options.start_threads();
        let jobs = Jobs::blocking();
        let study = Study { scene, jobs: &jobs };
        let answer = output::with_progress(&jobs, || command(study))
            .map_err(|error: Error| error.in_file(&self.inputs[0]))?;
        study
            .notices()
            .iter()
            .for_each(|notice| output::warn(notice));
        let printed = answer.map_or(Ok(()), |answer| {
            output::print(&if self.options.json {
                format!("{}\n", answer.json)
            } else {
                answer.table
            })
        });
        // The process is about to end, which frees large volumes faster.
        std::mem::forget(jobs);
        printed
    }
}
