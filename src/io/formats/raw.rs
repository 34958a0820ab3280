//! Files with no header.

use std::ops::RangeInclusive;
use std::path::Path;

use super::array::{Array, Contents};
use super::input::{Input, Packing};
use super::loader::Loader;
use crate::base::text::{self, Choice};
use crate::field::{ByteOrder, Grid, SampleType};
use crate::{Error, Result};

const SUGGESTED_TYPES: [SampleType; 3] =
    [SampleType::Uint8, SampleType::Uint16, SampleType::Float32];
const SUGGESTED_SIDES: RangeInclusive<usize> = 8..=8192;
const MOST_SUGGESTIONS: usize = 6;

/// What a header would say, if the file had one.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
pub(crate) struct RawLayout {
    pub dims: [usize; 3],
    pub kind: SampleType,
    pub big_endian: bool,
    /// Bytes before the first sample.
    pub skip: usize,
}

crate::base::key::bitwise!(RawLayout {
    dims,
    kind,
    big_endian,
    skip
});

impl RawLayout {
    /// Reads a name like `fuel_64x64x64_uint8.raw`.
    pub(super) fn from_name(path: &Path) -> Option<Self> {
        let name = path.file_name()?.to_string_lossy().to_lowercase();
        let words: Vec<&str> = name.split(|c: char| !c.is_alphanumeric()).collect();
        let dims = words.iter().find_map(|word| parse_dims(word))?;
        let kind = *SampleType::ALL.iter().find(|kind| {
            words.contains(&kind.label()) || words.contains(&kind.short_name().as_str())
        })?;
        let big_endian = words.contains(&"be") || words.contains(&"bigendian");
        Some(Self {
            dims,
            kind,
            big_endian,
            skip: 0,
        })
    }

    /// The file's length if this is its layout.
    pub(crate) fn bytes(&self) -> usize {
        self.dims
            .into_iter()
            .fold(self.kind.size(), usize::saturating_mul)
            .saturating_add(self.skip)
    }

    /// Layouts with square slices that fill a file exactly, the most nearly cubic first.
    pub(crate) fn suggestions(bytes: usize) -> Vec<Self> {
        let mut found = Vec::new();
        for kind in SUGGESTED_TYPES {
            for side in SUGGESTED_SIDES {
                let slice_bytes = side * side * kind.size();
                if bytes.is_multiple_of(slice_bytes) {
                    found.push(Self {
                        dims: [side, side, bytes / slice_bytes],
                        kind,
                        big_endian: false,
                        skip: 0,
                    });
                }
            }
        }
        found.sort_by(|a, b| a.elongation().total_cmp(&b.elongation()));
        found.truncate(MOST_SUGGESTIONS);
        found
    }

    /// Zero for a cube, and the same for a volume twice as deep as for one half as deep.
    fn elongation(&self) -> f64 {
        (self.dims[2] as f64 / self.dims[0] as f64).ln().abs()
    }

    fn order(&self) -> ByteOrder {
        if self.big_endian {
            ByteOrder::Big
        } else {
            ByteOrder::Little
        }
    }
}

/// Reads a word like `64x64x32` or `64x64`.
fn parse_dims(word: &str) -> Option<[usize; 3]> {
    let sizes = word.split(['x', '×']).map(|size| size.parse().ok());
    match sizes.collect::<Option<Vec<usize>>>()?[..] {
        [nx, ny] => Some([nx, ny, 1]),
        [nx, ny, nz] => Some([nx, ny, nz]),
        _ => None,
    }
}

/// Without a given layout, the file's name must state one.
pub(super) fn read(input: &Input, given: Option<&RawLayout>) -> Result<Contents> {
    let Some(layout) = given.copied().or_else(|| RawLayout::from_name(&input.path)) else {
        return Err(Error::Headerless {
            file: input.path.display().to_string(),
            bytes: input.all()?.len(),
        });
    };
    let grid = Grid::spaced(layout.dims, [1.0; 3])?;
    let block = input.block(layout.skip, grid.len() * layout.kind.size())?;
    let load = Loader::of_blocks(vec![block], layout.kind, layout.order());
    let mut array = Array::new(grid, 1, layout.kind, load);
    if input.packing == Packing::None && input.stored.len() > layout.bytes() {
        let cause = format!(
            "{} bytes are left over after {} samples of {}",
            input.stored.len() - layout.bytes(),
            text::product(layout.dims),
            layout.kind.label()
        );
        if given.is_none() {
            return Err(Error::new(
                cause,
                "Correct its name, or give --dims, --type and --skip",
            ));
        }
        array.notices.push(format!("{cause}."));
    }
    Ok(vec![array].into())
}
