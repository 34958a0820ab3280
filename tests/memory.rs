//! Measuring within a budget of memory. The allocator counts for the whole process, so this file has one test.

use isoscope::results::Measure;
use isoscope::{Analysis, Grid, Volume};
use peak_alloc::PeakAlloc;
use rand::{Rng, SeedableRng};

#[global_allocator]
static ALLOCATOR: PeakAlloc = PeakAlloc;

/// This has room for the suggestions, which a porous object consults and whose size is fixed.
const BUDGET: usize = 80_000_000;

/// Bytes of about 220 where `depth` is positive and 20 elsewhere, with a soft edge and a little noise.
fn scan(dims: [usize; 3], depth: impl Fn([f64; 3]) -> f64) -> Volume {
    let mut random = rand_pcg::Pcg64::seed_from_u64(1);
    let mut samples = Vec::new();
    for z in 0..dims[2] {
        for y in 0..dims[1] {
            for x in 0..dims[0] {
                let edge = depth([x as f64, y as f64, z as f64]).clamp(-1.0, 1.0);
                samples.push((120.0 + 100.0 * edge + random.random_range(-5.0..5.0)) as u8);
            }
        }
    }
    Volume::from_vec(Grid::new(dims, [1.0; 3]).unwrap(), samples).unwrap()
}

fn measured(scan: &Volume, arguments: &[&str]) -> Measure {
    let analysis = Analysis::of(scan.clone()).with_arguments(arguments);
    analysis.unwrap().measure().unwrap()
}

#[test]
fn measuring_keeps_to_its_budget_and_gives_the_same_answers() {
    // Each thread has buffers of its own.
    let threads = rayon::ThreadPoolBuilder::new().num_threads(2);
    threads.build_global().unwrap();
    let disc = scan([3200, 3200, 1], |[x, y, _]| {
        1100.0 - (x - 1600.0).hypot(y - 1600.0)
    });
    let gyroid = scan([200; 3], |at| {
        let [x, y, z] = at.map(|length| length / 3.0);
        2.0 * (x.sin() * y.cos() + y.sin() * z.cos() + z.sin() * x.cos()) - 1.0
    });
    let budget = format!("--memory={BUDGET}");
    for scan in [disc, gyroid] {
        let before = ALLOCATOR.current_usage();
        ALLOCATOR.reset_peak_usage();
        let within_budget = measured(&scan, &[&budget, "--isovalue=120.5"]);
        let samples: usize = scan.grid().dims().iter().product();
        let taken = samples + ALLOCATOR.peak_usage() - before;
        assert!(taken < BUDGET, "{taken} bytes");

        let unlimited = measured(&scan, &["--isovalue=120.5"]);
        assert!((within_budget.volume / unlimited.volume - 1.0).abs() < 1e-9);
        assert!((within_budget.area / unlimited.area - 1.0).abs() < 1e-9);
        assert_eq!(within_budget.pieces, unlimited.pieces);
        assert_eq!(within_budget.tunnels, unlimited.tunnels);
        let suggested = measured(&scan, &[&budget]).isovalue;
        assert_eq!(suggested, measured(&scan, &[]).isovalue);
    }
}
