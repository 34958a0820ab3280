//! One group or array of a store: its metadata, and its chunks.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde_json::Value;
use zarrs::array::{ArrayBytes, ArrayShardedExt, ArraySubset};
use zarrs::filesystem::FilesystemStore;

use crate::base::text::Choice;
use crate::field::{ByteOrder, Calibration, SampleType};
use crate::io::formats::chunks::Chunked;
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
    // Python writes these bare words, which JSON lacks.
    let text = decode_text(&std::fs::read(path).map_err(unreadable)?)
        .replace(": NaN", ": null")
        .replace(": Infinity", ": null")
        .replace(": -Infinity", ": null");
    serde_json::from_str(&text)
        .map_err(|error| Error::damaged(format!("its JSON is damaged ({error})")).in_file(path))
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

    /// A store's fill value is an ordinary value, except where xarray packed the numbers.
    pub(super) fn calibration(&self) -> Calibration {
        let number = |name: &str| self.attributes[name].as_f64();
        let mut fill: Vec<f64> = ["_FillValue", "missing_value"]
            .into_iter()
            .filter_map(number)
            .collect();
        if number("scale_factor").is_some() && self.attributes["_ARRAY_DIMENSIONS"].is_array() {
            fill.extend(self.metadata["fill_value"].as_f64());
        }
        Calibration {
            slope: number("scale_factor")
                .filter(|slope| slope.is_normal())
                .unwrap_or(1.0),
            intercept: number("add_offset").unwrap_or(0.0),
            fill,
            valid: Calibration::ALL_VALID,
            unit: self.attributes["units"]
                .as_str()
                .unwrap_or_default()
                .to_owned(),
        }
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
        named
            .or_else(|| npy::sample_type(name))
            .ok_or_else(|| invalid("type of real numbers", name))
    }

    pub(super) fn loader(&self) -> Result<(SampleType, Loader)> {
        let kind = self.sample_type()?;
        let sizes = self
            .sizes()
            .ok_or_else(|| Error::damaged("it is no Zarr array").in_file(&self.folder))?;
        let folder = std::path::absolute(&self.folder).map_err(unreadable)?;
        let store = Store::open(
            Arc::new(FilesystemStore::new(folder).map_err(unsupported)?),
            "/",
        )
        .map_err(unsupported)?;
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
