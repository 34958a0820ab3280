//! The pictures of an ND2 file. Each is a chunk, with its channels side by side in every pixel.

use super::chunks::Chunks;
use super::variant::Variant;
use crate::field::{Grid, SampleType, Samples};
use crate::io::formats::codecs::Codec;
use crate::io::formats::header::invalid;
use crate::io::formats::input::check_plausible;
use crate::io::formats::loader::Span;
use crate::io::formats::strided::Strided;
use crate::{Error, Result};

/// The time stamp before the pixels.
const STAMP_LEN: usize = 8;
const LOSSLESS: f64 = 0.0;
const LOSSY: f64 = 1.0;

pub(super) struct Frames {
    chunks: Chunks,
    pub count: usize,
    width: usize,
    height: usize,
    colours: usize,
    channels: usize,
    layout: Strided,
    is_deflated: bool,
}

impl Frames {
    /// The number of a frame's axes.
    pub(super) const RANK: usize = 4;

    pub(super) fn new(chunks: Chunks, attributes: &Variant, planes: &[&Variant]) -> Result<Self> {
        let kind = match attributes.count("uiBpcInMemory") {
            8 => SampleType::Uint8,
            16 => SampleType::Uint16,
            32 => SampleType::Float32,
            other => return Err(invalid("number of bits", &other.to_string())),
        };
        let compression = attributes.number("eCompression");
        if compression == Some(LOSSY) {
            return Err(Error::new(
                "its lossy compression cannot be read",
                "Export it as OME-TIFF in NIS-Elements",
            ));
        }
        let count = chunks.frames_written(attributes.count("uiSequenceCount"));
        let width = attributes.count("uiWidth");
        let height = attributes.count("uiHeight");
        let components = attributes.count("uiComp");
        Grid::checked_len(&[width, height, components, count])?;
        let layout = Strided {
            kind,
            pixel_stride: components * kind.size(),
            row_stride: attributes.count("uiWidthBytes"),
        };
        if count == 0 || layout.row_stride < width * layout.pixel_stride {
            return Err(Error::damaged("its frames are not as it describes them"));
        }
        let bytes = Grid::checked_len(&[layout.row_stride, height, count])?;
        check_plausible(bytes, chunks.file_len())?;
        let is_colour = planes.iter().any(|plane| plane.count("uiCompCount") == 3);
        let colours = if is_colour && components.is_multiple_of(3) {
            3
        } else {
            1
        };
        Ok(Self {
            chunks,
            count,
            width,
            height,
            colours,
            channels: components / colours,
            layout,
            is_deflated: compression == Some(LOSSLESS),
        })
    }

    pub(super) fn kind(&self) -> SampleType {
        self.layout.kind
    }

    pub(super) fn sizes(&self) -> [usize; Self::RANK] {
        [self.width, self.height, self.colours, self.channels]
    }

    pub(super) fn components(&self) -> usize {
        self.colours * self.channels
    }

    /// Some columns and rows of one component. Colours count from red, though blue is stored first.
    pub(super) fn read(&self, frame: usize, component: usize, spans: &[Span]) -> Result<Samples> {
        let colour = component % self.colours;
        let stored = component - colour + (self.colours - 1 - colour);
        let start = stored * self.kind().size();
        let chunk = self
            .chunks
            .get(&format!("ImageDataSeq|{frame}"))?
            .ok_or_else(|| Error::damaged(format!("its frame {frame} is missing")))?
            .after(STAMP_LEN);
        if !self.is_deflated {
            return self.layout.read(&chunk.after(start), spans);
        }
        let pixels = Codec::Zlib.decode(&chunk, self.layout.row_stride * self.height)?;
        self.layout
            .read(pixels.get(start..).unwrap_or_default(), spans)
    }
}
