//! The object and how it was made, in words for a paper's methods.

use crate::base::text;
use crate::field::Inside;
use crate::scene::Keep;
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
    let threshold = study.threshold()?;
    let measures = study.measures()?;
    let dimension = study.volume()?.grid().dimension();
    let range = study.volume_range_at(threshold)?;
    let size = text::size_within(measures.volume, range, &scan.unit, dimension);
    let mut result = format!(
        "Its {} is {size}",
        text::size_names(dimension)[0].to_lowercase()
    );
    if measures.porosity >= LEAST_POROSITY && is_material(study) {
        result += &format!(", and the porosity {}", measures.porosity_text(Some(range)));
    }
    Ok(format!(
        "{data}) was {} with Isoscope {}. {result}. {}",
        listed(&steps(study)?),
        env!("CARGO_PKG_VERSION"),
        study.trust()?.judgement.sentence
    ))
}

/// Whether a porosity means something. What lies between ribs, or between an orbital's lobes, is no pore.
pub(crate) fn is_material(study: Study) -> bool {
    let is_tissue = study.structure().is_some_and(|(_, structure)| {
        structure.name.is_some() && structure.threshold.inside != Inside::Equal
    });
    !is_tissue && study.inside().is_ok_and(|inside| inside != Inside::Both)
}

/// A smaller porosity than this is not worth a mention.
const LEAST_POROSITY: f64 = 0.001;

fn steps(study: Study) -> Outcome<Vec<String>> {
    let scene = study.scene;
    let mut steps = Vec::new();
    if scene.prepare.crop.is_some() {
        steps.push(format!("cropped to {}", study.volume()?.grid().size_text()));
    }
    if scene.prepare.median {
        steps.push("median-filtered over 3 voxels a side".to_owned());
    }
    if scene.prepare.smooth > 0.0 {
        steps.push(format!(
            "smoothed by a Gaussian of σ = {} voxels",
            text::number(scene.prepare.smooth)
        ));
    }
    steps.push(segmented(study)?);
    match scene.object.keep {
        Keep::Largest => steps.push("reduced to its largest piece".to_owned()),
        Keep::Clicked if !scene.object.clicked.is_empty() => {
            steps.push(format!(
                "reduced to {}",
                text::counted(study.object()?.sizes.len(), "chosen piece")
            ));
        }
        _ if study.object()?.hidden > 0 => steps.push(format!(
            "cleared of pieces under {} voxels",
            study.min_size()?
        )),
        _ => {}
    }
    if scene.object.fill {
        steps.push("filled".to_owned());
    }
    Ok(steps)
}

/// The threshold, and why it was taken.
fn segmented(study: Study) -> Outcome<String> {
    let threshold = study.threshold()?;
    let value = study.threshold_text(threshold)?;
    let how = match threshold.inside {
        Inside::Above | Inside::Both => format!("thresholded at {value}"),
        Inside::Below => format!("thresholded {value}"),
        Inside::Band => format!("thresholded from {value}"),
        Inside::Equal => return Ok(format!("restricted to {value}")),
    };
    // Suggestions are not looked for just to find that this is none.
    let suggested = study.suggestion_in_view().and_then(|_| study.structure());
    let why = match (suggested, study.scene.stated) {
        (Some((_, suggestion)), _) if suggestion.threshold == threshold => {
            format!("suggested: {}", decapitalised(&suggestion.reason))
        }
        (_, Some(stated)) if study.scene.isovalue.is_none() => stated.text(),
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
