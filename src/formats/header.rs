//! Text in files, however an editor saved it.

use std::collections::HashMap;
use std::str::FromStr;

use super::Input;
use crate::field::{Bytes, SampleType, Samples};
use crate::{Error, Result};

fn wide_encoding(bytes: &[u8]) -> Option<&'static encoding_rs::Encoding> {
    match bytes {
        [0xff, 0xfe, ..] | [1..=127, 0, 1..=127, 0, ..] => Some(encoding_rs::UTF_16LE),
        [0xfe, 0xff, ..] | [0, 1..=127, 0, 1..=127, ..] => Some(encoding_rs::UTF_16BE),
        _ => None,
    }
}

/// UTF-8, UTF-16, or else Windows-1252.
pub(crate) fn decode_text(bytes: &[u8]) -> String {
    let narrow = if std::str::from_utf8(bytes).is_ok() {
        encoding_rs::UTF_8
    } else {
        encoding_rs::WINDOWS_1252
    };
    wide_encoding(bytes)
        .unwrap_or(narrow)
        .decode(bytes)
        .0
        .into_owned()
}

/// Whether the start of a file holds a lower-case word, in any case.
pub(super) fn mentions(head: &[u8], word: &str) -> bool {
    decode_text(head).to_lowercase().contains(word)
}

/// Reads a header line by line; binary data may follow.
pub(super) struct Lines {
    pub bytes: Bytes,
    pub at: usize,
    ending: u8,
}

impl Lines {
    pub(super) fn new(input: &Input) -> Result<Self> {
        let mut bytes = input.all()?;
        if wide_encoding(&bytes).is_some() {
            bytes = Bytes::new(decode_text(&bytes).into_bytes());
        }
        let first_break = bytes
            .iter()
            .position(|byte| b"\r\n".contains(byte))
            .unwrap_or(0);
        let is_old_mac = bytes[first_break..].starts_with(b"\r")
            && !bytes[first_break..]
                .iter()
                .take(3)
                .any(|&byte| byte == b'\n');
        Ok(Self {
            at: if bytes.starts_with(b"\xef\xbb\xbf") {
                3
            } else {
                0
            },
            ending: if is_old_mac { b'\r' } else { b'\n' },
            bytes,
        })
    }

    pub(super) fn rest(&self) -> Bytes {
        self.bytes.after(self.at)
    }
}

impl Iterator for Lines {
    type Item = String;

    fn next(&mut self) -> Option<String> {
        let rest = self.bytes.get(self.at..).filter(|rest| !rest.is_empty())?;
        let len = rest
            .iter()
            .take(1 << 20)
            .take_while(|&&byte| byte != self.ending)
            .count();
        self.at += len + 1;
        Some(
            decode_text(&rest[..len])
                .trim_matches(|c: char| c.is_whitespace() || c == '\x1a')
                .to_owned(),
        )
    }
}

/// A header's fields. Letter case and spaces in their names do not count.
#[derive(Default)]
pub(super) struct Fields(HashMap<String, String>);

impl Fields {
    pub(super) fn key(name: &str) -> String {
        name.split_whitespace().collect::<String>().to_lowercase()
    }

    pub(super) fn insert(&mut self, name: &str, value: &str) -> Result<()> {
        match self.0.insert(Self::key(name), value.trim().to_owned()) {
            Some(earlier) if earlier != value.trim() && Self::key(name) != "comment" => {
                Err(Error::new(
                    format!("its header gives \"{}\" twice", name.trim()),
                    "Remove one of them",
                ))
            }
            _ => Ok(()),
        }
    }

    /// `names` are alternatives, parted by `|`.
    pub(super) fn text(&self, names: &str) -> Option<&str> {
        names
            .split('|')
            .find_map(|name| self.0.get(&Self::key(name)))
            .map(String::as_str)
    }

    pub(super) fn word(&self, names: &str) -> String {
        self.text(names)
            .unwrap_or_default()
            .to_lowercase()
            .split_whitespace()
            .collect::<Vec<_>>()
            .join(" ")
    }

    pub(super) fn required(&self, names: &str) -> Result<&str> {
        let first = names.split('|').next().unwrap_or(names);
        self.text(names).ok_or_else(|| {
            Error::new(
                format!("its header has no \"{first}\""),
                "Add it, or export the file again",
            )
        })
    }

    /// Empty if the field is absent.
    pub(super) fn numbers<T: FromStr>(&self, names: &str) -> Result<Vec<T>> {
        numbers(
            self.text(names).unwrap_or_default(),
            names.split('|').next().unwrap_or(names),
        )
    }

