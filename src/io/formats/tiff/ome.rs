//! The images of an OME-TIFF, whose planes may lie in several files.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use super::image::Image;
use super::pages::{self, Page};
use crate::io::formats::axes::{Axis, Clock, Meaning};
use crate::io::formats::input::Input;
use crate::io::formats::rulers::Ruler;
use crate::io::formats::xml::Node;
use crate::{Error, Result};

/// An image that claims more planes than this is taken for damage.
const MOST_PLANES: usize = 1 << 22;

pub(super) fn recognises(description: &str) -> bool {
    description.contains("<OME") || description.contains(":OME")
}

fn number(node: &Node, name: &str) -> Option<f64> {
    node.attribute(name)?.trim().parse().ok()
}

fn count(node: &Node, name: &str) -> Option<usize> {
    node.attribute(name)?.trim().parse().ok()
}

/// The pages of the opened file, and of the others that it names.
pub(super) struct Files<'a> {
    pub path: &'a Path,
    pub own: &'a [Page],
    pub others: HashMap<String, Result<Vec<Page>>>,
    pub paths: Vec<PathBuf>,
}

impl Files<'_> {
    /// There are none if the description holds no image, as when it refers to a companion file.
    pub(super) fn images(&mut self) -> Vec<Result<Image>> {
        let Some(root) = Node::parse(self.own[0].description.trim()) else {
            return Vec::new();
        };

        let all: Vec<&Node> = root
            .children("Image")
            .filter_map(|image| image.children("Pixels").next())
            .collect();
        let mut images = Vec::new();
        for (index, &pixels) in all.iter().enumerate() {
            let mut image = self.image(pixels, root.attribute("UUID"));
            if let Ok(image) = &mut image
                && all.len() > 1
            {
                image.name = format!("image {}", index + 1);
            }
            images.push(image);
        }
        images
    }

    fn image(&mut self, pixels: &Node, own_id: Option<&str>) -> Result<Image> {
        let together = pixels
            .children("Channel")
            .find_map(|channel| count(channel, "SamplesPerPixel"))
            .unwrap_or(self.own[0].form.samples)
            .max(1);
        let size = |letter: char| {
            count(pixels, &format!("Size{letter}"))
                .unwrap_or(1)
                .div_ceil(if letter == 'C' { together } else { 1 })
        };
        let order = pixels.attribute("DimensionOrder").unwrap_or("XYZCT");
        let mut letters = [
            ('Z', Meaning::Z),
            ('C', Meaning::Channel),
            ('T', Meaning::Time),
        ];
        letters.sort_by_key(|(letter, _)| order.find(*letter));
        let axes = letters.map(|(letter, meaning)| Axis::new(size(letter), meaning));
        let planes = axes
            .iter()
            .try_fold(1usize, |planes, axis| planes.checked_mul(axis.size));
        let Some(planes @ 1..=MOST_PLANES) = planes else {
            return Err(Error::damaged(
                "its description gives an impossible number of planes",
            ));
        };
        let absent = Error::new(
            "one of its planes is in none of its files",
            "Copy all files of the set",
        );
        let mut pages: Vec<Result<Page>> = vec![Err(absent); planes];
        let mut runs: Vec<&Node> = pixels.children("TiffData").collect();
        if runs.is_empty() {
            runs.push(pixels);
        }
        for run in runs {
            let digit = |letter: char| {
                count(run, &format!("First{letter}"))
                    .unwrap_or(0)
                    .min(MOST_PLANES)
            };
            let first = letters.iter().rev().fold(0, |place, &(letter, _)| {
                place * size(letter) + digit(letter)
            });
            let skipped = count(run, "IFD");
            let length = count(run, "PlaneCount")
                .or(count(run, "NumPlanes"))
                .unwrap_or(if skipped.is_some() { 1 } else { planes });
            let stored = self.pages_of(run, own_id);
            for (offset, page) in pages.iter_mut().skip(first).take(length).enumerate() {
                match &stored {
                    Ok(stored)
                        if let Some(found) =
                            stored.get(skipped.unwrap_or(0).saturating_add(offset)) =>
                    {
                        *page = Ok(Page {
                            description: String::new(),
                            ..found.clone()
                        });
                    }
                    Ok(_) => {}
                    Err(error) => *page = Err(error.clone()),
                }
            }
        }
        assembled(pixels, pages, axes.into())
    }

    fn pages_of(&mut self, run: &Node, own_id: Option<&str>) -> Result<&[Page]> {
        let id = run.children("UUID").next();
        let Some(name) = id
            .filter(|id| id.text().is_none() || id.text() != own_id)
            .and_then(|id| id.attribute("FileName"))
        else {
            return Ok(self.own);
        };
        let pages = self.others.entry(name.to_owned()).or_insert_with(|| {
            let input = Input::beside(self.path, name)?;
            self.paths.push(input.path.clone());
            pages::list(&input).map_err(|error| error.in_file(&input.path))
        });
        pages.as_deref().map_err(Error::clone)
    }
}

fn assembled(pixels: &Node, mut pages: Vec<Result<Page>>, axes: Vec<Axis>) -> Result<Image> {
    let first = pages
        .iter()
        .find(|page| page.is_ok())
        .unwrap_or(&pages[0])
        .clone()?;
    for page in &mut pages {
        if page.as_ref().is_ok_and(|page| page.form != first.form) {
            *page = Err(Error::damaged("its planes differ in size or type"));
        }
    }
    let steps = count(pixels, "SizeT").unwrap_or(1);
    let mut clock = Clock::even(
        steps,
        number(pixels, "TimeIncrement").unwrap_or(0.0),
        pixels.attribute("TimeIncrementUnit").unwrap_or("s"),
    );
    let firsts: Vec<&Node> = pixels
        .children("Plane")
        .filter(|plane| count(plane, "TheZ") == Some(0) && count(plane, "TheC") == Some(0))
        .collect();
    if let Some(times) = firsts
        .iter()
        .map(|plane| number(plane, "DeltaT"))
        .collect::<Option<Vec<_>>>()
        .filter(|times| times.len() == steps)
    {
        clock = Clock {
            times,
            unit: firsts[0].attribute("DeltaTUnit").unwrap_or("s").to_owned(),
        };
    }
    let ruler = |letter: char| {
        let step = number(pixels, &format!("PhysicalSize{letter}"))?;
        Some(Ruler::new(
            0.0,
            step.abs(),
            pixels
                .attribute(format!("PhysicalSize{letter}Unit").as_str())
                .unwrap_or("µm"),
        ))
    };
    let mut notices = Vec::new();
    if ruler('X').is_some() && ruler('Z').is_none() && count(pixels, "SizeZ") > Some(1) {
        notices.push(
            "The file gives no distance between slices, so voxels are taken as cubes.".to_owned(),
        );
    }
    Ok(Image {
        pages,
        axes,
        clock,
        notices,
        rulers: ['X', 'Y', 'Z']
            .map(|letter| ruler(letter).or(ruler('X')).unwrap_or_else(Ruler::unknown)),
        channel_names: pixels
            .children("Channel")
            .map(|channel| channel.attribute("Name").unwrap_or_default().to_owned())
            .collect(),
        uses_palette: false,
        ..Image::plain(vec![first])?
    })
}
