//! NumPy's `.npy` and `.npz`. Arrays are indexed `[member,] z, y, x`.

use std::io::{Cursor, Read};

use super::array::{Loader, TensorView, binary, grid_and_members};
use super::header::{invalid, numbers};
use super::input::{Block, Packing, cut_short, drain, reserved};
use super::{Array, Contents, Input};
use crate::field::{Bytes, ComponentOrder, Grid, SampleType, TensorDomain};
use crate::{Error, Result};

pub(super) const MAGIC: &[u8] = b"\x93NUMPY";

struct Header {
    kind: SampleType,
    big_endian: bool,
    fortran: bool,
    shape: Vec<usize>,
    /// Where the numbers start, and how many bytes they take.
    start: usize,
    len: usize,
}

impl Header {
    fn parse(head: &[u8]) -> Result<Self> {
        let (from, length) = match *head.strip_prefix(MAGIC).unwrap_or_default() {
            [1, _, a, b, ..] => (10, usize::from(u16::from_le_bytes([a, b]))),
            [2 | 3, _, a, b, c, d, ..] => (12, u32::from_le_bytes([a, b, c, d]) as usize),
            _ => return Err(Error::damaged("it does not start like a NumPy array")),
        };
        let text = String::from_utf8_lossy(
            head.get(from..from + length)
                .ok_or_else(|| cut_short(head.len(), from + length))?,
        )
        .replace('"', "'")
        .replace([' ', 'L'], "");
        let value = |key: &str, end: char| {
            text.split_once(key)
                .and_then(|(_, rest)| rest.split(end).next())
                .ok_or_else(|| invalid("header of an array of plain numbers", &text))
        };
        let descr = value("'descr':'", '\'')?;
        let mut code = descr.trim_start_matches(['<', '>', '|', '=']).chars();
        let (letter, size) = (
            code.next()
                .map(|letter| if letter == 'b' { 'u' } else { letter }),
            code.as_str().parse().ok(),
        );
        let kind = letter
            .zip(size)
            .and_then(|(letter, size)| SampleType::from_letter(letter, size));
        let kind = kind.ok_or_else(|| {
            Error::new(
                format!("its type {descr} is not a real number"),
                "Save it as integers or floats",
            )
        })?;
        let shape: Vec<usize> = numbers(value("'shape':(", ')')?, "shape")?;
        let (fortran, len) = (
            value("'fortran_order':", ',')?.starts_with("True"),
            Grid::checked_len(&shape)? * kind.size(),
        );
        Ok(Self {
            kind,
            big_endian: descr.starts_with('>'),
            fortran,
            shape,
            start: from + length,
            len,
        })
    }

    fn array(&self, stored: Loader) -> Result<Array> {
        let (shape, fortran) = (self.shape.clone(), self.fortran);
        let load: Loader = Box::new(move |progress| {
            let samples = stored(progress)?;
            let [slower @ .., ny, nx] = &shape[..] else {
                return Ok(samples);
            };
            // In Fortran order the first index is the fastest.
            let mut planes = vec![0];
            for &size in slower {
                planes = planes
                    .iter()
                    .flat_map(|plane| {
                        (0..size)
                            .map(|index| plane + index * planes.len())
                            .collect::<Vec<_>>()
                    })
                    .collect();
            }
            let spaced =
                |count: usize, stride: usize| (0..count).map(|index| index * stride).collect();
            Ok(if fortran {
                samples.gather(&[
                    spaced(*nx, planes.len() * ny),
                    spaced(*ny, planes.len()),
                    planes,
                ])
            } else {
                samples
            })
        });
        by_shape(&self.shape, [1.0; 3], self.kind, load)
    }
}

/// Describes an array by its shape alone, slowest axis first. Some last axes can be tensor components.
pub(super) fn by_shape(
    shape: &[usize],
    spacing: [f64; 3],
    kind: SampleType,
    load: Loader,
) -> Result<Array> {
    let grid = |shape: &[usize]| {
        let (dims, members) = grid_and_members(&shape.iter().rev().copied().collect::<Vec<_>>())?;
        Ok::<_, Error>((Grid::new(dims, spacing)?, members))
    };
    let (whole, members) = grid(shape)?;
    let mut array = Array::new(whole, members, kind, load);
    let (domain, order) = match shape {
        [domain @ .., 3, 3] if domain.len() >= 2 => (domain, ComponentOrder::Matrix),
        [domain @ .., 2, 2] if domain.len() >= 2 => (domain, ComponentOrder::Matrix2d),
        [domain @ .., 3] if domain.len() == 2 => (domain, ComponentOrder::Upper2d),
        [domain @ .., 6] if domain.len() == 3 => (domain, ComponentOrder::Upper),
        _ => return Ok(array),
    };
    if domain.len() <= 3 {
        array.tensors = Some(TensorView::new(
            TensorDomain::Grid(grid(domain)?.0),
            order,
            true,
        ));
        array.scalars.take_if(|_| shape.len() > 4);
    }
    Ok(array)
}

pub(super) fn read(input: &Input) -> Result<Contents> {
    let header = Header::parse(&input.head)?;
    Ok(vec![header.array(binary(
        vec![input.block(header.start, header.len)?],
        header.kind,
        header.big_endian,
    ))?]
    .into())
}

pub(super) fn read_archive(input: &Input) -> Result<Contents> {
    let broken = |error: zip::result::ZipError| {
        Error::new(
            format!("it is no readable .npz archive ({error})"),
            "Unpack it, or save it again",
        )
    };
    let bytes = input.all()?;
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes.clone())).map_err(broken)?;
    let mut arrays = Vec::new();
    for index in 0..archive.len() {
        let (mut again, mut head) = (archive.clone(), Vec::new());
        let mut entry = archive.by_index(index).map_err(broken)?;
        entry
            .by_ref()
            .take(4096)
            .read_to_end(&mut head)
            .map_err(super::input::broken_stream)?;
        let Some(header) = Header::parse(&head)
            .ok()
            .filter(|header| header.shape.len() >= 2)
        else {
            continue;
        };
        let (start, len, kind, big_endian) =
            (header.start, header.len, header.kind, header.big_endian);
        Block::new(bytes.clone(), Packing::Deflate, Some(start), len)?;
        let load: Loader = Box::new(move |progress| {
            let mut out = reserved(start + len + 64)?;
            drain(
                again.by_index(index).map_err(broken)?,
                (start + len) as u64,
                &mut out,
                progress,
            )?;
            binary(
                vec![Block::new(
                    Bytes::new(out),
                    Packing::None,
                    Some(start),
                    len,
                )?],
                kind,
                big_endian,
            )(progress)
        });
        arrays.push(
            header
                .array(load)?
                .named(entry.name().trim_end_matches(".npy")),
        );
    }
    if arrays.is_empty() {
        return Err(Error::new(
            "the archive holds no NumPy array with two or more axes",
            "Unpack it, and open what is inside",
        ));
    }
    Ok(arrays.into())
}
