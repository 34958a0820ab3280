//! Parses a DICOM file into elements, and reads their values.

use std::borrow::Cow;

use dicom_core::header::Header;
use dicom_core::{Tag, VR};
use dicom_dictionary_std::{tags, uids};
use dicom_object::file::ReadPreamble;
use dicom_object::mem::InMemElement;
use dicom_object::{DefaultDicomObject, FileMetaTableBuilder, InMemDicomObject, OpenFileOptions};
use dicom_transfer_syntax_registry::{TransferSyntaxIndex, TransferSyntaxRegistry};

use super::sizes::{check_elements, walk};
use crate::io::formats::input::Input;
use crate::{Error, Result};

/// The bytes before the magic word, which are free for other uses.
const PREAMBLE: usize = 128;
const MAGIC: &[u8] = b"DICM";

/// The elements that are read lie no deeper in sequences than this.
const MOST_RETYPED_LEVELS: usize = 2;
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
    let mut object = OpenFileOptions::new()
        .read_until(until)
        .read_preamble(ReadPreamble::Never)
        .from_reader(&file[..])
        .map_err(broken)?;
    retype(&mut object, MOST_RETYPED_LEVELS);
    Ok(object)
}

/// A standard element stored as UN holds its usual value, with implicit types (PS3.5 6.2.2).
fn retype(object: &mut InMemDicomObject, levels: usize) {
    let unknown: Vec<Tag> = object
        .iter()
        .filter(|element| element.vr() == VR::UN)
        .map(Header::tag)
        .filter(|tag| tag.group() % 2 == 0)
        .collect();
    for tag in unknown {
        if let Some(element) = retyped(object, tag) {
            object.put(element);
        }
    }
    if levels == 0 {
        return;
    }
    let sequences: Vec<Tag> = object
        .iter()
        .filter(|element| element.items().is_some())
        .map(Header::tag)
        .collect();
    for tag in sequences {
        object.update_value(tag, |value| {
            for item in value.items_mut().into_iter().flatten() {
                retype(item, levels - 1);
            }
        });
    }
}

fn retyped(object: &InMemDicomObject, tag: Tag) -> Option<InMemElement> {
    let value = object.get(tag)?.to_bytes().ok()?;
    let bytes = [
        &tag.group().to_le_bytes()[..],
        &tag.element().to_le_bytes(),
        &(value.len() as u32).to_le_bytes(),
        &value,
    ]
    .concat();
    let implicit = uids::IMPLICIT_VR_LITTLE_ENDIAN;
    walk(&bytes, implicit, Tag(u16::MAX, 0), bytes.len()).ok()?;
    InMemDicomObject::read_dataset_with_ts(&bytes[..], TransferSyntaxRegistry.get(implicit)?)
        .ok()?
        .take(tag)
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

pub(super) fn item(
    object: &InMemDicomObject,
    sequence: Tag,
    index: usize,
) -> Option<&InMemDicomObject> {
    object.get(sequence)?.items()?.get(index)
}

/// One frame of a file. Enhanced files keep its elements in a functional `group`, for each frame
/// or for all. Classic files keep them at the top level.
#[derive(Clone, Copy)]
pub(super) struct Frame<'a> {
    pub file: &'a InMemDicomObject,
    pub index: usize,
}

impl<'a> Frame<'a> {
    pub(super) fn own(self, group: Tag) -> Option<&'a InMemDicomObject> {
        item(
            item(
                self.file,
                tags::PER_FRAME_FUNCTIONAL_GROUPS_SEQUENCE,
                self.index,
            )?,
            group,
            0,
        )
    }

    fn holder(self, group: Tag, tag: Tag) -> &'a InMemDicomObject {
        let shared = item(self.file, tags::SHARED_FUNCTIONAL_GROUPS_SEQUENCE, 0)
            .and_then(|groups| item(groups, group, 0));
        [self.own(group), shared]
            .into_iter()
            .flatten()
            .find(|holder| holder.get(tag).is_some())
            .unwrap_or(self.file)
    }

    pub(super) fn numbers(self, group: Tag, tag: Tag) -> Option<Vec<f64>> {
        numbers(self.holder(group, tag), tag)
    }

    pub(super) fn number(self, group: Tag, tag: Tag) -> Option<f64> {
        number(self.holder(group, tag), tag)
    }

    pub(super) fn text(self, group: Tag, tag: Tag) -> String {
        text(self.holder(group, tag), tag)
    }
}
