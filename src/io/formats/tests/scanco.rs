//! Scanco's files, with every way of packing a segmentation.

use super::{opened, volume_of};

const LOG: &str =
    "Mu_Scaling  8\nDensity: unit  mg HA/ccm\nDensity: slope  16\nDensity: intercept  -3\n";

fn counting() -> Vec<u8> {
    (0..24i16).flat_map(i16::to_le_bytes).collect()
}

pub(super) fn isq() -> Vec<u8> {
    let mut file = b"CTDATA-HEADER_V1\x03".to_vec();
    file.resize(44, 0);
    file.extend(bytemuck::cast_slice(&[4u32, 3, 2, 4000, 6000, 6000]));
    file.resize(512, 0);
    [file, counting()].concat()
}

/// Numbers of `word` bytes make version 2 or version 3.
fn aim(word: usize, storage: u32, dims: [u64; 3], margin: u64, data: &[u8]) -> Vec<u8> {
    let numbers = |all: &[u64]| -> Vec<u8> {
        all.iter()
            .flat_map(|one| one.to_le_bytes()[..word].to_vec())
            .collect()
    };
    let mut header = vec![0; if word == 4 { 20 } else { 12 }];
    header.extend(storage.to_le_bytes());
    header.extend(numbers(
        &[[0; 3], dims, [margin; 3], [0; 3], [0; 3], [0; 3], [0; 3]].concat(),
    ));
    let mut magic = Vec::new();
    if word == 4 {
        let vax = |step: f32| (4.0 * step).to_bits().rotate_left(16).to_le_bytes();
        header.extend([1.0, 2.0, 3.0].map(vax).concat());
        header.resize(140, 0);
    } else {
        header.extend(numbers(&[1_000_000, 2_000_000, 3_000_000]));
        magic.extend(b"AIMDATA_V030   \0");
    }
    let lengths = [5 * word, header.len(), LOG.len(), data.len(), 0].map(|len| len as u64);
    [magic, numbers(&lengths), header, LOG.into(), data.to_vec()].concat()
}

pub(super) fn counting_aim(word: usize) -> Vec<u8> {
    aim(word, 0x02_0002, [4, 3, 2], 0, &counting())
}

#[test]
fn the_log_gives_the_density() {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, counting_aim(4)).unwrap();
    let options = super::ReadOptions {
        variable: Some("density".to_owned()),
        ..Default::default()
    };
    let dataset = super::Dataset::open(&[file.path().to_owned()], &options, &Default::default());
    let volume = volume_of(&dataset.unwrap());
    assert_eq!((volume.at(5), volume.unit()), (7.0, "mg HA/ccm"));
}

#[test]
fn every_packing_gives_the_same_voxel_and_wrong_runs_are_refused() {
    // The voxel at 3, 5, 5 of 7 × 7 × 7 has the index 283.
    let mut bits = [0; 65];
    bits[1 + 4 * (2 + 4 * 2)] = 1 << 7;
    bits[64] = 9;
    for (storage, margin, data) in [
        (0x15_0001, 0, &[0, 0, 0, 0, 0, 9, 255, 29, 1, 59][..]),
        (0x08_0002, 0, &[0, 0, 0, 0, 0, 255, 0, 28, 9, 1, 0, 59]),
        (0x08_0002, 1, &[0, 0, 0, 0, 0, 122, 9, 1, 0, 2]),
        (0x06_0001, 0, &bits),
    ] {
        let volume = volume_of(&opened("a.aim", &aim(4, storage, [7; 3], margin, data)).unwrap());
        assert_eq!(
            (volume.at(283), volume.count(|value| value > 0.0)),
            (9.0, 1)
        );
        assert!(
            opened(
                "a.aim",
                &aim(4, storage, [7; 3], margin, &data[..data.len() - 1])
            )
            .is_err()
        );
    }
}

#[test]
fn both_codes_for_floats_hold_those_of_a_vax() {
    // These are 1 and −2.5.
    let numbers = [0x80, 0x40, 0, 0, 0x20, 0xc1, 0, 0].repeat(4);
    for storage in [0x1a_0004, 0x04_0004] {
        let volume = volume_of(&opened("a.aim", &aim(4, storage, [2; 3], 0, &numbers)).unwrap());
        assert_eq!(volume.to_f64()[..2], [1.0, -2.5]);
    }
}
