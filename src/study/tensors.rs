//! The anisotropy of a scene's tensors.

use glam::DVec2;

use super::{Held, Outcome, Pace, Study};
use crate::Error;
use crate::anisotropy::{self, Histograms, MergeTree, Monotone, deviator};
use crate::field::TensorMesh;

/// How many branches a tree shows unless a threshold is set.
const USUAL_BRANCHES: usize = 40;

/// The 2D field that is analysed.
pub(crate) struct Plane {
    pub mesh: TensorMesh,
    pub bounds: [DVec2; 2],
    /// The anisotropy of each vertex, its largest, and of the anisotropic vertices the median and the 99th percentile.
    pub values: Vec<f64>,
    pub largest: f64,
    pub median: f64,
    pub high: f64,
}

/// The exact field's monotone mesh and join tree.
pub(crate) struct Topology {
    pub monotone: Monotone,
    pub join: MergeTree,
    /// Per degenerate point.
    pub robustness: Vec<Option<f64>>,
}

impl Study<'_> {
    pub(crate) fn plane(self) -> Outcome<Held<Plane>> {
        let (dataset, order, slice) = (
            self.dataset()?,
            self.scene.tensors.order,
            self.scene.tensors.slice,
        );
        let scalar = || {
            Error::new(
                "it holds scalars, not tensors",
                "Open a tensor field, or choose a variable that is one",
            )
        };
        let tensors = dataset.tensors.clone().ok_or_else(scalar)?;
        self.jobs.get(
            ("Slicing tensors", Pace::Slow),
            (dataset, order, slice),
            |plane: &Plane| plane.mesh.footprint(),
            move |_| {
                let mesh = tensors.reordered(order)?.plane(slice)?;
                let (values, largest): (Vec<f64>, _) = (
                    mesh.tensors
                        .iter()
                        .map(|&tensor| deviator(tensor).length_squared())
                        .collect(),
                    anisotropy::largest(&mesh),
                );
                if !largest.is_normal() {
                    return Err(Error::new(
                        "every tensor here is isotropic",
                        "Choose another slice, variable or component order",
                    ));
                }
                let mut some: Vec<f64> = values
                    .iter()
                    .copied()
                    .filter(|&value| value > 0.0 && value <= largest)
                    .collect();
                let [median, high] = [50, 99]
                    .map(|percent| some.len() * percent / 100)
                    .map(|rank| *some.select_nth_unstable_by(rank, f64::total_cmp).1);
                Ok(Plane {
                    bounds: mesh.bounds(),
                    mesh,
                    values,
                    largest,
                    median,
                    high,
                })
            },
        )
    }

    /// The anisotropy that every panel marks.
    pub(crate) fn level(self) -> Outcome<f64> {
        let plane = self.plane()?;
        Ok(self
            .scene
            .tensors
            .level
            .unwrap_or(plane.median)
            .clamp(0.0, plane.largest))
    }

    /// Of the whole plane or of a rectangle in it, on the same bins.
    pub(crate) fn histograms(self, region: Option<[[f64; 2]; 2]>) -> Outcome<Held<Histograms>> {
        let (plane, bins) = (self.plane()?, self.scene.tensors.bins);
        self.job(
            "Anisotropy histograms",
            (plane.clone(), bins, region),
            move |progress| {
                let part = region
                    .map(|corners| plane.mesh.within(corners.map(DVec2::from)))
                    .transpose()?;
                anisotropy::histograms(
                    part.as_ref().unwrap_or(&plane.mesh),
                    bins,
                    plane.largest,
                    progress,
                )
            },
        )
    }

    pub(crate) fn topology(self) -> Outcome<Held<Topology>> {
        let plane = self.plane()?;
        self.jobs.get(
            ("Join tree", Pace::Slow),
            plane.clone(),
            |found: &Topology| 60 * found.monotone.points.len(),
            move |progress| {
                let monotone = Monotone::new(&plane.mesh, progress)?;
                let join = MergeTree::new(&monotone.values, &monotone.triangles, false);
                Ok(Topology {
                    robustness: join.robustness(&monotone.degenerate),
                    monotone,
                    join,
                })
            },
        )
    }

    /// The join or split tree of the exact field, or of the linear one.
    pub(crate) fn merge_tree(self, exact: bool, split: bool) -> Outcome<Held<MergeTree>> {
        let (plane, topology) = (self.plane()?, self.topology()?);
        self.jobs.get(
            ("Merge tree", Pace::Slow),
            (plane.clone(), exact, split),
            |tree: &MergeTree| 400 * tree.branches.len(),
            move |_| {
                let Monotone {
                    values, triangles, ..
                } = &topology.monotone;
                Ok(if exact {
                    MergeTree::new(values, triangles, split)
                } else {
                    MergeTree::new(&plane.values, &plane.mesh.triangles, split)
                })
            },
        )
    }

    /// The length below which branches are hidden, as a share of the largest anisotropy.
    pub(crate) fn shortest_branch(self) -> Outcome<f64> {
        let (plane, topology) = (self.plane()?, self.topology()?);
        let usual = self.jobs.get(
            ("Branch lengths", Pace::Quick),
            topology.clone(),
            |_| 0,
            move |_| {
                let mut lengths: Vec<f64> = topology
                    .join
                    .branches
                    .iter()
                    .filter(|branch| branch.end.is_some())
                    .map(|branch| branch.length())
                    .collect();
                Ok(if lengths.len() > USUAL_BRANCHES {
                    *lengths
                        .select_nth_unstable_by(USUAL_BRANCHES, |a, b| b.total_cmp(a))
                        .1
                } else {
                    0.0
                })
            },
        )?;
        Ok(self
            .scene
            .tensors
            .shortest
            .unwrap_or(*usual / plane.largest))
    }
}
