//! The named chunks of an ND2 file, which a map at its end lists.

use std::collections::HashMap;

use super::variant::Variant;
use crate::field::Bytes;
use crate::io::formats::cursor::Cursor;
use crate::{Error, Result};

pub(super) const MAGIC: &[u8] = b"\xda\xce\xbe\x0a";
/// It ends the map, and the map's position follows it at the end of the file.
const MAP_END: &[u8] = b"ND2 CHUNK MAP SIGNATURE 0000001!";

pub(super) struct Chunks {
    bytes: Bytes,
    /// By their names, without the mark that ends each.
    positions: HashMap<String, usize>,
}

impl Chunks {
    pub(super) fn read(bytes: Bytes) -> Result<Self> {
        let mut tail = Cursor::new(&bytes, bytes.len().saturating_sub(MAP_END.len() + 8));
        if tail.take(MAP_END.len())? != MAP_END {
            return Err(Error::damaged(
                "its last part is missing, so it is cut short or was never finished",
            ));
        }
        let map = chunk_at(&bytes, tail.size64()?)?;
        let mut cursor = Cursor::new(&map, 0);
        let mut positions = HashMap::new();
        while !map[cursor.at..].starts_with(MAP_END) {
            let name_len = map[cursor.at..].iter().take_while(|&&byte| byte != b'!');
            let name = String::from_utf8_lossy(cursor.take(name_len.count())?);
            cursor.skip(1)?;
            positions.insert(name.into_owned(), cursor.size64()?);
            cursor.skip(8)?;
        }
        Ok(Self { bytes, positions })
    }

    /// A recording that broke off has fewer than were planned.
    pub(super) fn frames_written(&self, planned: usize) -> usize {
        let is_written = |frame: &usize| {
            self.positions
                .contains_key(&format!("ImageDataSeq|{frame}"))
        };
        (0..planned).take_while(is_written).count()
    }

    pub(super) fn file_len(&self) -> usize {
        self.bytes.len()
    }

    pub(super) fn get(&self, name: &str) -> Result<Option<Bytes>> {
        let position = self.positions.get(name);
        position.map(|&at| chunk_at(&self.bytes, at)).transpose()
    }

    /// Version 3 stores metadata in binary, and version 2 as XML. It is empty if neither is there.
    pub(super) fn metadata(&self, name: &str, suffix: &str) -> Result<Variant> {
        if let Some(binary) = self.get(&format!("{name}LV{suffix}"))? {
            return Variant::of_binary(&binary);
        }
        match self.get(&format!("{name}{suffix}"))? {
            Some(xml) => Variant::of_xml(&xml),
            None => Ok(Variant::Other),
        }
    }
}

fn chunk_at(bytes: &Bytes, position: usize) -> Result<Bytes> {
    let mut cursor = Cursor::new(bytes, position);
    if cursor.take(MAGIC.len())? != MAGIC {
        return Err(Error::damaged("one of its chunks is damaged"));
    }
    let name_len = cursor.size32()?;
    let data_len = cursor.size64()?;
    cursor.skip(name_len)?;
    let start = cursor.at;
    cursor.skip(data_len)?;
    Ok(bytes.part(start..cursor.at))
}
