//! One word and one sentence on how far to trust a surface.

use super::{Event, Firmness};
use crate::base::text::{self, choices};
use crate::field::{Grid, Inside, Threshold};

/// A surface is mostly noise, or mostly thin, from this share on.
const MOSTLY: f64 = 0.5;
/// It is fragile if noise moves it by this share of a voxel.
const LARGE_SHIFT: f64 = 0.7;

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
    }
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

    /// `events` come nearest first. `cause` is what varies the values: `Noise`, or an ensemble's `The spread`.
    pub(crate) fn of(
        threshold: Threshold,
        firmness: Option<Firmness>,
        events: &[Event],
        grid: &Grid,
        cause: &str,
    ) -> Self {
        let Some(firmness) = firmness else {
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
        if edge.is_missed(grid.mean_spacing()) {
            return Self::off_edge(edge.offset, grid);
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
        if edge.dim_offset.is_some() && firmness.thin_share < MOSTLY {
            let sentence = "The brightness is uneven, so bright parts come out larger than dim ones. Flattening may help.";
            return Self::new(Verdict::Uneven, sentence);
        }
        if firmness.thin_share >= MOSTLY {
            let sentence = "On the edge, but mostly thinner than the scan resolves, so its volume is poorly known.";
            return Self::new(Verdict::Fragile, sentence);
        }
        Self::new(
            Verdict::Sound,
            format!("On the edge. {moved} No bridge is at risk."),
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
