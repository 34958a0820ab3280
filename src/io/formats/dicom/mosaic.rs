//! Siemens mosaics, which hold all slices of a volume as the tiles of one picture.

use dicom_core::Tag;
use dicom_dictionary_std::tags;
use dicom_object::InMemDicomObject;

use super::elements::{number, text};
use super::planes::Plane;
use super::sizes::FrameSize;
use crate::io::formats::array::point;
use crate::{Error, Result};

const TILE_COUNT: Tag = Tag(0x0019, 0x100a);
/// The vendor's own list of named fields.
const CSA_HEADER: Tag = Tag(0x0029, 0x1010);
/// A field's name, and five words that describe it.
const FIELD_HEAD: usize = 84;
/// Four words, of which the second is the length of the item's text.
const ITEM_HEAD: usize = 16;

#[derive(Clone, Copy)]
pub(super) struct Mosaic {
    tiles: usize,
    across: usize,
    pub tile: FrameSize,
}

impl Mosaic {
    pub(super) fn read(file: &InMemDicomObject, size: FrameSize) -> Result<Option<Self>> {
        if !text(file, tags::IMAGE_TYPE).contains("MOSAIC") {
            return Ok(None);
        }
        let stated = || match file.get(TILE_COUNT)?.to_bytes().ok()?[..] {
            [low, high] => Some(f64::from(u16::from_le_bytes([low, high]))),
            _ => number(file, TILE_COUNT),
        };
        let tiles = field(file, "NumberOfImagesInMosaic")
            .first()
            .copied()
            .or_else(stated)
            .unwrap_or(0.0);
        let across = tiles.sqrt().ceil() as usize;
        if across == 0 || across > size.columns.min(size.rows) {
            return Err(Error::new(
                "it is a mosaic that does not say how many slices it holds",
                "Export it again with its private elements",
            ));
        }
        let tile = FrameSize {
            columns: size.columns / across,
            rows: size.rows / across,
            ..size
        };
        Ok(Some(Self {
            tiles: tiles as usize,
            across,
            tile,
        }))
    }

    /// The stated position is the corner of the whole picture, were it centred on the first slice.
    pub(super) fn planes(self, file: &InMemDicomObject, whole: &Plane) -> Vec<Plane> {
        let [along_row, down_column] = whole.pixel_steps();
        let diagonal = along_row * self.tile.columns as f64 + down_column * self.tile.rows as f64;
        let first = whole.position.unwrap_or_default() + diagonal * (self.across - 1) as f64 / 2.0;
        let descends = point(&field(file, "SliceNormalVector")).dot(whole.normal()) < 0.0;
        let step = whole.normal()
            * if descends {
                -whole.thickness
            } else {
                whole.thickness
            };
        (0..self.tiles)
            .map(|tile| Plane {
                position: Some(first + step * tile as f64),
                ..whole.clone()
            })
            .collect()
    }

    /// The tiles one after another.
    pub(super) fn unpacked(self, picture: &[u8], rows: usize, pixel_bytes: usize) -> Vec<u8> {
        let row_bytes = picture.len() / rows;
        let tile_bytes = self.tile.columns * pixel_bytes;
        let mut frames = Vec::with_capacity(picture.len());
        for tile in 0..self.tiles {
            for row in 0..self.tile.rows {
                let start = (tile / self.across * self.tile.rows + row) * row_bytes
                    + tile % self.across * tile_bytes;
                frames.extend_from_slice(&picture[start..start + tile_bytes]);
            }
        }
        frames
    }
}

/// Up to three numbers of a field of the vendor's header.
fn field(file: &InMemDicomObject, name: &str) -> Vec<f64> {
    let header = file
        .get(CSA_HEADER)
        .and_then(|element| element.to_bytes().ok())
        .unwrap_or_default();
    let mut found = Vec::new();
    let Some(start) = header
        .windows(name.len())
        .position(|word| word == name.as_bytes())
    else {
        return found;
    };
    let mut at = start + FIELD_HEAD;
    while found.len() < 3
        && let Some(&[_, _, _, _, len, ..]) = header.get(at..at + ITEM_HEAD)
        && let Some(item) = header[at + ITEM_HEAD..].get(..len.into())
        && let Ok(value) = String::from_utf8_lossy(item)
            .trim_matches([' ', '\0'])
            .parse()
    {
        found.push(value);
        at += ITEM_HEAD + item.len().next_multiple_of(4);
    }
    found
}
