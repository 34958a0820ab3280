//! The channels, slices, time steps and calibration that ImageJ records in the first page's description.

use super::image::Image;
use super::pages::Page;
use crate::Result;
use crate::io::formats::axes::{Axis, Clock, Meaning};
use crate::io::formats::input::{Block, Packing};
use crate::io::formats::rulers::Ruler;

/// More pages than this along a single axis are taken as slices, unless they have a time interval.
const MOST_LONE_CHANNELS: usize = 4;
/// A depth that is left out is believed to be 1 unless that is more than this many pixels.
const MOST_UNSTATED_DEPTH: f64 = 50.0;
/// The calibration function that is a straight line, and the code for none.
const STRAIGHT_LINE: f64 = 0.0;
const NO_FUNCTION: f64 = 20.0;

pub(super) fn recognises(description: &str) -> bool {
    description.starts_with("ImageJ") || description.starts_with("SCIFIO")
}

struct Description(String);

impl Description {
    fn text(&self, key: &str) -> Option<&str> {
        self.0
            .lines()
            .find_map(|line| line.strip_prefix(key)?.strip_prefix('='))
            .map(str::trim)
    }

    fn number(&self, key: &str) -> Option<f64> {
        self.text(key)?.parse().ok()
    }

    fn count(&self, key: &str) -> usize {
        self.number(key).map_or(1, |count| count as usize)
    }
}

pub(super) fn image(mut pages: Vec<Page>) -> Result<Image> {
    let about = Description(pages[0].description.clone());
    if let [only] = &pages[..] {
        pages = implied_pages(only, about.count("images"))?;
    }
    let count = pages.len();
    let mut image = Image {
        uses_palette: false,
        ..Image::plain(pages)?
    };
    let counts @ [channels, slices, steps] =
        ["channels", "slices", "frames"].map(|key| about.count(key));
    let interval = about
        .number("finterval")
        .or(about.number("fps").map(f64::recip));
    // A plain stack is often labelled as time steps or channels by mistake.
    let is_plain_stack =
        count > MOST_LONE_CHANNELS && (channels == count || (steps == count && interval.is_none()));
    match counts.into_iter().try_fold(1, usize::checked_mul) {
        Some(total) if total == count && !is_plain_stack => {
            image.axes = vec![
                Axis::new(channels, Meaning::Channel),
                Axis::new(slices, Meaning::Z),
                Axis::new(steps, Meaning::Time),
            ];
            image.clock = Clock::even(
                steps,
                interval.unwrap_or(0.0),
                about.text("tunit").unwrap_or("s"),
            );
        }
        Some(total) if total == count || total == 1 => {}
        _ => image.notices.push(format!(
            "Its description does not fit its {count} pages, so all are taken as slices."
        )),
    }
    place(&mut image, &about);
    calibrate(&mut image, &about);
    Ok(image)
}

fn place(image: &mut Image, about: &Description) {
    let [x, y] = image.details.pixel;
    // ImageJ leaves out a depth of 1, which is also what a stack has whose depth was never set.
    let is_depth_unset = about.text("spacing").is_none() && x * MOST_UNSTATED_DEPTH < 1.0;
    let depth = if is_depth_unset {
        x
    } else {
        about.number("spacing").unwrap_or(1.0)
    };
    if is_depth_unset
        && image
            .axes
            .iter()
            .any(|axis| axis.meaning == Meaning::Z && axis.size > 1)
    {
        image.notices.push(
            "The file gives no distance between slices, so voxels are taken as cubes.".to_owned(),
        );
    }
    let ruler = |step: f64, key: &str| {
        Ruler::new(
            0.0,
            step.abs(),
            about.text(key).or(about.text("unit")).unwrap_or_default(),
        )
    };
    image.rulers = [ruler(x, "unit"), ruler(y, "yunit"), ruler(depth, "zunit")];
}

/// A straight line is also how ImageJ stores signed 16-bit data.
fn calibrate(image: &mut Image, about: &Description) {
    match about.number("cf") {
        Some(STRAIGHT_LINE) => {
            image.calibration.intercept = about
                .number("c0")
                .filter(|value| value.is_finite())
                .unwrap_or(0.0);
            image.calibration.slope = about
                .number("c1")
                .filter(|slope| slope.is_normal())
                .unwrap_or(1.0);
            about
                .text("vunit")
                .filter(|&unit| unit != "Gray Value")
                .unwrap_or_default()
                .clone_into(&mut image.calibration.unit);
        }
        Some(NO_FUNCTION) | None => {}
        Some(_) => image.notices.push(
            "Its calibration is a curve, which was not applied. The values are as stored."
                .to_owned(),
        ),
    }
}

/// Beyond 4 GB, ImageJ lists only the first page, and writes the samples of the others straight after it.
pub(super) fn implied_pages(first: &Page, count: usize) -> Result<Vec<Page>> {
    let Some(start) = first.plain_start().filter(|_| count > 1) else {
        return Ok(vec![first.clone()]);
    };
    let page_bytes =
        crate::field::Grid::checked_len(&first.form.sizes())? * first.form.sample_type()?.size();
    // Making the block checks that the file is long enough.
    Block::new(
        first.bytes.clone(),
        Packing::None,
        Some(start),
        count.saturating_mul(page_bytes),
    )?;
    let bare = Page {
        description: String::new(),
        starts: Vec::new(),
        lengths: vec![page_bytes as u64],
        ..first.clone()
    };
    Ok((0..count)
        .map(|index| Page {
            starts: vec![(start + index * page_bytes) as u64],
            ..bare.clone()
        })
        .collect())
}
