//! DICOM files, written element by element.

use dicom_core::Tag;
use dicom_dictionary_std::tags;

use super::{open_path, opened, volume_of};

const CT_IMAGE: &[u8] = b"1.2.840.10008.5.1.4.1.1.2\0";
const EXPLICIT_SYNTAX: &[u8] = b"1.2.840.10008.1.2.1\0";
/// The bytes of a tag and a length, where types are implicit.
const ELEMENT_HEADER: usize = 8;

struct Element {
    tag: Tag,
    /// The two letters of its value representation.
    kind: &'static str,
    value: Vec<u8>,
}

fn element(tag: Tag, kind: &'static str, value: impl Into<Vec<u8>>) -> Element {
    Element {
        tag,
        kind,
        value: value.into(),
    }
}

fn short(tag: Tag, value: u16) -> Element {
    element(tag, "US", value.to_le_bytes())
}

fn tag_bytes(tag: Tag) -> Vec<u8> {
    [tag.group(), tag.element()].map(u16::to_le_bytes).concat()
}

/// The oldest form, with implicit types and no preamble.
fn implicit(mut elements: Vec<Element>) -> Vec<u8> {
    elements.sort_by_key(|element| element.tag);
    let mut bytes = Vec::new();
    for element in elements {
        bytes.extend(tag_bytes(element.tag));
        bytes.extend((element.value.len() as u32).to_le_bytes());
        bytes.extend(element.value);
    }
    bytes
}

fn explicit(mut elements: Vec<Element>) -> Vec<u8> {
    elements.sort_by_key(|element| element.tag);
    let mut bytes = Vec::new();
    for element in elements {
        bytes.extend(tag_bytes(element.tag));
        bytes.extend(element.kind.bytes());
        if matches!(element.kind, "OB" | "OW" | "UN") {
            bytes.extend([0, 0]);
            bytes.extend((element.value.len() as u32).to_le_bytes());
        } else {
            bytes.extend((element.value.len() as u16).to_le_bytes());
        }
        bytes.extend(element.value);
    }
    bytes
}

/// An upright CT image with signed pixels of 12 bits.
fn ct_image(columns: u16, rows: u16, pixels: &[i16]) -> Vec<Element> {
    let pixels: Vec<u8> = pixels.iter().copied().flat_map(i16::to_le_bytes).collect();
    vec![
        element(tags::SOP_CLASS_UID, "UI", CT_IMAGE),
        element(tags::IMAGE_ORIENTATION_PATIENT, "DS", r"1\0\0\0\1\0 "),
        short(tags::SAMPLES_PER_PIXEL, 1),
        element(tags::PHOTOMETRIC_INTERPRETATION, "CS", "MONOCHROME2 "),
        short(tags::ROWS, rows),
        short(tags::COLUMNS, columns),
        short(tags::BITS_ALLOCATED, 16),
        short(tags::BITS_STORED, 12),
        short(tags::HIGH_BIT, 11),
        short(tags::PIXEL_REPRESENTATION, 1),
        element(tags::PIXEL_DATA, "OW", pixels),
    ]
}

/// The volume of the other samples, as two frames.
fn volume_elements() -> Vec<Element> {
    let pixels: Vec<i16> = (0..24).collect();
    let mut elements = ct_image(4, 3, &pixels);
    elements.extend([
        element(tags::IMAGE_POSITION_PATIENT, "DS", r"0\0\0 "),
        element(tags::NUMBER_OF_FRAMES, "IS", "2 "),
        element(tags::PIXEL_SPACING, "DS", r"2\1 "),
        element(tags::GRID_FRAME_OFFSET_VECTOR, "DS", r"0\3 "),
    ]);
    elements
}

pub(super) fn implicit_volume() -> Vec<u8> {
    implicit(volume_elements())
}

/// Today's form, with a preamble and a meta group.
pub(super) fn explicit_volume() -> Vec<u8> {
    let meta = explicit(vec![
        element(tags::FILE_META_INFORMATION_VERSION, "OB", [0, 1]),
        element(tags::MEDIA_STORAGE_SOP_CLASS_UID, "UI", CT_IMAGE),
        element(tags::MEDIA_STORAGE_SOP_INSTANCE_UID, "UI", "1.23"),
        element(tags::TRANSFER_SYNTAX_UID, "UI", EXPLICIT_SYNTAX),
        element(tags::IMPLEMENTATION_CLASS_UID, "UI", "1.23"),
    ]);
    let meta_len = (meta.len() as u32).to_le_bytes();
    let meta_len = element(tags::FILE_META_INFORMATION_GROUP_LENGTH, "UL", meta_len);
    let mut file = vec![0; 128];
    file.extend(b"DICM");
    file.extend(explicit(vec![meta_len]));
    file.extend(meta);
    file.extend(explicit(volume_elements()));
    file
}

