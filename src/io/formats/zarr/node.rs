//! One group or array of a store: its metadata, and its chunks.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use base64::prelude::{BASE64_STANDARD, Engine};
use serde_json::Value;
use zarrs::array::{ArrayBytes, ArrayShardedExt, ArraySubset};
use zarrs::filesystem::FilesystemStore;

use crate::base::text::Choice;
use crate::field::{ByteOrder, Calibration, SampleType};
use crate::io::formats::chunks::Chunked;
use crate::io::formats::fill::as_stored;
use crate::io::formats::header::{decode_text, invalid};
use crate::io::formats::loader::{Loader, Span, offsets};
use crate::io::formats::mapping::unreadable;
use crate::io::formats::memory::zeroed;
use crate::io::formats::npy;
use crate::io::formats::streams::broken_stream;
use crate::{Error, Result};

type Store = zarrs::array::Array<FilesystemStore>;

pub(super) struct Node {
    pub folder: PathBuf,
    metadata: Value,
    pub attributes: Value,
}

fn json(path: &Path) -> Result<Value> {
    if !path.is_file() {
        return Ok(Value::Null);
    }
    let text = with_quoted_words(&decode_text(&std::fs::read(path).map_err(unreadable)?));
    serde_json::from_str(&text)
        .map_err(|error| Error::damaged(format!("its JSON is damaged ({error})")).in_file(path))
}

/// Python writes the bare words NaN and Infinity, which JSON lacks. Zarr has them in quotes.
fn with_quoted_words(text: &str) -> String {
    let mut quoted = String::new();
    let mut rest = text;
    let mut is_in_string = false;
    while let Some(letter) = rest.chars().next() {
        let word = ["NaN", "Infinity", "-Infinity"]
            .into_iter()
            .find(|word| rest.starts_with(word));
        if let Some(word) = word.filter(|_| !is_in_string) {
            quoted += &format!("\"{word}\"");
            rest = &rest[word.len()..];
            continue;
        }
        let is_escape = rest.starts_with("\\\"") || rest.starts_with("\\\\");
        let (taken, after) = rest.split_at(if is_escape { 2 } else { letter.len_utf8() });
        is_in_string ^= letter == '"';
        quoted += taken;
        rest = after;
    }
    quoted
}

/// In Zarr 3, xarray writes a floating-point fill value as its bytes in Base64.
fn number_in(value: &Value) -> Option<f64> {
    let decoded = || {
        BASE64_STANDARD
            .decode(value.as_str()?)
            .ok()?
            .try_into()
            .ok()
    };
    value.as_f64().or_else(|| decoded().map(f64::from_le_bytes))
}

fn unsupported(error: impl std::fmt::Display) -> Error {
    Error::new(
        format!("the Zarr array cannot be opened ({error})"),
        "Save it again with Blosc, Zstandard or gzip",
    )
}

impl Node {
    pub(super) fn open(folder: &Path) -> Result<Self> {
        let mut metadata = json(&folder.join("zarr.json"))?;
        let mut attributes = metadata["attributes"].clone();
        if metadata.is_null() {
            metadata = json(&folder.join(".zarray"))?;
            attributes = json(&folder.join(".zattrs"))?;
        }
        Ok(Self {
            folder: folder.to_owned(),
            metadata,
            attributes,
        })
    }

    /// The fastest first. A group has none.
    pub(super) fn sizes(&self) -> Option<Vec<usize>> {
        Some(
            self.metadata["shape"]
                .as_array()?
                .iter()
                .rev()
                .map(|size| size.as_u64().unwrap_or(0) as usize)
                .collect(),
        )
    }

    /// The fastest first, or none.
    pub(super) fn axis_names(&self) -> Vec<&str> {
        let names = self.metadata["dimension_names"]
            .as_array()
            .or(self.attributes["_ARRAY_DIMENSIONS"].as_array());
        names
            .into_iter()
            .flatten()
            .rev()
            .map(|name| name.as_str().unwrap_or_default())
            .collect()
    }

    /// The array or group of this name in the same group.
    pub(super) fn sibling(&self, name: &str) -> Option<Self> {
        let folder = std::path::absolute(&self.folder).ok()?;
        let is_plain_name = Path::new(name).file_name().is_some_and(|own| own == name);
        is_plain_name.then(|| Self::open(&folder.with_file_name(name)).ok())?
    }

    pub(super) fn text(&self, attribute: &str) -> String {
        self.attributes[attribute]
            .as_str()
            .unwrap_or_default()
            .to_owned()
    }

    /// In Zarr 2, xarray keeps what is missing as the store's fill value. Other writers leave that at 0,
    /// which stays an ordinary value unless the numbers are packed.
    pub(super) fn calibration(&self, kind: SampleType) -> Calibration {
        let number = |name: &str| number_in(&self.attributes[name]);
        let mut fill = [self.numbers("_FillValue"), self.numbers("missing_value")].concat();
        if self.attributes["_ARRAY_DIMENSIONS"].is_array() {
            let is_packed = number("scale_factor").is_some();
            fill.extend(
                self.metadata["fill_value"]
                    .as_f64()
                    .filter(|&value| is_packed || value != 0.0),
            );
        }
        fill.retain(|value| !value.is_nan());
        Calibration {
            slope: number("scale_factor")
                .filter(|slope| slope.is_normal())
                .unwrap_or(1.0),
            intercept: number("add_offset").unwrap_or(0.0),
            fill: fill
                .into_iter()
                .map(|value| as_stored(value, kind))
                .collect(),
            valid: self.valid_range(kind),
            unit: self.text("units"),
            ..Calibration::default()
        }
    }

