//! PNG, JPEG and BMP pictures.

use std::io::Cursor;

use image::{DynamicImage, ImageDecoder, ImageReader};

use super::array::{Array, Contents, Loader, Parts};
use super::input::{Block, Input, Packing};
use crate::field::{ByteOrder, Bytes, Frame, Grid, SampleType, Samples};
use crate::{Error, Result};

pub(super) fn recognises(head: &[u8]) -> bool {
    head.starts_with(b"\x89PNG") || head.starts_with(b"\xff\xd8\xff")
}

pub(super) fn read(input: &Input) -> Result<Contents> {
    let bytes = input.all()?;
    let header = decoder(bytes.clone())?;
    let (width, height) = header.dimensions();
    let channels = header.color_type().channel_count();
    let kind = if header.color_type().bytes_per_pixel() == channels {
        SampleType::Uint8
    } else {
        SampleType::Uint16
    };
    let dims = [width as usize, height as usize, 1];
    let grid = Grid::new(dims, [1.0; 3])?.in_frame(Frame::Image, "");
    // This refuses a size that the file could not hold even deflated, at one bit a pixel.
    Block::new(bytes.clone(), Packing::Deflate, Some(0), grid.len() / 8)?;
    let load: Loader = Box::new(move |_| {
        let picture = DynamicImage::from_decoder(decoder(bytes)?).map_err(broken)?;
        let pixels = Bytes::new(picture.into_bytes());
        Ok(Samples::stored(pixels, kind, ByteOrder::NATIVE))
    });
    let array = Array::new(grid, channels.into(), kind, load).with_parts(Parts::Colour, 1);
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
