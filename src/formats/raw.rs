//! Files with no header.

use std::path::Path;

use super::array::binary;
use super::{Array, Contents, Input};
use crate::field::{Grid, SampleType};
use crate::text::{self, Choice};
use crate::{Error, Result};

#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
pub(crate) struct RawLayout {
    pub dims: [usize; 3],
    pub kind: SampleType,
    pub big_endian: bool,
    /// Bytes before the first sample.
    pub skip: usize,
}

impl RawLayout {
    /// Reads a name like `fuel_64x64x64_uint8.raw`.
    pub(super) fn from_name(path: &Path) -> Option<Self> {
        let name = path.file_name()?.to_string_lossy().to_lowercase();
        let words = || name.split(|c: char| !c.is_alphanumeric());
        let sizes = |word: &str| {
            word.split(['x', '×'])
                .map(|size| size.parse().ok())
                .collect::<Option<Vec<usize>>>()
        };
        let sizes = words()
            .filter_map(sizes)
            .find(|sizes| (2..=3).contains(&sizes.len()))?;
        let kind = *SampleType::ALL
            .iter()
            .find(|kind| words().any(|word| word == kind.label() || word == kind.short_name()))?;
        let big_endian = words().any(|word| word == "be" || word == "bigendian");
        Some(Self {
            dims: [sizes[0], sizes[1], sizes.get(2).copied().unwrap_or(1)],
            kind,
            big_endian,
            skip: 0,
        })
    }

    /// The file's length if this is its layout.
    pub(crate) fn bytes(&self) -> usize {
        self.dims
            .iter()
            .fold(self.kind.size(), |product, &n| product.saturating_mul(n))
            .saturating_add(self.skip)
    }

    /// Layouts with square slices that fill a file exactly, the most nearly cubic first.
    pub(crate) fn suggestions(bytes: usize) -> Vec<Self> {
        let of_kind = |kind: SampleType| {
            let sides =
                (8..=8192).filter(move |side| bytes.is_multiple_of(side * side * kind.size()));
            sides.map(move |side| Self {
                dims: [side, side, bytes / (side * side * kind.size())],
                kind,
                big_endian: false,
                skip: 0,
            })
        };
        let mut found: Vec<Self> = [SampleType::Uint8, SampleType::Uint16, SampleType::Float32]
            .into_iter()
            .flat_map(of_kind)
            .collect();
        let oddness = |layout: &Self| (layout.dims[2] as f64 / layout.dims[0] as f64).ln().abs();
        found.sort_by(|a, b| oddness(a).total_cmp(&oddness(b)));
        found.truncate(6);
        found
    }
}

pub(super) fn read(input: &Input, given: Option<&RawLayout>) -> Result<Contents> {
    let Some(layout) = given.copied().or_else(|| RawLayout::from_name(&input.path)) else {
        return Err(Error::Headerless {
            file: input.path.display().to_string(),
            bytes: input.all()?.len(),
        });
    };
    let grid = Grid::new(layout.dims, [1.0; 3])?;
    let block = input.block(layout.skip, grid.len() * layout.kind.size())?;
    let mut array = Array::new(
        grid,
        1,
        layout.kind,
        binary(vec![block], layout.kind, layout.big_endian),
    );
    if input.packing == super::input::Packing::None && input.stored.len() > layout.bytes() {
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

crate::key::bitwise!(RawLayout {
    dims,
    kind,
    big_endian,
    skip
});
