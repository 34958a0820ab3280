//! The anisotropy of a scene's tensors.

use glam::DVec2;

use super::{Held, Job, Outcome, Pace, Study};
use crate::analysis::papers::anisotropy::{
    self, Histograms, Interpolation, MergeTree, Monotone, Plane, Sweep,
};
use crate::base::footprint::footprint;
use crate::base::key::Exact;
use crate::field::{ComponentOrder, TensorSlice};
use crate::io::formats::Dataset;
use crate::{Error, Progress, Result};

/// The exact field's monotone mesh and join tree.
pub(crate) struct Topology {
    pub monotone: Monotone,
    pub join: MergeTree,
    /// Per degenerate point.
    pub robustness: Vec<Option<f64>>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct SliceTensors {
    dataset: Held<Dataset>,
    order: Option<ComponentOrder>,
    slice: Option<TensorSlice>,
}

impl Job for SliceTensors {
    type Output = Plane;
    const LABEL: &str = "Slicing tensors";

    fn run(&self, _: &Progress) -> Result<Plane> {
        let tensors = self.dataset.tensors.as_ref().ok_or_else(no_tensors)?;
        Plane::new(tensors.reordered(self.order)?.plane(self.slice)?)
    }
}

fn no_tensors() -> Error {
    Error::new(
        "it holds scalars, not tensors",
        "Open a tensor field, or choose a variable that is one",
    )
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct BinAnisotropy {
    plane: Held<Plane>,
    bins: usize,
    corners: Exact<Option<[[f64; 2]; 2]>>,
}

impl Job for BinAnisotropy {
    type Output = Histograms;
    const LABEL: &str = "Anisotropy histograms";

    fn run(&self, progress: &Progress) -> Result<Histograms> {
        let Plane { mesh, largest, .. } = &*self.plane;
        let mesh = match *self.corners {
            Some(corners) => &mesh.within(corners.map(DVec2::from))?,
            None => mesh,
        };
        anisotropy::histograms(mesh, self.bins, *largest, progress)
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct CutRegion {
    plane: Held<Plane>,
    corners: Exact<[[f64; 2]; 2]>,
}

impl Job for CutRegion {
    type Output = Plane;
    const LABEL: &str = "Cutting out the region";

    fn run(&self, _: &Progress) -> Result<Plane> {
        let mut part = Plane::new(self.plane.mesh.within(self.corners.map(DVec2::from))?)?;
        // The part keeps all points, but only those of its triangles count.
        let corners = part.mesh.triangles.iter().flatten();
        let largest = corners
            .map(|&corner| part.values[corner as usize])
            .fold(0.0, f64::max);
        if largest > 0.0 {
            part.largest = largest;
        }
        Ok(part)
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct FindTopology {
    plane: Held<Plane>,
}

impl Job for FindTopology {
    type Output = Topology;
    const LABEL: &str = "Join tree";

    fn run(&self, progress: &Progress) -> Result<Topology> {
        let monotone = Monotone::new(&self.plane.mesh, progress)?;
        let join = MergeTree::build(&monotone.values, &monotone.triangles, Sweep::Join);
        let robustness = join.robustness(&monotone.degenerate);
        Ok(Topology {
            monotone,
            join,
            robustness,
        })
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct BuildTree {
    plane: Held<Plane>,
    topology: Held<Topology>,
    interpolation: Interpolation,
    sweep: Sweep,
}

impl Job for BuildTree {
    type Output = MergeTree;
    const LABEL: &str = "Merge tree";

    fn run(&self, _: &Progress) -> Result<MergeTree> {
        let Self {
            plane, topology, ..
        } = self;
        if self.interpolation == Interpolation::Linear {
            return Ok(MergeTree::build(
                &plane.values,
                &plane.mesh.triangles,
                self.sweep,
            ));
        }
        let monotone = &topology.monotone;
        Ok(MergeTree::build(
            &monotone.values,
            &monotone.triangles,
            self.sweep,
        ))
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct ReadableBranchLength {
    topology: Held<Topology>,
}

impl Job for ReadableBranchLength {
    type Output = f64;
    const LABEL: &str = "Branch lengths";

    fn run(&self, _: &Progress) -> Result<f64> {
        Ok(anisotropy::readable_branch_length(&self.topology.join))
    }

    fn pace(&self) -> Pace {
        Pace::Quick
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct CountHoles(Held<Plane>);

impl Job for CountHoles {
    type Output = usize;
    const LABEL: &str = "Looking for holes";

    fn run(&self, _: &Progress) -> Result<usize> {
        let mesh = &self.0.mesh;
        Ok(Monotone::count_holes(&mesh.triangles, mesh.points.len()))
    }
}

/// The anisotropy of a study's tensors.
#[derive(Clone, Copy)]
pub(crate) struct TensorStudy<'a> {
    pub(super) study: Study<'a>,
}

impl TensorStudy<'_> {
    /// The holes in the plane's domain. With any, the contour tree is only a part of the Reeb graph.
    pub(crate) fn holes(self) -> Outcome<usize> {
        Ok(*self.study.jobs.ask(CountHoles(self.plane()?))?)
    }

    pub(crate) fn plane(self) -> Outcome<Held<Plane>> {
        let dataset = self.study.dataset()?;
        if dataset.tensors.is_none() {
            return Err(no_tensors().into());
        }
        let settings = &self.study.scene.view.tensors;
        self.study.jobs.ask(SliceTensors {
            dataset,
            order: settings.order,
            slice: settings.slice,
        })
    }

    /// The last region that was drawn. Until there is one, it lies around a degenerate point.
    pub(crate) fn region(self) -> Outcome<[[f64; 2]; 2]> {
        if let Some(&drawn) = self.study.scene.view.tensors.regions.last() {
            return Ok(drawn);
        }
        let monotone = &self.topology()?.monotone;
        Ok(self.plane()?.usual_region(
            monotone
                .degenerate
                .iter()
                .map(|point| monotone.points[point.node]),
        ))
    }

    /// The histograms of that region, with bins that span its own anisotropy.
    pub(crate) fn region_histograms(self) -> Outcome<Held<Histograms>> {
        let plane = self.study.jobs.ask(CutRegion {
            plane: self.plane()?,
            corners: Exact(self.region()?),
        })?;
        self.study.jobs.ask(BinAnisotropy {
            plane,
            bins: self.study.scene.view.tensors.bins,
            corners: Exact(None),
        })
    }

    /// The anisotropy that every panel marks.
    pub(crate) fn level(self) -> Outcome<f64> {
        let plane = self.plane()?;
        let level = self.study.scene.view.tensors.level.unwrap_or(plane.median);
        Ok(level.clamp(0.0, plane.largest))
    }

    /// The histograms of the whole plane or of a rectangle in it, on the same bins.
    pub(crate) fn histograms(self, corners: Option<[[f64; 2]; 2]>) -> Outcome<Held<Histograms>> {
        self.study.jobs.ask(BinAnisotropy {
            plane: self.plane()?,
            bins: self.study.scene.view.tensors.bins,
            corners: Exact(corners),
        })
    }

    pub(crate) fn topology(self) -> Outcome<Held<Topology>> {
        self.study.jobs.ask(FindTopology {
            plane: self.plane()?,
        })
    }

    /// The join or split tree under an interpolation. The subdivided field has the exact one's tree.
    pub(crate) fn tree(
        self,
        interpolation: Interpolation,
        sweep: Sweep,
    ) -> Outcome<Held<MergeTree>> {
        let interpolation = match interpolation {
            Interpolation::Subdivided => Interpolation::Exact,
            other => other,
        };
        self.study.jobs.ask(BuildTree {
            plane: self.plane()?,
            topology: self.topology()?,
            interpolation,
            sweep,
        })
    }

    /// The length below which branches are hidden, as a share of the largest anisotropy.
    pub(crate) fn shortest_branch(self) -> Outcome<f64> {
        let readable = self.study.jobs.ask(ReadableBranchLength {
            topology: self.topology()?,
        })?;
        let usual = *readable / self.plane()?.largest;
        Ok(self.study.scene.view.tensors.shortest.unwrap_or(usual))
    }
}

footprint!(Topology {
    monotone,
    join,
    robustness
});
