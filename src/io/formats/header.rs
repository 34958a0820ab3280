//! Text in files, however an editor saved it.

use std::collections::HashMap;
use std::str::FromStr;

use encoding_rs::Encoding;

use super::input::Input;
use crate::field::{Bytes, SampleType, Samples};
use crate::{Error, Result};

const UTF8_MARK: &[u8] = b"\xef\xbb\xbf";
/// DOS editors end a file with this character.
const END_OF_FILE: char = '\x1a';
/// Keeps binary data without line breaks from being decoded as one line.
const LONGEST_LINE: usize = 1 << 20;
/// How many characters of a bad value an error quotes.
const LONGEST_QUOTE: usize = 60;
const MOST_NUMBERED_FILES: i64 = 1 << 20;

/// Decodes UTF-8, UTF-16, or else Windows-1252.
pub(crate) fn decode_text(bytes: &[u8]) -> String {
    let encoding = match wide_encoding(bytes) {
        Some(wide) => wide,
        None if std::str::from_utf8(bytes).is_ok() => encoding_rs::UTF_8,
        None => encoding_rs::WINDOWS_1252,
    };
    let (text, ..) = encoding.decode(bytes);
    text.into_owned()
}

/// Recognises UTF-16 by its byte order mark, or by the zeros between ASCII letters.
fn wide_encoding(bytes: &[u8]) -> Option<&'static Encoding> {
    match bytes {
        [0xff, 0xfe, ..] | [1..=127, 0, 1..=127, 0, ..] => Some(encoding_rs::UTF_16LE),
        [0xfe, 0xff, ..] | [0, 1..=127, 0, 1..=127, ..] => Some(encoding_rs::UTF_16BE),
        _ => None,
    }
}

/// Whether the start of a file holds a word, in any case. The word is given in lower case.
pub(super) fn mentions(head: &[u8], word: &str) -> bool {
    decode_text(head).to_lowercase().contains(word)
}

/// The lines at the start of a file, whatever their endings, trimmed and in lower case.
pub(super) fn first_lines(head: &[u8]) -> Vec<String> {
    let text = decode_text(head);
    let ending = char::from(line_ending(text.as_bytes()));
    text.split(ending)
        .map(|line| line.trim().to_lowercase())
        .collect()
}

/// Reads a header line by line. Binary data may follow it.
pub(super) struct Lines {
    pub bytes: Bytes,
    /// Where the next line starts.
    pub at: usize,
    ending: u8,
}

impl Lines {
    pub(super) fn new(input: &Input) -> Result<Self> {
        let mut bytes = input.all()?;
        if wide_encoding(&bytes).is_some() {
            bytes = Bytes::new(decode_text(&bytes).into_bytes());
        }
        let at = if bytes.starts_with(UTF8_MARK) {
            UTF8_MARK.len()
        } else {
            0
        };
        let ending = line_ending(&bytes);
        Ok(Self { bytes, at, ending })
    }

    /// The bytes after the lines that were read.
    pub(super) fn rest(&self) -> Bytes {
        self.bytes.after(self.at)
    }
}

/// Lines end in a line feed, unless the first ends in a lone carriage return as on old Macs.
fn line_ending(bytes: &[u8]) -> u8 {
    let Some(first_break) = bytes.iter().position(|byte| b"\r\n".contains(byte)) else {
        return b'\n';
    };
    // Looking at three bytes also covers `\r\r\n`, which is left by converting a file twice.
    let has_line_feed = bytes[first_break..]
        .iter()
        .take(3)
        .any(|&byte| byte == b'\n');
    if has_line_feed { b'\n' } else { b'\r' }
}

impl Iterator for Lines {
    type Item = String;

    fn next(&mut self) -> Option<String> {
        let rest = self.bytes.get(self.at..).filter(|rest| !rest.is_empty())?;
        let len = rest
            .iter()
            .take(LONGEST_LINE)
            .take_while(|&&byte| byte != self.ending)
            .count();
        self.at += len + 1;
        let line = decode_text(&rest[..len]);
        let trimmed = line.trim_matches(|c: char| c.is_whitespace() || c == END_OF_FILE);
        Some(trimmed.to_owned())
    }
}

