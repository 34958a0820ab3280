//! Lets a picture be the key of its texture or job, as `Exact<SlicePicture>` or
//! `Exact<TensorPicture>`.

use std::collections::BTreeSet;
use std::hash::Hasher;

use glam::DVec2;

use crate::base::key::{Bitwise, bitwise};
use crate::scene::Layer;

bitwise!(&'static str, BTreeSet<Layer>);
bitwise!(DVec2 { x, y });

impl<A: Bitwise, B: Bitwise> Bitwise for (A, B) {
    fn same_bits(&self, other: &Self) -> bool {
        self.0.same_bits(&other.0) && self.1.same_bits(&other.1)
    }

    fn hash_bits<H: Hasher>(&self, state: &mut H) {
        self.0.hash_bits(state);
        self.1.hash_bits(state);
    }
}
