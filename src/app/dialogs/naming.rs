//! The name that an export is offered under.

use std::path::{Path, PathBuf};

use crate::app::requests::Order;
use crate::base::text::{self, Choice};
use crate::io::formats::display_name;
use crate::io::formats::write::known_extension;
use crate::output::export::Export;
use crate::study::Study;

/// The dataset's name, what is saved of it, and the usual extension: `Head-similarity.npy`.
pub(super) fn proposed_path(order: Order, study: Study, destination: &Path) -> PathBuf {
    let open = &study.scene.sources.data.inputs[0];
    let folder = open.parent().filter(|folder| folder.file_name().is_some());
    let mut name = match folder {
        Some(folder) if order.is_of_datasets() => display_name(folder),
        _ => display_name(open),
    };
    if let Some(subject) = subject(order, study) {
        name = format!("{name}-{subject}");
    }
    let extensions = order.extensions(study);
    // Whatever reads the scan can read a mask in the same format.
    let like_the_scan = match order {
        Order::File(Export::Mask(_)) => known_extension(open, extensions),
        _ => None,
    };
    let extension = like_the_scan.or(extensions.first().copied());
    let ending = extension.map_or(String::new(), |extension| format!(".{extension}"));
    let mut path = destination.join(format!("{name}{ending}"));
    // A scene is saved over itself. Any other file of that name may be someone's reference mask.
    let mut number = 1;
    while path.exists() && !matches!(order, Order::File(Export::Scene)) {
        number += 1;
        path = destination.join(format!("{name}-{number}{ending}"));
    }
    path
}

/// The part of a file's name that tells it from the dataset's other exports.
fn subject(order: Order, study: Study) -> Option<String> {
    Some(match order {
        Order::File(Export::Scene) => return None,
        Order::File(Export::Figure { plot, .. }) => plot.keyword(),
        Order::File(Export::Mesh { .. }) => text::rounded(study.chosen().isovalue().ok()?, 5),
        Order::File(Export::Field) => study.scene.view.uncertainty.field.keyword(),
        Order::File(Export::Mask(_)) => "mask".to_owned(),
        // The column of volumes names no unit.
        Order::File(Export::Pieces) => match study.scan() {
            Ok((grid, _))
                if !grid.unit.is_empty() && grid.unit.chars().all(char::is_alphabetic) =>
            {
                format!("pieces-in-{}", grid.unit)
            }
            _ => "pieces".to_owned(),
        },
        Order::File(Export::Datasets) => "table".to_owned(),
        Order::File(Export::Series) => "series".to_owned(),
        Order::File(Export::Volume) => "volume".to_owned(),
        Order::File(Export::Map) => "similarity".to_owned(),
        Order::File(Export::TransferFunction) => "colours".to_owned(),
        Order::File(Export::DegeneratePoints) => "degenerate-points".to_owned(),
        Order::Picture(capture) => capture.panel.map_or("window".to_owned(), Choice::keyword),
        Order::Report { .. } => "report".to_owned(),
    })
}
