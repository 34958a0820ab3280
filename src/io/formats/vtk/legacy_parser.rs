//! The words and numbers of a legacy `.vtk` file. Lines of text alternate with arrays, which may be binary.

use std::str::FromStr;

use crate::field::{SampleType, Samples};
use crate::io::formats::Input;
use crate::io::formats::header::{Lines, ascii_samples, decode_text, invalid, numbers};
use crate::io::formats::input::{Block, Packing};
use crate::io::formats::loader::Loader;
use crate::io::formats::record::ByteOrder;
use crate::{Error, Progress, Result};

/// The version and the title come before the line that names the encoding.
const TITLE_LINES: usize = 2;
const MOST_LINES_TO_ENCODING: usize = 8;

/// A line's words. The first is a keyword or the name of an array.
pub(super) struct Words(Vec<String>);

impl Words {
    pub(super) fn unusable(&self) -> Error {
        invalid("line", &self.0.join(" "))
    }

    pub(super) fn get(&self, index: usize) -> Result<&str> {
        let word = self.0.get(index).ok_or_else(|| self.unusable())?;
        Ok(word)
    }

    pub(super) fn count(&self, index: usize) -> Result<usize> {
        let count: u32 = self.get(index)?.parse().map_err(|_| self.unusable())?;
        Ok(count as usize)
    }

    pub(super) fn sample_type(&self, index: usize) -> Result<SampleType> {
        sample_type(self.get(index)?)
    }

    /// The three or more numbers after the keyword.
    pub(super) fn per_axis<T: FromStr>(&self) -> Result<Vec<T>> {
        match &self.0[..] {
            [keyword, values @ ..] if values.len() >= 3 => numbers(&values.join(" "), keyword),
            _ => Err(self.unusable()),
        }
    }
}

fn sample_type(name: &str) -> Result<SampleType> {
    use SampleType::*;
    Ok(match name.to_lowercase().trim_start_matches("vtktype") {
        "unsigned_char" | "uint8" => Uint8,
        "char" | "signed_char" | "int8" => Int8,
        "unsigned_short" | "uint16" => Uint16,
        "short" | "int16" => Int16,
        "unsigned_int" | "uint32" => Uint32,
        "int" | "int32" | "vtkidtype" => Int32,
        "unsigned_long" | "uint64" => Uint64,
        "long" | "int64" => Int64,
        "float" | "float32" => Float32,
        "double" | "float64" => Float64,
        _ => return Err(invalid("type of array", name)),
    })
}

/// Undoes escapes such as `%20` in a name.
pub(super) fn unescaped(name: &str) -> String {
    let mut pieces = name.split('%');
    let mut bytes = pieces.next().unwrap_or_default().as_bytes().to_vec();
    for piece in pieces {
        if let Some((code, rest)) = piece.split_at_checked(2)
            && let Ok(byte) = u8::from_str_radix(code, 16)
        {
            bytes.push(byte);
            bytes.extend(rest.bytes());
        } else {
            bytes.push(b'%');
            bytes.extend(piece.bytes());
        }
    }
    decode_text(&bytes)
}

pub(super) struct Parser {
    lines: Lines,
    is_binary: bool,
}

impl Parser {
    /// Starts after the line that names the encoding.
    pub(super) fn new(input: &Input) -> Result<Self> {
        let mut lines = Lines::new(input)?;
        let encoding = lines
            .by_ref()
            .take(MOST_LINES_TO_ENCODING)
            .skip(TITLE_LINES)
            .find(|line| matches!(line.to_uppercase().as_str(), "ASCII" | "BINARY"))
            .ok_or_else(|| Error::damaged("it does not start like a VTK file"))?;
        Ok(Self {
            lines,
            is_binary: encoding.eq_ignore_ascii_case("binary"),
        })
    }

    /// Colours declare no type, because it follows from the encoding.
    pub(super) fn colour_type(&self) -> SampleType {
        if self.is_binary {
            SampleType::Uint8
        } else {
            SampleType::Float32
        }
    }

    /// Takes the next line that is neither blank nor a comment.
    pub(super) fn words(&mut self) -> Option<Words> {
        let line = self
            .lines
            .find(|line| !line.is_empty() && !line.starts_with('#'))?;
        Some(Words(line.split_whitespace().map(str::to_owned).collect()))
    }

    /// Takes the next line if it starts with this keyword.
    pub(super) fn optional(&mut self, keyword: &str) -> Option<Words> {
        let rest = self.lines.rest();
        let next = rest.trim_ascii_start().get(..keyword.len())?;
        if !next.eq_ignore_ascii_case(keyword.as_bytes()) {
            return None;
        }
        self.words()
    }

    /// Steps over `count` numbers, and returns how to load them.
    pub(super) fn defer(&mut self, kind: SampleType, count: usize) -> Result<Loader> {
        let rest = self.lines.rest();
        if self.is_binary {
            let len = count.saturating_mul(kind.size());
            let block = Block::new(rest, Packing::None, Some(0), len)?;
            self.lines.at += len;
            return Ok(Loader::of_blocks(vec![block], kind, ByteOrder::Big));
        }
        let Some(len) = end_of_words(&rest, count) else {
            return Err(Error::damaged(format!(
                "it ends before the {count} numbers that it promises"
            )));
        };
        self.lines.at += len;
        Ok(Loader::whole(move |_| ascii_samples(&rest, kind, count)))
    }

    pub(super) fn load(&mut self, kind: SampleType, count: usize) -> Result<Samples> {
        let load = self.defer(kind, count)?;
        load.all(&Progress::default())
    }

    pub(super) fn skip(&mut self, kind: SampleType, count: usize) -> Result<()> {
        self.defer(kind, count).map(drop)
    }

    /// Metadata may follow any array, and ends at a blank line.
    pub(super) fn skip_metadata(&mut self) {
        if self.optional("METADATA").is_some() {
            self.lines.find(String::is_empty);
        }
    }

    pub(super) fn skip_strings(&mut self, count: usize) {
        for _ in 0..count.min(self.lines.rest().len()) {
            if self.is_binary {
                self.lines.at += binary_string_len(&self.lines.rest());
            } else {
                self.lines.next();
            }
        }
    }
}

/// Where the first `count` words end, if the text has that many.
fn end_of_words(text: &[u8], count: usize) -> Option<usize> {
    if count == 0 {
        return Some(0);
    }
    let ends_word = |&end: &usize| {
        !text[end - 1].is_ascii_whitespace() && text.get(end).is_none_or(u8::is_ascii_whitespace)
    };
    (1..=text.len()).filter(ends_word).nth(count - 1)
}

/// The bytes that a string takes, with the length that comes before it.
fn binary_string_len(bytes: &[u8]) -> usize {
    let Some(&first) = bytes.first() else {
        return 0;
    };
    // The top two bits say whether the length takes 8, 4, 2 or 1 bytes. The other six are its highest bits.
    let prefix_len = 8 >> (first >> 6);
    let mut len = usize::from(first & 0b11_1111);
    for &byte in bytes.iter().take(prefix_len).skip(1) {
        len = (len << 8) | usize::from(byte);
    }
    prefix_len + len.min(bytes.len())
}
