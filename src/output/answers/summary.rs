//! The object and how it was made, in words for a paper's methods.

use super::findings::Findings;
use super::provenance::provenance;
use crate::analysis::trust::Judgement;
use crate::base::text::{self, Choice};
use crate::field::{Grid, Inside, Scale};
use crate::geometry::object::{Kept, Step, StepKind};
use crate::scene::{Isovalue, ThresholdRule, Within};
use crate::study::{Outcome, Study};

pub(crate) fn summary(study: Study) -> Outcome<String> {
    if study.chosen().measures()?.of_scan().is_ok() {
        return summary_of(study, &Findings::of(study)?);
    }
    let method = method(study, &study.scan()?.0, study.chosen().hidden()?)?;
    Ok(format!(
        "{method} It was not measured, since only a coarser copy fits in memory."
    ))
}

pub(super) fn summary_of(study: Study, found: &Findings) -> Outcome<String> {
    let Findings { scan, measures, .. } = found;
    let size = text::size_within(
        measures.volume,
        found.volume_range,
        &scan.unit,
        found.dimension,
    );
    let mut result = format!(
        "Its {} is {size}",
        text::size_names(found.dimension)[0].to_lowercase()
    );
    if let Some(pores) = measures.porosity
        && pores.total >= LEAST_POROSITY
        && let Some(porosity) =
            measures.porosity_text(study.chosen().inside()?, Some(found.volume_range))
    {
        let fraction = text::percent(measures.fraction);
        result +=
            &format!(", its share of the analysed region {fraction}, and the porosity {porosity}");
        if pores.is_of_outline {
            result += " within the specimen's outline";
        }
    }
    if let Some(thickness) = found.thickness {
        result += &format!(
            ". Its local thickness is {} (mean ± standard deviation)",
            thickness.text(&scan.unit)
        );
    }
    if measures.is_cut {
        result += ". The border of the scan cuts it";
    }
    let method = method(study, scan, found.hidden)?;
    if found.volume_range[0] < found.volume_range[1] {
        result += ". A range is that in which the true value is likely to lie";
    }
    Ok(format!("{method} {result}. {}", rating(&found.judgement)))
}

/// The verdict and its reason, without the advice that may follow that.
fn rating(judgement: &Judgement) -> String {
    let reason = judgement.sentence.split(". ").next().unwrap_or_default();
    format!(
        "The surface was rated \"{}\": {}.",
        judgement.verdict.label().to_lowercase(),
        decapitalised(reason.trim_end_matches('.'))
    )
}

fn smoothed(sigma: f64) -> String {
    format!("smoothed by a Gaussian of σ = {}", in_voxels(sigma))
}

fn in_voxels(length: f64) -> String {
    let unit = if length == 1.0 { "voxel" } else { "voxels" };
    format!("{} {unit}", text::number(length))
}

fn method(study: Study, scan: &Grid, hidden: usize) -> Outcome<String> {
    Ok(format!(
        "{} was {} with Isoscope {}.",
        provenance(study, scan)?,
        listed(&steps(study, hidden)?),
        env!("CARGO_PKG_VERSION")
    ))
}

/// Whether a porosity means something. What lies between ribs, counted cells or an orbital's lobes is no pore.
pub(crate) fn is_material(study: Study) -> bool {
    let is_tissue = study.chosen().structure().is_some_and(|structure| {
        structure.name.is_some() && structure.threshold.inside != Inside::Equal
    });
    let is_split = study
        .chosen()
        .steps()
        .is_ok_and(|steps| steps.iter().any(|step| matches!(step, Step::Split(_))));
    !is_tissue
        && !is_split
        && study.scale().is_ok_and(|scale| scale == Scale::Linear)
        && study
            .chosen()
            .clicked()
            .is_ok_and(|clicked| clicked.is_none())
        && study
            .chosen()
            .inside()
            .is_ok_and(|inside| inside != Inside::Both)
}

/// A smaller porosity than this is not worth a mention.
const LEAST_POROSITY: f64 = 0.001;

