//! All that is known of an object, wherever its samples are.

use super::summary::is_material;
use crate::analysis::blocks::Measured;
use crate::analysis::trust::{Event, Firmness, Judgement};
use crate::field::{Grid, position_of};
use crate::geometry::object::{Measures, Thickness};
use crate::study::{Outcome, Study};

pub(crate) struct Findings {
    /// That of the uncropped scan.
    pub scan: Grid,
    /// That of what was analysed.
    pub dimension: usize,
    /// Its porosity is only there if it means something.
    pub measures: Measures,
    /// How many pieces were left out.
    pub hidden: usize,
    pub volume_range: [f64; 2],
    pub firmness: Option<Firmness>,
    /// Their voxels are counted in the uncropped scan.
    pub events: Vec<Event>,
    pub judgement: Judgement,
    pub thickness: Option<Thickness>,
}

impl Findings {
    /// Of the chosen object. The figures of a reduction are refused.
    pub(super) fn of(study: Study) -> Outcome<Self> {
        let object = study.chosen();
        let (scan, _) = study.scan()?;
        let thickness = study
            .scene
            .recipe
            .thickness
            .then(|| object.thickness())
            .transpose()?;
        let measures = object.measures()?.of_scan()?;
        let trust = object.trust()?;
        let values = object.values()?;
        let in_scan = |event: &Event| Event {
            at: scan.nearest_voxel(values.grid().world_from_voxel(position_of(event.at))),
            ..*event
        };
        Ok(Self {
            dimension: study.volume()?.grid().dimension(),
            measures: meaningful(study, &measures),
            hidden: object.hidden()?,
            volume_range: object.volume_range()?,
            firmness: trust.firmness,
            events: trust.events.iter().map(in_scan).collect(),
            judgement: trust.judgement,
            thickness: thickness.map(|map| map.summary),
            scan,
        })
    }

    /// Of data that the study only has the recipe for. Bridges are not looked for.
    pub(crate) fn of_blocks(study: Study, whole: &Grid, measured: &Measured) -> Self {
        Self {
            scan: whole.clone(),
            dimension: whole.dimension(),
            measures: meaningful(study, &measured.measures),
            hidden: measured.hidden,
            volume_range: measured.volume_range,
            firmness: measured.firmness,
            events: Vec::new(),
            judgement: measured.judgement(&[]),
            thickness: None,
        }
    }
}

fn meaningful(study: Study, measures: &Measures) -> Measures {
    Measures {
        porosity: measures.porosity.filter(|_| is_material(study)),
        ..measures.clone()
    }
}
