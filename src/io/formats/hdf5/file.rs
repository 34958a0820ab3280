//! An open HDF5 file: its attributes, and the numbers of its datasets.
//!
//! The crate parses the structure. Chunks are placed here, because it decodes them on one thread, holds
//! them twice, and misplaces those of a dataset with room to grow.

use std::collections::HashMap;
use std::sync::{Arc, OnceLock};

use hdf5_reader::btree_v1::{BTreeV1Key, collect_btree_v1_leaves_storage};
use hdf5_reader::chunk_index::{self, ChunkEntry, single_chunk_entry};
use hdf5_reader::messages::HdfMessage;
use hdf5_reader::messages::filter_pipeline::FilterDescription;
use hdf5_reader::messages::layout::{ChunkIndexing, DataLayout};
use hdf5_reader::{
    Attribute, Dataset, Datatype, FilterRegistry, Hdf5File, OpenOptions, extensible_array,
    fixed_array,
};

use crate::field::{ByteOrder, Bytes, Grid, SampleType};
use crate::io::formats::chunks::Chunked;
use crate::io::formats::codecs::Codec;
use crate::io::formats::header::decode_text;
use crate::io::formats::input::{Block, Packing, cut_short};
use crate::io::formats::loader::Loader;
use crate::{Error, Result};

/// The registered numbers of the filters that the crate lacks or misreads.
const OWN_FILTERS: [(u16, Codec); 4] = [
    (32000, Codec::Lzf),
    (32001, Codec::Blosc),
    (32004, Codec::Lz4),
    (32015, Codec::Zstd),
];
/// What the other filters may add to a chunk: a checksum, or a header of their own.
const FILTER_SLACK: usize = 4096;
/// An array without chunks that claims more bytes than this, and is not stored, is taken for damage.
const MOST_UNWRITTEN_BYTES: usize = 1 << 28;

pub(in crate::io::formats) fn broken(error: impl std::fmt::Display) -> Error {
    Error::damaged(format!(
        "it is damaged, cut short or uses a feature that cannot be read ({error})"
    ))
}

#[derive(Clone)]
pub(in crate::io::formats) struct File {
    pub structure: Arc<Hdf5File>,
    /// From the place that addresses count from.
    pub(super) bytes: Bytes,
}

impl File {
    pub(in crate::io::formats) fn open(bytes: Bytes) -> Result<Self> {
        let structure =
            Hdf5File::from_owner(bytes.clone(), OpenOptions::default()).map_err(broken)?;
        let promised = structure.superblock().eof_address as usize;
        if bytes.len() < promised {
            return Err(cut_short(bytes.len(), promised));
        }
        let bytes = bytes.after(structure.superblock().base_address as usize);
        Ok(Self {
            structure: Arc::new(structure),
            bytes,
        })
    }

    /// `sizes` start with the fastest. They may be larger than those of a dataset with chunks.
    pub(in crate::io::formats) fn loader(
        &self,
        dataset: &Dataset,
        sizes: &[usize],
    ) -> Result<Loader> {
        let (kind, order) =
            number_type(dataset.dtype()).ok_or_else(|| broken("its numbers are not plain"))?;
        let len = Grid::checked_len(sizes)? * kind.size();
        let (layout, filters) = self.storage_of(dataset)?;
        let fill = dataset
            .fill_value()
            .and_then(|fill| fill.value.clone())
            .unwrap_or_default();
        let plain = |bytes: Bytes| {
            Ok(Loader::of_blocks(
                vec![Block::new(bytes, Packing::None, Some(0), len)?],
                kind,
                order,
            ))
        };
        match layout {
            DataLayout::Compact { data } => plain(Bytes::new(data)),
            DataLayout::Contiguous { address, .. } if !self.is_undefined(address) => {
                plain(self.bytes.after(address as usize))
            }
            DataLayout::Contiguous { .. } if len > MOST_UNWRITTEN_BYTES => {
                Err(broken("a dataset was never written"))
            }
            DataLayout::Contiguous { .. } => Chunked {
                sizes: sizes.to_vec(),
                chunk: sizes.to_vec(),
                kind,
                order,
                fill,
            }
            .loader(|_| Ok(None)),
            DataLayout::Chunked {
                address,
                dims,
                chunk_indexing,
                ..
            } => {
                let chunk = dims
                    .iter()
                    .take(sizes.len())
                    .rev()
                    .map(|&side| side as usize)
                    .collect();
                let chunks = Chunks {
                    file: self.clone(),
                    dataset: dataset.clone(),
                    address,
                    dims,
                    indexing: chunk_indexing,
                    filters,
                    kind,
                    index: OnceLock::new(),
                };
                Chunked {
                    sizes: sizes.to_vec(),
                    chunk,
                    kind,
                    order,
                    fill,
                }
                .loader(move |place| chunks.decode(place))
            }
        }
    }

