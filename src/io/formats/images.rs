//! PNG, JPEG and BMP pictures.

use std::io::Cursor;

use image::{ImageDecoder, ImageReader};

use super::array::{Array, Contents};
use super::axes::Meaning;
use super::input::{Block, Input, Packing};
use super::jpeg::{self, Pixels};
use super::loader::Loader;
use super::memory::zeroed;
use crate::field::{ByteOrder, Bytes, Frame, Grid, SampleType, Samples};
use crate::{Error, Result};

pub(super) fn recognises(head: &[u8]) -> bool {
    head.starts_with(b"\x89PNG") || head.starts_with(b"\xff\xd8\xff")
}

pub(super) fn read(input: &Input) -> Result<Contents> {
    let bytes = input.all()?;
    if bytes.starts_with(&jpeg::START) {
        return read_jpeg(bytes);
    }
    let header = decoder(bytes.clone())?;
    let (width, height) = header.dimensions();
    let channels = header.color_type().channel_count();
    let kind = if header.color_type().bytes_per_pixel() == channels {
        SampleType::Uint8
    } else {
        SampleType::Uint16
    };
    let dims = [width as usize, height as usize, 1];
    let grid = Grid::spaced(dims, [1.0; 3])?.in_frame(Frame::Image, "");
    // This refuses a size that the file could not hold even deflated, at one bit a pixel.
    Block::new(bytes.clone(), Packing::Deflate, Some(0), grid.len() / 8)?;
    let load = Loader::whole(move |_| {
        let decoder = decoder(bytes.clone())?;
        let mut pixels = zeroed(decoder.total_bytes() as usize)?;
        decoder.read_image(&mut pixels).map_err(broken)?;
        Ok(Samples::stored(Bytes::new(pixels), kind, ByteOrder::NATIVE))
    });
    let array = Array::new(grid, 1, kind, load).interleaving(channels.into(), Meaning::Colour);
    Ok(vec![array].into())
}

fn read_jpeg(bytes: Bytes) -> Result<Contents> {
    let header = libjpeg_turbo_rs::probe(&bytes).map_err(broken)?;
    let channels = if header.components == 1 { 1 } else { 3 };
    let is_words = header.lossless || header.precision > 8;
    let kind = if is_words {
        SampleType::Uint16
    } else {
        SampleType::Uint8
    };
    let grid = Grid::spaced([header.width, header.height, 1], [1.0; 3])?.in_frame(Frame::Image, "");
    Block::new(bytes.clone(), Packing::Deflate, Some(0), grid.len() / 8)?;
    let load = Loader::whole(move |_| {
        let pixels = match jpeg::decode(&bytes).map_err(broken)? {
            Pixels::Bytes(values) => values,
            Pixels::Words(values) => bytemuck::cast_slice(&values).to_vec(),
        };
        Ok(Samples::stored(Bytes::new(pixels), kind, ByteOrder::NATIVE))
    });
    let array = Array::new(grid, 1, kind, load).interleaving(channels, Meaning::Colour);
    Ok(vec![array].into())
}

fn decoder(bytes: Bytes) -> Result<impl ImageDecoder> {
    let mut reader = ImageReader::new(Cursor::new(bytes))
        .with_guessed_format()
        .map_err(broken)?;
    reader.no_limits();
    reader.into_decoder().map_err(broken)
}

fn broken(error: impl std::fmt::Display) -> Error {
    Error::damaged(format!("the picture cannot be decoded ({error})"))
}
