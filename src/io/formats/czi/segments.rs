//! The segments of a CZI file: its header, its directory of tiles, its XML and its time stamps.

use crate::io::formats::cursor::Cursor;
use crate::io::formats::header::decode_text;
use crate::io::formats::xml::Node;
use crate::{Error, Result};

pub(super) const MAGIC: &str = "ZISRAWFILE";
const ID_LEN: usize = 16;
/// A segment's two lengths follow its name.
const LENGTHS_LEN: usize = 16;
/// Most segments pad their own header to this length.
const PADDED_HEADER: usize = 256;
/// The fixed part of a directory's entry, and the part for each dimension.
const ENTRY_LEN: usize = 32;
const DIMENSION_LEN: usize = 20;
const MOST_DIMENSIONS: usize = 40;

/// Where a tile lies along one dimension.
#[derive(Clone, Copy)]
pub(super) struct Extent {
    pub letter: u8,
    pub start: i64,
    pub size: usize,
    /// It is less than the size in the coarser levels of a pyramid.
    pub stored_size: usize,
}

/// What the directory says of a subblock.
#[derive(Clone)]
pub(super) struct Tile {
    pub pixel_type: i32,
    pub compression: i32,
    position: usize,
    pub extents: Vec<Extent>,
}

impl Tile {
    fn read(cursor: &mut Cursor) -> Result<Self> {
        if cursor.take(2)? != b"DV" {
            return Err(Error::damaged("its directory is damaged"));
        }
        let pixel_type = cursor.int32()?;
        let position = cursor.size64()?;
        if cursor.int32()? != 0 {
            return Err(Error::new(
                "its pictures lie in several files",
                "Save it as one file in ZEN",
            ));
        }
        let compression = cursor.int32()?;
        cursor.skip(6)?;
        let count = cursor.size32()?;
        if count > MOST_DIMENSIONS {
            return Err(Error::damaged("its directory is damaged"));
        }
        let mut extents = Vec::new();
        for _ in 0..count {
            let [letter, ..] = cursor.array::<4>()?;
            let start = cursor.int32()?.into();
            let size = cursor.size32()?;
            cursor.skip(4)?;
            let stored_size = cursor.size32()?;
            extents.push(Extent {
                letter,
                start,
                size,
                stored_size: if stored_size == 0 { size } else { stored_size },
            });
        }
        Ok(Self {
            pixel_type,
            compression,
            position,
            extents,
        })
    }

    /// A dimension that is not named has one sample, at 0.
    pub(super) fn along(&self, letter: u8) -> Extent {
        let named = self.extents.iter().find(|extent| extent.letter == letter);
        named.copied().unwrap_or(Extent {
            letter,
            start: 0,
            size: 1,
            stored_size: 1,
        })
    }

    /// Its pixels as they are stored.
    pub(super) fn data<'a>(&self, file: &'a [u8]) -> Result<&'a [u8]> {
        let mut cursor = segment(file, self.position, "ZISRAWSUBBLOCK")?;
        let start = cursor.at;
        let metadata_len = cursor.size32()?;
        cursor.skip(4)?;
        let data_len = cursor.size64()?;
        // The subblock repeats its entry, though not always with the same dimensions.
        cursor.skip(ENTRY_LEN - 4)?;
        let dimensions = cursor.size32()?;
        cursor.skip(dimensions * DIMENSION_LEN)?;
        cursor.at = cursor.at.max(start + PADDED_HEADER);
        cursor.skip(metadata_len)?;
        cursor.take(data_len)
    }
}

/// A cursor at the contents of a segment.
fn segment<'a>(file: &'a [u8], position: usize, id: &str) -> Result<Cursor<'a>> {
    let mut cursor = Cursor::new(file, position);
    if !cursor.take(ID_LEN)?.starts_with(id.as_bytes()) {
        return Err(Error::damaged(format!(
            "its segment {id} is missing, so it is damaged or was never finished"
        )));
    }
    cursor.skip(LENGTHS_LEN)?;
    Ok(cursor)
}

/// Where the other segments are. A position of 0 stands for none.
pub(super) struct Header {
    directory: usize,
    metadata: usize,
    attachments: usize,
}

impl Header {
    pub(super) fn read(file: &[u8]) -> Result<Self> {
        /// The version, two identifiers and the number of the part.
        const UNUSED: usize = 52;
        let mut cursor = segment(file, 0, MAGIC)?;
        cursor.skip(UNUSED)?;
        let directory = cursor.size64()?;
        let metadata = cursor.size64()?;
        cursor.skip(4)?;
        Ok(Self {
            directory,
            metadata,
            attachments: cursor.size64()?,
        })
    }

    pub(super) fn tiles(&self, file: &[u8]) -> Result<Vec<Tile>> {
        const RESERVED: usize = 124;
        let mut cursor = segment(file, self.directory, "ZISRAWDIRECTORY")?;
        let count = cursor.size32()?;
        cursor.skip(RESERVED)?;
        let mut tiles = Vec::new();
        for _ in 0..count {
            tiles.push(Tile::read(&mut cursor)?);
        }
        Ok(tiles)
    }

    /// The element `Metadata`, which is empty if the file has none.
    pub(super) fn metadata(&self, file: &[u8]) -> Result<Node> {
        if self.metadata == 0 {
            return Ok(Node::default());
        }
        let mut cursor = segment(file, self.metadata, "ZISRAWMETADATA")?;
        let len = cursor.size32()?;
        cursor.skip(PADDED_HEADER - 4)?;
        let document = Node::parse(&decode_text(cursor.take(len)?))
            .ok_or_else(|| Error::damaged("its XML is damaged"))?;
        Ok(document.into_child("Metadata").unwrap_or_default())
    }

    /// The seconds at which the time steps were taken. There are none if the file does not say.
    pub(super) fn time_stamps(&self, file: &[u8]) -> Result<Vec<f64>> {
        const ENTRY_LEN: usize = 128;
        const POSITION: usize = 12;
        const FILE_TYPE: usize = 40;
        let mut cursor = segment(file, self.attachments, "ZISRAWATTDIR")?;
        let count = cursor.size32()?;
        cursor.skip(PADDED_HEADER - 4)?;
        for _ in 0..count {
            let entry = cursor.take(ENTRY_LEN)?;
            if !entry[FILE_TYPE..].starts_with(b"CZTIMS") {
                continue;
            }
            let position = Cursor::new(entry, POSITION).size64()?;
            let mut stamps = segment(file, position, "ZISRAWATTACH")?;
            stamps.skip(PADDED_HEADER + 4)?;
            return (0..stamps.size32()?).map(|_| stamps.float64()).collect();
        }
        Ok(Vec::new())
    }
}
