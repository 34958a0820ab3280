//! What the user should know about how a result came about.

use super::data::Summarise;
use super::reading::Holding;
use crate::base::text;
use crate::field::{Inside, Scale};
use crate::geometry::object::Step;
use crate::scene::Range;
use crate::study::{ObjectStudy, Study};

/// What the user should know about how the data was read and is analysed.
pub(crate) fn about_data(study: Study) -> Vec<String> {
    let Ok(dataset) = study.dataset() else {
        return Vec::new();
    };
    let mut notices = dataset.notices.clone();
    if let Some(folder) = &dataset.series {
        notices.push(format!(
            "This is one image of a series. Open the folder {} for all of it.",
            folder.display()
        ));
    }

    if study.holding() == Holding::Reduced
        && let Ok(Some(grid)) = study.grid()
    {
        notices.push(format!(
            "It does not fit in memory, so views and suggestions use {} samples. Meshes, \
             masks, measure, info and stats use all. Crop to see a part in full.",
            grid.size_text()
        ));
    }
    // A command that did not need the range is not made to wait for it.
    if !study.jobs.has_asked_for::<Summarise>() {
        return notices;
    }
    let Ok(volume) = study.volume() else {
        return notices;
    };
    let summary = volume.summary();
    let is_linear = matches!(study.scale(), Ok(Scale::Linear));
    if summary.is_trimmed() && study.scene.recipe.range == Range::Auto && is_linear {
        let [low, high] = summary.range.map(|value| text::rounded(value, 6));
        let min = text::rounded(summary.min, 6);
        let max = text::rounded(summary.max, 6);
        notices.push(format!(
            "Padding or outliers were left out: {low} to {high} is analysed, of {min} to {max}."
        ));
    }
    if study.advice().is_only_noise() {
        notices.push("No structure was found: the values look like noise.".to_owned());
    }
    if study
        .advice()
        .at_hand()
        .is_some_and(|found| found.has_artefacts)
    {
        notices
            .push("A frame, padding or blank slices are left out of the suggestions.".to_owned());
    }
    if study.is_mesh() {
        let uses = if volume.cells().is_some() {
            "Sizes, meshes and statistics are exact on the cells."
        } else {
            "So do all figures, since it is cropped or filtered."
        };
        notices.push(format!(
            "Pictures, the map and the entropy use a grid of {}. {uses}",
            volume.grid().size_text()
        ));
    } else if summary.missing > 0 {
        notices.push(format!(
            "{} missing values are left out.",
            text::count(summary.missing)
        ));
    }
    notices
}

/// What a command should tell about an object, if it used one. The window's card says the same.
pub(crate) fn about_object(object: ObjectStudy) -> Vec<String> {
    let mut notices = Vec::new();
    if !object.has_asked_for_pieces() {
        return notices;
    }
    let Ok(pieces) = object.pieces() else {
        return notices;
    };
    let mut steps = object.inherited_steps().unwrap_or_default();
    steps.retain(|step| object.object.listed(step.kind()).is_none());
    if object.object.is_suggested() && !steps.is_empty() {
        notices.push(format!(
            "The suggestion's steps: {}. --isovalue takes the untouched values.",
            Step::in_words(&steps)
        ));
    }
    if object.study.scene.recipe.mesh.all_labels && !object.takes_all_labels().unwrap_or(true) {
        notices.push(
            "The object is an isosurface and no label, so --all-labels was left aside. It needs \
             a label map, and no --isovalue."
                .to_owned(),
        );
    }
    if let Some(notice) = about_grid(object) {
        notices.push(notice.to_owned());
    }
    if pieces.hidden > 0 && object.clicked().is_ok_and(|clicked| clicked.is_none()) {
        notices.push(format!(
            "{} left out.",
            text::counted(pieces.hidden, "piece")
        ));
    }
    if matches!(object.inside(), Ok(Inside::Above)) && pieces.is_the_box() {
        notices.push(
            "The object is the whole box with a hollow in it. \
                      For the hollow itself, add --inside below."
                .to_owned(),
        );
    }
    if object.study.scene.view.is_clipped() {
        notices.push(
            "The clip box only hides part of the view. To leave that out here too, use --crop."
                .to_owned(),
        );
    }
    notices
}

/// Says so if an object of a mesh is not measured on the cells.
pub(crate) fn about_grid(object: ObjectStudy) -> Option<&'static str> {
    let has_left_cells = object.study.volume().ok()?.cells().is_some()
        && (object.solid().ok()?.field.cells().is_none() || object.pieces().ok()?.is_split);
    has_left_cells.then_some(
        "This object needs voxels, so it is measured on the resampled grid and not on the cells.",
    )
}