/// A header's fields. Letter case and spaces in their names do not count.
///
/// A field is looked up by one or more names with `|` between them. Errors use the first.
#[derive(Clone, Default)]
pub(super) struct Fields(HashMap<String, String>);

impl Fields {
    pub(super) fn key(name: &str) -> String {
        name.split_whitespace().collect::<String>().to_lowercase()
    }

    /// Refuses a second, different value for any field but a comment.
    pub(super) fn insert(&mut self, name: &str, value: &str) -> Result<()> {
        let key = Self::key(name);
        let value = value.trim();
        let is_comment = key == "comment";
        let earlier = self.0.insert(key, value.to_owned());
        if !is_comment && earlier.is_some_and(|earlier| earlier != value) {
            return Err(Error::new(
                format!("its header gives \"{}\" twice", name.trim()),
                "Remove one of them",
            ));
        }
        Ok(())
    }

    pub(super) fn text(&self, names: &str) -> Option<&str> {
        names
            .split('|')
            .find_map(|name| self.0.get(&Self::key(name)))
            .map(String::as_str)
    }

    /// The value in lower case and with single spaces. It is empty if the field is absent.
    pub(super) fn word(&self, names: &str) -> String {
        let text = self.text(names).unwrap_or_default().to_lowercase();
        text.split_whitespace().collect::<Vec<_>>().join(" ")
    }

    pub(super) fn required(&self, names: &str) -> Result<&str> {
        self.text(names).ok_or_else(|| {
            Error::new(
                format!("its header has no \"{}\"", first_name(names)),
                "Add it, or export the file again",
            )
        })
    }

    /// An absent field has no numbers.
    pub(super) fn numbers<T: FromStr>(&self, names: &str) -> Result<Vec<T>> {
        numbers(self.text(names).unwrap_or_default(), first_name(names))
    }

    pub(super) fn number<T: FromStr>(&self, names: &str) -> Result<Option<T>> {
        Ok(self.numbers(names)?.into_iter().next())
    }

    /// At least one number per axis, or none at all.
    pub(super) fn per_axis(&self, names: &str, axes: usize) -> Result<Vec<f64>> {
        let found = self.numbers(names)?;
        if (1..axes).contains(&found.len()) {
            return Err(invalid(first_name(names), self.required(names)?));
        }
        Ok(found)
    }
}

fn first_name(names: &str) -> &str {
    names.split('|').next().unwrap_or(names)
}

pub(super) fn invalid(field: &str, value: &str) -> Error {
    let printable = value.chars().filter(|c| !c.is_control());
    let quote: String = printable.take(LONGEST_QUOTE).collect();
    Error::new(
        format!("\"{quote}\" is not a usable {field}"),
        "Correct it, or export the file again",
    )
}

/// Reads numbers with spaces or commas between them.
pub(super) fn numbers<T: FromStr>(text: &str, field: &str) -> Result<Vec<T>> {
    let comma = if has_decimal_commas(text) { "." } else { " " };
    text.replace(',', comma)
        .split_whitespace()
        .map(|word| word.parse().map_err(|_| invalid(field, text)))
        .collect()
}

/// The commas in `0,5 0,5 1,2` are decimal. Those in `1,2,3`, `1, 2, 3` and `0.5,1 2` are not.
fn has_decimal_commas(text: &str) -> bool {
    let words: Vec<&str> = text.split_whitespace().collect();
    let has_outer_comma = |word: &&str| word.starts_with(',') || word.ends_with(',');
    words.len() > 1 && !text.contains('.') && !words.iter().any(has_outer_comma)
}

