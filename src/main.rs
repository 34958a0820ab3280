//! The `isoscope` program.

fn main() -> std::process::ExitCode {
    isoscope::run()
}
