//! The files of Scanco's micro-CT scanners: ISQ as it is reconstructed, and AIM as it is processed.

pub(super) mod aim;
pub(super) mod isq;
mod packing;
