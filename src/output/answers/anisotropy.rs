//! The anisotropy histograms, degenerate points and join tree of a tensor field.

use std::fmt::{self, Display};

use serde::Serialize;

use super::table::{Column, Table};
use crate::Result;
use crate::analysis::papers::anisotropy::Interpolation;
use crate::base::text;
use crate::study::{Study, Topology};

/// The anisotropy of a plane of tensors.
#[derive(Debug, Serialize)]
#[non_exhaustive]
pub struct Anisotropy {
    /// The area.
    pub area: f64,
    /// The edges of the histograms' bins.
    pub edges: Vec<f64>,
    /// The cumulative histograms.
    pub cumulative: Cumulative,
    /// Where the anisotropy is zero.
    pub degenerate_points: Vec<[f64; 2]>,
    /// How many of those points are wedges. The others are trisectors.
    #[serde(skip)]
    pub(crate) wedges: usize,
    /// The branches of the join tree.
    pub join_tree: Vec<Branch>,
}

/// The area with an anisotropy of at most each edge, under each interpolation.
#[derive(Debug, Serialize)]
#[non_exhaustive]
pub struct Cumulative {
    /// With the anisotropy interpolated linearly.
    pub linear: Vec<f64>,
    /// The same, on the monotone subdivision.
    pub subdivided: Vec<f64>,
    /// With the tensors interpolated.
    pub exact: Vec<f64>,
}

/// A region of low anisotropy, from its minimum to where it joins another.
#[derive(Debug, Serialize)]
#[non_exhaustive]
pub struct Branch {
    /// The anisotropy at which it starts.
    pub minimum: f64,
    /// `None` for the root.
    pub saddle: Option<f64>,
}

impl Anisotropy {
    pub(crate) fn of(study: Study) -> Result<Self> {
        // Both results need the plane. The tree is partly sequential, so the histograms fill the
        // other cores meanwhile.
        study.tensors().plane()?;
        let (topology, histograms) = rayon::join(
            || study.tensors().topology(),
            || study.tensors().histograms(None),
        );
        let topology = topology?;
        let histograms = histograms?;

        let monotone = &topology.monotone;
        let points = monotone.degenerate.iter();
        Ok(Self {
            area: histograms.area,
            edges: histograms.edges.clone(),
            cumulative: Cumulative {
                linear: histograms.cumulative(Interpolation::Linear).to_vec(),
                subdivided: histograms.cumulative(Interpolation::Subdivided).to_vec(),
                exact: histograms.cumulative(Interpolation::Exact).to_vec(),
            },
            wedges: points.clone().filter(|point| point.wedge).count(),
            degenerate_points: points
                .map(|point| monotone.points[point.node].to_array())
                .collect(),
            join_tree: branches(&topology),
        })
    }
}

fn branches(topology: &Topology) -> Vec<Branch> {
    let mut branches = Vec::new();
    for branch in &topology.join.branches {
        if branch.length() > 0.0 {
            branches.push(Branch {
                minimum: branch.birth,
                saddle: branch.end.map(|saddle| saddle.value),
            });
        }
    }
    branches
}

impl Display for Anisotropy {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let wedges = self.wedges;
        let trisectors = self.degenerate_points.len() - wedges;
        let mut facts = Table::default();
        facts.fact("Area", text::rounded(self.area, 6));
        facts.fact(
            "Degenerate points",
            format!("{wedges} wedges, {trisectors} trisectors"),
        );
        facts.fact("Join tree", format!("{} branches", self.join_tree.len()));

        let areas = Table::excerpt(&[
            Column::new("anisotropy", &self.edges),
            Column::new("linear", &self.cumulative.linear),
            Column::new("subdivided", &self.cumulative.subdivided),
            Column::new("exact", &self.cumulative.exact),
        ]);
        write!(out, "{facts}\nArea with at most each anisotropy\n{areas}")
    }
}
