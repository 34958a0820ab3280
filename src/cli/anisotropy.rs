//! `isoscope anisotropy`

use std::path::PathBuf;

use serde_json::json;

use super::input::Input;
use super::output::{Answer, excerpt, facts};
use crate::anisotropy::{Interpolation, MOST_BINS};
use crate::export::Export;
use crate::{Result, text};

fn slice(text: &str) -> std::result::Result<(usize, usize), &'static str> {
    let parse = |(axis, index): (&str, &str)| {
        Some((
            ["x", "y", "z"]
                .iter()
                .position(|name| name.eq_ignore_ascii_case(axis))?,
            index.parse().ok()?,
        ))
    };
    text.split_once('=')
        .and_then(parse)
        .ok_or("expected x=K, y=K or z=K")
}

#[derive(clap::Args)]
pub(super) struct Anisotropy {
    /// [default: 256]
    #[arg(long, value_name = "B", value_parser = clap::value_parser!(u32).range(1..=MOST_BINS as i64))]
    bins: Option<u32>,
    /// The slice of a 3D field; by default the middle one along z
    #[arg(long, value_name = "z=K", value_parser = slice)]
    slice: Option<(usize, usize)>,
    /// Write the degenerate points
    #[arg(short, long, value_name = "POINTS.csv")]
    output: Option<PathBuf>,
    #[command(flatten)]
    input: Input,
}

impl Anisotropy {
    pub(super) fn run(self) -> Result<()> {
        let mut scene = self.input.scene()?;
        scene.data.reading.prefer_tensors = true;
        (scene.tensors.bins, scene.tensors.slice) = (
            self.bins.map_or(scene.tensors.bins, |bins| bins as usize),
            self.slice
                .map(|(axis, index)| [axis, index].into())
                .or(scene.tensors.slice),
        );
        self.input.answer(&scene, |study| {
            // The tree is partly sequential, and the histograms fill the other cores meanwhile.
            study.plane()?;
            let (topology, found) = rayon::join(|| study.topology(), || study.histograms(None));
            let (topology, found) = (topology?, found?);
            self.output.iter().try_for_each(|path| Export::DegeneratePoints.write(study, path))?;
            let [linear, subdivided, exact] = [Interpolation::Linear, Interpolation::Subdivided, Interpolation::Exact].map(|interpolation| found.cumulative(interpolation));
            let (monotone, branches) = (&topology.monotone, topology.join.branches.iter().filter(|branch| branch.length() > 0.0));
            let (points, wedges): (Vec<_>, _) = (monotone.degenerate.iter().map(|point| monotone.points[point.node]).collect(), monotone.degenerate.iter().filter(|point| point.wedge).count());
            let tree: Vec<_> = branches.map(|branch| json!({ "minimum": branch.birth, "saddle": branch.end.map(|saddle| saddle.value) })).collect();
            let summary = facts([
                ("Area", text::rounded(found.area, 6)),
                ("Degenerate points", format!("{wedges} wedges, {} trisectors", points.len() - wedges)),
                ("Join tree", format!("{} branches", tree.len())),
            ]);
            let table = format!("{summary}\nArea with at most each anisotropy\n{}", excerpt(&[("anisotropy", &found.edges), ("linear", linear), ("subdivided", subdivided), ("exact", exact)]));
            let cumulative = json!({ "linear": linear, "subdivided": subdivided, "exact": exact });
            Ok(Some(Answer { json: json!({ "area": found.area, "edges": found.edges, "cumulative": cumulative, "degenerate_points": points, "join_tree": tree }), table }))
        })
    }
}
