//! NumPy's `.npy` and `.npz`. Arrays are indexed `[member,] z, y, x`.

use super::axes::Axes;
use super::input::Archive;
use super::memory::reserved;
use std::io::Read;

use super::array::{Shape, TensorView};
use super::header::{invalid, numbers};
use super::input::{Block, Packing, cut_short};
use super::loader::Loader;
use super::record::ByteOrder;
use super::streams::{broken_stream, drain};
use super::{Array, Contents, Input};
use crate::field::{Bytes, ComponentOrder, Grid, SampleType, Samples, TensorDomain};
use crate::{Error, Result};

pub(super) const MAGIC: &[u8] = b"\x93NUMPY";
/// The header's text follows the magic, two bytes of version, and its own length in two or four bytes.
pub(super) const TEXT_START_V1: usize = 10;
const TEXT_START_V2: usize = 12;
/// How much of an archive's entry is inflated to find its header.
const ENTRY_HEAD_LEN: u64 = 4096;
/// Room to spare keeps the buffer from growing when the last read looks for more.
const SPARE_BYTES: usize = 64;

pub(super) fn read(input: &Input) -> Result<Contents> {
    let header = Header::parse(&input.head)?;
    let block = input.block(header.data_start, header.data_len)?;
    let load = Loader::of_blocks(vec![block], header.kind, header.order);
    Ok(vec![header.array(load)?].into())
}

pub(super) fn read_archive(bytes: &Bytes, mut archive: Archive) -> Result<Option<Contents>> {
    let mut arrays = Vec::new();
    for index in 0..archive.len() {
        let entry = archive.by_index(index).map_err(broken_archive)?;
        let name = entry.name().trim_end_matches(".npy").to_owned();
        let mut head = Vec::new();
        entry
            .take(ENTRY_HEAD_LEN)
            .read_to_end(&mut head)
            .map_err(broken_stream)?;
        let header = match Header::parse(&head) {
            Ok(header) if header.shape.len() >= 2 => header,
            _ => continue,
        };
        // Making a block checks that the archive could inflate to this much.
        Block::new(
            bytes.clone(),
            Packing::Deflate,
            Some(header.data_start),
            header.data_len,
        )?;
        let load = entry_loader(archive.clone(), index, header.clone());
        arrays.push(header.array(load)?.named(&name));
    }
    if arrays.is_empty() {
        return Ok(None);
    }
    // The largest is usually the main one.
    arrays.sort_by_key(|array: &Array| std::cmp::Reverse(array.len()));
    Ok(Some(arrays.into()))
}

pub(super) fn broken_archive(error: zip::result::ZipError) -> Error {
    Error::new(
        format!("it is no readable zip archive ({error})"),
        "Unpack it, or save it again",
    )
}

fn entry_loader(archive: Archive, index: usize, header: Header) -> Loader {
    Loader::whole(move |progress| {
        let end = header.data_start + header.data_len;
        let mut inflated = reserved(end + SPARE_BYTES)?;
        let mut archive = archive.clone();
        let entry = archive.by_index(index).map_err(broken_archive)?;
        drain(entry, end as u64, &mut inflated, progress)?;
        let block = Block::new(
            Bytes::new(inflated),
            Packing::None,
            Some(header.data_start),
            header.data_len,
        )?;
        Ok(header.order.samples(block.read(progress)?, header.kind))
    })
}

#[derive(Clone)]
struct Header {
    kind: SampleType,
    order: ByteOrder,
    is_fortran_order: bool,
    shape: Vec<usize>,
    /// The byte at which the numbers start.
    data_start: usize,
    /// How many bytes the numbers take.
    data_len: usize,
}