/// A slice of two pixels, `value` and -1, which are doubled and lowered by 1000.
fn slice(height: f64, value: i16) -> Vec<u8> {
    let position = format!(r"0\0\{height:06.2}");
    let mut elements = ct_image(2, 1, &[value, -1]);
    elements.extend([
        element(tags::IMAGE_POSITION_PATIENT, "DS", position),
        element(tags::PIXEL_SPACING, "DS", r"2\3 "),
        element(tags::RESCALE_INTERCEPT, "DS", "-1000 "),
        element(tags::RESCALE_SLOPE, "DS", "2 "),
    ]);
    implicit(elements)
}

fn refusal(bytes: &[u8]) -> String {
    opened("slice", bytes).err().unwrap().to_string()
}

#[test]
fn lying_lengths_are_refused_before_they_are_parsed() {
    let sound = slice(0.0, 1);
    let second_length_at = ELEMENT_HEADER + CT_IMAGE.len() + size_of::<u32>();
    let pixel_length_at = sound.len() - 2 * size_of::<i16>() - size_of::<u32>();
    for at in [second_length_at, pixel_length_at] {
        let mut lying = sound.clone();
        lying[at..at + 4].copy_from_slice(&4_000_000_000u32.to_le_bytes());
        assert!(refusal(&lying).contains("claims 4000000000"));
    }
}

#[test]
fn endless_nesting_is_refused_before_it_is_parsed() {
    let item = Tag(0xfffe, 0xe000);
    let undefined_length = u32::MAX.to_le_bytes();
    let mut file = implicit(vec![element(tags::SOP_CLASS_UID, "UI", CT_IMAGE)]);
    for _ in 0..50_000 {
        for tag in [tags::REFERENCED_IMAGE_SEQUENCE, item] {
            file.extend(tag_bytes(tag));
            file.extend(undefined_length);
        }
    }
    assert!(refusal(&file).contains("nested"));
}

#[test]
fn a_series_is_sorted_rescaled_and_checked_for_gaps() {
    let folder = tempfile::tempdir().unwrap();
    for (name, height, value) in [("a", 12.0, 3), ("b", 0.0, 1), ("c", 4.0, 2)] {
        std::fs::write(folder.path().join(name), slice(height, value)).unwrap();
    }
    let dataset = open_path(folder.path()).unwrap();
    let volume = volume_of(&dataset);
    assert_eq!(
        volume.to_f64(),
        [
            -998.0, -1002.0, -996.0, -1002.0, -995.0, -1002.0, -994.0, -1002.0
        ]
    );
    assert_eq!(volume.grid().spacing(), [3.0, 2.0, 4.0]);
    assert!(dataset.notices[0].contains("unevenly spaced, 4 to 8"));

    let one_slice = open_path(&folder.path().join("b")).unwrap();
    assert_eq!(one_slice.series.as_deref(), Some(folder.path()));
}

/// A slice of two pixels of one value, with further elements.
fn slice_with(height: f64, value: i16, more: Vec<Element>) -> Vec<u8> {
    let mut elements = ct_image(2, 1, &[value; 2]);
    elements.push(element(
        tags::IMAGE_POSITION_PATIENT,
        "DS",
        format!(r"0\0\{height:06.2}"),
    ));
    elements.extend(more);
    explicit(elements)
}

fn folder_of(files: Vec<Vec<u8>>) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    std::fs::create_dir(folder.path().join("study")).unwrap();
    for (index, bytes) in files.iter().enumerate() {
        std::fs::write(folder.path().join(format!("study/{index}")), bytes).unwrap();
    }
    folder
}

fn values_at(folder: &tempfile::TempDir, options: &str) -> Vec<f64> {
    let analysis = crate::Analysis::of_files([folder.path()])
        .with_arguments(options.split_whitespace())
        .unwrap();
    analysis
        .volume()
        .unwrap()
        .to_f64()
        .into_iter()
        .step_by(2)
        .collect()
}

