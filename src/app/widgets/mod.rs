//! The controls and marks that panels are made of.

mod controls;
mod gestures;
mod layout;
mod marks;
mod messages;
mod placed;
mod plot;

pub(super) use controls::*;
pub(super) use gestures::*;
pub(super) use layout::*;
pub(super) use marks::*;
pub(super) use messages::*;
pub(super) use placed::Placed;
pub(super) use plot::{Plotted, XLabels, margin, plot};