    pub(super) fn number<T: FromStr>(&self, names: &str) -> Result<Option<T>> {
        Ok(self.numbers(names)?.into_iter().next())
    }

    /// One number per axis, or none; further ones are ignored.
    pub(super) fn per_axis(&self, names: &str, axes: usize) -> Result<Vec<f64>> {
        let found = self.numbers(names)?;
        if (1..axes).contains(&found.len()) {
            return Err(invalid(
                names.split('|').next().unwrap_or(names),
                self.required(names)?,
            ));
        }
        Ok(found)
    }
}

pub(super) fn invalid(field: &str, value: &str) -> Error {
    let value: String = value.chars().filter(|c| !c.is_control()).take(60).collect();
    Error::new(
        format!("\"{value}\" is not a usable {field}"),
        "Correct it, or export the file again",
    )
}

/// Numbers parted by spaces. Commas part them too, unless the field has spaces between numbers that hold a comma.
pub(super) fn numbers<T: FromStr>(text: &str, field: &str) -> Result<Vec<T>> {
    let words: Vec<&str> = text.split_whitespace().collect();
    let decimal_comma = words.len() > 1
        && !text.contains('.')
        && !words
            .iter()
            .any(|word| word.starts_with(',') || word.ends_with(','));
    let plain = text.replace(',', if decimal_comma { "." } else { " " });
    plain
        .split_whitespace()
        .map(|word| word.parse().map_err(|_| invalid(field, text)))
        .collect()
}

/// Reads `count` numbers written as text, keeping them in their declared type where that is a small one.
pub(super) fn ascii_samples(text: &[u8], kind: SampleType, count: usize) -> Result<Samples> {
    let words = text
        .split(|byte| byte.is_ascii_whitespace() || *byte == b',')
        .filter(|word| !word.is_empty());
    let parse = |word: &[u8]| {
        std::str::from_utf8(word)
            .ok()
            .and_then(|word| word.parse().ok())
            .ok_or_else(|| invalid("number", &decode_text(word)))
    };
    let values: Vec<f64> = words.take(count).map(parse).collect::<Result<_>>()?;
    if values.len() < count {
        return Err(Error::damaged(format!(
            "it is cut short: {} numbers where its header promises {count}",
            values.len()
        )));
    }
    Ok(match kind {
        SampleType::Uint8 if values.iter().all(|&value| value == f64::from(value as u8)) => values
            .iter()
            .map(|&value| value as u8)
            .collect::<Vec<_>>()
            .into(),
        SampleType::Float32 => values
            .iter()
            .map(|&value| value as f32)
            .collect::<Vec<_>>()
            .into(),
        _ => values.into(),
    })
}

/// The names that `slice%03d.raw 1 90 1` stands for; `None` if the text is a plain name.
pub(super) fn numbered_names(text: &str) -> Option<Result<Vec<String>>> {
    let (before, rest) = text.split_once('%')?;
    let (width, rest) = rest.split_once(['d', 'i', 'u'])?;
    let (after, range) = rest.split_once(char::is_whitespace)?;
    let range: Vec<i32> = range
        .split_whitespace()
        .map(|word| word.parse().ok())
        .collect::<Option<_>>()?;
    let (pad, digits) = (
        width.starts_with(['0', '.']),
        width
            .trim_start_matches('.')
            .parse::<u8>()
            .map_or(0, usize::from),
    );
    let (first, last, step) = (
        i64::from(*range.first()?),
        i64::from(*range.get(1)?),
        range.get(2).map_or(1, |&step| i64::from(step)),
    );
    let name = |number: i64| {
        if pad {
            format!("{before}{number:0digits$}{after}")
        } else {
            format!("{before}{number:digits$}{after}")
        }
    };
    let count = (last - first)
        .checked_div(step)
        .filter(|count| (0..1 << 20).contains(count));
    Some(
        count
            .map(|count| {
                (0..=count)
                    .map(|index| name(first + index * step))
                    .collect()
            })
            .ok_or_else(|| invalid("range of files", text)),
    )
}

/// The usual symbol for a unit of length.
pub(super) fn length_unit(name: &str) -> String {
    let symbol = match name.trim().to_lowercase().trim_end_matches('s') {
        "micron" | "um" | "micrometer" | "micrometre" | "\\u00b5m" => "µm",
        "millimeter" | "millimetre" => "mm",
        "meter" | "metre" => "m",
        "pixel" | "unknown" => "",
        _ => name.trim(),
    };
    symbol.to_owned()
}
