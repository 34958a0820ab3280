//! Writes a figure in the format that its file's name asks for.

use crate::Result;
use crate::io::formats::write::Target;
use crate::output::figure::{self, Figure};

/// The longest side of any picture: 8K and a little more.
pub(crate) const LONGEST_SIDE: usize = 8192;
/// A PNG has 288 pixels to the inch, for print.
const PRINT_SCALE: f64 = 3.0;

/// The size is in pixels at 96 to the inch.
pub(super) fn write(
    figure: &Figure,
    size: [usize; 2],
    target: &Target,
    extension: &str,
) -> Result<()> {
    let size = size.map(|side| side as f64);
    match extension {
        "svg" => target.write_bytes(figure.svg(size)),
        "pdf" => target.write_bytes(figure.pdf(size)?),
        "png" => {
            let largest_scale = LONGEST_SIDE as f64 / size[0].max(size[1]);
            let picture = figure.picture(size, largest_scale.min(PRINT_SCALE))?;
            target.write_bytes(figure::png(&picture))
        }
        _ => target.write_bytes(figure.csv(',')),
    }
}
