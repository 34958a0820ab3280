//! The options that all commands share, and the scene that they describe.

use super::object::ObjectOptions;
use super::places::*;
use super::values::*;
use crate::field::Derived;
use crate::io::formats;
use crate::scene::Defaults;
use serde::Deserialize;
use std::path::PathBuf;

use crate::Result;
use crate::field::{ComponentOrder, Invariant, SampleType};
use crate::io::formats::{AxisUse, RawLayout, ReadOptions};
use crate::scene::{Data, Range, Scaling, Scene, is_scene_file};

#[derive(clap::Args, Debug, Default, Deserialize)]
#[serde(default)]
#[command(next_help_heading = "Shared options")]
pub(crate) struct SharedOptions {
    /// Read and treat the data as this scene does. Other options change it
    #[arg(long, value_name = "SCENE")]
    recipe: Option<PathBuf>,
    /// The most levels that the range is cut into: 2 to 4096 [default: 256]
    #[arg(long, value_name = "N")]
    levels: Option<Given<Count<2, 4096>>>,
    /// The analysed range; auto leaves out padding and outliers
    #[arg(long, value_name = "auto|full|LO,HI")]
    #[arg(allow_hyphen_values = true)]
    range: Option<Given<Range>>,
    /// How the levels are spaced [default: linear for statistics, maps and plots; otherwise auto]
    #[arg(long, value_parser = choice::<Scaling>())]
    scale: Option<Scaling>,

    /// The variable, array or DICOM series to read
    #[arg(long, value_name = "NAME")]
    variable: Option<String>,
    /// An ensemble's member, from 0, or mean
    #[arg(long, value_name = "M")]
    member: Option<Given<Member>>,
    /// The time step, from 0. With all, {t} in an output's name counts the steps
    #[arg(long, value_name = "T|all")]
    time: Option<Given<Time>>,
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
    #[arg(long, value_name = "BYTES")]
    memory: Option<Given<ByteCount>>,
    /// The slowest axis of a 3D array counts 2D members
    #[arg(long)]
    ensemble: bool,
    /// Overrides the file's spacing
    #[arg(long, value_name = "X,Y,Z")]
    spacing: Option<Given<Spacing>>,
    /// The unit of the spacing: m, mm, um, nm or A
    #[arg(long, value_name = "U")]
    unit: Option<Given<LengthUnit>>,
    /// Join opposite faces, as in a crystal's cell
    #[arg(long)]
    periodic: bool,
    /// The scalar that a tensor volume is read as
    #[arg(long, value_parser = choice::<Invariant>())]
    invariant: Option<Invariant>,
    /// The scalar that is taken of a vector field; gradient also of a scalar, and suv of a PET scan
    #[arg(long, value_parser = choice::<Derived>())]
    derive: Option<Derived>,
    /// Overrides the order of a tensor's components
    #[arg(long, hide_possible_values = true, value_parser = choice::<ComponentOrder>())]
    order: Option<ComponentOrder>,
    /// The size of a headerless file
    #[arg(long, value_name = "X,Y,Z", requires = "kind")]
    dims: Option<Given<Dims>>,
    /// Its type
    #[arg(long = "type", value_name = "TYPE", requires = "dims")]
    #[arg(value_parser = choice::<SampleType>())]
    #[serde(rename = "type")]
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
    #[arg(long, value_name = "N")]
    threads: Option<Given<Count<1, 1024>>>,
    /// Print one JSON object instead of a table
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    #[serde(flatten)]
    object: ObjectOptions,
}

impl SharedOptions {
    pub(crate) fn time(&self) -> Option<Time> {
        self.time.map(|given| given.0)
    }

    /// Whether the scale is chosen, by its own option or as a setting.
    pub(crate) fn has_scale(&self) -> bool {
        let sets_it = |text: &String| text.trim_start_matches("recipe.").starts_with("scale=");
        self.scale.is_some() || self.set.iter().any(sets_it)
    }

