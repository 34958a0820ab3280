//! All labels of a label map at once. Each is meshed within its own box, so that memory follows the
//! surfaces and not the number of labels times the voxels.

use rayon::prelude::*;

use super::results::ObjectStudy;
use crate::analysis::suggest::{Suggestion, Suggestions};
use crate::base::footprint::Footprint;
use crate::base::key::Exact;
use crate::base::text;
use crate::field::{Inside, Threshold, Volume};
use crate::geometry::object::{Pieces, Rules, Shaping};
use crate::geometry::surface::{Border, TriangleMesh};
use crate::study::{Held, Job, Outcome};
use crate::{Error, Progress, Result};

pub(crate) struct LabelMesh {
    /// Its place among the suggestions.
    pub rank: usize,
    pub name: String,
    pub mesh: TriangleMesh,
    pub pieces: usize,
}

impl Footprint for LabelMesh {
    fn footprint(&self) -> usize {
        let mesh = &self.mesh;
        size_of_val(&mesh.points[..])
            + size_of_val(&mesh.anchors[..])
            + size_of_val(&mesh.triangles[..])
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct MeshLabels {
    labels: Held<Volume>,
    listed: Held<Suggestions>,
    left_out: Exact<Threshold>,
    shaping: Shaping,
    rules: Rules,
    border: Border,
    margin: Exact<f64>,
}

impl Job for MeshLabels {
    type Output = Vec<LabelMesh>;
    const LABEL: &str = "Meshing the labels";

    fn run(&self, progress: &Progress) -> Result<Vec<LabelMesh>> {
        progress.begin(self.listed.all.len());
        let listed = self.listed.all.par_iter().enumerate();
        let others = listed.filter(|(_, label)| label.threshold != *self.left_out);
        let meshed = |(rank, label)| progress.advance(1).and_then(|()| self.mesh(rank, label));
        let mut meshes: Vec<LabelMesh> = others.map(meshed).collect::<Result<_>>()?;
        meshes.retain(|label| !label.mesh.triangles.is_empty());
        Ok(meshes)
    }
}

impl MeshLabels {
    fn name_of(&self, label: Threshold) -> String {
        let given = self
            .labels
            .calibration()
            .label_names
            .get(&(label.isovalue as i64));
        given
            .cloned()
            .unwrap_or_else(|| label.text(|value| text::rounded(value, 7)))
    }

    fn mesh(&self, rank: usize, label: &Suggestion) -> Result<LabelMesh> {
        let quiet = &Progress::default();
        let grid = self.labels.grid();
        let room = self.shaping.reach(grid);
        let region = grid.region_between([0, 1, 2].map(|axis| {
            let [first, last] = label.place.bounds[axis];
            [first.saturating_sub(room[axis] + 1), last + room[axis] + 1]
        }));
        let mut mask = label.threshold.mask(&self.labels.cropped(&region));
        if self.shaping != Shaping::default() {
            let first = region.map(|range| range.start);
            mask = self
                .shaping
                .moved_by(first)
                .apply(&mask, Threshold::OF_MASK, quiet)?;
        }
        let pieces = Pieces::select(&mask, Threshold::OF_MASK, &self.rules, quiet)?;
        if pieces.is_edited() {
            mask = pieces.edited(&mask, Threshold::OF_MASK);
        }
        Ok(LabelMesh {
            rank,
            name: self.name_of(label.threshold),
            mesh: TriangleMesh::with_margin(
                &mask,
                Threshold::OF_MASK,
                self.border,
                *self.margin,
                quiet,
            )?,
            pieces: pieces.sizes.len(),
        })
    }
}

pub(crate) fn no_such_label(label: Threshold) -> Error {
    Error::new(
        format!("no voxel has the label {}", label.isovalue),
        "See the labels with isoscope suggest",
    )
}

impl ObjectStudy<'_> {
    /// Whether it is a label, and all the others are asked for too.
    pub(crate) fn takes_all_labels(self) -> Outcome<bool> {
        Ok(self.study.scene.recipe.mesh.all_labels && self.inside()? == Inside::Equal)
    }

    /// The meshes of the other labels, if they are asked for. They take its steps, but not its clicks.
    pub(crate) fn other_labels(
        self,
        border: Border,
        margin: f64,
    ) -> Outcome<Option<Held<Vec<LabelMesh>>>> {
        if !self.takes_all_labels()? {
            return Ok(None);
        }
        self.study.require_all("meshing all labels")?;
        let mut unclicked = self.object.clone();
        unclicked.forget_clicks();
        let model = self.study.object(&unclicked);
        let job = MeshLabels {
            labels: self.study.volume()?,
            listed: self.study.advice().suggestions()?,
            left_out: Exact(self.threshold()?),
            shaping: model.shaping()?,
            rules: Rules {
                split: None,
                ..model.rules()?
            },
            border,
            margin: Exact(margin),
        };
        self.study.jobs.ask(job).map(Some)
    }
}
