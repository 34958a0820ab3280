//! The text formats of quantum chemistry and electrostatics. Lengths come out in ångströms.

pub(super) mod cube;
pub(super) mod dx;
pub(super) mod vasp;
pub(super) mod xsf;

use glam::{DMat3, DVec3};

use super::array::Array;
use super::axes::{Axes, Meaning};
use super::header::{Lines, ascii_samples, invalid, numbers};
use super::input::cut_short;
use super::loader::Loader;
use crate::field::{Bytes, Frame, Grid, SampleType};
use crate::{Error, Result};

/// The axes of numbers that are listed with z running fastest.
const Z_FASTEST: [Meaning; 3] = [Meaning::Z, Meaning::Y, Meaning::X];

fn next_line(lines: &mut Lines) -> Result<String> {
    lines
        .find(|line| !line.is_empty())
        .ok_or_else(|| Error::damaged("it is cut short within its header"))
}

/// The first `N` numbers of a text.
fn leading<const N: usize>(text: &str, what: &str) -> Result<[f64; N]> {
    let words: Vec<&str> = text.split_whitespace().take(N).collect();
    numbers(&words.join(" "), what)?
        .try_into()
        .map_err(|_| invalid(what, text))
}

fn next_vector(lines: &mut Lines, what: &str) -> Result<DVec3> {
    leading(&next_line(lines)?, what).map(DVec3::from)
}

fn grid(dims: [usize; 3], [x, y, z]: [DVec3; 3], origin: DVec3) -> Result<Grid> {
    Ok(Grid::placed(dims, DMat3::from_cols(x, y, z), origin)?.in_frame(Frame::Plain, "Å"))
}

/// Loads `count` numbers from the start of each text, one text after another.
fn text_loader(texts: Vec<Bytes>, count: usize) -> Result<Loader> {
    // Each number takes a digit and a space at least.
    if let Some(short) = texts.iter().find(|text| text.len() + 1 < 2 * count) {
        return Err(cut_short(short.len(), 2 * count));
    }
    Ok(Loader::whole(move |progress| {
        let mut values = Vec::new();
        for text in &texts {
            progress.check()?;
            values.extend(ascii_samples(text, SampleType::Float64, count)?.to_f64());
        }
        Ok(values.into())
    }))
}

/// Numbers that are listed with their channels fastest, and then z, y and x.
fn with_z_fastest(grid: Grid, channels: usize, kind: SampleType, load: Loader) -> Array {
    let [nx, ny, nz] = grid.dims();
    let axes = Axes::completed(&[nz, ny, nx], &Z_FASTEST.map(Some));
    Array::with_axes(grid, axes, kind, load).interleaving(channels, Meaning::Channel)
}
