//! The size and the topology of the object, and how far to trust them.

use std::fmt::{self, Display};
use std::sync::Arc;

use serde::Serialize;

use super::findings::Findings;
use super::pieces::PieceTable;
use super::summary::summary_of;
use super::table::Table;
use crate::Result;
use crate::analysis::trust::{Event, Verdict};
use crate::base::text::{self, Choice};

use crate::field::{Inside, Threshold};
use crate::geometry::object::Thickness;
use crate::study::{Holding, Study, no_such_label};

/// What the measures, the verdict and the thickness take when they are worked out at once.
const SIDE_BY_SIDE_BYTES_PER_VOXEL: usize = 48;

/// An object's size and shape, and how far to trust them.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Measure {
    /// The isovalue.
    pub isovalue: f64,
    /// The side of it that the object is on.
    pub inside: Inside,
    /// The unit of length, empty if unknown.
    pub unit: String,
    /// In 2D these are the area and the length of the outline.
    pub volume: f64,
    /// The range that the true volume lies in.
    pub volume_range: [f64; 2],
    /// The volume of its voxels.
    pub voxel_volume: f64,
    /// The area, with the caps at the border.
    pub area: f64,
    /// The area of the isosurface alone.
    pub open_area: f64,
    /// Whether the border cuts it.
    pub cut: bool,
    /// The number of separate pieces.
    pub pieces: usize,
    /// The closed hollows within them.
    pub cavities: usize,
    /// The ways through them.
    pub tunnels: usize,
    /// The object's share of the data's volume.
    pub share: f64,
    /// Its share of the region's voxels: BV/TV, for bone.
    pub fraction: f64,
    /// The pores' share of the specimen. These three are NaN for what is no porous solid.
    pub porosity: f64,
    /// That of the pores that reach the outside.
    pub open_porosity: f64,
    /// That of the others.
    pub closed_porosity: f64,
    /// The object's local thickness, if it was asked for.
    pub thickness: Option<Thickness>,
    /// That of the rest of the region.
    pub separation: Option<Thickness>,
    /// The standard deviation of the values on the surface, and the length by which that moves it.
    pub noise: Option<f64>,
    /// The length by which noise moves the surface.
    pub shift: Option<f64>,
    /// The isovalue of the structure's true edge, if it has one.
    pub edge_isovalue: Option<f64>,
    /// It is positive if the surface lies outside the edge.
    pub edge_offset: Option<f64>,
    /// Their voxels are counted in the uncropped scan.
    pub events: Vec<Event>,
    /// How far the surface can be trusted.
    pub verdict: Verdict,
    /// The verdict as a sentence.
    pub reason: String,
    /// A sentence for a paper's methods.
    pub summary: String,
    #[serde(skip)]
    pub(crate) threshold: Threshold,
    /// Whether the porosity is a share of the specimen's outline, and not of the region.
    #[serde(skip)]
    pub(crate) is_porosity_of_outline: Option<bool>,
    #[serde(skip)]
    pub(crate) dimension: usize,
    #[serde(skip)]
    pub(crate) table: Arc<PieceTable>,
}

impl Measure {
    /// The table of the pieces, the largest first, as its columns with their names.
    pub fn table(&self) -> impl Iterator<Item = (&'static str, &[f64])> {
        self.table
            .columns
            .iter()
            .map(|(name, values)| (*name, &values[..]))
    }

    pub(crate) fn of(study: Study) -> Result<Self> {
        if study.holding() == Holding::Reduced {
            return study.with_full_measures(|study| Self::new(study, Findings::of(study)?));
        }
        // All start from the pieces, and then need not wait for each other, if there is room for that.
        let voxels = study.chosen().pieces()?.grid().len();
        if voxels <= study.memory() / SIDE_BY_SIDE_BYTES_PER_VOXEL {
            rayon::scope(|scope| {
                scope.spawn(|_| _ = study.chosen().firmness_and_events());
                if study.scene.recipe.thickness {
                    scope.spawn(|_| {
                        _ = study.chosen().thickness();
                        _ = study.chosen().separation();
                    });
                }
                _ = study.chosen().measures();
            });
        }
        Self::new(study, Findings::of(study)?)
    }

