//! What every reader produces: arrays that are described but not loaded yet.

use std::path::PathBuf;

use glam::{DMat3, DVec3};
use rayon::prelude::*;

use super::input::{Block, reserved};
use super::record::ByteOrder;
use crate::field::{Bytes, Calibration, ComponentOrder, Grid, SampleType, Samples, TensorDomain};
use crate::{Progress, Result, text};

/// The weights of red, green and blue in Rec. 709.
pub(super) const LUMINANCE: [f64; 3] = [0.2126, 0.7152, 0.0722];

/// Reads an array's numbers when they are needed.
pub(super) type Loader = Box<dyn FnOnce(&Progress) -> Result<Samples> + Send>;

/// What a file or a series of files holds, according to its headers.
#[derive(Default)]
pub(super) struct Contents {
    /// The first is opened unless another is chosen.
    pub arrays: Vec<Array>,
    /// The files that the arrays are read from.
    pub files: Vec<PathBuf>,
    /// A folder that holds the rest of the series that this file belongs to.
    pub series: Option<PathBuf>,
}

impl Contents {
    /// Keeps the arrays that could be described. If there are only errors, the first is returned.
    pub(super) fn of_usable(described: Vec<Result<Array>>) -> Result<Self> {
        let arrays = if described.iter().any(Result::is_ok) {
            described.into_iter().flatten().collect()
        } else {
            described.into_iter().collect::<Result<Vec<_>>>()?
        };
        Ok(arrays.into())
    }
}

impl From<Vec<Array>> for Contents {
    fn from(arrays: Vec<Array>) -> Self {
        Self {
            arrays,
            ..Self::default()
        }
    }
}

/// What several numbers at one sample stand for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Parts {
    Members,
    /// Grey, or red, green and blue. Opacity may follow.
    Colour,
    Vector,
}

/// How to read an array's numbers as one or more volumes.
#[derive(Clone)]
pub(super) struct ScalarView {
    pub grid: Grid,
    /// Numbers per sample.
    pub count: usize,
    /// How far apart a sample's numbers lie: 1 if they are interleaved, the grid's length if not.
    pub apart: usize,
    pub parts: Parts,
}

/// How to read an array's numbers as tensors.
#[derive(Clone)]
pub(super) struct TensorView {
    pub domain: TensorDomain,
    pub order: ComponentOrder,
    pub interleaved: bool,
    pub grid_from_components: DMat3,
}

impl TensorView {
    /// Tensors whose components lie side by side, and refer to the grid's own axes.
    pub(super) fn interleaved(domain: TensorDomain, order: ComponentOrder) -> Self {
        Self {
            domain,
            order,
            interleaved: true,
            grid_from_components: DMat3::IDENTITY,
        }
    }
}

/// One array of numbers in a file.
///
/// Where the format does not say whether it holds scalars or tensors, it has both views.
pub(super) struct Array {
    pub name: String,
    pub kind: SampleType,
    pub scalars: Option<ScalarView>,
    pub tensors: Option<TensorView>,
    pub calibration: Calibration,
    pub notices: Vec<String>,
    pub load: Loader,
}

impl Array {
    /// Describes `members` volumes that are stored one after another.
    pub(super) fn new(grid: Grid, members: usize, kind: SampleType, load: Loader) -> Self {
        let scalars = ScalarView {
            apart: grid.len(),
            grid,
            count: members,
            parts: Parts::Members,
        };
        Self {
            scalars: Some(scalars),
            ..Self::without_view(kind, load)
        }
    }

    pub(super) fn without_view(kind: SampleType, load: Loader) -> Self {
        Self {
            name: String::new(),
            kind,
            scalars: None,
            tensors: None,
            calibration: Calibration::default(),
            notices: Vec::new(),
            load,
        }
    }

    pub(super) fn named(mut self, name: &str) -> Self {
        self.name = name.to_owned();
        self
    }

    pub(super) fn with_parts(mut self, parts: Parts, apart: usize) -> Self {
        if let Some(view) = &mut self.scalars {
            view.parts = parts;
            view.apart = apart;
        }
        self
    }

