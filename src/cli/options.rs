//! The options that all commands share, and the scene that they describe.

use super::object_options::ObjectOptions;
use crate::scene::Defaults;
use std::path::PathBuf;

use super::parse::{self, Member, Time, choice};
use crate::Result;
use crate::field::{ComponentOrder, Invariant, SampleType};
use crate::io::formats::{AxisUse, RawLayout, ReadOptions};
use crate::scene::{Data, Range, Scaling, Scene, is_scene_file};

#[derive(clap::Args)]
#[command(next_help_heading = "Shared options")]
pub(super) struct Options {
    /// The most levels that the range is cut into: 2 to 4096 [default: 256]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(2..=4096))]
    levels: Option<u16>,
    /// The analysed range; auto leaves out padding and outliers
    #[arg(long, value_name = "auto|full|LO,HI")]
    #[arg(allow_hyphen_values = true, value_parser = parse::range)]
    range: Option<Range>,
    /// How the levels are spaced [default: linear for statistics, maps and plots; otherwise auto]
    #[arg(long, value_parser = choice::<Scaling>())]
    pub scale: Option<Scaling>,

    /// The variable, array or DICOM series to read
    #[arg(long, value_name = "NAME")]
    variable: Option<String>,
    /// An ensemble's member, from 0, or mean
    #[arg(long, value_name = "M", value_parser = parse::member)]
    member: Option<Member>,
    /// The time step, from 0. With all, {t} in an output's name counts the steps
    #[arg(long, value_name = "T|all", value_parser = parse::time)]
    pub time: Option<Time>,
    /// The channel, from 0
    #[arg(long, value_name = "C")]
    channel: Option<usize>,
    /// What the axis beyond space is taken for
    #[arg(long, value_parser = choice::<AxisUse>())]
    axis: Option<AxisUse>,
    /// A level of the pyramid, 0 the finest
    #[arg(long, value_name = "L")]
    resolution: Option<usize>,
    /// The most to hold, such as 500M or 4G [default: three quarters of the machine's]
    #[arg(long, value_name = "BYTES", value_parser = parse::bytes)]
    memory: Option<usize>,
    /// The slowest axis of a 3D array counts 2D members
    #[arg(long)]
    ensemble: bool,
    /// Overrides the file's spacing
    #[arg(long, value_name = "X,Y,Z", value_parser = parse::spacing)]
    spacing: Option<[f64; 3]>,
    /// The scalar that a tensor volume is read as
    #[arg(long, value_parser = choice::<Invariant>())]
    invariant: Option<Invariant>,
    /// Overrides the order of a tensor's components
    #[arg(long, hide_possible_values = true, value_parser = choice::<ComponentOrder>())]
    order: Option<ComponentOrder>,
    /// The size of a headerless file
    #[arg(long, value_name = "X,Y,Z", requires = "kind", value_parser = parse::dims)]
    dims: Option<[usize; 3]>,
    /// Its type
    #[arg(long = "type", value_name = "TYPE", requires = "dims")]
    #[arg(value_parser = choice::<SampleType>())]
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
    pub json: bool,
    #[command(flatten)]
    object: ObjectOptions,
}

/// Replaces a setting if its option was given.
pub(super) fn set<T>(setting: &mut T, given: Option<impl Into<T>>) {
    if let Some(value) = given {
        *setting = value.into();
    }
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
        self.apply_to_reading(&mut scene.sources.data.reading);
        self.object.apply(&mut scene);
        set(&mut scene.sources.invariant, self.invariant);
        set(&mut scene.recipe.levels, self.levels);
        set(&mut scene.recipe.range, self.range);
        set(&mut scene.recipe.scale, self.scale);
        set(&mut scene.view.tensors.order, self.order);
        if let Some(Member(member)) = self.member {
            scene.sources.member = member;
        }
        if let Some(Time::One(time)) = self.time {
            scene.sources.time = time;
        }
        set(&mut scene.sources.channel, self.channel);
        set(&mut scene.sources.resolution, self.resolution);
        set(&mut scene.sources.memory, self.memory);
        scene.with_settings(&self.set)
    }

    fn apply_to_reading(&self, reading: &mut ReadOptions) {
        if let (Some(dims), Some(kind)) = (self.dims, self.kind) {
            reading.raw = Some(RawLayout {
                dims,
                kind,
                big_endian: self.big_endian,
                skip: self.skip.unwrap_or(0),
            });
        }
        set(&mut reading.spacing, self.spacing);
        set(&mut reading.variable, self.variable.clone());
        reading.ensemble |= self.ensemble;
        reading.axis = self.axis.or(self.implied_axis()).or(reading.axis);
    }

    /// Asking for a step, a channel or a member says what a fourth axis of no stated meaning is.
    fn implied_axis(&self) -> Option<AxisUse> {
        match (self.time, self.channel, self.member) {
            (Some(Time::All | Time::One(1..)), ..) => Some(AxisUse::Time),
            (_, Some(1..), _) => Some(AxisUse::Channels),
            (None, None, Some(Member(None))) => Some(AxisUse::DepthOrMembers),
            (None, None, Some(Member(Some(1..)))) => Some(AxisUse::Members),
            _ => None,
        }
    }

    /// The scene of some inputs. It has the settings of `usual`, unless a scene file or an option
    /// says otherwise.
    pub(super) fn scene(&self, inputs: &[PathBuf], usual: Defaults) -> Result<Scene> {
        let scene = match inputs {
            [file] if is_scene_file(file) => Scene::load(file)?,
            _ => usual.scene_of(Data::new(inputs.to_vec(), Default::default())),
        };
        self.applied(scene)
    }
}