impl Header {
    /// The text is a Python dictionary, such as `{'descr': '<f4', 'fortran_order': False, 'shape': (3, 4), }`.
    fn parse(head: &[u8]) -> Result<Self> {
        let (text_start, text_len) = match *head.strip_prefix(MAGIC).unwrap_or_default() {
            [1, _, a, b, ..] => (TEXT_START_V1, usize::from(u16::from_le_bytes([a, b]))),
            [2 | 3, _, a, b, c, d, ..] => {
                (TEXT_START_V2, u32::from_le_bytes([a, b, c, d]) as usize)
            }
            _ => return Err(Error::damaged("it does not start like a NumPy array")),
        };
        let data_start = text_start + text_len;
        let Some(text) = head.get(text_start..data_start) else {
            return Err(cut_short(head.len(), data_start));
        };
        // Python 2 wrote an L after long integers.
        let text = String::from_utf8_lossy(text)
            .replace('"', "'")
            .replace([' ', 'L'], "");
        let value = |key: &str, end: char| {
            text.split_once(key)
                .and_then(|(_, rest)| rest.split(end).next())
                .ok_or_else(|| invalid("header of an array of plain numbers", &text))
        };
        let descr = value("'descr':'", '\'')?;
        let Some(kind) = sample_type(descr) else {
            return Err(Error::new(
                format!("its type {descr} is not a real number"),
                "Save it as integers or floats",
            ));
        };
        let shape: Vec<usize> = numbers(value("'shape':(", ')')?, "shape")?;
        let is_fortran_order = value("'fortran_order':", ',')?.starts_with("True");
        let data_len = Grid::checked_len(&shape)? * kind.size();
        let order = if descr.starts_with('>') {
            ByteOrder::Big
        } else {
            ByteOrder::Little
        };
        Ok(Self {
            kind,
            order,
            is_fortran_order,
            shape,
            data_start,
            data_len,
        })
    }

    fn array(&self, load_stored: Loader) -> Result<Array> {
        let load = if self.is_fortran_order {
            let shape = self.shape.clone();
            Loader::whole(move |progress| Ok(in_c_order(load_stored.all(progress)?, &shape)))
        } else {
            load_stored
        };
        by_shape(&self.shape, [1.0; 3], self.kind, load)
    }
}

/// The type and the byte order of an array in memory.
pub(crate) fn numpy_type(name: &str) -> Result<(SampleType, ByteOrder)> {
    let order = match name.chars().next() {
        Some('>') => ByteOrder::Big,
        Some('<') => ByteOrder::Little,
        _ => ByteOrder::NATIVE,
    };
    let kind = sample_type(name).ok_or_else(|| {
        Error::new(
            format!("the type {name} is not a real number"),
            "Give integers or floats",
        )
    })?;
    Ok((kind, order))
}

/// Reads a type such as `<f4`. Booleans are read as bytes.
pub(super) fn sample_type(descr: &str) -> Option<SampleType> {
    let mut code = descr.trim_start_matches(['<', '>', '|', '=']).chars();
    let letter = match code.next()? {
        'b' => 'u',
        letter => letter,
    };
    SampleType::from_letter(letter, code.as_str().parse().ok()?)
}

/// Reorders samples whose first index runs fastest, so that the last index does.
fn in_c_order(samples: Samples, shape: &[usize]) -> Samples {
    let &[ref leading @ .., ny, nx] = shape else {
        return samples;
    };
    let mut plane_starts = vec![0];
    for &size in leading {
        let stride = plane_starts.len();
        plane_starts = plane_starts
            .iter()
            .flat_map(|start| (0..size).map(move |index| start + index * stride))
            .collect();
    }
    let y_stride = plane_starts.len();
    let x_stride = y_stride * ny;
    let y_offsets = (0..ny).map(|y| y * y_stride).collect();
    let x_offsets = (0..nx).map(|x| x * x_stride).collect();
    samples.gather(&[x_offsets, y_offsets, plane_starts])
}

/// Describes an array by its shape alone, slowest axis first. The last one or two axes may be tensor components.
pub(super) fn by_shape(
    shape: &[usize],
    spacing: [f64; 3],
    kind: SampleType,
    load: Loader,
) -> Result<Array> {
    let sizes: Vec<usize> = shape.iter().rev().copied().collect();
    let axes = Axes::of_array(&sizes, &[]);
    let mut array = Array::with_axes(Grid::spaced(axes.dims(), spacing)?, axes, kind, load);
    let (domain, order) = match shape {
        [domain @ .., 3, 3] if matches!(domain.len(), 2 | 3) => (domain, ComponentOrder::Matrix),
        [domain @ .., 2, 2] if matches!(domain.len(), 2 | 3) => (domain, ComponentOrder::Matrix2d),
        [domain @ .., 3] if domain.len() == 2 => (domain, ComponentOrder::Upper2d),
        [domain @ .., 6] if domain.len() == 3 => (domain, ComponentOrder::Upper),
        _ => return Ok(array),
    };
    let grid = Grid::spaced(fastest_first(domain)?.dims, spacing)?;
    array.tensors = Some(TensorView::interleaved(TensorDomain::Grid(grid), order));
    // Five axes are too many for an ensemble of volumes.
    if shape.len() > 4 {
        array.scalars = None;
    }
    Ok(array)
}

fn fastest_first(shape: &[usize]) -> Result<Shape> {
    let sizes: Vec<usize> = shape.iter().rev().copied().collect();
    Shape::new(&sizes)
}
