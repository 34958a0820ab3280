//! The library's way to a [`Study`]: the same results as the commands give, as typed values.

mod compare;
mod in_blocks;
mod mesh;
pub(crate) mod options;
pub(crate) mod requests;
mod results;
mod turns;
mod volumes;

use std::ops::Range;
use std::path::{Path, PathBuf};

pub use mesh::Mesh;
pub use options::Options;
pub use volumes::Number;

use crate::api::requests::{FourthAxis, Request};
use crate::api::turns::Turns;
use crate::field::{Bytes, Ensemble, Grid, Threshold, Volume};
use crate::geometry::object::{Kept, Step};
use crate::io::builtin::Generated;
use crate::io::formats::{ReadOptions, Recording};
use crate::scene::{Data, Defaults, MOST_SMOOTHING, Scaling, Scene};
use crate::study::{Jobs, Study};
use crate::{Error, Progress, Result};

/// What errors call data that came from memory.
const IN_MEMORY: &str = "array";

enum Source {
    Files,
    Members(Ensemble),
    Array {
        bytes: Bytes,
        numpy_type: String,
        shape: Vec<usize>,
        /// A grid of one sample, with the array's origin and directions.
        place: Box<Grid>,
    },
}

/// Some data, and the choices about it. Each result is computed when it is first asked for, and
/// what several results share is kept, within a budget of memory. Threads that share it take turns.
///
/// ```
/// use isoscope::{Analysis, Threshold};
///
/// let head = Analysis::of_files(["builtin:head:48"]);
/// let best = head.suggest(None)?.suggestions[0].isovalue;
/// let object = head.at(Threshold::above(best)).keep_largest().measure()?;
/// assert_eq!(object.pieces, 1);
/// # Ok::<(), isoscope::Error>(())
/// ```
pub struct Analysis {
    source: Source,
    pub(crate) scene: Scene,
    /// Statistics and maps have linear levels unless a scale is chosen.
    has_scale: bool,
    has_time: bool,
    jobs: Jobs,
    turns: Turns,
}

impl Analysis {
    fn new(source: Source, inputs: Vec<PathBuf>) -> Self {
        let scene = Defaults::Commands.scene_of(Data::new(inputs, ReadOptions::default()));
        Self {
            source,
            scene,
            has_scale: false,
            has_time: false,
            jobs: Jobs::blocking(),
            turns: Turns::default(),
        }
    }

    /// Of a file or a folder, or of several that are members or time steps. Nothing is read yet.
    pub fn of_files(paths: impl IntoIterator<Item = impl AsRef<Path>>) -> Self {
        Self::new(
            Source::Files,
            paths
                .into_iter()
                .map(|path| path.as_ref().to_owned())
                .collect(),
        )
    }

    /// Of a volume.
    pub fn of(volume: Volume) -> Self {
        Self::new(
            Source::Members(Ensemble::new(vec![volume])),
            vec![IN_MEMORY.into()],
        )
    }

    /// Of an ensemble.
    ///
    /// # Errors
    /// If there are no members, or their grids differ.
    pub fn of_members(members: Vec<Volume>) -> Result<Self> {
        if members.is_empty()
            || members
                .iter()
                .any(|member| !member.grid().coincides_with(members[0].grid()))
        {
            return Err(Error::new(
                "the members do not share one grid",
                "Give one or more, of one size and spacing",
            ));
        }
        Ok(Self::new(
            Source::Members(Ensemble::new(members)),
            vec![IN_MEMORY.into()],
        ))
    }

    /// Of an array of scalars or tensors in C order, read in place as a `.npy` file with that
    /// type (such as `<f4`) and shape would be.
    ///
    /// # Errors
    /// If the type is not one of real numbers.
    pub fn of_array(
        bytes: impl AsRef<[u8]> + Send + Sync + 'static,
        numpy_type: &str,
        shape: &[usize],
    ) -> Result<Self> {
        crate::io::formats::numpy_type(numpy_type)?;
        let source = Source::Array {
            bytes: Bytes::new(bytes),
            numpy_type: numpy_type.to_owned(),
            shape: shape.to_vec(),
            place: Box::new(Grid::new([1; 3], [1.0; 3])?),
        };
        Ok(Self::new(source, vec![IN_MEMORY.into()]))
    }

