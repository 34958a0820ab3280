//! Files as microscopes save them. Each first volume is that of the other samples, and its second
//! channel is greater by 100.

use std::io::Write;

use crate::Progress;
use crate::io::formats::{ReadOptions, Recording, TimeAndChannel};

fn value(x: usize, y: usize, z: usize, channel: usize) -> [u8; 2] {
    ((x + 4 * y + 12 * z + 100 * channel) as u16).to_le_bytes()
}

fn words(numbers: &[usize]) -> Vec<u8> {
    numbers
        .iter()
        .flat_map(|&number| (number as u32).to_le_bytes())
        .collect()
}

fn long(number: usize) -> Vec<u8> {
    (number as u64).to_le_bytes().to_vec()
}

fn wide(text: &str) -> Vec<u8> {
    text.encode_utf16().flat_map(u16::to_le_bytes).collect()
}

fn padded(mut bytes: Vec<u8>, len: usize) -> Vec<u8> {
    bytes.resize(len, 0);
    bytes
}

fn segment(id: &str, contents: &[u8]) -> Vec<u8> {
    [
        &padded(id.into(), 16),
        &long(contents.len()),
        &long(contents.len()),
        contents,
    ]
    .concat()
}

/// Each plane is two tiles. The one below is wrong where the other covers it.
pub(super) fn czi(compression: usize) -> Vec<u8> {
    const HEADER_LEN: usize = 112;
    let mut body = Vec::new();
    let mut directory = padded(words(&[8]), 128);
    for number in 0..8 {
        let [layer, z, channel] = [1 - number % 2, number / 2 % 2, number / 4];
        let columns = [0..3, 2..4][layer].clone();
        let pixel = |x: usize, y| {
            if x == 2 && layer == 0 {
                [9; 2]
            } else {
                value(x, y, z, channel)
            }
        };
        let pixels: Vec<[u8; 2]> = (0..3)
            .flat_map(|y| columns.clone().map(move |x| pixel(x, y)))
            .collect();
        let mut data = pixels.concat();
        if compression == 6 {
            let split: Vec<u8> = (0..2)
                .flat_map(|half| pixels.iter().map(move |pixel| pixel[half]))
                .collect();
            data = [vec![3, 1, 1], zstd::encode_all(&split[..], 1).unwrap()].concat();
        }
        let mut entry = [
            b"DV".to_vec(),
            words(&[1]),
            long(HEADER_LEN + body.len()),
            words(&[0, compression]),
            vec![0; 6],
            words(&[5]),
        ]
        .concat();
        for (letter, start, size) in [
            ('X', 50 + columns.start, columns.len()),
            ('Y', 7, 3),
            ('Z', z, 1),
            ('C', channel, 1),
            ('M', layer, 1),
        ] {
            entry.extend(words(&[letter as usize, start, size, 0, size]));
        }
        let head = padded(
            [words(&[0, 0]), long(data.len()), entry.clone()].concat(),
            256,
        );
        body.extend(segment("ZISRAWSUBBLOCK", &[head, data].concat()));
        directory.extend(entry);
    }
    let xml = "<ImageDocument><Metadata><Scaling><Items><Distance Id='X'><Value>1e-6</Value></Distance>\
               <Distance Id='Y'><Value>2e-6</Value></Distance><Distance Id='Z'><Value>3e-6</Value></Distance>\
               </Items></Scaling><Information><Image><Dimensions><Channels><Channel Name='DAPI'/>\
               <Channel Name='GFP'/></Channels></Dimensions></Image></Information></Metadata></ImageDocument>";
    let metadata_at = HEADER_LEN + body.len();
    body.extend(segment(
        "ZISRAWMETADATA",
        &[padded(words(&[xml.len()]), 256), xml.into()].concat(),
    ));
    let header = [
        vec![0; 52],
        long(HEADER_LEN + body.len()),
        long(metadata_at),
        vec![0; 12],
    ]
    .concat();
    [
        segment("ZISRAWFILE", &header),
        body,
        segment("ZISRAWDIRECTORY", &directory),
    ]
    .concat()
}

