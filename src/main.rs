//! The `isoscope` program.

// It asks for huge pages, which spare the kernels most of their page faults and address translations.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    #[cfg(unix)]
    restart_if_memory_is_limited();
    isoscope::run()
}

/// The allocator keeps freed pages for a second, which is fast but can triple what a short run holds.
/// Under a budget it should give them back at once. It reads that setting before `main`, so the
/// process replaces itself with one that has it.
#[cfg(unix)]
fn restart_if_memory_is_limited() {
    use std::env;
    use std::os::unix::process::CommandExt;
    use std::process::Command;
    const PURGE_DELAY: &str = "MIMALLOC_PURGE_DELAY";

    let has_budget = env::args_os().any(|word| word.as_encoded_bytes().starts_with(b"--memory"));
    if !has_budget || env::var_os(PURGE_DELAY).is_some() {
        return;
    }
    let mut arguments = env::args_os();
    let (Ok(program), Some(name)) = (env::current_exe(), arguments.next()) else {
        return;
    };
    let mut restart = Command::new(program);
    restart.arg0(name).args(arguments).env(PURGE_DELAY, "0");
    // This returns only if it fails, and then the run goes on as it is.
    _ = restart.exec();
}
