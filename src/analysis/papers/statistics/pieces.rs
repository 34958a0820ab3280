//! The number of pieces at every isovalue.

use crate::field::{Inside, Levels, MISSING, Quantiser, Volume};
use crate::geometry::topology::Sweep;
use crate::{Progress, Result};

/// Per isovalue, the pieces on the object's side of it. For bands and labels, that is above.
pub(crate) fn pieces(
    volume: &Volume,
    levels: Levels,
    inside: Inside,
    progress: &Progress,
) -> Result<Vec<f64>> {
    let mut voxels = Quantiser::new(volume, levels).all();
    let count = |voxels: &[u16]| -> Result<Vec<f64>> {
        let sweep = Sweep::of(voxels, levels.count(), volume.grid(), usize::MAX, progress)?;
        Ok(sweep
            .pieces
            .into_iter()
            .map(|pieces| pieces as f64)
            .collect())
    };
    let above = if inside == Inside::Below {
        Vec::new()
    } else {
        count(&voxels)?
    };
    if !matches!(inside, Inside::Below | Inside::Both) {
        return Ok(above);
    }
    for level in voxels.iter_mut().filter(|level| **level != MISSING) {
        *level = levels.count() as u16 - 1 - *level;
    }
    let mut below = count(&voxels)?;
    below.reverse();
    if inside == Inside::Below {
        return Ok(below);
    }
    let [low, high] = levels.range();
    let at = |pieces: &[f64], value: f64| {
        if (low..=high).contains(&value) {
            pieces[levels.nearest_isovalue(value)]
        } else {
            0.0
        }
    };
    let on_both_sides = |isovalue: f64| at(&above, isovalue.abs()) + at(&below, -isovalue.abs());
    Ok(levels.isovalues().into_iter().map(on_both_sides).collect())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::field::testing::from_fn;

    #[test]
    fn hills_and_pits_are_counted_on_their_own_side() {
        let heights = [2.0, 0.0, 1.0, -2.0, 0.0, -1.0, 0.0, -1.0];
        let volume = from_fn([8, 2, 2], [1.0; 3], |[x, ..]| heights[x as usize]);
        let levels = Levels::new(&volume, 256, None).unwrap();
        let on = |inside| pieces(&volume, levels, inside, &Progress::default()).unwrap();
        assert_eq!(on(Inside::Above), [2.0, 3.0, 2.0, 1.0]);
        assert_eq!(on(Inside::Below), [1.0, 3.0, 2.0, 1.0]);
        assert_eq!(on(Inside::Both), [2.0, 5.0, 5.0, 2.0]);
    }
}
