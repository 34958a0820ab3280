//! Parses a DICOM file into elements, and reads their values.

use std::borrow::Cow;

use dicom_core::Tag;
use dicom_dictionary_std::{tags, uids};
use dicom_object::file::ReadPreamble;
use dicom_object::{DefaultDicomObject, FileMetaTableBuilder, InMemDicomObject, OpenFileOptions};

use super::sizes::check_elements;
use crate::formats::input::Input;
use crate::{Error, Result};

/// The bytes before the magic word, which are free for other uses.
const PREAMBLE: usize = 128;
const MAGIC: &[u8] = b"DICM";
/// The number of the group that follows the meta group, as it is stored.
const IDENTIFYING_GROUP: [u8; 2] = [8, 0];

pub(super) fn has_preamble(bytes: &[u8]) -> bool {
    bytes
        .get(PREAMBLE..)
        .is_some_and(|rest| rest.starts_with(MAGIC))
}

/// Parses the elements before `until`.
pub(super) fn parse(input: &Input, until: Tag) -> Result<DefaultDicomObject> {
    let bytes = input.all()?;
    let file = standard_form(&bytes)?;
    check_elements(&file, until)?;
    OpenFileOptions::new()
        .read_until(until)
        .read_preamble(ReadPreamble::Never)
        .from_reader(&file[..])
        .map_err(broken)
}

/// The file from its magic word on. Old files lack that word or the meta group, and are given them.
fn standard_form(bytes: &[u8]) -> Result<Cow<'_, [u8]>> {
    let elements = if has_preamble(bytes) {
        &bytes[PREAMBLE + MAGIC.len()..]
    } else {
        bytes
    };
    let lacks_meta_group = elements.starts_with(&IDENTIFYING_GROUP);
    if has_preamble(bytes) && !lacks_meta_group {
        return Ok(Cow::Borrowed(&bytes[PREAMBLE..]));
    }
    let mut file = MAGIC.to_vec();
    if lacks_meta_group {
        let meta = FileMetaTableBuilder::new()
            .transfer_syntax(guessed_syntax(elements))
            .media_storage_sop_class_uid("0")
            .media_storage_sop_instance_uid("0")
            .build()
            .map_err(broken)?;
        meta.write(&mut file).map_err(broken)?;
    }
    file.extend_from_slice(elements);
    Ok(Cow::Owned(file))
}

/// A tag is followed by the two letters of a type if types are explicit, and else by a length.
fn guessed_syntax(elements: &[u8]) -> &'static str {
    let has_letters =
        elements.get(4).is_some_and(u8::is_ascii_uppercase) && elements.get(5) != Some(&0);
    if has_letters {
        uids::EXPLICIT_VR_LITTLE_ENDIAN
    } else {
        uids::IMPLICIT_VR_LITTLE_ENDIAN
    }
}

fn broken(error: impl std::error::Error) -> Error {
    let mut cause: &dyn std::error::Error = &error;
    while let Some(deeper) = cause.source() {
        cause = deeper;
    }
    Error::damaged(format!("the DICOM data is damaged or cut short ({cause})"))
}

/// An element's numbers, if it has any and all are finite.
pub(super) fn numbers(object: &InMemDicomObject, tag: Tag) -> Option<Vec<f64>> {
    let numbers = object.get(tag)?.to_multi_float64().ok()?;
    let is_usable = !numbers.is_empty() && numbers.iter().all(|number| number.is_finite());
    is_usable.then_some(numbers)
}

pub(super) fn number(object: &InMemDicomObject, tag: Tag) -> Option<f64> {
    Some(numbers(object, tag)?[0])
}

/// An element's text without its padding. It is empty if the element is absent.
pub(super) fn text(object: &InMemDicomObject, tag: Tag) -> String {
    object
        .get(tag)
        .and_then(|element| element.to_str().ok())
        .map(|text| text.trim_matches([' ', '\0']).to_owned())
        .unwrap_or_default()
}

/// The numbers that hold for one frame.
///
/// Enhanced files keep them in a functional `group`, for each frame or for all. Classic files keep
/// them at the top level.
pub(super) fn frame_numbers(
    file: &InMemDicomObject,
    frame: usize,
    group: Tag,
    tag: Tag,
) -> Option<Vec<f64>> {
    let within = |sequence: Tag, index: usize| {
        let groups = item(file, sequence, index)?;
        numbers(item(groups, group, 0)?, tag)
    };
    within(tags::PER_FRAME_FUNCTIONAL_GROUPS_SEQUENCE, frame)
        .or_else(|| within(tags::SHARED_FUNCTIONAL_GROUPS_SEQUENCE, 0))
        .or_else(|| numbers(file, tag))
}

fn item(object: &InMemDicomObject, sequence: Tag, index: usize) -> Option<&InMemDicomObject> {
    object.get(sequence)?.items()?.get(index)
}
