//! MINC 2: the group `minc-2.0`, with an image and a dataset for each dimension.

use hdf5_reader::Dataset;

use super::file::{File, broken, number_type, numbers, texts};
use crate::field::Grid;
use crate::io::formats::Contents;
use crate::io::formats::input::check_plausible;
use crate::io::formats::minc::{Attributes, Dimension, Image, Scales};
use crate::{Error, Progress, Result};

const FINEST: &str = "minc-2.0/image/0";
const MOST_SCALES: usize = 1 << 24;

impl Attributes for Dataset {
    fn numbers(&self, name: &str) -> Vec<f64> {
        numbers(self.attribute(name))
    }

    fn text(&self, name: &str) -> String {
        let text = texts(self.attribute(name)).concat();
        text.trim_end_matches('\0').to_owned()
    }
}

pub(super) fn recognises(file: &File) -> bool {
    file.structure.group("minc-2.0").is_ok()
}

/// The slowest first. A single number may keep the names of the image's.
fn dimension_names(dataset: &Dataset) -> Vec<String> {
    let order = dataset.text("dimorder");
    let names = order.split(',').take(dataset.ndim());
    names.map(|name| name.trim().to_owned()).collect()
}

fn sizes_of(dataset: &Dataset) -> Vec<usize> {
    let shape = dataset.shape().iter().rev();
    shape.map(|&size| size as usize).collect()
}

pub(super) fn read(file: &File, file_len: usize) -> Result<Contents> {
    let dataset = file
        .structure
        .dataset(&format!("{FINEST}/image"))
        .map_err(broken)?;
    let sizes = sizes_of(&dataset);
    let names = dimension_names(&dataset);
    if names.len() != sizes.len() {
        return Err(Error::damaged("it does not name each of its dimensions"));
    }
    let mut dimensions = Vec::new();
    for (name, &size) in names.iter().rev().zip(&sizes) {
        let described = file
            .structure
            .dataset(&format!("minc-2.0/dimensions/{name}"));
        dimensions.push(Dimension::new(name, size, described.ok().as_ref()));
    }
    let (kind, _) =
        number_type(dataset.dtype()).ok_or_else(|| broken("its numbers are not plain"))?;
    check_plausible(Grid::checked_len(&sizes)? * kind.size(), file_len)?;
    let image = Image {
        dimensions,
        kind,
        load: file.loader(&dataset, &sizes)?,
        scales: scales(file)?,
    };
    image.contents(&dataset)
}

fn scales(file: &File) -> Result<Option<Scales>> {
    let find = |name: &str| file.structure.dataset(&format!("{FINEST}/{name}"));
    let (Ok(lows), Ok(highs)) = (find("image-min"), find("image-max")) else {
        return Ok(None);
    };
    let values = |dataset: &Dataset| -> Result<Vec<f64>> {
        let mut sizes = sizes_of(dataset);
        if sizes.is_empty() {
            sizes.push(1);
        }
        if Grid::checked_len(&sizes)? > MOST_SCALES {
            return Err(broken("it has more scales than it can have slices"));
        }
        let load = file.loader(dataset, &sizes)?;
        Ok(load.all(&Progress::default())?.to_f64())
    };
    Ok(Some(Scales {
        dimensions: dimension_names(&highs),
        lows: values(&lows)?,
        highs: values(&highs)?,
    }))
}
