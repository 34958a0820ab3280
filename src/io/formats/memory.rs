//! Buffers that fail with an error where memory is short.

use crate::{Error, Result};

/// An empty buffer with room for `len` bytes, or an error if there is not enough memory.
pub(super) fn reserved(len: usize) -> Result<Vec<u8>> {
    let mut buffer = Vec::new();
    buffer.try_reserve_exact(len).map_err(|_| no_room(len))?;
    Ok(buffer)
}

/// A buffer of `len` zeros, or an error if there is not enough memory.
pub(super) fn zeroed(len: usize) -> Result<Vec<u8>> {
    bytemuck::try_zeroed_vec(len).map_err(|()| no_room(len))
}

fn no_room(bytes: usize) -> Error {
    Error::new(
        format!("its {} MB do not fit in memory", bytes >> 20),
        "Crop or reduce the data, or give a lower --memory",
    )
}
