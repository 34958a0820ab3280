//! The rules that colour a volume's materials.

mod intervals;
mod knot;
mod peaks;

pub(crate) use intervals::Materials;
pub(crate) use knot::Knot;
pub(crate) use peaks::{
    background, boundaries, is_material, proposed_transfer, spared_from, transfer_at,
};
