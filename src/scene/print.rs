//! The author's choices for exported figures.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

/// In points. It is 12 pixels at 96 to the inch.
pub(crate) const USUAL_FONT_SIZE: f64 = 9.0;
pub(crate) const FONT_SIZES: [usize; 2] = [4, 36];

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Print {
    pub legend: bool,
    /// Whether the chosen values are marked.
    pub marker: bool,
    /// In points.
    pub font_size: f64,
    /// What belongs to single figures, by their keywords.
    pub figures: BTreeMap<String, FigureSettings>,
}

impl Default for Print {
    fn default() -> Self {
        Self {
            legend: true,
            marker: true,
            font_size: USUAL_FONT_SIZE,
            figures: BTreeMap::new(),
        }
    }
}

/// `None` leaves a choice to the program.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct FigureSettings {
    pub title: Option<String>,
    pub x_range: Option<[f64; 2]>,
    pub y_range: Option<[f64; 2]>,
}

impl Print {
    pub(crate) fn of_figure(&self, keyword: &str) -> FigureSettings {
        self.figures.get(keyword).cloned().unwrap_or_default()
    }

    pub(crate) fn set_figure(&mut self, keyword: String, settings: FigureSettings) {
        self.figures.insert(keyword, settings);
        self.figures
            .retain(|_, settings| *settings != FigureSettings::default());
    }

    /// How many times larger than usual all lettering and lines are.
    pub(crate) fn scale(&self) -> f64 {
        let [least, most] = FONT_SIZES.map(|size| size as f64);
        self.font_size.clamp(least, most) / USUAL_FONT_SIZE
    }
}