    fn numbers(&self, attribute: &str) -> Vec<f64> {
        match &self.attributes[attribute] {
            Value::Array(values) => values.iter().filter_map(number_in).collect(),
            value => Vec::from_iter(number_in(value)),
        }
    }

    /// The limits refer to the stored numbers (CF 2.5.1). Fractions among packed integers do not, and are passed over.
    fn valid_range(&self, kind: SampleType) -> [f64; 2] {
        let mut valid = Calibration::default().valid;
        for (end, name) in ["valid_min", "valid_max"].into_iter().enumerate() {
            let given = [&self.attributes["valid_range"][end], &self.attributes[name]];
            let is_stored =
                |limit: &&Value| limit.is_number() && (kind.letter() == 'f' || !limit.is_f64());
            if let Some(limit) = given.into_iter().find(is_stored).and_then(Value::as_f64) {
                valid[end] = as_stored(limit, kind);
            }
        }
        valid
    }

    /// The arrays beside it that hold its coordinates or their bounds.
    pub(super) fn auxiliaries(&self) -> Vec<PathBuf> {
        let names = format!("{} {}", self.text("coordinates"), self.text("bounds"));
        names
            .split_whitespace()
            .map(|name| self.folder.with_file_name(name))
            .collect()
    }

    fn sample_type(&self) -> Result<SampleType> {
        let name = self.metadata["data_type"]
            .as_str()
            .or(self.metadata["dtype"].as_str())
            .unwrap_or_default();
        let named = SampleType::ALL
            .iter()
            .copied()
            .find(|kind| kind.label() == name.replace("bool", "uint8"));
        let kind = named
            .or_else(|| npy::sample_type(name))
            .ok_or_else(|| invalid("type of real numbers", name))?;
        // The mark of a classic NetCDF file, which has no unsigned types, outlives its conversion.
        let is_unsigned =
            kind.letter() == 'i' && self.text("_Unsigned").eq_ignore_ascii_case("true");
        Ok(SampleType::from_letter('u', kind.size())
            .filter(|_| is_unsigned)
            .unwrap_or(kind))
    }

    pub(super) fn loader(&self) -> Result<(SampleType, Loader)> {
        let kind = self.sample_type()?;
        let sizes = self
            .sizes()
            .ok_or_else(|| Error::damaged("it is no Zarr array").in_file(&self.folder))?;
        let folder = std::path::absolute(&self.folder).map_err(unreadable)?;
        let files = Arc::new(FilesystemStore::new(folder).map_err(unsupported)?);
        let metadata = serde_json::from_str(&self.metadata.to_string()).map_err(unsupported)?;
        let store = Store::new_with_metadata(files, "/", metadata).map_err(unsupported)?;
        // A shard can be far larger than what is asked for, so its inner chunks are read one by one.
        let shape = match store.effective_subchunk_shape() {
            Some(inner) => inner,
            None => store
                .chunk_shape(&vec![0; sizes.len()])
                .map_err(unsupported)?,
        };
        let chunk: Vec<usize> = shape.iter().rev().map(|side| side.get() as usize).collect();
        require_small_index(&store, &chunk)?;
        let fill = store.fill_value().as_ne_bytes().to_vec();
        let array = Chunked {
            sizes,
            chunk: chunk.clone(),
            kind,
            order: ByteOrder::NATIVE,
            fill,
        };
        Ok((
            kind,
            array.loader(move |place| decode(&store, place, &chunk, kind))?,
        ))
    }
}

/// A shard's index is read whole, and has an entry for each of its chunks.
fn require_small_index(store: &Store, chunk: &[usize]) -> Result<()> {
    const MOST_CHUNKS_IN_A_SHARD: f64 = 1e7;
    let shard = store
        .chunk_shape(&vec![0; chunk.len()])
        .map_err(unsupported)?;
    let shard_len: f64 = shard.iter().map(|side| side.get() as f64).product();
    let chunk_len: f64 = chunk.iter().map(|&side| side as f64).product();
    if shard_len / chunk_len > MOST_CHUNKS_IN_A_SHARD {
        return Err(Error::damaged(
            "its shards claim over ten million chunks each",
        ));
    }
    Ok(())
}

fn decode(
    store: &Store,
    place: &[usize],
    chunk: &[usize],
    kind: SampleType,
) -> Result<Option<Vec<u8>>> {
    let owned = |bytes: ArrayBytes| {
        bytes
            .into_fixed()
            .map(|bytes| bytes.into_owned())
            .map_err(broken_stream)
    };
    if !store.is_sharded() {
        let indices: Vec<u64> = place.iter().rev().map(|&index| index as u64).collect();
        return store
            .retrieve_chunk_if_exists(&indices)
            .map_err(broken_stream)?
            .map(owned)
            .transpose();
    }
    let mut ranges = Vec::new();
    for ((&index, &side), &size) in place.iter().zip(chunk).rev().zip(store.shape()) {
        ranges.push((index * side) as u64..size.min(((index + 1) * side) as u64));
    }
    let within = owned(
        store
            .retrieve_array_subset(&ArraySubset::new_with_ranges(&ranges))
            .map_err(broken_stream)?,
    )?;
    // At the array's far ends, less than a whole chunk has come.
    let mut spans: Vec<Span> = ranges
        .iter()
        .rev()
        .map(|range| Span::all((range.end - range.start) as usize))
        .collect();
    let row_bytes = spans[0].len() * kind.size();
    spans[0] = Span::one(0);
    let mut whole = zeroed(chunk.iter().product::<usize>() * kind.size())?;
    for (start, row) in offsets(chunk, &spans)
        .into_iter()
        .zip(within.chunks(row_bytes))
    {
        whole[start * kind.size()..][..row_bytes].copy_from_slice(row);
    }
    Ok(Some(whole))
}
