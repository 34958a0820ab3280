//! The trees of named values in which ND2 keeps its metadata.

use crate::io::formats::codecs::Codec;
use crate::io::formats::cursor::Cursor;
use crate::io::formats::header::decode_text;
use crate::io::formats::xml::Node;
use crate::{Error, Result};

const DEEPEST: usize = 64;
const MOST_INFLATED: usize = 1 << 28;
/// What lies between the code for compressed metadata and its stream.
const COMPRESSED_HEADER: usize = 10;

mod code {
    pub(super) const BOOLEAN: u8 = 1;
    pub(super) const INT32: u8 = 2;
    pub(super) const UINT32: u8 = 3;
    pub(super) const INT64: u8 = 4;
    pub(super) const POINTER: u8 = 7;
    pub(super) const DOUBLE: u8 = 6;
    pub(super) const UINT64: u8 = 5;
    pub(super) const TEXT: u8 = 8;
    pub(super) const BYTES: u8 = 9;
    pub(super) const LEVEL: u8 = 11;
    pub(super) const COMPRESSED: u8 = 76;
}

pub(super) enum Variant {
    Number(f64),
    Text(String),
    Bytes(Vec<u8>),
    /// The items of a list have no names.
    Level(Vec<(String, Variant)>),
    /// What is absent, or of no use here.
    Other,
}

fn damaged() -> Error {
    Error::damaged("its metadata is damaged")
}

impl Variant {
    pub(super) fn of_binary(bytes: &[u8]) -> Result<Self> {
        if let [code::COMPRESSED, _, rest @ ..] = bytes {
            let stream = rest.get(COMPRESSED_HEADER..).ok_or_else(damaged)?;
            let inflated = Codec::Zlib.decode(stream, MOST_INFLATED)?;
            return Ok(Self::item(&mut Cursor::new(&inflated, 0), 0)?.1);
        }
        Ok(Self::item(&mut Cursor::new(bytes, 0), 0)?.1)
    }

    fn item(cursor: &mut Cursor, depth: usize) -> Result<(String, Self)> {
        let start = cursor.at;
        let kind = cursor.byte()?;
        let name_len = cursor.byte()?;
        let name = cursor.wide_text(name_len.into())?;
        let value = match kind {
            code::BOOLEAN => Self::Number(cursor.byte()?.into()),
            code::INT32 => Self::Number(cursor.int32()?.into()),
            code::UINT32 => Self::Number(cursor.size32()? as f64),
            code::INT64 => Self::Number(i64::from_le_bytes(cursor.array()?) as f64),
            code::UINT64 | code::POINTER => Self::Number(cursor.size64()? as f64),
            code::DOUBLE => Self::Number(cursor.float64()?),
            code::TEXT => Self::Text(zero_ended_text(cursor)?),
            code::BYTES => {
                let len = cursor.size64()?;
                Self::Bytes(cursor.take(len)?.to_vec())
            }
            code::LEVEL if depth < DEEPEST => Self::level(cursor, start, depth)?,
            _ => return Err(damaged()),
        };
        Ok((name, value))
    }

    /// A level's length counts from its own start. An index of its items follows it.
    fn level(cursor: &mut Cursor, start: usize, depth: usize) -> Result<Self> {
        let count = cursor.size32()?;
        let end = start.saturating_add(cursor.size64()?);
        let len = end.checked_sub(cursor.at).ok_or_else(damaged)?;
        let mut inner = Cursor::new(cursor.take(len)?, 0);
        cursor.at += 8 * count;
        let mut items = Vec::new();
        while items.len() < count && !inner.is_at_end() {
            items.push(Self::item(&mut inner, depth + 1)?);
        }
        Ok(Self::Level(items))
    }

    pub(super) fn of_xml(bytes: &[u8]) -> Result<Self> {
        let root = Node::parse(&decode_text(bytes)).ok_or_else(damaged)?;
        Ok(Self::of_node(root.all_children().first().unwrap_or(&root)))
    }

    fn of_node(node: &Node) -> Self {
        let Some(value) = node.attribute("value") else {
            let named = |child: &Node| (child.name().to_owned(), Self::of_node(child));
            return Self::Level(node.all_children().iter().map(named).collect());
        };
        match node.attribute("runtype") {
            Some("CLxStringW") => Self::Text(value.to_owned()),
            Some("bool") => Self::Number(f64::from(value == "true")),
            _ => value.parse().map_or(Self::Other, Self::Number),
        }
    }

    pub(super) fn get(&self, name: &str) -> &Self {
        let Self::Level(items) = self else {
            return &Self::Other;
        };
        let found = items.iter().find(|(own, _)| own == name);
        found.map_or(&Self::Other, |(_, value)| value)
    }

    pub(super) fn items(&self) -> Vec<&Self> {
        match self {
            Self::Level(items) => items.iter().map(|(_, value)| value).collect(),
            _ => Vec::new(),
        }
    }

    pub(super) fn number(&self, name: &str) -> Option<f64> {
        match self.get(name) {
            Self::Number(number) => Some(*number),
            _ => None,
        }
    }

    /// It is 0 if it is absent.
    pub(super) fn count(&self, name: &str) -> usize {
        self.number(name).unwrap_or(0.0) as u32 as usize
    }

    pub(super) fn text(&self, name: &str) -> &str {
        match self.get(name) {
            Self::Text(text) => text,
            _ => "",
        }
    }

    /// A list of ticks, which is stored as bytes or as booleans.
    pub(super) fn flags(&self) -> Vec<bool> {
        if let Self::Bytes(bytes) = self {
            return bytes.iter().map(|&byte| byte != 0).collect();
        }
        let is_set = |item: &Self| matches!(item, Self::Number(number) if *number != 0.0);
        self.items().into_iter().map(is_set).collect()
    }
}

fn zero_ended_text(cursor: &mut Cursor) -> Result<String> {
    let mut ahead = *cursor;
    let mut units = 1;
    while ahead.array()? != [0, 0] {
        units += 1;
    }
    cursor.wide_text(units)
}
