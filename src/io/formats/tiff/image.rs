//! Pages that belong together, and the array that they make.

use super::pages::{Details, PALETTE, Page, RGB};
use crate::field::{Bytes, Calibration, Frame, Grid, SampleType, Samples};
use crate::io::formats::array::{Array, LUMINANCE};
use crate::io::formats::axes::{Axes, Axis, Clock, Meaning};
use crate::io::formats::input::{Block, Packing, check_plausible};
use crate::io::formats::loader::{Loader, select};
use crate::io::formats::rulers::{Ruler, grid_of};
use crate::{Error, Result};

/// A palette's colours have 16 bits, and 65535 / 257 = 255.
const PALETTE_SCALE: f64 = 257.0;

pub(super) struct Image {
    pub name: String,
    /// One that is present, and like all others.
    pub first: Page,
    pub details: Details,
    /// Along `axes`. A page that is missing says why.
    pub pages: Vec<Result<Page>>,
    pub axes: Vec<Axis>,
    pub rulers: [Ruler; 3],
    pub clock: Clock,
    pub channel_names: Vec<String>,
    pub calibration: Calibration,
    /// Whether a palette says what the values mean. ImageJ's only colours its display.
    pub uses_palette: bool,
    pub notices: Vec<String>,
}

impl Image {
    /// Pages as slices, with the spacing that the first one's tags give.
    pub(super) fn plain(pages: Vec<Page>) -> Result<Self> {
        let first = pages
            .first()
            .cloned()
            .ok_or_else(|| Error::damaged("an image has no pages"))?;
        let details = Details::of(&first)?;
        let [x, y] = details.pixel;
        // Dots per inch are for printing, and only their ratio says something about the data.
        let rulers = if details.is_in_centimetres {
            [x, y, x].map(|centimetres| Ruler::new(0.0, 10.0 * centimetres, "mm"))
        } else {
            [1.0, y / x, 1.0].map(|step| Ruler::new(0.0, step, ""))
        };
        Ok(Self {
            name: String::new(),
            first,
            details,
            axes: vec![Axis::new(pages.len(), Meaning::Z)],
            pages: pages.into_iter().map(Ok).collect(),
            rulers,
            clock: Clock::default(),
            channel_names: Vec::new(),
            calibration: Calibration::default(),
            uses_palette: true,
            notices: Vec::new(),
        })
    }

    pub(super) fn array(mut self) -> Result<Array> {
        let form = self.first.form;
        let kind = form.sample_type()?;
        let samples = if form.photometric == RGB && form.samples >= 3
            || form.samples == 2 && self.details.has_opacity
        {
            Axis::new(form.samples, Meaning::Colour)
        } else {
            Axis::guessed(form.samples, Meaning::Channel)
        };
        let mut within = vec![
            Axis::new(form.width, Meaning::X),
            Axis::new(form.height, Meaning::Y),
        ];
        within.insert(if form.is_planar { 2 } else { 0 }, samples);
        let axes = Axes([within, self.axes.clone()].concat());
        Grid::checked_len(&axes.sizes())?;
        check_plausible(
            form.width * form.height * form.samples * kind.size(),
            self.first.bytes.len(),
        )?;
        let grid = grid_of(
            axes.dims(),
            self.rulers.clone(),
            Frame::Image,
            &mut self.notices,
        )?;
        let mut palette = Vec::new();
        if form.photometric == PALETTE && kind == SampleType::Uint8 && self.uses_palette {
            palette = luminances(&self.details.colour_map);
        }
        if !palette.is_empty() {
            self.notices
                .push("Palette colours were turned to luminance.".to_owned());
        }
        let load = match self.plain_block(kind).filter(|_| palette.is_empty()) {
            Some(block) => Loader::of_blocks(vec![block?], kind, self.first.order()),
            None => Loader::stacked(
                &form.sizes(),
                &Axes(self.axes).sizes(),
                kind,
                move |number, spans, _| {
                    let page = self.pages[number].as_ref().map_err(Error::clone)?;
                    let samples = page
                        .decode(kind)
                        .map_err(|error| error.within(&format!("page {}", page.index + 1)))?;
                    Ok(looked_up(select(&samples, &form.sizes(), spans)?, &palette))
                },
            ),
        };
        Ok(Array {
            name: self.name,
            clock: self.clock,
            channel_names: self.channel_names,
            calibration: self.calibration,
            notices: self.notices,
            ..Array::with_axes(grid, axes, kind, load)
        })
    }

    /// All samples, if they lie uncompressed and in order in one file.
    fn plain_block(&self, kind: SampleType) -> Option<Result<Block>> {
        let page_bytes = self.first.form.sizes().iter().product::<usize>() * kind.size();
        let start = self.first.plain_start()?;
        let is_same_file = |bytes: &Bytes| bytes.as_ptr() == self.first.bytes.as_ptr();
        for (number, page) in self.pages.iter().enumerate() {
            page.as_ref().ok().filter(|page| {
                is_same_file(&page.bytes)
                    && page.plain_start() == start.checked_add(number * page_bytes)
            })?;
        }
        Some(Block::new(
            self.first.bytes.clone(),
            Packing::None,
            Some(start),
            page_bytes * self.pages.len(),
        ))
    }
}

fn looked_up(indices: Samples, palette: &[u8]) -> Samples {
    if palette.is_empty() {
        return indices;
    }
    let greys: Vec<u8> = indices
        .bytes()
        .iter()
        .map(|&index| palette.get(usize::from(index)).copied().unwrap_or(0))
        .collect();
    greys.into()
}

/// A colour map lists all reds, then all greens, then all blues.
fn luminances(colour_map: &[u64]) -> Vec<u8> {
    let entries = colour_map.len() / 3;
    let luminance = |index: usize| {
        let channels = LUMINANCE.iter().zip(colour_map.chunks(entries));
        channels
            .map(|(weight, channel)| weight * channel[index] as f64 / PALETTE_SCALE)
            .sum::<f64>()
            .round() as u8
    };
    (0..entries).map(luminance).collect()
}
