//! Times the window's frames at 1600 × 1000, painted by whichever GPU is there.
//!
//! `cargo run --release --features bench --bin window-bench [INPUT]`

use std::time::{Duration, Instant};

use isoscope::{Levels, Progress, Result, Rig};

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn milliseconds(duration: Duration) -> f64 {
    duration.as_secs_f64() * 1e3
}

/// Paints the frames that the window asks for, until one shows something. Returns each one's work.
fn wait(rig: &mut Rig, shows: fn(&Rig) -> bool) -> Result<Vec<Duration>> {
    let mut work = Vec::new();
    loop {
        let shown = shows(rig);
        work.push(rig.frame()?);
        if shown && shows(rig) {
            return Ok(work);
        }
        rig.rest(Duration::from_millis(250));
    }
}

/// The time per frame and per new 3D picture while the pointer is dragged to and fro.
fn drag(rig: &mut Rig, [x, y]: [f32; 2]) -> Result<[f64; 2]> {
    const FRAMES: u16 = 40;
    rig.press_at([x, y]);
    rig.frame()?;
    let (started, mut pictures) = (Instant::now(), Vec::new());
    for frame in 0..FRAMES {
        rig.point_at([x + 120.0 * (f32::from(frame) / 4.0).sin(), y]);
        rig.frame()?;
        pictures.push(rig.picture());
    }
    let took = milliseconds(started.elapsed());
    pictures.dedup();
    rig.release_at([x, y]);
    rig.frame()?;
    Ok([took / f64::from(FRAMES), took / pictures.len() as f64])
}

/// How long the work goes on after it is cancelled, at several moments.
fn slowest_cancel(input: &str) -> Result<Duration> {
    let volume = isoscope::open(input)?;
    let levels = Levels::new(&volume, 256, None)?;
    let after = |delay: u64| {
        let progress = Progress::default();
        std::thread::scope(|scope| {
            let work = scope
                .spawn(|| isoscope::similarity(&volume, levels, Default::default(), &progress));
            std::thread::sleep(Duration::from_millis(delay));
            let started = Instant::now();
            progress.cancel();
            _ = work.join();
            started.elapsed()
        })
    };
    Ok([20, 200, 600, 1100, 1600]
        .into_iter()
        .map(after)
        .max()
        .unwrap_or_default())
}

fn resident_megabytes() -> Option<usize> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    Some(
        status
            .split_once("VmRSS:")?
            .1
            .split_whitespace()
            .next()?
            .parse::<usize>()
            .ok()?
            >> 10,
    )
}

fn main() -> Result<()> {
    let (input, mut rig) = (std::env::args().nth(1), Rig::new()?);
    rig.frame()?;
    let started = Instant::now();
    let name = input.as_deref().unwrap_or("builtin:head:280");
    rig.open(name);
    wait(&mut rig, Rig::has_slices)?;
    let sliced = started.elapsed();
    wait(&mut rig, Rig::has_map)?;
    println!(
        "first slice after {:.0} ms, coarse map {:.0} ms later",
        milliseconds(sliced),
        milliseconds(started.elapsed() - sliced)
    );
    let mut work = wait(&mut rig, Rig::is_idle)?;
    work.sort();
    println!(
        "frame's work while jobs run: median {:.1} ms, longest {:.1} ms",
        milliseconds(work[work.len() / 2]),
        milliseconds(work[work.len() - 1])
    );
    for mode in ["surface", "cloud", "classified", "volume"] {
        rig.set(&format!("view.mode={mode}"))?;
        wait(&mut rig, Rig::is_idle)?;
        let [camera, isovalue] = [
            drag(&mut rig, [640.0, 300.0])?,
            drag(&mut rig, [950.0, 939.0])?,
        ];
        println!(
            "{mode}: camera {:.0} ms a frame, {:.0} a picture; isovalue {:.0} ms a frame",
            camera[0], camera[1], isovalue[0]
        );
    }
    rig.set("view.mode=surface")?;
    wait(&mut rig, Rig::is_idle)?;
    println!(
        "cancelling the similarity map takes at most {:.0} ms",
        milliseconds(slowest_cancel(name)?)
    );
    for switch in 0..if input.is_none() { 60 } else { 0 } {
        rig.open(
            [
                "builtin:head:96",
                "builtin:sphere:96",
                "builtin:tangle",
                "builtin:marschner-lobb:96",
                "builtin:ackley",
            ][switch % 5],
        );
        wait(
            &mut rig,
            if switch < 5 {
                Rig::is_idle
            } else {
                Rig::has_map
            },
        )?;
        if let Some(megabytes) = resident_megabytes().filter(|_| switch % 50 == 9) {
            println!("memory after {} switches: {megabytes} MB", switch + 1);
        }
    }
    Ok(())
}
