//! Which of a file's values were analysed, in words for a paper's methods.

use crate::base::text::{self, Choice};
use crate::field::{Derived, Grid};
use crate::io::formats::Dataset;
use crate::io::prepare::tensors_in_use;
use crate::study::{Outcome, Study};

/// The data's name, with its choices and size: `cells (channel DAPI; 256 × 256 voxels of 0.3 × 0.3 µm)`.
pub(super) fn provenance(study: Study, scan: &Grid) -> Outcome<String> {
    let dataset = study.dataset()?;
    let mut details = choices(study, &dataset)?.join(", ");
    if !details.is_empty() {
        details += "; ";
    }
    Ok(format!("{} ({details}{})", dataset.name, size(study, scan)))
}

/// Only what could have been chosen otherwise is named.
fn choices(study: Study, dataset: &Dataset) -> Outcome<Vec<String>> {
    let sources = &study.scene.sources;
    let recording = study.recording()?;
    let mut choices = Vec::new();
    if dataset.variables.len() > 1 && !recording.has_channels_as_variables() {
        choices.push(format!("variable {}", dataset.variable));
    }
    let channels = &recording.extent.channels;
    if channels.len() > 1
        && let Some(name) = channels.get(study.channel()?)
    {
        choices.push(format!("channel {}", name.trim_start_matches("channel ")));
    }
    if study.step_count() > 1 {
        choices.push(format!("time index {}", sources.time));
    }
    if sources.resolution > 0 {
        choices.push(format!("pyramid level {}", sources.resolution));
    }
    if let Some(tensors) = tensors_in_use(dataset, sources.invariant) {
        let invariant = sources.invariant.unwrap_or(tensors.default_invariant());
        choices.push(format!("tensor invariant \"{}\"", invariant.label()));
        return Ok(choices);
    }
    let of_vectors = (dataset.components > 1).then_some(Derived::Length);
    if let Some(derived) = sources.data.reading.derive.or(of_vectors) {
        choices.push(derivation(derived));
    }
    if dataset.members() > 1 {
        choices.push(match sources.member {
            Some(member) => format!("member {member}"),
            None => format!("mean of {} members", dataset.members()),
        });
    }
    Ok(choices)
}

fn derivation(derived: Derived) -> String {
    match derived {
        Derived::X | Derived::Y | Derived::Z => format!("its {} component", derived.label()),
        Derived::Suv => "as SUV by body weight".to_owned(),
        Derived::QCriterion => "its Q-criterion".to_owned(),
        _ => format!("its {}", derived.label().to_lowercase()),
    }
}

fn size(study: Study, scan: &Grid) -> String {
    if study.is_mesh()
        && let Ok(volume) = study.volume()
        && let Some(field) = volume.cells()
    {
        return format!("a mesh of {}", text::counted(field.mesh.cells, "cell"));
    }
    let axes = scan.long_axes().into_iter();
    let spacings = axes.map(|axis| text::rounded(scan.spacing()[axis], 3));
    let spacing = format!("{} {}", text::product(spacings), scan.unit);
    format!("{} voxels of {}", scan.size_text(), spacing.trim())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::scene::{Data, Scene};
    use crate::study::Jobs;

    fn described(input: &str, change: impl FnOnce(&mut Scene)) -> String {
        let mut scene = Scene::default();
        scene.sources.data = Data::new(vec![input.into()], Default::default());
        change(&mut scene);
        let study = Study {
            scene: &scene,
            jobs: &Jobs::blocking(),
        };
        provenance(study, &study.scan().unwrap().0).unwrap()
    }

    #[test]
    fn whatever_was_chosen_among_the_values_is_named() {
        assert!(described("builtin:sphere:8", |_| {}).contains("(8 × 8 × 8 voxels of"));
        assert!(described("builtin:tangle:8", |_| {}).contains("(mean of "));
        let member = described("builtin:tangle:8", |scene| scene.sources.member = Some(2));
        assert!(member.contains("(member 2; "), "{member}");
        let later = described("builtin:cells:16", |scene| scene.sources.time = 1);
        assert!(later.contains("time index 1"), "{later}");
        let gradient = described("builtin:sphere:8", |scene| {
            scene.sources.data.reading.derive = Some(Derived::Gradient);
        });
        assert!(gradient.contains("(its gradient; "), "{gradient}");
    }
}
