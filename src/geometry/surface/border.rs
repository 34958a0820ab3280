//! What a surface does where it meets the edge of the volume.

/// What becomes of a surface where it meets the border of the volume.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize)]
pub(crate) enum Border {
    /// Flat caps close it.
    Capped,
    /// It ends there.
    Open,
}
