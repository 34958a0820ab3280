//! What belongs to the process as a whole: its log, its signals and its console.

use crate::io::formats::write::abandon_and_exit;

/// What shells report for a program that Ctrl-C has ended.
const INTERRUPTED: i32 = 130;
/// The drivers that are tried and found wanting are no error of ours.
const USUAL_LOG: &str = "error,wgpu_hal=off";

/// Each step fails only if the embedding program has taken it already.
pub(super) fn prepare() {
    _ = env_logger::Builder::from_env(env_logger::Env::default().default_filter_or(USUAL_LOG))
        .try_init();
    _ = ctrlc::set_handler(|| abandon_and_exit(INTERRUPTED));
}

/// Explorer opens a console for the program, which only the subcommands need. So the window is
/// started anew without one. Returns whether it was.
#[cfg(all(windows, feature = "gui"))]
pub(super) fn restart_without_console() -> bool {
    use std::os::windows::process::CommandExt;
    const CREATE_NO_WINDOW: u32 = 0x0800_0000;
    let restart = || {
        let mut system = sysinfo::System::new().ok()?;
        system.refresh_processes(sysinfo::ProcessesToUpdate::All, false);
        let parent = system.process(system.process(sysinfo::get_current_pid().ok()?)?.parent()?)?;
        parent
            .name()
            .eq_ignore_ascii_case("explorer.exe")
            .then_some(())?;
        let mut program = std::process::Command::new(std::env::current_exe().ok()?);
        program
            .args(std::env::args_os().skip(1))
            .creation_flags(CREATE_NO_WINDOW)
            .spawn()
            .ok()
    };
    restart().is_some()
}