fn steps(study: Study, hidden: usize) -> Outcome<Vec<String>> {
    let scene = study.scene;
    let mut steps = Vec::new();
    if scene.recipe.preparation.crop.is_some() {
        let (scan, region) = study.scan()?;
        steps.push(format!("cropped to {}", scan.part(&region).size_text()));
    }
    if scene.recipe.preparation.median {
        steps.push("median-filtered over 3 voxels a side".to_owned());
    }
    if scene.recipe.preparation.smooth > 0.0 {
        steps.push(smoothed(scene.recipe.preparation.smooth));
    }
    if scene.recipe.preparation.flatten {
        steps.push(FLATTENED.to_owned());
    }
    steps.extend(scene.recipe.preparation.within.as_ref().map(|within| {
        match within {
            Within::Sample => "confined to the specimen's outline",
            Within::Cylinder => "confined to a fitted cylinder",
            Within::Mask(_) => "confined to a mask",
        }
        .to_owned()
    }));
    let own = study.chosen().steps()?;
    let filters = own.partition_point(|step| step.kind() <= StepKind::Smooth);

    steps.extend(
        own[..filters]
            .iter()
            .filter_map(|step| phrase(step, hidden)),
    );
    steps.push(segmented(study)?);
    steps.extend(
        own[filters..]
            .iter()
            .filter_map(|step| phrase(step, hidden)),
    );
    Ok(steps)
}

const FLATTENED: &str = "corrected for uneven brightness";

/// There is none for a step that did nothing. `hidden` counts the pieces that were left out.
fn phrase(step: &Step, hidden: usize) -> Option<String> {
    Some(match step {
        Step::Unframe => "freed of its frame".to_owned(),
        Step::Flatten => FLATTENED.to_owned(),
        Step::Smooth(sigma) => smoothed(*sigma),
        Step::Enclosed => "reduced to what the specimen encloses".to_owned(),
        Step::MinSize(size @ 2..) if hidden > 0 => format!("cleared of pieces under {size} voxels"),
        Step::Fill => "filled".to_owned(),
        Step::Closing(radius) => format!("closed by a ball of radius {}", in_voxels(*radius)),
        Step::Opening(radius) => format!("opened by a ball of radius {}", in_voxels(*radius)),
        Step::Split(prominence) => format!(
            "split at its necks by a watershed (least prominence {})",
            text::rounded(*prominence, 2)
        ),
        Step::Keep(Kept::Largest) => "reduced to its largest piece".to_owned(),
        Step::Keep(Kept::Holding(voxels)) if !voxels.is_empty() => format!(
            "reduced to the pieces at {}",
            text::counted(voxels.len(), "chosen point")
        ),
        Step::MinSize(_) | Step::Keep(_) => return None,
        other => other.words(),
    })
}

/// The threshold, and why it was taken.
fn segmented(study: Study) -> Outcome<String> {
    let threshold = study.chosen().threshold()?;
    let value = study.threshold_text(threshold)?;
    let how = match threshold.inside {
        Inside::Above | Inside::Both => format!("thresholded at {value}"),
        Inside::Below => format!("thresholded {value}"),
        Inside::Band => format!("thresholded from {value}"),
        Inside::Equal => return Ok(format!("restricted to {value}")),
    };
    // Suggestions are not looked for just to find that this is none.
    let suggested = study
        .scene
        .chosen()
        .rank()
        .and_then(|_| study.chosen().structure());
    let why = match (suggested, study.scene.chosen().threshold.given()) {
        (Some(suggestion), _) if suggestion.threshold == threshold => {
            format!("suggested: {}", decapitalised(&suggestion.reason))
        }
        (_, Some(Isovalue::Stated(stated))) => stated.text(),
        _ if matches!(
            study.scene.chosen().threshold,
            ThresholdRule::At { level: None, .. }
        ) =>
        {
            "the edge of the clicked structure".to_owned()
        }
        _ if study.scene.chosen().is_suggested() => {
            "a guess, since no structure was found there".to_owned()
        }
        _ => "chosen by the user".to_owned(),
    };
    Ok(format!("{how} ({why})"))
}

fn decapitalised(text: &str) -> String {
    let mut letters = text.chars();
    letters
        .next()
        .into_iter()
        .flat_map(char::to_lowercase)
        .chain(letters)
        .collect()
}

/// `a`, `a and b`, or `a, b and c`.
fn listed(items: &[String]) -> String {
    match items {
        [earlier @ .., last] if !earlier.is_empty() => format!("{} and {last}", earlier.join(", ")),
        _ => items.concat(),
    }
}
