//! A compressed stream is believed only if it ends as it should.

use std::io::Write;

use super::samples::gzipped;
use super::{opened, volume_of};
use crate::field::testing::noise;
use crate::io::formats::codecs::Codec;
use crate::io::formats::jpeg;

fn samples() -> Vec<u8> {
    let values = noise([32; 3], 9, 0.0, 1).to_f64();
    values.into_iter().map(|value| value as u8).collect()
}

fn half_downloaded(whole: &[u8]) -> Vec<u8> {
    let mut bytes = whole.to_vec();
    bytes[whole.len() * 2 / 3..].fill(0);
    bytes
}

fn deflated(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::ZlibEncoder::new(Vec::new(), Default::default());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

fn nrrd(encoding: &str, stream: &[u8]) -> Vec<u8> {
    let header = format!("NRRD0004\ntype: uint8\nsizes: 32 32 32\nencoding: {encoding}\n\n");
    [header.as_bytes(), stream].concat()
}

#[test]
fn a_stream_with_zeros_for_its_end_or_a_wrong_checksum_is_refused() {
    let mut bzip2 = bzip2::write::BzEncoder::new(Vec::new(), Default::default());
    bzip2.write_all(&samples()).unwrap();
    let longer = [samples(), vec![7; 99]].concat();
    for (encoding, stream) in [
        ("gzip", gzipped(&samples())),
        ("gzip", gzipped(&longer)),
        ("gzip", deflated(&samples())),
        ("bzip2", bzip2.finish().unwrap()),
    ] {
        assert!(opened("a.nrrd", &nrrd(encoding, &stream)).is_ok());
        let mut flipped = stream.clone();
        flipped[stream.len() - 3] ^= 1;
        let cut = stream[..stream.len() - 3].to_vec();
        for damaged in [half_downloaded(&stream), flipped, cut] {
            assert!(opened("a.nrrd", &nrrd(encoding, &damaged)).is_err());
        }
    }
}

#[test]
fn several_members_and_padding_are_no_damage() {
    let samples = samples();
    let stream = [
        gzipped(&samples[..999]),
        gzipped(&samples[999..]),
        vec![0; 5],
    ]
    .concat();
    let volume = volume_of(&opened("a.nrrd", &nrrd("gzip", &stream)).unwrap());
    assert_eq!(volume.samples().bytes()[..], samples);
}

#[test]
fn a_chunk_with_zeros_for_its_end_does_not_give_its_samples() {
    let samples = samples();
    let mut lzw = weezl::encode::Encoder::with_tiff_size_switch(weezl::BitOrder::Msb, 8);
    let mut zstd = zstd::Encoder::new(Vec::new(), 1).unwrap();
    zstd.include_checksum(true).unwrap();
    zstd.write_all(&samples).unwrap();
    for (codec, packed) in [
        (Codec::Zlib, deflated(&samples)),
        (Codec::Lzw, lzw.encode(&samples).unwrap()),
        (Codec::Zstd, zstd.finish().unwrap()),
    ] {
        let padded = [&packed[..], &[0; 3]].concat();
        assert_eq!(codec.decode(&padded, samples.len()).unwrap(), samples);
        assert_eq!(codec.decode(&packed, 500).unwrap(), samples[..500]);
        let decoded = codec.decode(&half_downloaded(&packed), samples.len() * 2 / 3);
        assert!(decoded.is_err(), "{codec:?}");
    }
}

#[test]
fn lz4_blocks_are_joined_whether_they_are_packed_or_not() {
    let packed = lz4_flex::block::compress(&[5; 64]);
    let sizes = [&67u64.to_be_bytes()[..], &64u32.to_be_bytes()].concat();
    let first = [&(packed.len() as u32).to_be_bytes()[..], &packed].concat();
    let chunk = [sizes, first, vec![0, 0, 0, 3, 1, 2, 3]].concat();
    let expected = [&[5; 64][..], &[1, 2, 3]].concat();
    assert_eq!(Codec::Lz4.decode(&chunk, 67).unwrap(), expected);
}

#[test]
fn a_half_downloaded_jpeg_is_refused() {
    use libjpeg_turbo_rs::{PixelFormat, Subsampling, compress};
    let whole = compress(
        &samples(),
        256,
        128,
        PixelFormat::Grayscale,
        90,
        Subsampling::S444,
    )
    .unwrap();
    assert!(jpeg::decode(&[&whole[..], &[0; 40]].concat()).is_ok());
    assert!(jpeg::decode(&half_downloaded(&whole)).is_err());
}

#[test]
fn a_cut_imaris_file_is_refused() {
    let whole = include_bytes!("../../../../tests/fixtures/steps.ims");
    assert!(opened("a.ims", whole).is_ok());
    assert!(opened("a.ims", &whole[..whole.len() - 9]).is_err());
}
