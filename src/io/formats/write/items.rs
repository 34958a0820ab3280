//! Writes many small items quickly.

use std::io::{self, Write};

use rayon::prelude::*;

const ITEMS_PER_TASK: usize = 1 << 14;
const TASKS_PER_BATCH: usize = 16;

/// Encodes items by their index on all cores, and writes them in order.
pub(super) fn write_items(
    out: &mut dyn Write,
    count: usize,
    encode: impl Fn(usize, &mut Vec<u8>) + Sync,
) -> io::Result<()> {
    let mut buffers = vec![Vec::new(); TASKS_PER_BATCH];
    for batch in (0..count).step_by(TASKS_PER_BATCH * ITEMS_PER_TASK) {
        buffers
            .par_iter_mut()
            .enumerate()
            .for_each(|(task, buffer)| {
                let first = batch + task * ITEMS_PER_TASK;
                for index in first..count.min(first + ITEMS_PER_TASK) {
                    encode(index, buffer);
                }
            });
        for buffer in &mut buffers {
            out.write_all(buffer)?;
            buffer.clear();
        }
    }
    Ok(())
}
