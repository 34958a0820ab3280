//! Writes what the user ordered to a file or to the clipboard. Each study here must be a blocking one.

use crate::output::answers::Written;
use crate::picture::raster::Canvas;
use crate::picture::staging::report_painter;
use std::path::{Path, PathBuf};

use egui::{ColorImage, Context};

use super::requests::Order;
use crate::io::formats::ReadOptions;
use crate::output::export::{self, Export, Reported};
use crate::output::plots::{self, Plot};
use crate::picture::render::Renderer;
use crate::scene::Data;
use crate::study::Study;
use crate::{Error, Result};

/// A copied figure has this many pixels to one of its own, so that it is sharp on a dense display.
const CLIPBOARD_SCALE: f64 = 2.0;

/// `listed` are the datasets in the sidebar, which a report may cover.
pub(super) fn write(
    order: Order,
    study: Study,
    renderer: &Renderer,
    listed: &[PathBuf],
    path: &Path,
) -> Result<Option<Written>> {
    match order {
        Order::File(export) => return export.write(study, path),
        Order::Picture(capture) => capture.save(study, renderer, path)?,
        Order::Report { whole_list: true } => write_report(study, listed, path)?,
        Order::Report { whole_list: false } => write_report(study, &[], path)?,
    }
    Ok(None)
}

/// Reports on the open dataset first, and then on the others with the same settings.
fn write_report(study: Study, others: &[PathBuf], folder: &Path) -> Result<()> {
    let open = study.scene;
    let mut datasets = vec![Reported {
        path: open.sources.data.inputs[0].clone(),
        scene: Ok(open.clone()),
    }];
    for path in others {
        if !open.sources.data.inputs.contains(path) {
            let data = Data::new(vec![path.clone()], ReadOptions::default());
            datasets.push(Reported {
                path: path.clone(),
                scene: Ok(if open.comparison.lists(path) {
                    open.of_dataset(path)
                } else {
                    open.for_other_data(data)
                }),
            });
        }
    }
    let failures = export::report(datasets, folder, &report_painter(), &study.jobs.progress)?;
    if failures.is_empty() {
        return Ok(());
    }
    let problem = format!("{} of the datasets failed", failures.len());
    Err(Error::new(problem, "The report names them and has the others").in_file(folder))
}

/// Copies a plot's numbers with tabs between them, as spreadsheets expect.
pub(super) fn copy_table(plot: Plot, study: Study, clipboard: &Context) -> Result<()> {
    clipboard.copy_text(plots::printed(study, plot)?.csv('\t'));
    Ok(())
}

pub(super) fn copy_picture(
    order: Order,
    study: Study,
    renderer: &Renderer,
    clipboard: &Context,
) -> Result<()> {
    let picture = match order {
        Order::File(Export::Figure { plot, size }) => plots::printed(study, plot)?
            .on_page(size)
            .picture(CLIPBOARD_SCALE)?,
        Order::Picture(capture) => capture.draw(study, renderer)?.to_image(),
        _ => return Err(Error::new("this cannot be copied", "Save it instead")),
    };
    let size = [picture.width() as usize, picture.height() as usize];
    clipboard.copy_image(ColorImage::from_rgba_unmultiplied(size, &picture));
    Ok(())
}

/// What an order would write, with about so many pixels along its longer side.
pub(super) fn preview(
    order: Order,
    study: Study,
    renderer: &Renderer,
    longest: usize,
) -> Result<Canvas> {
    match order {
        Order::File(Export::Figure { plot, size }) => {
            let scale = longest as f64 / size[0].max(size[1]) as f64;
            let picture = plots::printed(study, plot)?.on_page(size).picture(scale)?;
            Ok(Canvas {
                size: [picture.width() as usize, picture.height() as usize],
                pixels: picture.pixels().map(|pixel| pixel.0).collect(),
            })
        }
        Order::Picture(capture) => capture.draw_within(study, renderer, longest),
        _ => Err(Error::new("this has no preview", "Save it instead")),
    }
}
