//! Times the window's frames at 1600 × 1000, painted by whichever GPU is there.
//!
//! `cargo run --release --features bench --bin window-bench [INPUT]`

use std::time::{Duration, Instant};

use isoscope::{Levels, Progress, Result, Rig};

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

const USUAL_INPUT: &str = "builtin:head:280";
/// Places in the window, in points.
const IN_3D_VIEW: [f32; 2] = [640.0, 300.0];
const ON_SLIDER: [f32; 2] = [950.0, 939.0];
const DRAG_FRAMES: u16 = 40;
const CANCEL_DELAYS_MS: [u64; 5] = [20, 200, 600, 1100, 1600];
/// The datasets that are opened in turn, to see whether memory grows.
const ROTATION: [&str; 5] = [
    "builtin:head:96",
    "builtin:sphere:96",
    "builtin:tangle",
    "builtin:marschner-lobb:96",
    "builtin:ackley",
];
const FIRST_MEMORY_READING: usize = 10;
const SWITCHES: usize = 60;

fn main() -> Result<()> {
    let given = std::env::args().nth(1);
    let input = given.as_deref().unwrap_or(USUAL_INPUT);
    let mut rig = Rig::new()?;
    rig.frame()?;
    time_opening(&mut rig, input)?;
    time_busy_frames(&mut rig)?;
    time_drags(&mut rig)?;
    time_cancelling(input)?;
    time_cache(input)?;
    if given.is_none() {
        measure_memory(&mut rig)?;
    }
    Ok(())
}

fn milliseconds(duration: Duration) -> f64 {
    duration.as_secs_f64() * 1e3
}

/// Paints the frames that the window asks for, until `is_ready` holds both before and after one.
/// Returns the time that each frame's work took.
fn wait(rig: &mut Rig, is_ready: fn(&Rig) -> bool) -> Result<Vec<Duration>> {
    let mut work = Vec::new();
    loop {
        let was_ready = is_ready(rig);
        work.push(rig.frame()?);
        if was_ready && is_ready(rig) {
            return Ok(work);
        }
        rig.rest(Duration::from_millis(250));
    }
}

fn time_opening(rig: &mut Rig, input: &str) -> Result<()> {
    let started = Instant::now();
    rig.open(input);
    wait(rig, Rig::has_slices)?;
    let sliced = started.elapsed();
    wait(rig, Rig::has_map)?;
    println!(
        "first slice after {:.0} ms, coarse map {:.0} ms later",
        milliseconds(sliced),
        milliseconds(started.elapsed() - sliced)
    );
    Ok(())
}

/// Opens a dataset in two windows, one after the other, that share a cache.
fn time_cache(input: &str) -> Result<()> {
    let folder = tempfile::tempdir().expect("a temporary folder");
    for visit in ["first", "second"] {
        let mut rig = Rig::new()?;
        rig.cache_in(folder.path());
        rig.frame()?;
        rig.open(input);
        wait(&mut rig, Rig::has_slices)?;
        let started = Instant::now();
        wait(&mut rig, Rig::has_answers)?;
        println!(
            "{visit} visit: suggestions and map {:.0} ms after the first slice",
            milliseconds(started.elapsed())
        );
        wait(&mut rig, Rig::is_idle)?;
    }
    Ok(())
}

fn time_busy_frames(rig: &mut Rig) -> Result<()> {
    let mut work = wait(rig, Rig::is_idle)?;
    work.sort();
    println!(
        "frame's work while jobs run: median {:.1} ms, longest {:.1} ms",
        milliseconds(work[work.len() / 2]),
        milliseconds(work[work.len() - 1])
    );
    Ok(())
}

fn time_drags(rig: &mut Rig) -> Result<()> {
    for mode in ["surface", "cloud", "classified", "volume"] {
        rig.set(&format!("view.mode={mode}"))?;
        wait(rig, Rig::is_idle)?;
        let camera = drag(rig, IN_3D_VIEW)?;
        let isovalue = drag(rig, ON_SLIDER)?;
        println!(
            "{mode}: camera {:.0} ms a frame, {:.0} a picture; isovalue {:.0} ms a frame",
            camera.ms_per_frame, camera.ms_per_picture, isovalue.ms_per_frame
        );
    }
    rig.set("view.mode=surface")?;
    wait(rig, Rig::is_idle)?;
    Ok(())
}

struct DragTimes {
    ms_per_frame: f64,
    /// Only frames that show a new 3D picture count here.
    ms_per_picture: f64,
}

/// Drags the pointer to and fro about a place.
fn drag(rig: &mut Rig, [x, y]: [f32; 2]) -> Result<DragTimes> {
    rig.press_at([x, y]);
    rig.frame()?;
    let started = Instant::now();
    let mut pictures = Vec::new();
    for frame in 0..DRAG_FRAMES {
        let swing = 120.0 * (f32::from(frame) / 4.0).sin();
        rig.point_at([x + swing, y]);
        rig.frame()?;
        pictures.push(rig.picture());
    }
    let took = milliseconds(started.elapsed());
    pictures.dedup();
    rig.release_at([x, y]);
    rig.frame()?;
    Ok(DragTimes {
        ms_per_frame: took / f64::from(DRAG_FRAMES),
        ms_per_picture: took / pictures.len() as f64,
    })
}

/// Cancels the similarity map at several moments, and times how long the work goes on.
fn time_cancelling(input: &str) -> Result<()> {
    let volume = isoscope::open(input)?;
    let levels = Levels::new(&volume, 256, None)?;
    let mut slowest = Duration::ZERO;
    for delay in CANCEL_DELAYS_MS {
        let progress = Progress::default();
        let compute = || isoscope::similarity(&volume, levels, Default::default(), &progress);
        std::thread::scope(|scope| {
            let work = scope.spawn(compute);
            std::thread::sleep(Duration::from_millis(delay));
            let cancelled = Instant::now();
            progress.cancel();
            _ = work.join();
            slowest = slowest.max(cancelled.elapsed());
        });
    }
    println!(
        "cancelling the similarity map takes at most {:.0} ms",
        milliseconds(slowest)
    );
    Ok(())
}

fn measure_memory(rig: &mut Rig) -> Result<()> {
    for (switches, input) in (1..=SWITCHES).zip(ROTATION.iter().cycle()) {
        rig.open(input);
        let is_first_round = switches <= ROTATION.len();
        if is_first_round {
            wait(rig, Rig::is_idle)?;
        } else {
            wait(rig, Rig::has_map)?;
        }
        if [FIRST_MEMORY_READING, SWITCHES].contains(&switches)
            && let Some(megabytes) = resident_megabytes()
        {
            println!("memory after {switches} switches: {megabytes} MB");
        }
    }
    Ok(())
}

/// Only Linux tells.
fn resident_megabytes() -> Option<usize> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let (_, rest) = status.split_once("VmRSS:")?;
    let kilobytes: usize = rest.split_whitespace().next()?.parse().ok()?;
    Some(kilobytes / 1024)
}
