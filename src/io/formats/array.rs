//! What every reader produces: arrays that are described but not loaded yet.

use std::path::PathBuf;

use glam::{DMat3, DVec3};

use super::axes::{Axes, Axis, Clock, Meaning};
use super::loader::Loader;
use super::mesh::MeshView;
use super::native::Native;
use crate::base::text;
use crate::field::voxel::per_axis;
use crate::field::{Calibration, ComponentOrder, Grid, SampleType, TensorDomain};
use crate::{Error, Result};

/// The weights of red, green and blue in Rec. 709.
pub(super) const LUMINANCE: [f64; 3] = [0.2126, 0.7152, 0.0722];

/// What a file or a series of files holds, according to its headers.
#[derive(Default)]
pub(super) struct Contents {
    /// The first is opened unless another is chosen.
    pub arrays: Vec<Array>,
    /// The files that the arrays are read from.
    pub files: Vec<PathBuf>,
    /// A folder that holds the rest of the series that this file belongs to.
    pub series: Option<PathBuf>,
    /// If it only lists other files as time steps, each one's time and path.
    pub steps: Vec<(f64, PathBuf)>,
    /// The format's name, if the reader found it to be a more special one.
    pub format: Option<&'static str>,
}

impl Contents {
    /// Keeps the arrays that could be described, with a notice of the others. If there are only
    /// errors, the first is returned.
    pub(super) fn of_usable(described: Vec<Result<Array>>) -> Result<Self> {
        let Some(error) = described.iter().find_map(|one| one.as_ref().err()).cloned() else {
            return Ok(described.into_iter().flatten().collect::<Vec<_>>().into());
        };
        let count = described.len();
        let mut arrays: Vec<Array> = described.into_iter().flatten().collect();
        if arrays.is_empty() {
            return Err(error);
        }
        let notice = format!(
            "{} of its {count} parts cannot be read. The first fault: {error}",
            count - arrays.len()
        );
        for array in &mut arrays {
            array.notices.push(notice.clone());
        }
        Ok(arrays.into())
    }

