//! TIFF and BigTIFF stacks, with the layout and spacing that ImageJ and OME record.

mod pages;
mod stack;

use tiff::tags::Tag;

use super::array::{LUMINANCE, Loader, Parts};
use super::header::decode_text;
use super::input::{Block, Packing, check_plausible};
use super::{Array, Contents, Input};
use crate::field::{Bytes, Frame, Grid, SampleType};
use crate::{Error, Result};
use pages::{
    BIG_TIFF, BLACK_IS_ZERO, CLASSIC, PALETTE, Page, RGB, Reader, WHITE_IS_ZERO, broken, tag,
};
use stack::{Stack, is_imagej};

const LONGEST_DESCRIPTION: usize = 1 << 20;
/// A palette's colours have 16 bits, and 65535 / 257 = 255.
const PALETTE_SCALE: f64 = 257.0;

pub(super) fn recognises(head: &[u8]) -> bool {
    matches!(
        head,
        [b'I', b'I', CLASSIC | BIG_TIFF, 0, ..] | [b'M', b'M', 0, CLASSIC | BIG_TIFF, ..]
    )
}

/// Gives one array for each channel that has pages of its own.
pub(super) fn read(input: &Input) -> Result<Contents> {
    let bytes = input.all()?;
    let mut first_page = pages::reader(&bytes)?;
    let file = File::open(bytes, &mut first_page)?;
    let form = file.pages[0].form;
    let mut stack = Stack::read(&mut first_page, &file.description, file.pages.len());
    // An array has one axis beyond its grid, and the channels within a page take it.
    if form.channels > 1 {
        stack.merge_times_into_slices();
    }
    let dims = [form.width, form.height, stack.slices.count];
    let grid = Grid::new(dims, stack.spacing)?.in_frame(Frame::Image, &stack.unit);

    let mut arrays = Vec::new();
    for channel in 0..stack.channels.count {
        let load = file.loader(&stack.pages_of(channel))?;
        let count = stack.times.count * form.channels;
        let mut array = Array::new(grid.clone(), count, file.kind, load);
        array.notices.clone_from(&file.notices);
        if stack.is_depth_assumed {
            array.notices.push(
                "The file gives no distance between slices, so voxels are taken as cubes."
                    .to_owned(),
            );
        }
        if form.channels > 1 {
            // Two channels are grey and opacity.
            let is_colour = file.photometric == RGB || form.channels == 2;
            let parts = if is_colour {
                Parts::Colour
            } else {
                Parts::Members
            };
            array = array.with_parts(parts, form.channel_stride());
        }
        if stack.channels.count > 1 {
            array = array.named(&format!("channel {}", channel + 1));
        }
        arrays.push(array);
    }
    Ok(arrays.into())
}

/// The pages of a file that are like its first, checked and ready to be loaded.
struct File {
    bytes: Bytes,
    pages: Vec<Page>,
    kind: SampleType,
    page_bytes: usize,
    description: String,
    photometric: u64,
    /// The luminance that each stored value stands for. It is empty if the values stand for themselves.
    palette: Vec<u8>,
    notices: Vec<String>,
}

