//! Writes a figure in the format that its file's name asks for.

use crate::Result;
use crate::io::formats::write::Target;
use crate::output::figure::{self, Figure};

/// The longest side of any picture: 8K and a little more.
pub(crate) const LONGEST_SIDE: usize = 8192;
/// A PNG has 288 pixels to the inch, for print.
const PRINT_SCALE: f64 = 3.0;

/// The pixels of a PNG to one of a page of this size.
pub(crate) fn print_scale([width, height]: [usize; 2]) -> f64 {
    PRINT_SCALE.min(LONGEST_SIDE as f64 / width.max(height) as f64)
}

/// The size is in pixels at 96 to the inch.
pub(super) fn write(
    figure: &Figure,
    size: [usize; 2],
    target: &Target,
    extension: &str,
) -> Result<()> {
    match extension {
        "svg" => target.write_bytes(figure.on_page(size).text),
        "pdf" => target.write_bytes(figure.on_page(size).pdf()?),
        "png" => {
            let picture = figure.on_page(size).picture(print_scale(size))?;
            target.write_bytes(figure::png(&picture))
        }
        _ => target.write_bytes(figure.csv(',')),
    }
}

pub(crate) const PIXELS_PER_MILLIMETRE: f64 = 96.0 / 25.4;
/// Of one and of two columns in most journals, in millimetres.
pub(crate) const COLUMN_WIDTHS: [f64; 2] = [85.0, 175.0];
/// Axes and a legend leave a narrow page no room unless it is this high, in pixels.
const LEAST_PAGE_HEIGHT: usize = 280;

/// A page of a width in millimetres, shaped like the `usual` one.
pub(crate) fn page_of_width(millimetres: f64, usual: [usize; 2]) -> [usize; 2] {
    let width = (millimetres * PIXELS_PER_MILLIMETRE).round() as usize;
    let height = width * usual[1] / usual[0];
    [
        width,
        height.clamp(LEAST_PAGE_HEIGHT.min(width), LONGEST_SIDE),
    ]
}
