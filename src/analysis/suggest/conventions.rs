//! Kinds of data whose users have agreed on isovalues, and how the values show each kind.
use super::glance::{Glance, share_of};
use super::suggestion::Kind;
use crate::field::{Inside, Scale, Threshold, Volume, is_hounsfield, quantile};
use crate::geometry::surface::{Profile, points_on};

/// In Hounsfield units, all soft tissue is below this.
pub(super) const LEAST_BONE: f64 = 200.0;
/// A field has died away at the border if it varies there by less than this share of its deviation.
const QUIET_BORDER: f64 = 0.1;
/// A map cut from a crystal varies as much at its border as inside.
const BUSY_BORDER: f64 = 0.85;
/// A map is centred if its mean is within this many deviations of zero.
const CENTRED: f64 = 0.15;
/// Both signs count alike if neither has more than this share of the summed squares.
const BALANCED: f64 = 0.62;
/// A crystal's density ripples below zero. The ripples have at least this share of the squares.
const LEAST_RIPPLE: f64 = 0.15;
/// The bulk of a field with lobes is under this share of its deviation, since it has no noise.
const THIN_BULK: f64 = 0.25;
/// The noise of z and t scores is 1, and the real effects in a brain widen it to about this.
const SCORE_DEVIATIONS: std::ops::Range<f64> = 0.7..2.5;
/// A distance's slope differs from place to place by at most this factor.
const EVEN_SLOPE: f64 = 1.3;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Convention {
    /// A medical CT scan.
    Hounsfield,
    /// A signed distance or a level set. The side is that of the object.
    Distance(Inside),
    /// An orbital, or any other signed field that dies away.
    Lobes,
    /// z or t scores within a mask.
    Scores,
    /// Noise about zero that fills the box, with peaks of both signs.
    Difference,
    /// The electron density of a crystal, about its mean of zero.
    Crystal,
    /// A positive field over many decades that dies away.
    Density,
    /// The Q-criterion of a flow. The values do not show this one.
    Vortices,
}

/// An isovalue that a convention asks for.
pub(super) struct Agreed {
    pub isovalue: f64,
    /// The isovalues within which it may move onto an edge.
    pub leeway: Option<[f64; 2]>,
    pub name: Option<&'static str>,
    pub reason: String,
}

impl Agreed {
    fn new(isovalue: f64, reason: impl ToString) -> Self {
        Self {
            isovalue,
            leeway: None,
            name: None,
            reason: reason.to_string(),
        }
    }

    fn tissue(name: &'static str, isovalue: f64, leeway: [f64; 2], reason: &str) -> Self {
        Self {
            name: Some(name),
            leeway: Some(leeway),
            ..Self::new(isovalue, reason)
        }
    }
}

impl Convention {
    pub(super) fn of(volume: &Volume, glance: &Glance) -> Option<Self> {
        let [low, high] = glance.levels.range();
        let dies_away = glance.border_activity(0.0) < QUIET_BORDER;
        if glance.levels.scale() == Scale::Log {
            return dies_away.then_some(Self::Density);
        }
        if low >= 0.0 || high <= 0.0 {
            return None;
        }
        if is_hounsfield(volume) {
            return Some(Self::Hounsfield);
        }
        if let Some(inside) = side_of_distance(volume, glance) {
            return Some(Self::Distance(inside));
        }
        let negative = glance.negative_weight();
        let lesser_sign = negative.min(1.0 - negative);
        let bulk = glance.bulk_deviation();
        // The less a field has between its lobes, the less evenly its signs need to be matched.
        if lesser_sign > bulk / glance.deviation && bulk < THIN_BULK * glance.deviation {
            return Some(Self::Lobes);
        }
        if is_scores(glance, bulk) {
            return Some(Self::Scores);
        }
        let is_centred = glance.mean.abs() < CENTRED * glance.deviation;
        if !is_centred || glance.border_activity(glance.mean) < BUSY_BORDER {
            return None;
        }
        if lesser_sign >= 1.0 - BALANCED {
            return Some(Self::Difference);
        }
        (LEAST_RIPPLE..0.5)
            .contains(&negative)
            .then_some(Self::Crystal)
    }

    pub(super) fn inside(self) -> Inside {
        match self {
            Self::Hounsfield | Self::Crystal | Self::Density | Self::Vortices => Inside::Above,
            Self::Lobes | Self::Scores | Self::Difference => Inside::Both,
            Self::Distance(inside) => inside,
        }
    }

    pub(super) fn kind(self) -> Kind {
        match self {
            Self::Hounsfield | Self::Crystal | Self::Density | Self::Vortices => Kind::Intensity,
            _ => Kind::Signed,
        }
    }