fn item(code: u8, name: &str, value: &[u8]) -> Vec<u8> {
    [
        &[code, name.len() as u8 + 1],
        &wide(name)[..],
        &[0, 0],
        value,
    ]
    .concat()
}

fn number(name: &str, value: f64) -> Vec<u8> {
    item(6, name, &value.to_le_bytes())
}

fn level(name: &str, items: &[Vec<u8>]) -> Vec<u8> {
    let len = item(11, name, &[0; 12]).len() + items.concat().len();
    let index = vec![0; 8 * items.len()];
    item(
        11,
        name,
        &[words(&[items.len()]), long(len), items.concat(), index].concat(),
    )
}

/// Three positions were planned around the stack, and the second was not ticked.
fn nd2_metadata(compression: usize) -> Vec<(String, Vec<u8>)> {
    let attributes = [
        ("uiWidth", 4),
        ("uiWidthBytes", 20),
        ("uiHeight", 3),
        ("uiComp", 2),
        ("uiBpcInMemory", 16),
        ("uiSequenceCount", 4),
        ("eCompression", compression),
    ];
    let stack = [
        number("eType", 4.0),
        level(
            "uLoopPars",
            &[number("uiCount", 2.0), number("dZStep", 3.0)],
        ),
    ];
    let positions = [
        number("eType", 2.0),
        level("uLoopPars", &[number("uiCount", 3.0)]),
        item(9, "pItemValid", &[long(3), vec![1, 0, 1]].concat()),
        level("ppNextLevelEx", &[level("", &stack)]),
    ];
    let planes =
        ["DAPI\0", "GFP\0"].map(|name| level("a", &[item(8, "sDescription", &wide(name))]));
    let picture = [
        number("dCalibration", 1.0),
        number("dAspect", 2.0),
        level("sPicturePlanes", &[level("sPlaneNew", &planes)]),
    ];
    vec![
        (
            "ImageAttributesLV!".into(),
            level(
                "a",
                &attributes.map(|(name, value)| number(name, value as f64)),
            ),
        ),
        ("ImageMetadataLV!".into(), level("e", &positions)),
        ("ImageMetadataSeqLV|0!".into(), level("p", &picture)),
    ]
}

pub(super) fn nd2(compression: usize) -> Vec<u8> {
    let chunk = |name: &str, data: &[u8]| {
        [
            &words(&[0x0abe_ceda, name.len()]),
            &long(data.len()),
            name.as_bytes(),
            data,
        ]
        .concat()
    };
    let mut chunks = nd2_metadata(compression);
    for z in 0..4 {
        let row = |y| {
            padded(
                (0..8).flat_map(|at| value(at / 2, y, z, at % 2)).collect(),
                20,
            )
        };
        let mut pixels: Vec<u8> = (0..3).flat_map(row).collect();
        if compression == 0 {
            let mut encoder = flate2::write::ZlibEncoder::new(Vec::new(), Default::default());
            encoder.write_all(&pixels).unwrap();
            pixels = encoder.finish().unwrap();
        }
        chunks.push((format!("ImageDataSeq|{z}!"), [long(0), pixels].concat()));
    }
    let mut file = Vec::new();
    let mut map = Vec::new();
    for (name, data) in chunks {
        map.extend(
            [
                name.clone().into_bytes(),
                long(file.len()),
                long(data.len()),
            ]
            .concat(),
        );
        file.extend(chunk(&name, &data));
    }
    map.extend(
        [
            b"ND2 CHUNK MAP SIGNATURE 0000001!".to_vec(),
            long(file.len()),
        ]
        .concat(),
    );
    [file, chunk("map!", &map)].concat()
}

