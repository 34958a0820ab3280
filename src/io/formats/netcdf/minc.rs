//! MINC 1: a variable `image` whose dimensions are named like `xspace`.

use std::sync::Arc;

use netcdf_reader::{NcFile, NcVariable};

use super::{attributes, classic_loader, sample_type};
use crate::Result;
use crate::field::{Grid, SampleType};
use crate::io::formats::Contents;
use crate::io::formats::hdf5::broken;
use crate::io::formats::input::cut_short;
use crate::io::formats::minc::{Attributes, Dimension, Image, Scales};

const IMAGE: &str = "image";

impl Attributes for NcVariable {
    fn numbers(&self, name: &str) -> Vec<f64> {
        attributes::numbers(self, name)
    }

    fn text(&self, name: &str) -> String {
        attributes::text(self, name)
    }
}

pub(super) fn recognises(file: &NcFile) -> bool {
    let has_space = |image: &NcVariable| {
        let mut names = image.dimensions.iter().map(|axis| &axis.name);
        names.any(|name| name == "xspace" || name == "yspace")
    };
    file.as_classic().is_some() && file.variable(IMAGE).is_ok_and(has_space)
}

pub(super) fn read(file: &Arc<NcFile>, file_len: usize) -> Result<Contents> {
    let variable = file.variable(IMAGE).map_err(broken)?;
    let mut dimensions = Vec::new();
    let mut sizes = Vec::new();
    for axis in variable.dimensions.iter().rev() {
        let size = axis.size as usize;
        dimensions.push(Dimension::new(
            &axis.name,
            size,
            file.variable(&axis.name).ok(),
        ));
        sizes.push(size);
    }
    let kind = signed_or_not(variable).ok_or_else(|| broken("its numbers are not plain"))?;
    let len = Grid::checked_len(&sizes)? * kind.size();
    if len > file_len {
        return Err(cut_short(file_len, len));
    }
    let image = Image {
        dimensions,
        kind,
        load: classic_loader(file.clone(), IMAGE.to_owned(), kind, sizes),
        scales: scales(file, len)?,
    };
    image.contents(variable)
}

/// NetCDF has only signed numbers. MINC's bytes are unsigned unless it says otherwise.
fn signed_or_not(variable: &NcVariable) -> Option<SampleType> {
    let kind = sample_type(variable)?;
    let sign = variable.text("signtype");
    let is_unsigned = sign == "unsigned" || (sign.is_empty() && kind.size() == 1);
    if is_unsigned && kind.letter() == 'i' {
        return SampleType::from_letter('u', kind.size());
    }
    Some(kind)
}

fn scales(file: &NcFile, most: usize) -> Result<Option<Scales>> {
    let (Ok(lows), Ok(highs)) = (file.variable("image-min"), file.variable("image-max")) else {
        return Ok(None);
    };
    let values = |variable: &NcVariable| -> Result<Vec<f64>> {
        let sizes: Vec<usize> = variable
            .dimensions
            .iter()
            .map(|axis| axis.size as usize)
            .collect();
        if Grid::checked_len(&sizes)? > most {
            return Err(broken("it has more scales than samples"));
        }
        let values = file
            .read_variable_unpacked(&variable.name)
            .map_err(broken)?;
        Ok(values.into_iter().collect())
    };
    Ok(Some(Scales {
        dimensions: highs
            .dimensions
            .iter()
            .map(|axis| axis.name.clone())
            .collect(),
        lows: values(lows)?,
        highs: values(highs)?,
    }))
}
