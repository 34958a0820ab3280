//! `isoscope complexity`

use serde_json::json;

use super::input::Input;
use super::output::{Answer, excerpt, facts};
use crate::{Result, text};

pub(super) fn run(input: &Input) -> Result<()> {
    input.answer(&input.scene()?, |study| {
        let (isovalues, growth, average) = (study.levels()?.isovalues(), study.growth()?, *study.average_area()?);
        let [cells, triangles] = [&growth.active_cells, &growth.triangles].map(|sizes| growth.exponents(sizes));
        let exponents = excerpt(&[("isovalue", &isovalues), ("cell exponent", &cells), ("triangle exponent", &triangles)]);
        let table = format!("{exponents}\nAverage area\n{}", facts(average.named().map(|(name, area)| (name, text::number(area)))));
        Ok(Some(Answer { json: json!({ "isovalues": isovalues, "cell_exponent": cells, "triangle_exponent": triangles, "average_area": average }), table }))
    })
}