    pub(crate) fn new(study: Study, found: Findings) -> Result<Self> {
        let threshold = study.chosen().threshold()?;
        let Findings {
            measures, firmness, ..
        } = &found;
        if threshold.inside == Inside::Equal && measures.pieces.is_empty() && found.hidden == 0 {
            return Err(no_such_label(threshold));
        }
        let porosity = measures.porosity;
        let edge = firmness.and_then(|firmness| firmness.edge);
        Ok(Self {
            isovalue: threshold.isovalue,
            inside: threshold.inside,
            unit: found.scan.unit.clone(),
            volume: measures.volume,
            area: measures.area,
            pieces: measures.pieces.len(),
            cavities: measures.cavities,
            tunnels: measures.tunnels,
            share: measures.share,
            voxel_volume: measures.voxel_volume,
            open_area: measures.open_area,
            cut: measures.is_cut,
            fraction: measures.fraction,
            porosity: porosity.map_or(f64::NAN, |pores| pores.total),
            open_porosity: porosity.map_or(f64::NAN, |pores| pores.total - pores.closed),
            closed_porosity: porosity.map_or(f64::NAN, |pores| pores.closed),
            thickness: found.thickness,
            separation: found
                .thickness
                .map(|_| study.chosen().separation())
                .transpose()?,
            volume_range: found.volume_range,
            noise: firmness.map(|firmness| firmness.noise),
            shift: firmness.map(|firmness| firmness.shift),
            edge_isovalue: edge.map(|edge| edge.isovalue),
            edge_offset: edge.map(|edge| edge.offset),
            verdict: found.judgement.verdict,
            reason: found.judgement.sentence.clone(),
            summary: summary_of(study, &found)?,
            events: found.events,
            threshold,
            is_porosity_of_outline: porosity.map(|pores| pores.is_of_outline),
            dimension: found.dimension,
            table: Arc::new(PieceTable::of(&found.measures.pieces)),
        })
    }
}

impl Display for Measure {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let [volume, area] = text::size_names(self.dimension);
        let mut facts = Table::default();
        facts.fact(
            "Isovalue",
            self.threshold.text(|value| text::rounded(value, 7)),
        );
        facts.fact(
            volume,
            text::size_within(self.volume, self.volume_range, &self.unit, self.dimension),
        );
        facts.fact(
            area,
            text::size(self.open_area, &self.unit, self.dimension - 1),
        );
        facts.fact("Pieces", text::count(self.pieces));
        facts.fact("Cavities", text::count(self.cavities));
        if self.dimension == 3 {
            facts.fact("Tunnels", text::count(self.tunnels));
        }
        if self.unit.is_empty() {
            facts.fact("Unit", "None is known. Give one with --spacing and --unit");
        }
        if self.cut {
            facts.fact("Border", "It cuts the object");
        }
        facts.fact("Fraction", text::percent(self.fraction));
        if self.porosity.is_finite() {
            facts.fact(
                "Porosity",
                format!(
                    "{}, closed {}",
                    text::percent(self.porosity),
                    text::percent(self.closed_porosity)
                ),
            );
        }
        for (name, found) in [
            ("Thickness", self.thickness),
            ("Separation", self.separation),
        ] {
            if let Some(found) = found {
                facts.fact(name, found.text(&self.unit));
            }
        }
        self.add_trust(&mut facts);
        facts.fmt(out)
    }
}

impl Measure {
    fn add_trust(&self, facts: &mut Table) {
        if let (Some(noise), Some(shift)) = (self.noise, self.shift) {
            facts.fact("Noise", text::rounded(noise, 3));
            facts.fact("Shift", text::size(shift, &self.unit, 1));
        }
        if let (Some(isovalue), Some(offset)) = (self.edge_isovalue, self.edge_offset) {
            facts.fact("Edge at", text::rounded(isovalue, 5));
            facts.fact("Outside it by", text::size(offset, &self.unit, 1));
        }
        for event in &self.events {
            let change = if event.is_joined {
                "Pieces part at"
            } else {
                "Pieces join at"
            };
            facts.fact(
                change,
                format!(
                    "{} in voxel {:?}",
                    text::rounded(event.isovalue, 5),
                    event.at
                ),
            );
        }
        facts.fact(
            "Verdict",
            format!("{}. {}", self.verdict.label(), self.reason),
        );
    }
}