    /// What is wrong with the options as a whole. On the command line, clap says it first.
    pub(super) fn conflict(&self) -> Option<&'static str> {
        let describes_raw_file = self.kind.is_some() || self.big_endian || self.skip.is_some();
        if (describes_raw_file || self.dims.is_some())
            && (self.dims.is_none() || self.kind.is_none())
        {
            return Some("a headerless file needs both dims and type");
        }
        self.object.conflict()
    }
    pub(crate) fn start_threads(&self) {
        // This only fails if the pool is running already.
        _ = rayon::ThreadPoolBuilder::new()
            .num_threads(self.threads.map_or(0, Given::get))
            .build_global();
    }

    /// A scene with whatever was given here changed.
    pub(crate) fn applied(&self, mut scene: Scene) -> Result<Scene> {
        if let Some(path) = &self.recipe {
            scene.take_recipe(&Scene::load(path)?);
        }
        self.apply_to_reading(&mut scene.sources.data.reading);
        self.object.apply(&mut scene);
        scene.view.statistics.periodic |= self.periodic;
        set(&mut scene.sources.invariant, self.invariant);
        set(&mut scene.recipe.levels, self.levels.map(Given::get));
        set(&mut scene.recipe.range, self.range.map(|given| given.0));
        set(&mut scene.recipe.scale, self.scale);
        set(&mut scene.view.tensors.order, self.order);
        if let Some(Given(Member(member))) = self.member {
            scene.sources.member = member;
        }
        if let Some(Time::One(time)) = self.time() {
            scene.sources.time = time;
        }
        set(&mut scene.sources.channel, self.channel);
        set(&mut scene.sources.resolution, self.resolution);
        set(
            &mut scene.sources.memory,
            self.memory.map(|given| given.0.0),
        );
        scene.with_settings(&self.set)
    }

    fn apply_to_reading(&self, reading: &mut ReadOptions) {
        if let (Some(Given(Dims(dims))), Some(kind)) = (self.dims, self.kind) {
            reading.raw = Some(RawLayout {
                dims,
                kind,
                big_endian: self.big_endian,
                skip: self.skip.unwrap_or(0),
            });
        }
        set(&mut reading.spacing, self.spacing.map(|given| given.0.0));
        set(&mut reading.unit, self.unit.clone().map(|given| given.0.0));
        reading.periodic |= self.periodic;
        set(&mut reading.derive, self.derive);
        set(&mut reading.variable, self.variable.clone());
        reading.ensemble |= self.ensemble;
        reading.axis = self.axis.or(self.implied_axis()).or(reading.axis);
    }

    /// Asking for a step, a channel or a member says what a fourth axis of no stated meaning is.
    fn implied_axis(&self) -> Option<AxisUse> {
        match (self.time(), self.channel, self.member.map(|given| given.0)) {
            (Some(Time::All | Time::One(1..)), ..) => Some(AxisUse::Time),
            (_, Some(1..), _) => Some(AxisUse::Channels),
            (None, None, Some(Member(None))) => Some(AxisUse::DepthOrMembers),
            (None, None, Some(Member(Some(1..)))) => Some(AxisUse::Members),
            _ => None,
        }
    }

    /// A scene that applies the options to each dataset of some files and folders. A scene file brings its own list.
    pub(crate) fn scene_of_all(&self, inputs: &[PathBuf]) -> Result<Scene> {
        let datasets: Vec<PathBuf> = inputs
            .iter()
            .flat_map(|input| formats::datasets_in(input))
            .collect();
        let mut scene = self.scene(&datasets[..1], Defaults::Commands)?;
        if !matches!(inputs, [file] if is_scene_file(file)) {
            // No dataset's correction may become the method of all.
            let shared = self.scene(&[], Defaults::Commands)?;
            scene.comparison.method = shared.method();
            if scene.method() == shared.method() {
                // The first dataset is the open one, whose correction is the scene's own method.
                scene.take_method(scene.comparison.method_of(&datasets[0]).clone());
            }
            scene.comparison.datasets = datasets;
        } else if scene.comparison.datasets.is_empty() {
            scene.apply_to_all(scene.sources.data.inputs[..1].to_vec());
        }
        Ok(scene)
    }

    /// The scene of some inputs. It has the settings of `usual`, unless a scene file or an option
    /// says otherwise.
    pub(crate) fn scene(&self, inputs: &[PathBuf], usual: Defaults) -> Result<Scene> {
        let scene = match inputs {
            [file] if is_scene_file(file) => Scene::load(file)?,
            _ => usual.scene_of(Data::new(inputs.to_vec(), Default::default())),
        };
        self.applied(scene)
    }
}
