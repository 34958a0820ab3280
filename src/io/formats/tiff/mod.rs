//! TIFF and BigTIFF stacks, with the axes and spacing that ImageJ, OME and tifffile record.

mod decode;
mod image;
mod imagej;
mod ome;
mod pages;

use std::cmp::Reverse;

use super::axes::{Axes, Meaning};
use super::{Array, Contents, Input};
use crate::Result;
use image::Image;
use pages::Page;

/// The version number that follows the byte order.
const CLASSIC: u8 = 42;
const BIG_TIFF: u8 = 43;
/// Pages of so many different sizes are no volumes, and the rest is left out.
const MOST_FORMS: usize = 64;

pub(super) fn recognises(head: &[u8]) -> bool {
    matches!(
        head,
        [b'I', b'I', CLASSIC | BIG_TIFF, 0, ..] | [b'M', b'M', 0, CLASSIC | BIG_TIFF, ..]
    )
}

/// Gives one array for each image, the largest first.
pub(super) fn read(input: &Input) -> Result<Contents> {
    let mut pages = pages::list(input)?;
    let is_ome = ome::recognises(&pages[0].description);
    if is_ome {
        let mut files = ome::Files {
            path: &input.path,
            own: &pages,
            others: Default::default(),
            paths: Vec::new(),
        };
        let images = files.images();
        if images.iter().any(Result::is_ok) {
            return Ok(Contents::of_usable(
                images.into_iter().map(|image| image?.array()).collect(),
            )?
            .with_files(files.paths));
        }
    }
    if pages.iter().any(|page| page.is_full_image) {
        pages.retain(|page| page.is_full_image);
    }
    let mut contents = Contents::of_usable(
        groups(pages)
            .into_iter()
            .map(|pages| image_of(pages)?.array())
            .collect(),
    )?;
    contents.arrays.sort_by_key(|array| Reverse(array.len()));
    let count = contents.arrays.len();
    for (index, Array { name, notices, .. }) in contents.arrays.iter_mut().enumerate() {
        if count > 1 {
            *name = format!("image {}", index + 1);
            notices.push(format!(
                "The file holds {count} images, listed as its variables. This is {name}."
            ));
        }
        if is_ome {
            notices.push(
                "Its OME description is damaged or in another file, so only this file's pages \
                 are read, as slices."
                    .to_owned(),
            );
        }
    }
    Ok(contents)
}

/// The shape that tifffile describes, the slowest axis first, and the letters of its axes.
fn described_shape(page: &Page) -> Option<(Vec<usize>, String)> {
    let about: serde_json::Value = serde_json::from_str(&page.description).ok()?;
    let shape = serde_json::from_value(about.get("shape")?.clone()).ok()?;
    Some((shape, about["axes"].as_str().unwrap_or_default().to_owned()))
}

/// The axes of a shape that count pages, and not the pixels within one.
fn page_axes(page: &Page, shape: &[usize]) -> Option<Vec<usize>> {
    let page_len = page
        .form
        .sizes()
        .into_iter()
        .try_fold(1, usize::checked_mul);
    let fills_a_page = |&rank: &usize| {
        shape[rank..]
            .iter()
            .copied()
            .try_fold(1, usize::checked_mul)
            == page_len
    };
    Some(shape[..(0..shape.len()).find(fills_a_page)?].to_vec())
}

/// Pages of one form make an image, unless a description starts another stack.
fn groups(pages: Vec<Page>) -> Vec<Vec<Page>> {
    let mut groups: Vec<Vec<Page>> = Vec::new();
    for page in pages {
        let counts = described_shape(&page).and_then(|(shape, _)| page_axes(&page, &shape));
        let starts_stack = counts.is_some_and(|counts| counts.iter().any(|&count| count > 1));
        match groups.iter().rposition(|group| group[0].form == page.form) {
            Some(index) if !starts_stack => groups[index].push(page),
            _ if groups.len() < MOST_FORMS || starts_stack => groups.push(vec![page]),
            _ => {}
        }
    }
    groups
}

fn image_of(mut pages: Vec<Page>) -> Result<Image> {
    if imagej::recognises(&pages[0].description) {
        return imagej::image(pages);
    }
    let Some((shape, letters)) = described_shape(&pages[0]) else {
        return Image::plain(pages);
    };
    let mut counts = page_axes(&pages[0], &shape).unwrap_or_default();
    let promised = counts.iter().copied().fold(1, usize::saturating_mul);
    if let [only] = &pages[..] {
        pages = imagej::implied_pages(only, promised)?;
    }
    let mut image = Image::plain(pages)?;
    if promised == image.pages.len() {
        let mut meanings: Vec<_> = letters
            .chars()
            .map(|letter| Meaning::named(&letter.to_string()))
            .collect();
        meanings.resize(counts.len(), None);
        // A nameless axis of one sample must not take the place of z.
        let is_kept = |(count, _): &(usize, Option<Meaning>)| *count > 1;
        (counts, meanings) = counts
            .into_iter()
            .zip(meanings)
            .rev()
            .filter(is_kept)
            .unzip();
        let within = [Some(Meaning::X), Some(Meaning::Y)];
        image.axes = Axes::completed(
            &[&[1, 1], &counts[..]].concat(),
            &[&within, &meanings[..]].concat(),
        )
        .0
        .split_off(2);
    }
    Ok(image)
}