impl File {
    fn open(mut bytes: Bytes, first_page: &mut Reader) -> Result<Self> {
        let mut notices = Vec::new();
        let mut pages = pages::list(&bytes)?;
        let form = pages[0].form;
        let unlike = pages.iter().filter(|page| page.form != form).count();
        if unlike > 0 {
            pages.retain(|page| page.form == form);
            notices.push(format!(
                "{unlike} pages of another size or type were left out."
            ));
        }
        let kind = form.sample_type()?;
        let page_bytes =
            Grid::checked_len(&[form.width, form.height, form.channels])? * kind.size();
        let description = description(first_page, bytes.len())?;
        if let Some(implied) = implied_pages(&bytes, &pages, &description, page_bytes)? {
            pages = implied;
        }
        Grid::checked_len(&[form.width, form.height, form.channels, pages.len()])?;
        check_plausible(page_bytes * pages.len(), bytes.len())?;

        let photometric = photometric(first_page)?;
        let needs_decoder = pages.iter().any(|page| page.plain_start.is_none());
        if needs_decoder && matches!(photometric, WHITE_IS_ZERO | PALETTE) {
            bytes = pages::as_grey(&bytes, &pages);
        }
        // ImageJ's palette only colours its display. Anyone else's says what the values mean.
        let mut palette = Vec::new();
        if photometric == PALETTE && kind == SampleType::Uint8 && !is_imagej(&description) {
            palette = luminances(&tag(first_page, Tag::ColorMap));
        }
        if !palette.is_empty() {
            notices.push("Palette colours were turned to luminance.".to_owned());
        }
        Ok(Self {
            bytes,
            pages,
            kind,
            page_bytes,
            description,
            photometric,
            palette,
            notices,
        })
    }

    fn loader(&self, positions: &[usize]) -> Result<Loader> {
        let chosen: Vec<&Page> = positions
            .iter()
            .filter_map(|&position| self.pages.get(position))
            .collect();
        let load_stored = pages::loader(&self.bytes, &chosen, self.kind, self.page_bytes)?;
        if self.palette.is_empty() {
            return Ok(load_stored);
        }
        let palette = self.palette.clone();
        Ok(Box::new(move |progress| {
            let indices = load_stored(progress)?;
            let look_up = |&index: &u8| palette.get(usize::from(index)).copied().unwrap_or(0);
            let greys: Vec<u8> = indices.bytes().iter().map(look_up).collect();
            Ok(greys.into())
        }))
    }
}

fn description(reader: &mut Reader, file_len: usize) -> Result<String> {
    let mut text = vec![0; file_len.min(LONGEST_DESCRIPTION)];
    let len = reader
        .image_ifd()
        .find_tag_bytes(Tag::ImageDescription, &mut text, 0)
        .map_err(broken)?;
    text.truncate(len.unwrap_or(0));
    Ok(decode_text(&text))
}

/// Beyond 4 GB, ImageJ lists only the first page, and writes the samples of the others straight after it.
fn implied_pages(
    bytes: &Bytes,
    listed: &[Page],
    description: &str,
    page_bytes: usize,
) -> Result<Option<Vec<Page>>> {
    let promised = description
        .split_once("\nimages=")
        .and_then(|(_, rest)| rest.lines().next()?.parse::<usize>().ok());
    let (Some(count @ 2..), [first]) = (promised, listed) else {
        return Ok(None);
    };
    let Some(start) = first.plain_start else {
        return Ok(None);
    };
    // Making the block checks that the file is long enough.
    let len = count.saturating_mul(page_bytes);
    Block::new(bytes.clone(), Packing::None, Some(start), len)?;
    let page = |index| Page {
        index,
        directory: 0,
        form: first.form,
        plain_start: Some(start + index * page_bytes),
    };
    Ok(Some((0..count).map(page).collect()))
}

fn photometric(reader: &mut Reader) -> Result<u64> {
    match tag(reader, Tag::PhotometricInterpretation).first() {
        None => Ok(BLACK_IS_ZERO),
        Some(&known @ (WHITE_IS_ZERO | BLACK_IS_ZERO | RGB | PALETTE)) => Ok(known),
        Some(_) => Err(Error::new(
            "its colour model is neither grey nor RGB",
            "Save it as grey or RGB",
        )),
    }
}

/// A colour map lists all reds, then all greens, then all blues.
fn luminances(colour_map: &[u64]) -> Vec<u8> {
    let entries = colour_map.len() / 3;
    let luminance = |index: usize| {
        let channels = LUMINANCE.iter().zip(colour_map.chunks(entries));
        let weighted =
            channels.map(|(weight, channel)| weight * channel[index] as f64 / PALETTE_SCALE);
        weighted.sum::<f64>().round() as u8
    };
    (0..entries).map(luminance).collect()
}