    /// The usual one comes first.
    pub(super) fn isovalues(self, glance: &Glance) -> Vec<Agreed> {
        match self {
            Self::Hounsfield => vec![
                Agreed::tissue(
                    "Bone",
                    300.0,
                    [LEAST_BONE, 700.0],
                    "In Hounsfield units, this parts bone from soft tissue",
                ),
                Agreed::tissue(
                    "Skin",
                    -400.0,
                    [-600.0, -250.0],
                    "In Hounsfield units, this parts the body from air",
                ),
            ],
            Self::Distance(_) => vec![Agreed::new(
                0.0,
                "The values are signed distances, so the surface is at zero",
            )],
            Self::Lobes => enclosing(glance, 2, &[0.98, 0.85, 0.999], "the squared field"),
            Self::Density => enclosing(glance, 1, &[0.97, 0.7, 0.998], "the field's sum"),
            Self::Vortices => vortices(glance),
            Self::Scores => deviations(
                0.0,
                glance.bulk_deviation().max(1.0),
                &[3.0, 2.0, 4.5],
                "a statistical map",
            ),
            Self::Difference => {
                deviations(0.0, glance.deviation, &[3.0, 2.0, 1.0], "a difference map")
            }
            Self::Crystal => deviations(
                glance.mean,
                glance.deviation,
                &[1.5, 1.0, 3.0],
                "a crystal's density",
            ),
        }
    }
}

/// Q is above zero wherever rotation outweighs strain, and the cores are where it is greatest.
fn vortices(glance: &Glance) -> Vec<Agreed> {
    let rotating = &glance.values[glance.values.partition_point(|&value| value <= 0.0)..];
    let mut agreed = Vec::new();
    for share in [0.2, 0.05, 0.5]
        .into_iter()
        .filter(|_| !rotating.is_empty())
    {
        let reason = format!(
            "The strongest {:.0} % of where rotation outweighs strain",
            100.0 * share
        );
        agreed.push(Agreed::new(quantile(rotating, 1.0 - share), reason));
    }
    agreed
}

/// Isovalues that enclose shares of the summed magnitudes, each raised to a power.
fn enclosing(glance: &Glance, power: i32, shares: &[f64], of_what: &str) -> Vec<Agreed> {
    let magnitudes = glance.magnitudes();
    let weight = |magnitude: f64| (magnitude / glance.deviation).powi(power);
    let total: f64 = magnitudes.iter().map(|&magnitude| weight(magnitude)).sum();
    let mut agreed = Vec::new();
    for share in shares {
        let mut outside = 0.0;
        for &magnitude in &magnitudes {
            outside += weight(magnitude);
            if outside >= (1.0 - share) * total {
                let percent = crate::base::text::number(100.0 * share);
                agreed.push(Agreed::new(
                    magnitude,
                    format!("It encloses {percent}\u{a0}% of {of_what}"),
                ));
                break;
            }
        }
    }
    agreed
}

fn deviations(centre: f64, deviation: f64, counts: &[f64], kind: &str) -> Vec<Agreed> {
    let agreed = |&count: &f64| {
        let remark = if count == counts[0] {
            "the usual level"
        } else {
            "another level"
        };
        Agreed::new(
            centre + count * deviation,
            format!("{count}\u{a0}σ, {remark} for {kind}"),
        )
    };
    counts.iter().map(agreed).collect()
}

/// Scores are zero outside a mask. Within it they have both signs, and noise of about 1.
fn is_scores(glance: &Glance, bulk: f64) -> bool {
    let negative = share_of(&glance.values, |value| value < 0.0);
    let positive = share_of(&glance.values, |value| value > 0.0);
    let is_masked = negative + positive < 0.8;
    let has_both_signs = negative.min(positive) > negative.max(positive) / 4.0;
    is_masked && has_both_signs && SCORE_DEVIATIONS.contains(&bulk)
}

/// If the values are a signed distance, the side that the object is on. A distance has the same
/// slope all over its surface at zero, and keeps it on both sides.
fn side_of_distance(volume: &Volume, glance: &Glance) -> Option<Inside> {
    // Level sets often count in voxels, whatever their spacing.
    let in_voxels = volume.with_grid(volume.grid().with_spacing([1.0; 3]).ok()?);
    if !has_even_slope(volume, glance) && !has_even_slope(&in_voxels, glance) {
        return None;
    }
    let is_negative_around = share_of(&glance.border, |value| value < 0.0) > 0.5;
    Some(if is_negative_around {
        Inside::Above
    } else {
        Inside::Below
    })
}

fn has_even_slope(volume: &Volume, glance: &Glance) -> bool {
    let points = points_on(volume, Threshold::above(0.0), 500);
    let reach = 1.5 * volume.grid().mean_spacing();
    let Some(profile) = Profile::along(volume, &points, reach, glance.levels.range()) else {
        return false;
    };
    let mut slopes: Vec<f64> = points.iter().map(|point| point.slope).collect();
    slopes.sort_by(f64::total_cmp);
    let is_even = quantile(&slopes, 0.85) <= EVEN_SLOPE * quantile(&slopes, 0.15);
    let least_change = quantile(&slopes, 0.5) * reach / EVEN_SLOPE;
    let is_kept = profile.at(-reach) >= least_change && -profile.at(reach) >= least_change;
    is_even && is_kept
}
