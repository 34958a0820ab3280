//! The object and how it was made, in words for a paper's methods.

use crate::base::text;
use crate::field::Inside;
use crate::geometry::object::{Kept, StepKind};
use crate::scene::Isovalue;
use crate::study::{Outcome, Study};

pub(crate) fn summary(study: Study) -> Outcome<String> {
    let (scan, _) = study.scan()?;
    let spacing = text::product(
        scan.long_axes()
            .into_iter()
            .map(|axis| text::rounded(scan.spacing()[axis], 3)),
    );
    let data = format!(
        "{} ({} voxels of {}",
        study.dataset()?.name,
        scan.size_text(),
        format!("{spacing} {}", scan.unit).trim()
    );
    let (measures, caveat) = study.chosen().measures()?.with_caveat();
    let dimension = study.volume()?.grid().dimension();
    let range = study.chosen().volume_range()?;
    let size = text::size_within(measures.volume, range, &scan.unit, dimension);
    let mut result = format!(
        "Its {} is {size}",
        text::size_names(dimension)[0].to_lowercase()
    );
    if measures.porosity >= LEAST_POROSITY && is_material(study) {
        result += &format!(", and the porosity {}", measures.porosity_text(Some(range)));
    }
    result += ".";
    if let Some(caveat) = caveat {
        result += &format!(" {caveat}");
    }
    Ok(format!(
        "{data}) was {} with Isoscope {}. {result} {}",
        listed(&steps(study)?),
        env!("CARGO_PKG_VERSION"),
        study.chosen().trust()?.judgement.sentence
    ))
}

/// Whether a porosity means something. What lies between ribs, or between an orbital's lobes, is no pore.
pub(crate) fn is_material(study: Study) -> bool {
    let is_tissue = study.chosen().structure().is_some_and(|structure| {
        structure.name.is_some() && structure.threshold.inside != Inside::Equal
    });
    !is_tissue
        && study
            .chosen()
            .inside()
            .is_ok_and(|inside| inside != Inside::Both)
}

/// A smaller porosity than this is not worth a mention.
const LEAST_POROSITY: f64 = 0.001;

fn steps(study: Study) -> Outcome<Vec<String>> {
    let scene = study.scene;
    let mut steps = Vec::new();
    if scene.recipe.preparation.crop.is_some() {
        steps.push(format!("cropped to {}", study.volume()?.grid().size_text()));
    }
    if scene.recipe.preparation.median {
        steps.push("median-filtered over 3 voxels a side".to_owned());
    }
    if scene.recipe.preparation.smooth > 0.0 {
        steps.push(format!(
            "smoothed by a Gaussian of σ = {} voxels",
            text::number(scene.recipe.preparation.smooth)
        ));
    }
    steps.push(segmented(study)?);
    match scene.chosen().kept() {
        Kept::Largest => steps.push("reduced to its largest piece".to_owned()),
        Kept::Holding(voxels) if !voxels.is_empty() => {
            steps.push(format!(
                "reduced to {}",
                text::counted(study.chosen().pieces()?.sizes.len(), "chosen piece")
            ));
        }
        _ if study.chosen().pieces()?.hidden > 0 => steps.push(format!(
            "cleared of pieces under {} voxels",
            study.chosen().min_size()?
        )),
        _ => {}
    }
    if scene.chosen().step(StepKind::Fill).is_some() {
        steps.push("filled".to_owned());
    }
    Ok(steps)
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
