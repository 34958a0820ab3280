//! Volumes from and to samples of any type.

use std::path::Path;

use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

use crate::Result;
use crate::field::{Bytes, Calibration, Grid, Samples, Volume};
use crate::io::formats::{numpy_type, write};

mod sealed {
    pub trait Sealed: bytemuck::Pod + Send + Sync {
        const NUMPY_TYPE: &str;
    }
}

/// A type of samples: an integer of 8 to 64 bits, `f32` or `f64`.
pub trait Number: sealed::Sealed {}

macro_rules! numbers {
    ($($rust:ty => $numpy:literal),+) => { $(
        impl sealed::Sealed for $rust {
            const NUMPY_TYPE: &str = $numpy;
        }
        impl Number for $rust {}
    )+ };
}
numbers!(u8 => "=u1", u16 => "=u2", u32 => "=u4", u64 => "=u8");
numbers!(i8 => "=i1", i16 => "=i2", i32 => "=i4", i64 => "=i8");
numbers!(f32 => "=f4", f64 => "=f8");

struct Owned<T>(Vec<T>);

impl<T: Number> AsRef<[u8]> for Owned<T> {
    fn as_ref(&self) -> &[u8] {
        bytemuck::cast_slice(&self.0)
    }
}

impl Volume {
    /// A volume of samples of any type, x fastest. They are kept as they are.
    ///
    /// ```
    /// use isoscope::{Grid, Volume};
    ///
    /// let volume = Volume::from_vec(Grid::new([2, 2, 1], [1.0; 3])?, vec![-1i16, 0, 1, 2])?;
    /// assert_eq!(volume.value([1, 1, 0]), Some(2.0));
    /// # Ok::<(), isoscope::Error>(())
    /// ```
    ///
    /// # Errors
    /// If their number is not that of the grid's samples.
    pub fn from_vec<T: Number>(grid: Grid, samples: Vec<T>) -> Result<Self> {
        Self::from_bytes(grid, Owned(samples), T::NUMPY_TYPE)
    }

    /// The same from memory that another owns. The type is named as NumPy does, such as `<f4`.
    ///
    /// # Errors
    /// If the type is not one of real numbers, or the length does not fit the grid.
    pub fn from_bytes(
        grid: Grid,
        bytes: impl AsRef<[u8]> + Send + Sync + 'static,
        type_name: &str,
    ) -> Result<Self> {
        let (kind, order) = numpy_type(type_name)?;
        Self::from_samples(
            grid,
            Samples::stored(Bytes::new(bytes), kind, order),
            Calibration::default(),
        )
    }

    /// The values, x fastest, and NumPy's name for their type. It is the stored type, unless the
    /// values are rescaled or may be missing.
    pub fn to_bytes(&self) -> (Vec<u8>, String) {
        let samples = match self.samples() {
            stored if self.calibration().is_identity() => stored.clone(),
            stored if stored.kind().size() <= 2 => self.to_f32().into(),
            _ => self.to_f64().into(),
        };
        (samples.bytes().to_vec(), numpy_type_of(&samples))
    }

    /// Writes a `.nrrd` or `.npy` file.
    ///
    /// # Errors
    /// If the name ends otherwise, or the file cannot be written.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        let target = write::Target::new(path.as_ref(), &[])?;
        target.extension(&["nrrd", "npy"])?;
        write::volume(&target, self)
    }
}

/// A volume as serde sends it between processes of one version.
#[derive(Serialize, Deserialize)]
struct Sent {
    grid: Grid,
    calibration: Calibration,
    numpy_type: String,
    bytes: Vec<u8>,
}

fn numpy_type_of(samples: &Samples) -> String {
    format!("<{}{}", samples.kind().letter(), samples.kind().size())
}

impl Serialize for Volume {
    fn serialize<S: Serializer>(&self, to: S) -> std::result::Result<S::Ok, S::Error> {
        let sent = Sent {
            grid: self.grid().clone(),
            calibration: self.calibration().clone(),
            numpy_type: numpy_type_of(self.samples()),
            bytes: self.samples().bytes().to_vec(),
        };
        sent.serialize(to)
    }
}

impl<'de> Deserialize<'de> for Volume {
    fn deserialize<D: Deserializer<'de>>(from: D) -> std::result::Result<Self, D::Error> {
        let sent = Sent::deserialize(from)?;
        let (kind, order) = numpy_type(&sent.numpy_type).map_err(de::Error::custom)?;
        let samples = Samples::stored(Bytes::new(sent.bytes), kind, order);
        Self::from_samples(sent.grid, samples, sent.calibration).map_err(de::Error::custom)
    }
}
