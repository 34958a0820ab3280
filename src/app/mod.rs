//! The window.
//!
//! In each frame, panels read the scene and its results, and edit a copy of the scene. If the copy
//! differs afterwards it becomes the scene and the frame is run again, so every panel follows at
//! once. Anything else that the user asks for is a command, carried out after the drawing.
//!
//! Each group of modules below imports only from itself and from the groups before it.

// Plain data, and what a frame hands to those who draw.
mod cohort;
mod commands;
mod context;
mod edits;
mod history;
mod papers;
mod piece_clicks;
mod recovery;
mod requests;
mod settings;
mod stream;
mod tasks;
mod textures;
mod theme;
mod vector;

// Controls.
mod divider;
mod widgets;

// The parts of the window.
mod chrome;
mod dialogs;
mod panels;
mod workspace;

// The application's state, and drawing it with or without a display.
mod capture;
mod layout;
mod opening;
mod playback;
mod screen;
mod state;
mod unsaved;

// Carrying out commands.
mod actions;
mod ahead;
mod backends;
mod saving;

// Running frames.
mod frame;
mod native;
#[cfg(feature = "bench")]
mod rig;
#[cfg(test)]
mod tests;

pub(crate) use native::run;
pub(crate) use requests::Capture;
#[cfg(feature = "bench")]
pub use rig::Rig;
