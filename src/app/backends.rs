//! Keeps the window going when its graphics back end fails.

use std::process::{Child, Command};
use std::sync::Arc;

use wgpu::{Backends, DeviceLostReason};

use crate::io::formats::write::abandon_and_exit;

/// Set for a window that took over from another, so that a broken driver cannot make an endless chain.
const IS_RESTART: &str = "ISOSCOPE_IS_RESTART";

/// Opens the window with the best back end, and then with others for as long as it is the graphics that fail.
pub(super) fn with_first_that_works(
    mut open: impl FnMut(Backends) -> eframe::Result,
) -> eframe::Result {
    let allowed = Backends::from_env().unwrap_or(Backends::PRIMARY | Backends::GL);
    let first = open(allowed);
    if !matches!(first, Err(eframe::Error::Wgpu(_))) {
        return first;
    }
    for other in [Backends::VULKAN, Backends::GL] {
        if other != allowed && allowed.contains(other) {
            let outcome = open(other);
            if !matches!(outcome, Err(eframe::Error::Wgpu(_))) {
                return outcome;
            }
        }
    }
    first
}

/// eframe cannot replace the device that paints the window. If that is lost, a new process takes over, and offers
/// the scene as after any crash.
pub(super) fn watch(device: &wgpu::Device) {
    device.on_uncaptured_error(Arc::new(|error| log::error!("{error}")));
    device.set_device_lost_callback(|reason, _| {
        if reason == DeviceLostReason::Destroyed {
            return;
        }
        if std::env::var_os(IS_RESTART).is_none() && start_again().is_ok() {
            eprintln!("The graphics device was lost, so Isoscope starts again.");
        } else {
            eprintln!(
                "error: the graphics device was lost. Update its driver, or set WGPU_BACKEND=gl."
            );
        }
        abandon_and_exit(1);
    });
}

fn start_again() -> std::io::Result<Child> {
    Command::new(std::env::current_exe()?)
        .args(std::env::args_os().skip(1))
        .env(IS_RESTART, "1")
        .spawn()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_failed_back_end_gives_way_to_the_next() {
        let mut tries = Vec::new();
        let outcome = with_first_that_works(|backends| {
            tries.push(backends);
            if backends == Backends::VULKAN {
                return Ok(());
            }
            Err(eframe::egui_wgpu::WgpuError::NoSurfaceFormatsAvailable.into())
        });
        // `WGPU_BACKEND` may forbid Vulkan.
        assert_eq!(outcome.is_ok(), tries[0].contains(Backends::VULKAN));
        assert!(tries.len() <= 2);
    }
}
