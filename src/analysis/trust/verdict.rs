//! One word and one sentence on how far to trust a surface.

use super::{Event, Firmness};
use crate::base::text::{self, choices};
use crate::field::{Grid, Inside, Threshold, Volume};
use crate::geometry::object::Measures;
use crate::geometry::surface::Edge;

/// A surface is mostly noise, or mostly thin, from this share on.
const MOSTLY: f64 = 0.5;
/// It is fragile if noise moves it by this share of a voxel.
const LARGE_SHIFT: f64 = 0.7;
/// A volume is within a tenth of the truth, nine times in ten, if its range is no wider than this share of it.
const WIDEST_SOUND: f64 = 0.27;
/// The border or a split cuts off a part that matters if the cut is this share of the area.
const LARGE_CAPS: f64 = 0.05;

choices! {
    /// How far a surface can be trusted.
    #[non_exhaustive]
    pub enum Verdict {
        Noise = "Noise",
        NoEdge = "No edge",
        OffEdge = "Off edge",
        Fragile = "Fragile",
        Sound = "Sound",
        Uneven = "Uneven",
        Thin = "Thin",
        Cut = "Cut",
    }
}

/// What a verdict rests on.
pub(crate) struct Evidence<'a> {
    pub threshold: Threshold,
    pub firmness: Option<Firmness>,
    /// The nearest comes first.
    pub events: &'a [Event],
    pub measures: &'a Measures,
    pub volume_range: [f64; 2],
    pub values: &'a Volume,
    /// The share of its surface along which it was cut from pieces that are left out.
    pub severed_share: f64,
    /// What varies the values: `Noise`, or an ensemble's `The spread`.
    pub cause: &'a str,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Judgement {
    pub verdict: Verdict,
    pub sentence: String,
}

impl Judgement {
    fn new(verdict: Verdict, sentence: impl Into<String>) -> Self {
        Self {
            verdict,
            sentence: sentence.into(),
        }
    }

    pub(crate) fn of(evidence: &Evidence) -> Self {
        let &Evidence {
            threshold,
            events,
            measures,
            cause,
            ..
        } = evidence;
        let grid = evidence.values.grid();
        let Some(firmness) = evidence.firmness else {
            return Self::without_surface(threshold);
        };
        let moved = format!("{cause} moves it by {}.", length_text(firmness.shift, grid));
        if firmness.noise_share >= MOSTLY {
            let percent = 100.0 * firmness.noise_share;
            let sentence = format!("{cause} alone could make {percent:.0}\u{a0}% of this surface.");
            return Self::new(Verdict::Noise, sentence);
        }
        let Some(edge) = firmness.edge else {
            let sentence =
                format!("The field is smooth here, so the isovalue is a convention. {moved}");
            return Self::new(Verdict::NoEdge, sentence);
        };
        let volume_change = edge.offset.abs() * measures.open_area / measures.volume;
        if edge.is_missed(grid.mean_spacing(), volume_change) {
            return Self::off_edge(edge.offset, grid);
        }
        if is_severed(evidence.severed_share) {
            let sentence = "It was cut from a larger piece, and its range is only for this part. Check the cut in the slices.";
            return Self::new(Verdict::Cut, sentence);
        }
        let isovalue = threshold.parts()[0].isovalue;
        if let Some(event) = events.first()
            && (event.isovalue - isovalue).abs() <= firmness.noise
        {
            let change = if event.is_joined {
                "break a bridge between"
            } else {
                "fuse"
            };
            let cause = cause.to_lowercase();
            let sentence = format!("On the edge, but {cause} could {change} two large pieces.");
            return Self::new(Verdict::Fragile, sentence);
        }
        if firmness.shift >= LARGE_SHIFT * grid.mean_spacing() {
            return Self::new(
                Verdict::Fragile,
                format!("On the edge, but a weak one. {moved}"),
            );
        }
        if let Some(limit) = Self::limit(evidence, firmness, edge) {
            return limit;
        }
        Self::new(
            Verdict::Sound,
            format!("On the edge, so the volume is within a tenth, nine times in ten. {moved}"),
        )
    }

    /// What keeps a surface on its edge from promising its volume.
    fn limit(evidence: &Evidence, firmness: Firmness, edge: Edge) -> Option<Self> {
        let &Evidence {
            threshold,
            measures,
            volume_range: [low, high],
            ..
        } = evidence;
        let is_wide = high - low > WIDEST_SOUND * measures.volume;
        let has_large_caps =
            measures.is_cut && measures.area - measures.open_area > LARGE_CAPS * measures.area;
        // A porous sample is meant to fill its box.
        let is_part = has_large_caps && measures.porosity.is_none();
        if threshold.inside == Inside::Band && threshold.top < evidence.values.summary().range[1] {
            let sentence =
                "A band also takes in a rind around whatever is brighter. Opening removes that.";
            Some(Self::new(Verdict::Thin, sentence))
        } else if edge.dim_offset.is_some() && firmness.thin_share < MOSTLY {
            let sentence = "Its bright parts come out larger than its dim ones. Quote its range, or flatten a scan that is shaded.";
            Some(Self::new(Verdict::Uneven, sentence))
        } else if is_wide && evidence.cause != "Noise" {
            Some(Self::new(
                Verdict::Fragile,
                "On the edge, but the volume varies with the spread. Quote its range.",
            ))
        } else if is_wide || firmness.thin_share >= MOSTLY {
            let sentence = "On the edge, but thin for this scan's blur, so the volume may be over a tenth off. Quote its range.";
            Some(Self::new(Verdict::Thin, sentence))
        } else if is_part {
            Some(Self::new(
                Verdict::Cut,
                "On the edge, but the border cuts it, so this is only the part within the scan.",
            ))
        } else {
            None
        }
    }

    pub(crate) fn of_simulation() -> Self {
        Self::new(
            Verdict::NoEdge,
            "This is a computed field, so the isovalue is a convention. State it with the result.",
        )
    }

    fn without_surface(threshold: Threshold) -> Self {
        if threshold.inside == Inside::Equal {
            let sentence =
                "A label has no isovalue to get wrong. It is as good as the segmentation.";
            return Self::new(Verdict::Sound, sentence);
        }
        Self::new(Verdict::NoEdge, "There is no surface at this isovalue.")
    }

    fn off_edge(offset: f64, grid: &Grid) -> Self {
        let distance = length_text(offset.abs(), grid);
        let sentence = if offset > 0.0 {
            format!("It lies {distance} outside the edge, so the object is too large.")
        } else {
            format!("It lies {distance} inside the edge, so the object is too small.")
        };
        Self::new(Verdict::OffEdge, sentence)
    }
}

/// Whether a cut along this share of an object's surface decides its size.
pub(crate) fn is_severed(share: f64) -> bool {
    share > LARGE_CAPS
}

/// A length in the grid's unit, or in voxels if it has none.
pub(crate) fn length_text(length: f64, grid: &Grid) -> String {
    let voxel = grid.mean_spacing();
    let (length, least, unit) = match grid.unit.as_str() {
        "" => (length / voxel, 0.01, "voxels"),
        unit => (length, 0.01 * voxel, unit),
    };
    if length.abs() < least {
        return format!("under {}\u{a0}{unit}", text::rounded(least, 1));
    }
    format!("{}\u{a0}{unit}", text::rounded(length, 2))
}
