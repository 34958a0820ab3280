//! What is measured of one object in one dataset.

use std::path::PathBuf;
use std::sync::Arc;

use super::glimpse::Glimpse;
use crate::analysis::papers::statistics::AverageArea;
use crate::base::footprint::Footprint;
use crate::field::quantile;
use crate::io::formats::display_name;
use crate::output::answers::Measure;
use crate::scene::{Scene, ThresholdRule};
use crate::study::Study;
use crate::{Error, Result};

#[derive(Clone, Debug)]
pub(crate) struct Row {
    pub path: PathBuf,
    pub object: String,
    /// Where its isovalue comes from, in a word.
    pub rule: &'static str,
    pub measure: Result<Measure>,
    pub surfaces: Option<Surfaces>,
    pub glimpse: Option<Glimpse>,
}

/// What the isosurfaces of all isovalues have in common.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Surfaces {
    pub cells: f64,
    /// Their mean over the isovalues.
    pub triangles: f64,
    pub average_area: AverageArea,
    /// The medians over the isovalues.
    pub cell_exponent: f64,
    pub triangle_exponent: f64,
}

impl Surfaces {
    fn of(study: Study) -> Result<Self> {
        study.require_all("measuring")?;
        let areas = study.statistics().areas_in(crate::study::Scope::Whole)?;
        let growth = study.statistics().growth().ok();
        let median_exponent = |sizes: Option<Vec<f64>>| {
            let mut exponents = sizes.unwrap_or_default();
            exponents.retain(|exponent| exponent.is_finite());
            exponents.sort_by(f64::total_cmp);
            if exponents.is_empty() {
                f64::NAN
            } else {
                quantile(&exponents, 0.5)
            }
        };
        Ok(Self {
            cells: study.volume()?.grid().cell_centres().len() as f64,
            triangles: areas.triangles.iter().sum::<f64>() / areas.triangles.len() as f64,
            average_area: *study.statistics().average_area()?,
            cell_exponent: median_exponent(
                growth
                    .as_ref()
                    .map(|growth| growth.exponents(&growth.active_cells)),
            ),
            triangle_exponent: median_exponent(
                growth
                    .as_ref()
                    .map(|growth| growth.exponents(&growth.triangles)),
            ),
        })
    }
}

impl Row {
    pub(crate) fn failed(path: PathBuf, error: Error) -> Self {
        Self {
            measure: Err(error.in_file(&path)),
            path,
            object: String::new(),
            rule: "",
            surfaces: None,
            glimpse: None,
        }
    }

    pub(crate) fn dataset(&self) -> String {
        display_name(&self.path)
    }

    /// The name of the folder that holds the dataset.
    pub(crate) fn group(&self) -> String {
        let folder = self.path.parent().and_then(|folder| folder.file_name());
        folder.unwrap_or_default().to_string_lossy().into_owned()
    }
}

/// A row for each visible object of a blocking study. Data that does not open has one, with the reason.
pub(crate) fn rows_of(study: Study) -> Vec<Row> {
    let path = study.scene.sources.data.inputs[0].clone();
    if let Err(absent) = study.volume() {
        return vec![Row::failed(path, absent.into())];
    }
    let surfaces = Surfaces::of(study).ok();
    let objects = &study.scene.recipe.objects;
    let mut rows = Vec::new();
    for (index, object) in objects.iter().enumerate() {
        if !object.visible && objects.iter().any(|other| other.visible) {
            continue;
        }
        let mut scene: Scene = study.scene.clone();
        scene.view.chosen = index;
        let own = Study {
            scene: &scene,
            ..study
        };
        // Rows are kept for many datasets, and need no table of pieces.
        let without_pieces = |measure| Measure {
            table: Arc::default(),
            ..measure
        };
        let measure = Measure::of(own)
            .map(without_pieces)
            .map_err(|error| error.in_file(&path));
        rows.push(Row {
            path: path.clone(),
            object: if object.name.is_empty() {
                format!("Object {}", index + 1)
            } else {
                object.name.clone()
            },
            rule: match object.threshold {
                ThresholdRule::Suggested { .. } => "suggested",
                ThresholdRule::At { .. } => "clicked",
                _ => "given",
            },
            glimpse: measure
                .as_ref()
                .ok()
                .and_then(|_| Glimpse::of(own.chosen()).ok()),
            measure,
            surfaces,
        });
    }
    rows
}

impl Footprint for Row {
    fn footprint(&self) -> usize {
        self.glimpse
            .as_ref()
            .map_or(0, |glimpse| size_of_val(&glimpse.0[..]))
    }
}