#[test]
fn echoes_are_channels_and_phases_are_time_whatever_the_files_order() {
    let mut files = Vec::new();
    for (height, echo, phase) in [
        (0, 2, 1),
        (4, 1, 2),
        (0, 1, 1),
        (4, 2, 2),
        (0, 2, 2),
        (4, 1, 1),
        (0, 1, 2),
        (4, 2, 1),
    ] {
        let more = vec![
            element(tags::ECHO_NUMBERS, "IS", format!("{echo} ")),
            element(tags::TRIGGER_TIME, "DS", format!("{phase}0")),
        ];
        files.push(slice_with(
            height.into(),
            100 * echo + 10 * phase + height,
            more,
        ));
    }
    let folder = folder_of(files);
    assert_eq!(values_at(&folder, "--channel 1"), [210.0, 214.0]);
    assert_eq!(values_at(&folder, "--time 1"), [120.0, 124.0]);
}

#[test]
fn passes_at_nearly_the_same_positions_stay_apart() {
    let file = |index: i16| {
        slice_with(
            f64::from(index / 2 * 2) + f64::from(index % 2) / 4.0,
            index,
            vec![element(
                tags::ACQUISITION_NUMBER,
                "IS",
                format!("{} ", index % 2),
            )],
        )
    };
    assert_eq!(
        values_at(&folder_of((0..6).map(file).collect()), ""),
        [0.0, 2.0, 4.0]
    );
}

#[test]
fn an_object_that_cannot_be_shown_leaves_the_series_alone() {
    let segmentation = explicit(vec![
        element(tags::SOP_CLASS_UID, "UI", "1.2.840.10008.5.1.4.1.1.66.4"),
        short(tags::ROWS, 1),
        short(tags::COLUMNS, 8),
        short(tags::BITS_ALLOCATED, 1),
    ]);
    let folder = folder_of(vec![
        slice_with(0.0, 1, vec![]),
        segmentation,
        slice_with(1.0, 2, vec![]),
    ]);
    assert_eq!(values_at(&folder, ""), [1.0, 2.0]);
}

#[test]
fn unknown_types_keep_their_meaning_and_padding_is_missing() {
    let more = || {
        vec![
            element(tags::RESCALE_INTERCEPT, "UN", "-1024 "),
            short(tags::PIXEL_PADDING_VALUE, -1500i16 as u16),
        ]
    };
    let values = values_at(
        &folder_of(vec![
            slice_with(0.0, 1000, more()),
            slice_with(1.0, -1500, more()),
        ]),
        "",
    );
    assert_eq!(values[0], -24.0);
    assert!(values[1].is_nan());
}

#[test]
fn a_mosaic_is_unpacked_around_its_centre() {
    let mut elements = ct_image(4, 2, &[1, 2, 3, 4, 5, 6, 0, 0]);
    elements.extend([
        element(tags::IMAGE_TYPE, "CS", r"M\MOSAIC"),
        element(tags::IMAGE_POSITION_PATIENT, "DS", r"0\0\0 "),
        short(Tag(0x0019, 0x100a), 3),
    ]);
    let volume = volume_of(&opened("mosaic", &explicit(elements)).unwrap());
    assert_eq!(volume.grid().dims(), [2, 1, 3]);
    assert_eq!(volume.to_f64(), [1.0, 2.0, 3.0, 4.0, 5.0, 6.0]);
    assert_eq!(
        volume.grid().world_from_voxel(glam::DVec3::ZERO).to_array(),
        [1.0, 0.5, 0.0]
    );
}

#[test]
fn a_negative_spacing_between_slices_descends() {
    let mut elements = ct_image(1, 1, &[1, 2]);
    elements.extend([
        element(tags::NUMBER_OF_FRAMES, "IS", "2 "),
        element(tags::IMAGE_POSITION_PATIENT, "DS", r"0\0\0 "),
        element(tags::SPACING_BETWEEN_SLICES, "DS", "-4"),
    ]);
    let volume = volume_of(&opened("spect", &explicit(elements)).unwrap());
    assert_eq!(volume.to_f64(), [2.0, 1.0]);
    assert_eq!(volume.grid().world_from_voxel(glam::DVec3::ZERO).z, -4.0);
}

#[test]
fn a_series_opens_from_a_zip_archive() {
    let mut archive = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    for value in [2, 1] {
        archive
            .start_file(
                format!("study/{value}"),
                zip::write::SimpleFileOptions::default(),
            )
            .unwrap();
        std::io::Write::write_all(&mut archive, &slice_with(value.into(), value, vec![])).unwrap();
    }
    let dataset = opened("study.zip", archive.finish().unwrap().get_ref()).unwrap();
    assert_eq!(volume_of(&dataset).to_f64(), [1.0, 1.0, 2.0, 2.0]);
}
