//! The samples of a NRRD file: raw, compressed, or written as text.

use crate::field::{Bytes, SampleType};
use crate::io::formats::header::{Fields, ascii_samples, invalid};
use crate::io::formats::input::{Block, Packing, cut_short};
use crate::io::formats::loader::{Loader, joined};
use crate::io::formats::record::ByteOrder;
use crate::{Error, Result};

/// The byte skip which says that the samples are the last bytes of the file.
const SKIP_TO_END: i64 = -1;

/// Prepares to load `len` samples, of which each part holds an equal share.
pub(super) fn loader(
    fields: &Fields,
    parts: &[Bytes],
    kind: SampleType,
    len: usize,
) -> Result<Loader> {
    if !len.is_multiple_of(parts.len()) {
        return Err(Error::damaged(format!(
            "its {len} samples cannot be shared equally by {} files",
            parts.len()
        )));
    }
    let bytes_per_part = len / parts.len() * kind.size();
    fields.required("encoding")?;
    let encoding = fields.word("encoding");
    // Lines are skipped before inflating, and bytes after.
    let byte_skip = byte_skip(fields)?;
    let line_skip = fields.number("line skip")?.unwrap_or(0);
    let parts: Vec<Bytes> = parts
        .iter()
        .map(|part| after_lines(part, line_skip))
        .collect();
    let texts = || {
        parts
            .iter()
            .map(|part| part.after(byte_skip.unwrap_or(0)))
            .collect()
    };

    if matches!(encoding.as_str(), "ascii" | "text" | "txt") {
        return Ok(ascii_loader(texts(), kind, len));
    }
    let order = byte_order(fields, kind)?;
    let packing = match encoding.as_str() {
        "hex" => return Ok(hex_loader(texts(), kind, order, bytes_per_part)),
        "raw" => Packing::None,
        "gz" | "gzip" => Packing::Deflate,
        "bz2" | "bzip2" => Packing::Bzip2,
        _ => return Err(invalid("encoding", &encoding)),
    };
    let blocks = parts
        .into_iter()
        .map(|part| Block::new(part, packing, byte_skip, bytes_per_part))
        .collect::<Result<_>>()?;
    Ok(Loader::of_blocks(blocks, kind, order))
}

/// It is `None` if the samples lie at the very end.
fn byte_skip(fields: &Fields) -> Result<Option<usize>> {
    let skip = fields.number("byte skip")?.unwrap_or(0);
    if skip == SKIP_TO_END {
        return Ok(None);
    }
    let skip = usize::try_from(skip).map_err(|_| invalid("byte skip", &skip.to_string()))?;
    Ok(Some(skip))
}

fn after_lines(bytes: &Bytes, count: usize) -> Bytes {
    let lines = bytes.split(|&byte| byte == b'\n').take(count);
    bytes.after(lines.map(|line| line.len() + 1).sum())
}

fn byte_order(fields: &Fields, kind: SampleType) -> Result<ByteOrder> {
    match fields.word("endian").as_str() {
        "big" => Ok(ByteOrder::Big),
        "little" => Ok(ByteOrder::Little),
        _ if kind.size() == 1 => Ok(ByteOrder::Little),
        other => {
            fields.required("endian")?;
            Err(invalid("endian", other))
        }
    }
}

fn ascii_loader(texts: Vec<Bytes>, kind: SampleType, len: usize) -> Loader {
    Loader::whole(move |_| {
        let texts: Vec<&[u8]> = texts.iter().map(|text| &text[..]).collect();
        ascii_samples(&texts.join(&b' '), kind, len)
    })
}

fn hex_loader(
    texts: Vec<Bytes>,
    kind: SampleType,
    order: ByteOrder,
    bytes_per_part: usize,
) -> Loader {
    Loader::whole(move |_| {
        let parts: Vec<_> = texts
            .iter()
            .map(|text| from_hex(text, bytes_per_part))
            .collect::<Result<_>>()?;
        Ok(order.samples(joined(&parts)?, kind))
    })
}

fn from_hex(text: &[u8], len: usize) -> Result<Vec<u8>> {
    let digits: Vec<u32> = text
        .iter()
        .filter(|byte| !byte.is_ascii_whitespace())
        .take(2 * len)
        .map(|&byte| char::from(byte).to_digit(16))
        .collect::<Option<_>>()
        .ok_or_else(|| Error::damaged("its hex data holds other characters"))?;
    if digits.len() < 2 * len {
        return Err(cut_short(digits.len() / 2, len));
    }
    Ok(digits
        .chunks(2)
        .map(|pair| (16 * pair[0] + pair[1]) as u8)
        .collect())
}
