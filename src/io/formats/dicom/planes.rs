//! Where each frame of a DICOM file lies, and which acquisition it belongs to.

use dicom_core::Tag;
use dicom_dictionary_std::tags;
use dicom_object::InMemDicomObject;
use glam::DVec3;

use super::elements::{Frame, item, number, numbers, text};
use crate::io::formats::array::point;

/// Directions whose angle has no larger a sine are too nearly parallel to be meant.
const LEAST_SINE: f64 = 0.5;
/// Unit vectors that are closer than this point the same way.
const SAME_DIRECTION: f64 = 0.01;
/// Pixel sizes that differ by less than this share are the same.
const SAME_SPACING: f64 = 1e-3;
/// Where Siemens keeps the diffusion weighting.
const SIEMENS_B_VALUE: Tag = Tag(0x0019, 0x100c);

#[derive(Clone)]
pub(super) struct Plane {
    pub position: Option<DVec3>,
    pub directions: Option<Directions>,
    /// The millimetres between rows, and those between columns.
    pub spacing: Option<[f64; 2]>,
    pub thickness: f64,
    pub rescale: Rescale,
    /// Names the stack within an enhanced file.
    pub stack: String,
    pub contrast: Contrast,
    pub moment: Moment,
}

/// Turns stored numbers into values.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Rescale {
    pub slope: f64,
    pub intercept: f64,
}

/// What a frame shows. Frames that differ in this are channels.
#[derive(Clone, PartialEq, PartialOrd)]
pub(super) struct Contrast {
    pub echo: f64,
    pub echo_time: f64,
    /// Such as magnitude or phase.
    pub kind: String,
}

/// When a frame was taken. The fields are in the order in which they are believed.
#[derive(Clone, PartialEq, PartialOrd)]
pub(super) struct Moment {
    pub temporal_position: f64,
    pub pass: f64,
    pub trigger_time: f64,
    pub dimension_index: Vec<f64>,
    pub weighting: f64,
    pub clock: String,
    pub instance: f64,
}

/// Unit vectors in the patient's coordinates.
#[derive(Clone, Copy)]
pub(super) struct Directions {
    pub along_row: DVec3,
    pub down_column: DVec3,
}

impl Directions {
    pub(super) const UPRIGHT: Self = Self {
        along_row: DVec3::X,
        down_column: DVec3::Y,
    };

    fn of(cosines: &[f64]) -> Option<Self> {
        if cosines.len() != 6 {
            return None;
        }
        let directions = Self {
            along_row: point(&cosines[..3]).normalize_or_zero(),
            down_column: point(&cosines[3..]).normalize_or_zero(),
        };
        (directions.along_row.cross(directions.down_column).length() > LEAST_SINE)
            .then_some(directions)
    }

    fn agree_with(self, other: Self) -> bool {
        self.along_row.distance(other.along_row) < SAME_DIRECTION
            && self.down_column.distance(other.down_column) < SAME_DIRECTION
    }
}

impl Plane {
    fn read(frame: Frame) -> Self {
        // Nuclear medicine keeps its geometry with the detector (PS3.3 C.8.4.11).
        let placing = |group, tag| {
            let detector = item(frame.file, tags::DETECTOR_INFORMATION_SEQUENCE, 0);
            frame
                .numbers(group, tag)
                .or_else(|| numbers(detector?, tag))
        };
        let distances = |tag| {
            frame
                .numbers(tags::PIXEL_MEASURES_SEQUENCE, tag)
                .filter(|steps| steps.iter().all(|step| step.is_normal()))
        };
        let spacing =
            distances(tags::PIXEL_SPACING).or_else(|| distances(tags::IMAGER_PIXEL_SPACING));
        let thickness =
            distances(tags::SPACING_BETWEEN_SLICES).or_else(|| distances(tags::SLICE_THICKNESS));
        let cosines = placing(
            tags::PLANE_ORIENTATION_SEQUENCE,
            tags::IMAGE_ORIENTATION_PATIENT,
        );
        Self {
            position: placing(tags::PLANE_POSITION_SEQUENCE, tags::IMAGE_POSITION_PATIENT)
                .map(|at| point(&at)),
            directions: cosines.and_then(|cosines| Directions::of(&cosines)),
            spacing: spacing.map(|steps| [steps[0], steps[steps.len() - 1]]),
            thickness: thickness.map_or(1.0, |steps| steps[0].abs()),
            rescale: rescale(frame),
            stack: frame.text(tags::FRAME_CONTENT_SEQUENCE, tags::STACK_ID),
            contrast: contrast(frame),
            moment: moment(frame),
        }
    }

    pub(super) fn normal(&self) -> DVec3 {
        let directions = self.directions.unwrap_or(Directions::UPRIGHT);
        directions
            .along_row
            .cross(directions.down_column)
            .normalize()
    }

    /// The steps from a pixel to the next in its row, and to the next in its column.
    pub(super) fn pixel_steps(&self) -> [DVec3; 2] {
        let directions = self.directions.unwrap_or(Directions::UPRIGHT);
        let [between_rows, between_columns] = self.spacing.unwrap_or([1.0; 2]);
        [
            directions.along_row * between_columns,
            directions.down_column * between_rows,
        ]
    }

