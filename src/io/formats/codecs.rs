//! Decompresses one chunk, strip or tile, whose length is known.

use std::io::Read;

use super::input::broken_stream;
use super::memory::{reserved, zeroed};
use crate::Result;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Codec {
    None,
    Zlib,
    Zstd,
    Xz,
    /// As TIFF has it.
    Lzw,
    PackBits,
    Lzf,
    Blosc,
}

impl Codec {
    /// Gives at most `most` bytes. Whether they are enough is for the caller to check.
    pub(super) fn decode(self, packed: &[u8], most: usize) -> Result<Vec<u8>> {
        match self {
            Self::None => read_up_to(packed, most),
            Self::Zlib => read_up_to(flate2::bufread::ZlibDecoder::new(packed), most),
            Self::Zstd => read_up_to(
                zstd::Decoder::with_buffer(packed).map_err(broken_stream)?,
                most,
            ),
            Self::Xz => read_up_to(lzma_rust2::XzReader::new(packed, false), most),
            Self::Lzw => lzw(packed, most),
            Self::PackBits => pack_bits(packed, most),
            Self::Lzf => lzf(packed, most),
            Self::Blosc => blosc(packed, most),
        }
    }
}

fn read_up_to(mut stream: impl Read, most: usize) -> Result<Vec<u8>> {
    let mut out = reserved(most)?;
    stream
        .by_ref()
        .take(most as u64)
        .read_to_end(&mut out)
        .map_err(broken_stream)?;
    // Reading on makes the decoder compare its checksum. Padding after that does no harm.
    match stream.read(&mut [0]) {
        Err(error) if error.kind() == std::io::ErrorKind::InvalidInput => Err(broken_stream(error)),
        _ => Ok(out),
    }
}

fn lzw(mut packed: &[u8], most: usize) -> Result<Vec<u8>> {
    let configuration =
        weezl::decode::Configuration::with_tiff_size_switch(weezl::BitOrder::Msb, 8);
    let mut decoder = configuration.with_yield_on_full_buffer(true).build();
    let mut out = zeroed(most)?;
    let mut len = 0;
    while len < most {
        let done = decoder.decode_bytes(packed, &mut out[len..]);
        packed = &packed[done.consumed_in..];
        len += done.consumed_out;
        let is_stuck = done.consumed_in == 0 && done.consumed_out == 0;
        if len < most
            && (matches!(done.status.map_err(broken_stream)?, weezl::LzwStatus::Done) || is_stuck)
        {
            break;
        }
    }
    out.truncate(len);
    Ok(out)
}

/// A signed byte either counts the bytes to copy, or the repeats of the next one.
fn pack_bits(mut packed: &[u8], most: usize) -> Result<Vec<u8>> {
    let mut out = reserved(most)?;
    while out.len() < most
        && let [control, rest @ ..] = packed
    {
        let control = *control as i8;
        let count = usize::from(control.unsigned_abs()) + 1;
        let taken = match control {
            0.. => count,
            i8::MIN => 0,
            _ => 1,
        }
        .min(rest.len());
        match rest[..taken] {
            [repeated] if control < 0 => out.resize(out.len() + count, repeated),
            ref copied => out.extend_from_slice(copied),
        }
        packed = &rest[taken..];
    }
    out.truncate(most);
    Ok(out)
}

/// A control byte under 32 counts the bytes to copy. Any other starts a reference to earlier output.
fn lzf(packed: &[u8], most: usize) -> Result<Vec<u8>> {
    const LONG: usize = 7;
    let mut out = reserved(most)?;
    let mut bytes = packed.iter().map(|&byte| usize::from(byte));
    while out.len() < most
        && let Some(control) = bytes.next()
    {
        let mut len = control >> 5;
        if len == 0 {
            out.extend(bytes.by_ref().take(control + 1).map(|byte| byte as u8));
            continue;
        }
        if len == LONG {
            len += bytes.next().unwrap_or(0);
        }
        let distance = ((control & 31) << 8) + bytes.next().unwrap_or(0) + 1;
        let start = out
            .len()
            .checked_sub(distance)
            .ok_or_else(|| broken_stream("a reference before the start"))?;
        for index in start..start + len + 2 {
            out.push(out[index]);
        }
    }
    out.truncate(most);
    Ok(out)
}

fn blosc(packed: &[u8], most: usize) -> Result<Vec<u8>> {
    use zarrs::array::codec::bytes_to_bytes::blosc::{blosc_decompress_bytes, blosc_validate};
    let len = blosc_validate(packed)
        .filter(|&len| len <= most)
        .ok_or_else(|| broken_stream("not a Blosc frame of its size"))?;
    blosc_decompress_bytes(packed, len, 1).map_err(broken_stream)
}
