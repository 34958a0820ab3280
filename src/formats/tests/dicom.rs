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
        if matches!(element.kind, "OB" | "OW") {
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
        [-998.0, -1002.0, -996.0, -1002.0, -994.0, -1002.0]
    );
    assert_eq!(volume.grid().spacing(), [3.0, 2.0, 6.0]);
    assert!(dataset.notices[0].contains("unevenly spaced, 4 to 8"));

    let one_slice = open_path(&folder.path().join("b")).unwrap();
    assert_eq!(one_slice.series.as_deref(), Some(folder.path()));
}

#[test]
fn repeats_of_every_position_become_members() {
    let folder = tempfile::tempdir().unwrap();
    for (value, height) in (1..).zip([4.0, 0.0, 0.0, 4.0, 4.0]) {
        let path = folder.path().join(format!("slice{value}"));
        std::fs::write(path, slice(height, value)).unwrap();
    }
    let dataset = open_path(folder.path()).unwrap();
    let members = dataset.scalars.as_ref().unwrap().members();
    assert_eq!(members.len(), 2);
    assert_eq!(members[0].to_f64(), [-996.0, -1002.0, -998.0, -1002.0]);
    assert_eq!(members[1].to_f64(), [-994.0, -1002.0, -992.0, -1002.0]);
    assert!(dataset.notices[0].contains("1 images that repeat a position"));
}