    pub(super) fn with_files(self, files: Vec<PathBuf>) -> Self {
        Self { files, ..self }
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

/// How to read an array's numbers as one or more volumes.
#[derive(Clone)]
pub(super) struct ScalarView {
    pub grid: Grid,
    pub axes: Axes,
    /// Whether the user asked for the array's tensors.
    pub is_second_choice: bool,
}

impl ScalarView {
    pub(super) fn new(grid: Grid, axes: Axes) -> Self {
        Self {
            grid,
            axes,
            is_second_choice: false,
        }
    }
}

/// How to read an array's numbers as tensors.
#[derive(Clone)]
pub(super) struct TensorView {
    pub domain: TensorDomain,
    pub order: ComponentOrder,
    pub interleaved: bool,
    pub grid_from_components: DMat3,
    /// What to say if the array is read as tensors.
    pub notices: Vec<String>,
}

impl TensorView {
    /// Tensors whose components lie side by side, and refer to the grid's own axes.
    pub(super) fn interleaved(domain: TensorDomain, order: ComponentOrder) -> Self {
        Self {
            domain,
            order,
            interleaved: true,
            grid_from_components: DMat3::IDENTITY,
            notices: Vec::new(),
        }
    }
}

/// A label that the file gives a name.
#[derive(Clone)]
pub(super) struct Segment {
    pub name: String,
    pub channel: usize,
    pub label: i64,
}

/// One array of numbers in a file.
///
/// Where the format does not say whether it holds scalars or tensors, it has both views.
#[derive(Clone)]
pub(super) struct Array {
    pub name: String,
    pub kind: SampleType,
    pub scalars: Option<ScalarView>,
    pub tensors: Option<TensorView>,
    /// If its values lie on a mesh of cells, its scalars are only a view of those.
    pub mesh: Option<MeshView>,
    pub calibration: Calibration,
    pub clock: Clock,
    /// They may be fewer than the channels.
    pub channel_names: Vec<String>,
    /// The further levels of a pyramid, the finest first.
    pub coarser: Vec<(ScalarView, Loader)>,
    pub notices: Vec<String>,
    pub native: Native,
    pub segments: Vec<Segment>,
    /// For a PET scan, the standardised uptake that a value of 1 stands for.
    pub uptake_factor: Option<Result<f64>>,
    pub load: Loader,
}

impl Array {
    /// Describes `count` volumes that are stored one after another. They are taken for members.
    pub(super) fn new(grid: Grid, count: usize, kind: SampleType, load: Loader) -> Self {
        let [nx, ny, nz] = grid.dims();
        Self::with_axes(grid, Axes::completed(&[nx, ny, nz, count], &[]), kind, load)
    }

    pub(super) fn with_axes(grid: Grid, axes: Axes, kind: SampleType, load: Loader) -> Self {
        Self {
            scalars: Some(ScalarView::new(grid, axes)),
            ..Self::without_view(kind, load)
        }
    }

    pub(super) fn without_view(kind: SampleType, load: Loader) -> Self {
        Self {
            name: String::new(),
            kind,
            scalars: None,
            tensors: None,
            mesh: None,
            calibration: Calibration::default(),
            clock: Clock::default(),
            channel_names: Vec::new(),
            coarser: Vec::new(),
            notices: Vec::new(),
            native: Native::Plain,
            segments: Vec::new(),
            uptake_factor: None,
            load,
        }
    }

    pub(super) fn named(mut self, name: &str) -> Self {
        self.name = name.to_owned();
        self
    }

    /// Says what the volumes of [`Array::new`] are.
    pub(super) fn counting(mut self, meaning: Meaning) -> Self {
        if let Some(last) = self
            .scalars
            .as_mut()
            .and_then(|view| view.axes.0.last_mut())
        {
            *last = Axis::new(last.size, meaning);
        }
        self
    }

    /// Adds an axis that runs faster than all others, such as that of colours.
    pub(super) fn interleaving(mut self, size: usize, meaning: Meaning) -> Self {
        if let Some(view) = &mut self.scalars {
            view.axes.0.insert(0, Axis::new(size, meaning));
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
        let long_axes = view.axes.0.iter().filter(|axis| axis.size > 1);
        let is_component: Vec<bool> = long_axes
            .map(|axis| axis.meaning.in_space().is_none())
            .collect();
        let is_planar = is_component.is_sorted();
        let is_interleaved = is_component.iter().rev().is_sorted();
        let count: usize = view.axes.extra().map(|axis| axis.size).product();
        if count != order.len() || !(is_interleaved || is_planar) {
            return None;
        }
        Some(TensorView {
            interleaved: is_interleaved,
            ..TensorView::interleaved(TensorDomain::Grid(view.grid.clone()), order)
        })
    }

    /// Turns a PET scan's values into standardised uptake.
    pub(super) fn scale_to_uptake(&mut self) -> Result<()> {
        let factor = self.uptake_factor.clone().ok_or_else(|| {
            Error::new(
                "uptake can be derived only from a PET scan in DICOM",
                "Leave --derive out",
            )
        })??;
        self.calibration.slope *= factor;
        self.calibration.intercept *= factor;
        "SUV".clone_into(&mut self.calibration.unit);
        Ok(())
    }

    /// With the names of the labels in that channel.
    pub(super) fn calibration_of(&self, channel: usize) -> Calibration {
        let within = self
            .segments
            .iter()
            .filter(|segment| segment.channel == channel);
        Calibration {
            label_names: within
                .map(|segment| (segment.label, segment.name.clone()))
                .collect(),
            ..self.calibration.clone()
        }
    }

    /// The numbers of each sample.
    pub(super) fn components(&self) -> usize {
        match (&self.mesh, &self.scalars) {
            (Some(view), _) => view.components(),
            (None, Some(view)) => view.axes.count(Meaning::Vector),
            _ => 1,
        }
    }

    /// A line for a list of files, such as `256 × 256 × 128  u8`.
    pub(super) fn summary(&self) -> String {
        if let Some(view) = &self.mesh {
            return text::counted(view.mesh.cells, "cell");
        }
        if let Some(view) = &self.scalars {
            let size = view.grid.size_text();
            for (meaning, noun) in [
                (Meaning::Time, "step"),
                (Meaning::Member, "member"),
                (Meaning::Channel, "channel"),
            ] {
                if let count @ 2.. = view.axes.count(meaning) {
                    return format!("{size}, {}", text::counted(count, noun));
                }
            }
            return format!("{size}  {}", self.kind.short_name());
        }
        match self.tensors.as_ref().map(|view| &view.domain) {
            Some(TensorDomain::Grid(grid) | TensorDomain::Cells(_, grid)) => {
                format!("{}  tensors", grid.size_text())
            }
            Some(TensorDomain::Mesh { triangles, .. }) => {
                format!("{} triangles", text::count(triangles.len()))
            }
            None => String::new(),
        }
    }

    /// The numbers in all of its volumes. A file's largest array is usually its main one.
    pub(super) fn len(&self) -> usize {
        match (
            &self.scalars,
            self.tensors.as_ref().map(|view| &view.domain),
        ) {
            (Some(view), _) => view.axes.sizes().iter().product(),
            (None, Some(TensorDomain::Grid(grid))) => grid.len(),
            _ => 0,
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
        let dims = per_axis(|axis| sizes.get(axis).copied().unwrap_or(1));
        let members = len / dims.iter().product::<usize>();
        Ok(Self { dims, members })
    }
}

/// A step per axis. It is 1 where a header gives none, zero or NaN.
pub(super) fn spacing_or_one(spacing: &[f64]) -> DVec3 {
    let steps = per_axis(|axis| match spacing.get(axis) {
        Some(&step) if step.is_normal() => step,
        _ => 1.0,
    });
    steps.into()
}

/// A point from up to three coordinates. Those that are absent or NaN are 0.
pub(super) fn point(coordinates: &[f64]) -> DVec3 {
    let coordinates = per_axis(|axis| match coordinates.get(axis) {
        Some(&value) if value.is_finite() => value,
        _ => 0.0,
    });
    coordinates.into()
}
