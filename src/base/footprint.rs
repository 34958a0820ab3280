//! How much memory a result holds, so that one budget can bound all results.

use std::sync::Arc;

pub(crate) trait Footprint {
    /// The bytes that it holds beyond its own size, on the heap or on the GPU.
    fn footprint(&self) -> usize;
}

/// Implements [`Footprint`] as the sum over some fields. A type that holds nothing lists none.
macro_rules! footprint {
    ($type:ty { $($field:ident),* }) => {
        impl $crate::base::footprint::Footprint for $type {
            fn footprint(&self) -> usize {
                0 $(+ $crate::base::footprint::Footprint::footprint(&self.$field))*
            }
        }
    };
}

pub(crate) use footprint;

footprint!(() {});
footprint!(bool {});
footprint!(u8 {});
footprint!(u32 {});
footprint!(u64 {});
footprint!(usize {});
footprint!(f32 {});
footprint!(f64 {});
footprint!(glam::DVec2 {});
footprint!(glam::DVec3 {});

impl Footprint for String {
    fn footprint(&self) -> usize {
        self.capacity()
    }
}

impl Footprint for std::path::PathBuf {
    fn footprint(&self) -> usize {
        self.capacity()
    }
}

impl<T: Footprint> Footprint for Option<T> {
    fn footprint(&self) -> usize {
        self.as_ref().map_or(0, T::footprint)
    }
}

impl<T: Footprint, const N: usize> Footprint for [T; N] {
    fn footprint(&self) -> usize {
        self.iter().map(T::footprint).sum()
    }
}

impl<T: Footprint> Footprint for [T] {
    fn footprint(&self) -> usize {
        size_of_val(self) + self.iter().map(T::footprint).sum::<usize>()
    }
}

impl<T: Footprint> Footprint for Vec<T> {
    fn footprint(&self) -> usize {
        let spare = self.capacity() - self.len();
        self[..].footprint() + spare * size_of::<T>()
    }
}

impl<T: Footprint + ?Sized> Footprint for Arc<T> {
    fn footprint(&self) -> usize {
        T::footprint(self)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn nested_lists_count_their_items_and_their_spare_room() {
        let mut row: Vec<f64> = Vec::with_capacity(10);
        row.push(1.0);
        assert_eq!(vec![row].footprint(), size_of::<Vec<f64>>() + 80);
    }
}