    /// Offers each sample's numbers as a tensor too, if they fit the order.
    pub(super) fn also_tensors(mut self, order: Option<ComponentOrder>) -> Self {
        if let Some(view) = self.tensor_view(order) {
            self.tensors = Some(view);
        }
        self
    }

    /// Reads each sample's numbers as a tensor and as nothing else, if they fit the order.
    pub(super) fn only_tensors(mut self, order: Option<ComponentOrder>) -> Self {
        if let Some(view) = self.tensor_view(order) {
            self.tensors = Some(view);
            self.scalars = None;
        }
        self
    }

    fn tensor_view(&self, order: Option<ComponentOrder>) -> Option<TensorView> {
        let order = order?;
        let view = self.scalars.as_ref()?;
        let is_interleaved = view.apart == 1;
        let is_planar = view.apart == view.grid.len();
        if view.count != order.len() || !(is_interleaved || is_planar) {
            return None;
        }
        Some(TensorView {
            domain: TensorDomain::Grid(view.grid.clone()),
            order,
            interleaved: is_interleaved,
            grid_from_components: DMat3::IDENTITY,
        })
    }

    /// A line for a list of files, such as `256 × 256 × 128  u8`.
    pub(super) fn summary(&self) -> String {
        if let Some(view) = &self.scalars {
            let size = view.grid.size_text();
            return if view.parts == Parts::Members && view.count > 1 {
                format!("{size}, {} members", view.count)
            } else {
                format!("{size}  {}", self.kind.short_name())
            };
        }
        match self.tensors.as_ref().map(|view| &view.domain) {
            Some(TensorDomain::Grid(grid)) => format!("{}  tensors", grid.size_text()),
            Some(TensorDomain::Mesh { triangles, .. }) => {
                format!("{} triangles", text::count(triangles.len()))
            }
            None => String::new(),
        }
    }
}

/// An array's axes: the first three make a grid, and any further ones count members.
#[derive(Clone, Copy)]
pub(super) struct Shape {
    pub dims: [usize; 3],
    pub members: usize,
}

impl Shape {
    /// `sizes` start with the fastest axis.
    pub(super) fn new(sizes: &[usize]) -> Result<Self> {
        let len = Grid::checked_len(sizes)?;
        let dims = [0, 1, 2].map(|axis| sizes.get(axis).copied().unwrap_or(1));
        let members = len / dims.iter().product::<usize>();
        Ok(Self { dims, members })
    }
}

/// Loads binary numbers from one block, or from several in a row.
pub(super) fn block_loader(blocks: Vec<Block>, kind: SampleType, order: ByteOrder) -> Loader {
    Box::new(move |progress| {
        let mut parts: Vec<Bytes> = blocks
            .par_iter()
            .map(|block| block.read(progress))
            .collect::<Result<_>>()?;
        let bytes = if parts.len() == 1 {
            parts.remove(0)
        } else {
            joined(&parts)?
        };
        Ok(order.samples(bytes, kind))
    })
}

pub(super) fn joined(parts: &[impl AsRef<[u8]>]) -> Result<Bytes> {
    let len = parts.iter().map(|part| part.as_ref().len()).sum();
    let mut all = reserved(len)?;
    for part in parts {
        all.extend_from_slice(part.as_ref());
    }
    Ok(Bytes::new(all))
}

/// A step per axis. It is 1 where a header gives none, zero or NaN.
pub(super) fn spacing_or_one(spacing: &[f64]) -> DVec3 {
    let steps = [0, 1, 2].map(|axis| match spacing.get(axis) {
        Some(&step) if step.is_normal() => step,
        _ => 1.0,
    });
    steps.into()
}

/// A point from up to three coordinates. Those that are absent or NaN are 0.
pub(super) fn point(coordinates: &[f64]) -> DVec3 {
    let coordinates = [0, 1, 2].map(|axis| match coordinates.get(axis) {
        Some(&value) if value.is_finite() => value,
        _ => 0.0,
    });
    coordinates.into()
}
