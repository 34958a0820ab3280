//! Typed keys for remembering results and textures.
//!
//! Floats have neither `Eq` nor `Hash`. A value that holds some goes into a key as [`Exact`], which
//! compares them bit for bit.

use std::any::Any;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

/// A hashable value of any type. Keys of different types are never equal.
#[derive(Clone)]
pub(crate) struct Key(Arc<dyn Erased>);

impl Key {
    pub(crate) fn new(value: impl Hash + Eq + Send + Sync + 'static) -> Self {
        Self(Arc::new(value))
    }

    /// The value, if it has the type `T`.
    pub(crate) fn get<T: 'static>(&self) -> Option<&T> {
        let value: &dyn Any = &*self.0;
        value.downcast_ref()
    }
}

trait Erased: Any + Send + Sync {
    fn equals(&self, other: &Key) -> bool;
    fn hash_into(&self, state: &mut dyn Hasher);
}

impl<T: Hash + Eq + Send + Sync + 'static> Erased for T {
    fn equals(&self, other: &Key) -> bool {
        other.get::<T>() == Some(self)
    }

    fn hash_into(&self, mut state: &mut dyn Hasher) {
        std::any::TypeId::of::<T>().hash(&mut state);
        self.hash(&mut state);
    }
}

impl PartialEq for Key {
    fn eq(&self, other: &Self) -> bool {
        (*self.0).equals(other)
    }
}

impl Eq for Key {}

impl Hash for Key {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (*self.0).hash_into(state);
    }
}

/// A value whose floats are compared and hashed by their bits.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Exact<T>(pub T);

impl<T> std::ops::Deref for Exact<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.0
    }
}

impl<T: Bitwise> PartialEq for Exact<T> {
    fn eq(&self, other: &Self) -> bool {
        self.0.same_bits(&other.0)
    }
}

impl<T: Bitwise> Eq for Exact<T> {}

impl<T: Bitwise> Hash for Exact<T> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.0.hash_bits(state);
    }
}

/// What [`Exact`] can hold. Implement it with [`bitwise!`].
pub(crate) trait Bitwise {
    fn same_bits(&self, other: &Self) -> bool;
    fn hash_bits<H: Hasher>(&self, state: &mut H);
}

/// `bitwise!(Pin { isovalue, colour, opacity })` implements [`Bitwise`] for a struct, and fails to
/// compile if a field is left out. `bitwise!(Mode, Up)` does so for types that have `Eq` and `Hash`.
macro_rules! bitwise {
    ($name:ident { $($field:ident),+ $(,)? }) => {
        impl $crate::base::key::Bitwise for $name {
            fn same_bits(&self, other: &Self) -> bool {
                let Self { $($field),+ } = self;
                $($crate::base::key::Bitwise::same_bits($field, &other.$field))&&+
            }

            fn hash_bits<H: std::hash::Hasher>(&self, state: &mut H) {
                $($crate::base::key::Bitwise::hash_bits(&self.$field, state);)+
            }
        }
    };
    ($($name:ty),+ $(,)?) => {
        $(impl $crate::base::key::Bitwise for $name {
            fn same_bits(&self, other: &Self) -> bool {
                self == other
            }

            fn hash_bits<H: std::hash::Hasher>(&self, state: &mut H) {
                std::hash::Hash::hash(self, state);
            }
        })+
    };
}
pub(crate) use bitwise;

bitwise!(bool, u8, u16, u32, u64, usize, i64, String);
bitwise!(std::path::PathBuf, std::time::SystemTime);

impl Bitwise for f64 {
    fn same_bits(&self, other: &Self) -> bool {
        self.to_bits() == other.to_bits()
    }

    fn hash_bits<H: Hasher>(&self, state: &mut H) {
        self.to_bits().hash(state);
    }
}

impl Bitwise for f32 {
    fn same_bits(&self, other: &Self) -> bool {
        self.to_bits() == other.to_bits()
    }

    fn hash_bits<H: Hasher>(&self, state: &mut H) {
        self.to_bits().hash(state);
    }
}

impl<T: Bitwise> Bitwise for [T] {
    fn same_bits(&self, other: &Self) -> bool {
        self.len() == other.len() && self.iter().zip(other).all(|(a, b)| a.same_bits(b))
    }

    fn hash_bits<H: Hasher>(&self, state: &mut H) {
        self.len().hash(state);
        for item in self {
            item.hash_bits(state);
        }
    }
}

/// Implements [`Bitwise`] for a container through its `as_slice`.
macro_rules! bitwise_as_slice {
    ($container:ty $(, $length:ident)?) => {
        impl<T: Bitwise $(, const $length: usize)?> Bitwise for $container {
            fn same_bits(&self, other: &Self) -> bool {
                self.as_slice().same_bits(other.as_slice())
            }

            fn hash_bits<H: Hasher>(&self, state: &mut H) {
                self.as_slice().hash_bits(state);
            }
        }
    };
}

bitwise_as_slice!([T; N], N);
bitwise_as_slice!(Vec<T>);
bitwise_as_slice!(Option<T>);

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use super::*;

    #[test]
    fn keys_that_print_alike_stay_apart() {
        let keys = [Key::new(1u8), Key::new(1u16), Key::new(1u8), Key::new(2u8)];
        assert_eq!(keys.into_iter().collect::<HashSet<_>>().len(), 3);
    }

    #[test]
    fn floats_are_told_apart_by_their_bits() {
        assert_eq!(Exact(Some([f64::NAN, 1.0])), Exact(Some([f64::NAN, 1.0])));
        assert_ne!(Exact(0.1 + 0.2), Exact(0.3));
        assert_ne!(Exact(vec![1.0]), Exact(vec![1.0, 1.0]));
    }
}