    /// Puts an array in space, as [`Grid::placed_at`] does.
    ///
    /// # Errors
    /// If that fails, or the data is no array, and so has its own place.
    pub fn placed_at(mut self, origin: [f64; 3], directions: [[f64; 3]; 3]) -> Result<Self> {
        let Source::Array { place, .. } = &mut self.source else {
            return Err(Error::new(
                "a file or a volume has its own place",
                "Place only an array",
            ));
        };
        **place = place.clone().placed_at(origin, directions)?;
        Ok(self)
    }

    /// Chooses the object. Otherwise it is the top suggestion.
    pub fn at(mut self, threshold: Threshold) -> Self {
        self.scene.first_object_mut().set_threshold(threshold);
        self
    }

    /// Keeps only these samples along x, y and z.
    pub fn crop(mut self, kept: [Range<usize>; 3]) -> Self {
        self.scene.recipe.preparation.crop = Some(kept.map(|range| [range.start, range.end]));
        self
    }

    /// Blurs by this many voxels of the finest spacing.
    pub fn smooth(mut self, sigma: f64) -> Self {
        self.scene.recipe.preparation.smooth = if sigma > 0.0 {
            sigma.min(MOST_SMOOTHING)
        } else {
            0.0
        };
        self
    }

    /// Keeps only the object's largest piece.
    pub fn keep_largest(mut self) -> Self {
        self.scene.first_object_mut().keep(Kept::Largest);
        self
    }

    /// Leaves out the pieces of fewer voxels.
    pub fn min_size(mut self, voxels: usize) -> Self {
        self.scene
            .first_object_mut()
            .set_step(Step::MinSize(voxels));
        self
    }

    /// Fills the object's cavities.
    pub fn fill(mut self) -> Self {
        self.scene.first_object_mut().set_step(Step::Fill);
        self
    }

    /// Lets another thread watch the work, or stop it for good.
    pub fn progress(&self) -> &Progress {
        &self.jobs.progress
    }

    /// What is being computed at the moment.
    pub fn activity(&self) -> Option<&'static str> {
        self.jobs.listed().last().map(|job| job.label)
    }

    fn linear_scene(&self) -> Scene {
        let mut scene = self.scene.clone();
        if !self.has_scale {
            scene.recipe.scale = Scaling::Linear;
        }
        scene
    }

    /// The scene that a request is answered in.
    fn scene_for<R: Request>(&self, request: &R) -> Scene {
        let mut scene = if R::DEFAULTS == Defaults::PerLevel {
            self.linear_scene()
        } else {
            self.scene.clone()
        };
        let axis = if self.has_time {
            FourthAxis::Settled
        } else {
            FourthAxis::Open
        };
        request.adapt(&mut scene, axis);
        scene
    }

    fn ask<R: Request>(&self, request: &R) -> Result<R::Answer> {
        self.run(&self.scene_for(request), |study| request.answer(study))
    }

    pub(crate) fn run<T: Send>(
        &self,
        scene: &Scene,
        work: impl FnOnce(Study) -> Result<T> + Send,
    ) -> Result<T> {
        self.turns.take(|| {
            let result = self.run_alone(scene, work);
            self.jobs.end_frame();
            result
        })
    }

    fn run_alone<T>(&self, scene: &Scene, work: impl FnOnce(Study) -> Result<T>) -> Result<T> {
        let study = Study {
            scene,
            jobs: &self.jobs,
        };
        let path = Path::new(IN_MEMORY);
        let reading = &scene.sources.data.reading;
        match &self.source {
            Source::Files => {}
            Source::Members(members) => study.open_with(|| {
                Recording::generated(path, Generated::Scalars(members.clone()), reading)
            }),
            Source::Array {
                bytes,
                numpy_type,
                shape,
                place,
            } => study.open_with(|| {
                Recording::of_bytes(path, bytes.clone(), numpy_type, shape, place, reading)
            }),
        }
        let result = work(study);
        crate::io::formats::check_maps(&scene.sources.data.inputs)?;
        result.map_err(|error| {
            error.in_file(
                scene
                    .sources
                    .data
                    .inputs
                    .first()
                    .map_or(path, PathBuf::as_path),
            )
        })
    }
}
