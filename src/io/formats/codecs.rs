//! Decompresses one chunk, strip or tile, whose length is known.

use std::io::{ErrorKind, Read};

use super::cursor::Cursor;
use super::memory::{reserved, zeroed};
use super::streams::{broken_stream, check_rest};
use crate::{Progress, Result};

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
    /// As HDF5 has it.
    Lz4,
}

impl Codec {
    /// Gives at most `most` bytes. Whether they are enough is for the caller to check.
    pub(super) fn decode(self, packed: &[u8], most: usize) -> Result<Vec<u8>> {
        match self {
            Self::None => Ok(packed[..most.min(packed.len())].to_vec()),
            Self::Zlib => read_up_to(flate2::bufread::ZlibDecoder::new(packed), most),
            Self::Zstd => read_up_to(
                zstd::Decoder::with_buffer(zstd_frames(packed)).map_err(broken_stream)?,
                most,
            ),
            Self::Xz => read_up_to(lzma_rust2::XzReader::new(packed, false), most),
            Self::Lzw => lzw(packed, most),
            Self::PackBits => pack_bits(packed, most),
            Self::Lzf => lzf(packed, most),
            Self::Blosc => blosc(packed, most),
            Self::Lz4 => lz4_blocks(packed, most),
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
    match stream.read(&mut [0]) {
        // Some writers never end a stream. One that gives just what is needed is whole all the same.
        Err(error) if error.kind() == ErrorKind::UnexpectedEof => {}
        Err(error) => return Err(broken_stream(error)),
        Ok(0) => {}
        Ok(_) => check_rest(stream, &Progress::default())?,
    }
    Ok(out)
}

/// Without any padding after the last frame.
fn zstd_frames(packed: &[u8]) -> &[u8] {
    let mut len = 0;
    while let Ok(frame @ 1..) = zstd::zstd_safe::find_frame_compressed_size(&packed[len..]) {
        len += frame;
    }
    if len == 0 { packed } else { &packed[..len] }
}

/// It has no checksum. But a stream that gives too much, and never its code for the end, is damaged.
fn lzw(mut packed: &[u8], most: usize) -> Result<Vec<u8>> {
    /// The padding in the last byte of a stream without that code may stand for this many bytes.
    const SLACK: usize = 2;
    let configuration =
        weezl::decode::Configuration::with_tiff_size_switch(weezl::BitOrder::Msb, 8);
    let mut decoder = configuration.with_yield_on_full_buffer(true).build();
    let mut out = zeroed(most)?;
    let mut beyond = [0; 4096];
    let mut len = 0;
    loop {
        let room = if len < most {
            &mut out[len..]
        } else {
            &mut beyond[..]
        };
        let done = decoder.decode_bytes(packed, room);
        packed = &packed[done.consumed_in..];
        len += done.consumed_out;
        let is_stuck = done.consumed_in == 0 && done.consumed_out == 0;
        let is_whole = (most..=most + SLACK).contains(&len);
        match done.status {
            Ok(weezl::LzwStatus::Done) => break,
            Ok(_) if !is_stuck => {}
            _ if is_whole => break,
            Ok(_) => return Err(broken_stream("it does not end")),
            Err(error) => return Err(broken_stream(error)),
        }
    }
    out.truncate(len);
    Ok(out)
}

/// The whole length and that of a block, and then each block after its own packed length.
fn lz4_blocks(packed: &[u8], most: usize) -> Result<Vec<u8>> {
    let mut cursor = Cursor::new(packed, 0);
    let len = u64::from_be_bytes(cursor.array()?) as usize;
    let block_len = u32::from_be_bytes(cursor.array()?) as usize;
    if len > most || block_len == 0 {
        return Err(broken_stream("not an LZ4 chunk of its size"));
    }
    let mut out = zeroed(len)?;
    for block in out.chunks_mut(block_len) {
        let stored_len = u32::from_be_bytes(cursor.array()?) as usize;
        let stored = cursor.take(stored_len)?;
        // A block that would not shrink is stored as it is.
        if stored_len == block.len() {
            block.copy_from_slice(stored);
        } else if lz4_flex::block::decompress_into(stored, block).ok() != Some(block.len()) {
            return Err(broken_stream("an LZ4 block has the wrong length"));
        }
    }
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
