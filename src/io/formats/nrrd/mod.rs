//! NRRD, attached or detached: <https://teem.sourceforge.net/nrrd/format.html>.

mod axes;
mod data;
mod segments;

use std::collections::HashMap;

use super::header::{Fields, Lines, decode_text, invalid, numbered_names, numbers};
use super::{Contents, Input};
use crate::field::{Bytes, Grid, SampleType};
use crate::{Error, Result};

pub(super) fn recognises(head: &[u8]) -> bool {
    starts_with_magic(decode_text(head).trim_start())
}

fn starts_with_magic(text: &str) -> bool {
    text.to_uppercase().starts_with("NRRD")
}

pub(super) fn read(input: &Input) -> Result<Contents> {
    let mut lines = Lines::new(input)?;
    let mut notes = HashMap::new();
    let fields = parse_header(input, &mut lines, &mut notes)?;
    fields.required("type")?;
    let kind = sample_type(&fields.word("type"))?;
    let sizes = sizes(&fields)?;
    let len = Grid::checked_len(&sizes)?;

    let detached: Vec<Input> = data_file_names(&fields, &mut lines)?
        .iter()
        .map(|name| Input::beside(&input.path, name))
        .collect::<Result<_>>()?;
    let parts = if detached.is_empty() {
        vec![lines.rest()]
    } else {
        let encoding = fields.word("encoding");
        detached
            .iter()
            .map(|file| encoded_bytes(file, &encoding))
            .collect::<Result<_>>()?
    };
    let load = data::loader(&fields, &parts, kind, len)?;
    let mut array = axes::describe(&fields, &sizes, kind, load)?;
    segments::add_to(&mut array, &notes);
    Ok(
        Contents::from(vec![array])
            .with_files(detached.into_iter().map(|file| file.path).collect()),
    )
}

/// Reads up to the attached data, or up to the list of data files.
fn parse_header(
    input: &Input,
    lines: &mut Lines,
    notes: &mut HashMap<String, String>,
) -> Result<Fields> {
    let first = lines.find(|line| !line.is_empty());
    if !first.is_some_and(|line| starts_with_magic(&line)) {
        return Err(Error::damaged("it does not start like a NRRD file"));
    }
    let mut fields = Fields::default();
    for line in lines {
        if line.is_empty() {
            // No data follows a detached header, so a blank line does not end it.
            let is_detached = input.extension() == "nhdr" || fields.text("data file").is_some();
            if is_detached {
                continue;
            }
            break;
        }
        if line.starts_with('#') {
            continue;
        }
        match line.split_once(':') {
            Some((name, value)) if !value.starts_with('=') => fields.insert(name, value)?,
            // `key:=value` is a user's note.
            Some((key, value)) => _ = notes.insert(key.to_owned(), value[1..].trim().to_owned()),
            None => return Err(invalid("header line", &line)),
        }
        if lists_data_files(&fields) {
            break;
        }
    }
    Ok(fields)
}

/// After `data file: LIST`, each remaining line names a file.
fn lists_data_files(fields: &Fields) -> bool {
    fields.word("data file").split(' ').next() == Some("list")
}

/// There are no names if the data is attached.
fn data_file_names(fields: &Fields, lines: &mut Lines) -> Result<Vec<String>> {
    let Some(name) = fields.text("data file") else {
        return Ok(Vec::new());
    };
    if lists_data_files(fields) {
        let listed: Vec<String> = lines.filter(|line| !line.is_empty()).collect();
        if !listed.is_empty() {
            return Ok(listed);
        }
    }
    numbered_names(name).unwrap_or_else(|| Ok(vec![name.to_owned()]))
}

/// A data file as its header describes it. One that was gzipped after the header was written is inflated first.
fn encoded_bytes(file: &Input, encoding: &str) -> Result<Bytes> {
    let is_named_gz = file.path.extension().is_some_and(|last| last == "gz");
    if is_named_gz && !encoding.starts_with("gz") {
        file.all()
    } else {
        Ok(file.stored.clone())
    }
}

fn sizes(fields: &Fields) -> Result<Vec<usize>> {
    let text = fields.required("sizes")?;
    let sizes: Vec<usize> = numbers(text, "list of sizes")?;
    let dimension = fields.number("dimension")?.unwrap_or(sizes.len());
    if sizes.is_empty() || dimension != sizes.len() {
        return Err(invalid("list of sizes for its dimension", text));
    }
    Ok(sizes)
}

fn sample_type(name: &str) -> Result<SampleType> {
    use SampleType::*;
    Ok(match name.trim_end_matches("_t") {
        "signed char" | "int8" | "char" => Int8,
        "uchar" | "unsigned char" | "uint8" => Uint8,
        "short" | "short int" | "signed short" | "signed short int" | "int16" => Int16,
        "ushort" | "unsigned short" | "unsigned short int" | "uint16" => Uint16,
        "int" | "signed int" | "int32" => Int32,
        "uint" | "unsigned int" | "uint32" => Uint32,
        "longlong"
        | "long long"
        | "long long int"
        | "signed long long"
        | "signed long long int"
        | "int64" => Int64,
        "ulonglong" | "unsigned long long" | "unsigned long long int" | "uint64" => Uint64,
        "float" => Float32,
        "double" => Float64,
        _ => return Err(invalid("type", name)),
    })
}