    /// Whether the two are parallel and have pixels of one size.
    pub(super) fn fits(&self, other: &Self) -> bool {
        let is_parallel = match (self.directions, other.directions) {
            (Some(ours), Some(theirs)) => ours.agree_with(theirs),
            (None, None) => true,
            _ => false,
        };
        let ours = self.spacing.unwrap_or([1.0; 2]);
        let theirs = other.spacing.unwrap_or([1.0; 2]);
        is_parallel && (0..2).all(|axis| (ours[axis] / theirs[axis] - 1.0).abs() < SAME_SPACING)
    }
}

/// Whether the frames of a file are a film of one plane.
pub(super) fn is_film(file: &InMemDicomObject) -> bool {
    let has_times = [
        tags::FRAME_TIME,
        tags::FRAME_TIME_VECTOR,
        tags::PHASE_VECTOR,
    ]
    .iter()
    .any(|&tag| file.get(tag).is_some());
    has_times && file.get(tags::SPACING_BETWEEN_SLICES).is_none()
}

pub(super) fn read(file: &InMemDicomObject, frames: usize) -> Vec<Plane> {
    let has_own_positions = file
        .get(tags::PER_FRAME_FUNCTIONAL_GROUPS_SEQUENCE)
        .is_some();
    let offsets = offsets(file, frames);
    let mut planes = Vec::new();
    for index in 0..frames {
        let mut plane = Plane::read(Frame { file, index });
        if is_film(file) && frames > 1 {
            plane.position.get_or_insert_default();
        } else if let Some(offsets) = &offsets {
            let is_shared = Frame { file, index }
                .own(tags::PLANE_POSITION_SEQUENCE)
                .is_none();
            if is_shared {
                plane.position = plane
                    .position
                    .map(|at| at + plane.normal() * offsets[index]);
            }
        } else if frames > 1 && !has_own_positions {
            plane.position = None;
        }
        planes.push(plane);
    }
    planes
}

/// How far along the normal each frame lies from the file's one position.
fn offsets(file: &InMemDicomObject, frames: usize) -> Option<Vec<f64>> {
    // A radiotherapy dose lists them.
    if let Some(listed) =
        numbers(file, tags::GRID_FRAME_OFFSET_VECTOR).filter(|listed| listed.len() >= frames)
    {
        return Some(listed.iter().map(|offset| offset - listed[0]).collect());
    }
    // The sign counts here (PS3.3 C.8.4.15). A gated study repeats its slices.
    let step = number(file, tags::SPACING_BETWEEN_SLICES).filter(|step| step.is_normal())?;
    let slices = numbers(file, tags::SLICE_VECTOR).unwrap_or_default();
    let slice = |frame: usize| {
        slices
            .get(frame)
            .map_or(frame as f64, |number| number - 1.0)
    };
    Some((0..frames).map(|frame| slice(frame) * step).collect())
}

fn rescale(frame: Frame) -> Rescale {
    let first = |tag| frame.number(tags::PIXEL_VALUE_TRANSFORMATION_SEQUENCE, tag);
    let slope = first(tags::RESCALE_SLOPE).or_else(|| number(frame.file, tags::DOSE_GRID_SCALING));
    Rescale {
        slope: slope.filter(|slope| slope.is_normal()).unwrap_or(1.0),
        intercept: first(tags::RESCALE_INTERCEPT).unwrap_or(0.0),
    }
}

fn contrast(frame: Frame) -> Contrast {
    let echo_time = frame
        .number(tags::MR_ECHO_SEQUENCE, tags::EFFECTIVE_ECHO_TIME)
        .or_else(|| number(frame.file, tags::ECHO_TIME));
    let kinds = [
        text(frame.file, tags::IMAGE_TYPE),
        frame.text(tags::MR_IMAGE_FRAME_TYPE_SEQUENCE, tags::FRAME_TYPE),
        frame.text(
            tags::MR_IMAGE_FRAME_TYPE_SEQUENCE,
            tags::COMPLEX_IMAGE_COMPONENT,
        ),
    ];
    Contrast {
        echo: number(frame.file, tags::ECHO_NUMBERS).unwrap_or(0.0),
        echo_time: echo_time.unwrap_or(0.0),
        kind: kinds.join(" ").trim().to_owned(),
    }
}

fn moment(frame: Frame) -> Moment {
    let content = tags::FRAME_CONTENT_SEQUENCE;
    let or_classic = |group, enhanced, classic| {
        frame
            .number(group, enhanced)
            .or_else(|| number(frame.file, classic))
            .unwrap_or(0.0)
    };
    Moment {
        temporal_position: or_classic(
            content,
            tags::TEMPORAL_POSITION_INDEX,
            tags::TEMPORAL_POSITION_IDENTIFIER,
        ),
        pass: number(frame.file, tags::ACQUISITION_NUMBER).unwrap_or(0.0),
        trigger_time: or_classic(
            tags::CARDIAC_SYNCHRONIZATION_SEQUENCE,
            tags::NOMINAL_CARDIAC_TRIGGER_DELAY_TIME,
            tags::TRIGGER_TIME,
        ),
        dimension_index: frame
            .numbers(content, tags::DIMENSION_INDEX_VALUES)
            .unwrap_or_default(),
        weighting: or_classic(
            tags::MR_DIFFUSION_SEQUENCE,
            tags::DIFFUSION_B_VALUE,
            SIEMENS_B_VALUE,
        ),
        clock: text(frame.file, tags::ACQUISITION_DATE) + &text(frame.file, tags::ACQUISITION_TIME),
        instance: number(frame.file, tags::INSTANCE_NUMBER).unwrap_or(0.0),
    }
}