/// The channels lie between the slices.
pub(super) fn lif() -> Vec<u8> {
    let dimension = |id, size, length, stride| {
        format!(
            "<DimensionDescription DimID='{id}' NumberOfElements='{size}' Length='{length}' Unit='mm' BytesInc='{stride}'/>"
        )
    };
    let dimensions = [
        dimension(1, 4, 0.003, 2),
        dimension(2, 3, 0.004, 8),
        dimension(3, 2, -0.003, 48),
    ]
    .concat();
    let xml = format!(
        "<LMSDataContainerHeader Version='2'><Element><Children><Element Name='a'><Data><Image><ImageDescription>\
         <Channels><ChannelDescription Resolution='12' LUTName='DAPI' BytesInc='0'/>\
         <ChannelDescription Resolution='12' LUTName='GFP' BytesInc='24'/></Channels>\
         <Dimensions>{dimensions}</Dimensions></ImageDescription></Image></Data>\
         <Memory Size='96' MemoryBlockID='m'/></Element></Children></Element></LMSDataContainerHeader>"
    );
    let text = |text: &str| [vec![0x2a], words(&[text.len()]), wide(text)].concat();
    let pixels = (0..48)
        .flat_map(|at| value(at % 4, at / 4 % 3, at / 24, at / 12 % 2))
        .collect();
    [
        words(&[0x70, 0]),
        text(&xml),
        words(&[0x70, 0]),
        vec![0x2a],
        long(96),
        text("m"),
        pixels,
    ]
    .concat()
}

fn opened(bytes: &[u8], variable: Option<&str>) -> Recording {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, bytes).unwrap();
    let options = ReadOptions {
        variable: variable.map(str::to_owned),
        ..ReadOptions::default()
    };
    Recording::open(&[file.path().to_owned()], &options, &Progress::default()).unwrap()
}

fn last_box(recording: &Recording, channel: usize) -> Vec<f64> {
    let cut = crate::io::formats::Cut {
        resolution: 0,
        region: [1..4, 2..3, 1..2],
    };
    let dataset = recording
        .read(
            TimeAndChannel { time: 0, channel },
            &cut,
            &Progress::default(),
        )
        .unwrap();
    dataset.scalars.unwrap().members()[0].to_f64()
}

#[test]
fn channels_have_their_names_and_any_box_can_be_read() {
    for bytes in [czi(0), czi(6), nd2(2), nd2(0), lif()] {
        let recording = opened(&bytes, None);
        assert_eq!(recording.extent.channels, ["DAPI", "GFP"]);
        assert_eq!(recording.grid(0).unwrap().unwrap().unit, "µm");
        assert_eq!(last_box(&recording, 1), [121.0, 122.0, 123.0]);
    }
}

#[test]
fn each_position_that_was_ticked_is_a_variable() {
    let recording = opened(&nd2(2), Some("position 2"));
    assert_eq!(recording.about.variables.len(), 2);
    assert_eq!(last_box(&recording, 0), [45.0, 46.0, 47.0]);
}

#[test]
fn frames_that_were_planned_and_never_written_are_left_out() {
    let mut file = nd2(2);
    let name = b"ImageDataSeq|3!";
    while let Some(start) = file.windows(name.len()).position(|bytes| bytes == name) {
        file[start] = b'_';
    }
    let recording = opened(&file, None);
    let notices = recording.about.notices.concat();
    assert!(
        notices.contains("Of its 3 frames, the first 2 are shown"),
        "{notices}"
    );
    assert_eq!(last_box(&recording, 0), [21.0, 22.0, 23.0]);
}

#[test]
fn a_super_resolved_picture_is_not_passed_over_in_silence() {
    let mut file = czi(0);
    // The file ends with the last tile's five extents, of five words each. The first is X.
    let stored_width = file.len() - 5 * 20 + 16;
    file[stored_width] *= 2;
    let notices = opened(&file, None).about.notices.concat();
    assert!(notices.contains("super-resolved"), "{notices}");
}