/// Reads `count` numbers written as text.
pub(super) fn ascii_samples(text: &[u8], kind: SampleType, count: usize) -> Result<Samples> {
    let values: Vec<f64> = text
        .split(|byte| byte.is_ascii_whitespace() || *byte == b',')
        .flat_map(touching_numbers)
        .take(count)
        .map(ascii_number)
        .collect::<Result<_>>()?;
    if values.len() < count {
        return Err(Error::damaged(format!(
            "it is cut short: {} numbers where its header promises {count}",
            values.len()
        )));
    }
    Ok(narrowed(values, kind))
}

/// In fields of a fixed width, a negative number may touch the one before it: `0.5E+000-0.2E-001`.
fn touching_numbers(mut word: &[u8]) -> impl Iterator<Item = &[u8]> {
    std::iter::from_fn(move || {
        // No exponent has a decimal point.
        let starts_number = |&at: &usize| {
            word[at] == b'-'
                && word[at - 1].is_ascii_digit()
                && word[at + 1..].iter().find(|byte| !byte.is_ascii_digit()) == Some(&b'.')
        };
        let (first, rest) =
            word.split_at((1..word.len()).find(starts_number).unwrap_or(word.len()));
        word = rest;
        (!first.is_empty()).then_some(first)
    })
}

fn ascii_number(word: &[u8]) -> Result<f64> {
    std::str::from_utf8(word)
        .ok()
        .and_then(|word| word.parse().ok().or_else(|| fortran_number(word)))
        .ok_or_else(|| invalid("number", &decode_text(word)))
}

/// Fortran writes `1.5D-3`, and leaves the letter out before three digits, as in `1.5-103`.
fn fortran_number(word: &str) -> Option<f64> {
    if word.contains(['d', 'D']) {
        return word.replace(['d', 'D'], "e").parse().ok();
    }
    let (digits, exponent) = word.split_at(word.rfind(['-', '+'])?);
    (exponent.len() == 4).then(|| format!("{digits}e{exponent}").parse().ok())?
}

/// Bytes and single-precision numbers keep their declared type. All others stay doubles.
fn narrowed(values: Vec<f64>, kind: SampleType) -> Samples {
    let is_byte = |&value: &f64| value == f64::from(value as u8);
    match kind {
        SampleType::Uint8 if values.iter().all(is_byte) => {
            let bytes: Vec<u8> = values.iter().map(|&value| value as u8).collect();
            bytes.into()
        }
        SampleType::Float32 => {
            let singles: Vec<f32> = values.iter().map(|&value| value as f32).collect();
            singles.into()
        }
        _ => values.into(),
    }
}

/// The names that `slice%03d.raw 1 90 1` stands for, or `None` if the text is a plain name.
pub(super) fn numbered_names(text: &str) -> Option<Result<Vec<String>>> {
    let (before, rest) = text.split_once('%')?;
    let (width, rest) = rest.split_once(['d', 'i', 'u'])?;
    let (after, range) = rest.split_once(char::is_whitespace)?;
    let range: Vec<i64> = range
        .split_whitespace()
        .map(|word| word.parse::<i32>().ok().map(i64::from))
        .collect::<Option<_>>()?;
    let first = *range.first()?;
    let last = *range.get(1)?;
    let step = range.get(2).copied().unwrap_or(1);
    let Some(steps @ 0..MOST_NUMBERED_FILES) = (last - first).checked_div(step) else {
        return Some(Err(invalid("range of files", text)));
    };
    let names = (0..=steps)
        .map(|index| padded(first + index * step, width))
        .map(|number| format!("{before}{number}{after}"));
    Some(Ok(names.collect()))
}

/// Writes a number as `printf` does with a width such as `3`, `03` or `.3`.
fn padded(number: i64, width: &str) -> String {
    let digits = width.trim_start_matches('.').parse::<u8>();
    let digits = digits.map_or(0, usize::from);
    if width.starts_with(['0', '.']) {
        format!("{number:0digits$}")
    } else {
        format!("{number:digits$}")
    }
}