    fn storage_of(&self, dataset: &Dataset) -> Result<(DataLayout, Vec<FilterDescription>)> {
        let header = self
            .structure
            .get_or_parse_header(dataset.address())
            .map_err(broken)?;
        let mut layout = None;
        let mut filters = Vec::new();
        for message in &header.messages {
            match message {
                HdfMessage::DataLayout(found) => layout = Some(found.layout.clone()),
                HdfMessage::FilterPipeline(found) => filters.clone_from(&found.filters),
                HdfMessage::ExternalFiles(_) => {
                    return Err(broken("its numbers lie in other files"));
                }
                _ => {}
            }
        }
        Ok((
            layout.ok_or_else(|| broken("a dataset has no layout"))?,
            filters,
        ))
    }

    pub(super) fn is_undefined(&self, address: u64) -> bool {
        hdf5_reader::io::Cursor::is_undefined_offset(
            address,
            self.structure.superblock().offset_size,
        )
    }
}

/// Where a dataset's chunks are, and how they are packed.
struct Chunks {
    file: File,
    dataset: Dataset,
    /// That of the index.
    address: u64,
    /// The slowest first, as are the keys of the index.
    dims: Vec<u32>,
    indexing: Option<ChunkIndexing>,
    filters: Vec<FilterDescription>,
    kind: SampleType,
    index: OnceLock<Result<HashMap<Vec<u64>, ChunkEntry>>>,
}

impl Chunks {
    fn decode(&self, place: &[usize]) -> Result<Option<Vec<u8>>> {
        let by_place = |entry: ChunkEntry| {
            (
                entry.offsets.iter().take(place.len()).copied().collect(),
                entry,
            )
        };
        let index = self.index.get_or_init(|| {
            Ok(self
                .entries()
                .map_err(broken)?
                .into_iter()
                .map(by_place)
                .collect())
        });
        let first: Vec<u64> = place
            .iter()
            .rev()
            .zip(&self.dims)
            .map(|(&index, &side)| index as u64 * u64::from(side))
            .collect();
        let Some(entry) = index.as_ref().map_err(Error::clone)?.get(&first) else {
            return Ok(None);
        };
        let len = self
            .dims
            .iter()
            .take(place.len())
            .map(|&side| side as usize)
            .product::<usize>()
            * self.kind.size();
        let stored_len = if self.filters.is_empty() || entry.size == 0 {
            len
        } else {
            entry.size as usize
        };
        let stored = self
            .file
            .bytes
            .after(entry.address as usize)
            .part(0..stored_len);
        if stored.len() < stored_len {
            return Err(cut_short(stored.len(), stored_len));
        }
        let mut bytes = stored.to_vec();
        crate::io::formats::mapping::release(&stored);
        let registry = FilterRegistry::new();
        for (number, filter) in self.filters.iter().enumerate().rev() {
            let is_skipped = entry
                .filter_mask
                .checked_shr(number as u32)
                .is_some_and(|mask| mask & 1 == 1);
            bytes = match OWN_FILTERS.iter().find(|(id, _)| *id == filter.id) {
                _ if is_skipped => bytes,
                Some((_, codec)) => codec.decode(&bytes, len + FILTER_SLACK)?,
                None => registry
                    .apply_with_limit(filter, &bytes, self.kind.size(), Some(len + FILTER_SLACK))
                    .map_err(broken)?,
            };
        }
        Ok(Some(bytes))
    }

