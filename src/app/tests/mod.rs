//! Tests that use the window as a person would, finding its controls by their labels.

mod compare;
mod exports;
mod gestures;
mod help;
mod monkey;
mod object;
mod opening;
mod recovery;
mod suggestions;
mod time;
mod trust;
mod window;
