//! The `isoscope` program.

// It asks for huge pages, which spare the kernels most of their page faults and address translations.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    isoscope::run()
}