    fn entries(&self) -> hdf5_reader::error::Result<Vec<ChunkEntry>> {
        let address = self.address;
        let dims = &self.dims;
        if self.file.is_undefined(address) {
            return Ok(Vec::new());
        }
        let storage = self.file.structure.storage();
        let offset_size = self.file.structure.superblock().offset_size;
        let length_size = self.file.structure.superblock().length_size;
        let shape = self.dataset.shape();
        let rank = shape.len();
        // An index of fixed size has a place for every chunk of the largest shape.
        let largest = self.dataset.max_dims().unwrap_or(shape);
        match self.indexing {
            None => {
                let leaves = collect_btree_v1_leaves_storage(
                    storage,
                    address,
                    offset_size,
                    length_size,
                    Some(rank as u32),
                    dims,
                    None,
                )?;
                Ok(leaves.into_iter().filter_map(entry_of_leaf).collect())
            }
            Some(ChunkIndexing::SingleChunk {
                filtered_size: size,
                filters,
            }) => Ok(vec![single_chunk_entry(address, size, filters, rank)]),
            Some(ChunkIndexing::BTreeV2) => chunk_index::collect_v2_chunk_entries_storage(
                storage,
                address,
                offset_size,
                length_size,
                rank as u32,
                dims,
                None,
            ),
            Some(ChunkIndexing::Implicit) => chunk_index::collect_implicit_chunk_entries(
                address,
                largest,
                dims,
                self.kind.size(),
                None,
                storage.len(),
            ),
            Some(ChunkIndexing::FixedArray { .. }) => {
                fixed_array::collect_fixed_array_chunk_entries_storage(
                    storage,
                    address,
                    offset_size,
                    length_size,
                    largest,
                    dims,
                    None,
                )
            }
            Some(ChunkIndexing::ExtensibleArray { .. }) => {
                extensible_array::collect_extensible_array_chunk_entries_storage(
                    storage,
                    address,
                    offset_size,
                    length_size,
                    shape,
                    Some(largest),
                    dims,
                    None,
                )
            }
        }
    }
}

fn entry_of_leaf((key, address): (BTreeV1Key, u64)) -> Option<ChunkEntry> {
    let BTreeV1Key::RawData {
        chunk_size,
        filter_mask,
        offsets,
    } = key
    else {
        return None;
    };
    Some(ChunkEntry {
        address,
        size: chunk_size.into(),
        filter_mask,
        offsets,
    })
}

/// An enumeration, which is also how h5py stores booleans, counts as its whole numbers.
pub(super) fn number_type(datatype: &Datatype) -> Option<(SampleType, ByteOrder)> {
    let (letter, size, order) = match datatype {
        Datatype::FixedPoint {
            size,
            signed,
            byte_order,
        } => (if *signed { 'i' } else { 'u' }, size, byte_order),
        Datatype::FloatingPoint { size, byte_order } => ('f', size, byte_order),
        Datatype::Enum { base, .. } => return number_type(base),
        _ => return None,
    };
    let order = if *order == hdf5_reader::ByteOrder::BigEndian {
        ByteOrder::Big
    } else {
        ByteOrder::Little
    };
    Some((SampleType::from_letter(letter, usize::from(*size))?, order))
}

/// An attribute's numbers, of whatever type. There are none if it is absent or holds text.
pub(super) fn numbers(attribute: hdf5_reader::error::Result<Attribute>) -> Vec<f64> {
    let read = |attribute: Attribute| {
        let (kind, order) = number_type(&attribute.datatype)?;
        let mut numbers = order.samples(Bytes::new(attribute.raw_data), kind).to_f64();
        numbers.truncate(attribute.shape.iter().product::<u64>() as usize);
        Some(numbers)
    };
    attribute.ok().and_then(read).unwrap_or_default()
}

/// An attribute's texts. Imaris stores one text as a list of single letters.
pub(super) fn texts(attribute: hdf5_reader::error::Result<Attribute>) -> Vec<String> {
    let Ok(attribute) = attribute else {
        return Vec::new();
    };
    let is_letters = matches!(
        attribute.datatype,
        Datatype::String {
            size: hdf5_reader::StringSize::Fixed(1),
            ..
        }
    );
    if is_letters {
        return vec![
            decode_text(&attribute.raw_data)
                .trim_end_matches('\0')
                .to_owned(),
        ];
    }
    attribute.read_strings().unwrap_or_default()
}
