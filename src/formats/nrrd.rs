//! NRRD, attached or detached: <https://teem.sourceforge.net/nrrd/format.html>.

use glam::{DMat3, DVec3};

use super::array::{Loader, Parts, binary, joined, point, spacing_or_one};
use super::header::{
    Fields, Lines, ascii_samples, decode_text, invalid, length_unit, numbered_names, numbers,
};
use super::input::{Block, Packing, cut_short};
use super::{Array, Contents, Input};
use crate::field::{Bytes, ComponentOrder, Frame, Grid, SampleType, Samples};
use crate::{Error, Result};

pub(super) fn recognises(head: &[u8]) -> bool {
    decode_text(head)
        .trim_start()
        .to_uppercase()
        .starts_with("NRRD")
}

fn sample_type(name: &str) -> Result<SampleType> {
    use SampleType::*;
    Ok(match name.trim_end_matches("_t") {
        "signed char" | "int8" | "char" => Int8,
        "uchar" | "unsigned char" | "uint8" => Uint8,
        "short" | "short int" | "signed short" | "signed short int" | "int16" => Int16,
        "ushort" | "unsigned short" | "unsigned short int" | "uint16" => Uint16,
        "int" | "signed int" | "int32" => Int32,
        "uint" | "unsigned int" | "uint32" => Uint32,
        "longlong"
        | "long long"
        | "long long int"
        | "signed long long"
        | "signed long long int"
        | "int64" => Int64,
        "ulonglong" | "unsigned long long" | "unsigned long long int" | "uint64" => Uint64,
        "float" => Float32,
        "double" => Float64,
        _ => return Err(invalid("type", name)),
    })
}

/// Reads `none (1,0,0) (0, 1, 0)`.
fn vectors(fields: &Fields, name: &str) -> Result<Vec<Option<Vec<f64>>>> {
    let mut found = Vec::new();
    for piece in fields.text(name).unwrap_or_default().split(')') {
        let (words, inside) = piece
            .split_once('(')
            .map_or((piece, None), |(words, inside)| (words, Some(inside)));
        found.extend(words.split_whitespace().map(|_| None));
        if let Some(inside) = inside {
            found.push(
                Some(numbers::<f64>(&inside.replace(',', " "), name)?)
                    .filter(|vector| vector.iter().all(|value| value.is_finite())),
            );
        }
    }
    Ok(found)
}

pub(super) fn read(input: &Input) -> Result<Contents> {
    let mut lines = Lines::new(input)?;
    if !lines
        .find(|line| !line.is_empty())
        .is_some_and(|line| line.to_uppercase().starts_with("NRRD"))
    {
        return Err(Error::damaged("it does not start like a NRRD file"));
    }
    let (mut fields, mut listed) = (Fields::default(), Vec::new());
    while let Some(line) = lines.next().filter(|line| {
        !line.is_empty() || input.extension() == "nhdr" || fields.text("data file").is_some()
    }) {
        match line.split_once(':') {
            // `key:=value` is a user's note.
            Some((name, value)) if !line.starts_with('#') && !value.starts_with('=') => {
                fields.insert(name, value)?
            }
            _ if line.is_empty() || line.starts_with('#') || line.contains(":=") => {}
            _ => return Err(invalid("header line", &line)),
        }
        if fields.word("data file").split(' ').next() == Some("list") {
            listed = lines.by_ref().filter(|line| !line.is_empty()).collect();
        }
    }
    let kind = fields
        .required("type")
        .and_then(|_| sample_type(&fields.word("type")))?;
    let sizes: Vec<usize> = numbers(fields.required("sizes")?, "list of sizes")?;
    if fields
        .number::<usize>("dimension")?
        .is_some_and(|dimension| dimension != sizes.len())
        || sizes.is_empty()
    {
        return Err(invalid(
            "list of sizes for its dimension",
            fields.required("sizes")?,
        ));
    }
    let len = Grid::checked_len(&sizes)?;
    let names = match fields.text("data file") {
        Some(name) if listed.is_empty() => {
            numbered_names(name).unwrap_or_else(|| Ok(vec![name.to_owned()]))?
        }
        _ => listed,
    };
    let detached: Vec<Input> = names
        .iter()
        .map(|name| Input::beside(&input.path, name))
        .collect::<Result<_>>()?;
    let (encoding, files) = (
        fields.word("encoding"),
        detached.iter().map(|part| part.path.clone()).collect(),
    );
    // A file that was gzipped after its header was written is still the same data.
    let stored = |part: &Input| {
        if encoding.starts_with("gz") || part.path.extension().is_none_or(|last| last != "gz") {
            Ok(part.stored.clone())
        } else {
            part.all()
        }
    };
    let parts = if detached.is_empty() {
        vec![lines.rest()]
    } else {
        detached.iter().map(stored).collect::<Result<_>>()?
    };
    Ok(Contents {
        arrays: vec![describe(
            &fields,
            &sizes,
            kind,
            loader(&fields, parts, kind, len)?,
        )?],
        files,
        series: None,
    })
}

fn loader(fields: &Fields, parts: Vec<Bytes>, kind: SampleType, len: usize) -> Result<Loader> {
    if !len.is_multiple_of(parts.len()) {
        return Err(Error::damaged(format!(
            "its {len} samples cannot be shared equally by {} files",
            parts.len()
        )));
    }
    let (each, encoding) = (
        len / parts.len(),
        fields
            .required("encoding")
            .map(|_| fields.word("encoding"))?,
    );
    let skip = match fields.number::<i64>("byte skip")?.unwrap_or(0) {
        -1 => None,
        skip => Some(usize::try_from(skip).map_err(|_| invalid("byte skip", &skip.to_string()))?),
    };
    // Lines are skipped before inflating, bytes after.
    let lines: usize = fields.number("line skip")?.unwrap_or(0);
    let after_lines = |part: &Bytes| {
        part.after(
            part.split(|&byte| byte == b'\n')
                .take(lines)
                .map(|line| line.len() + 1)
                .sum(),
        )
    };
    let parts: Vec<Bytes> = parts.iter().map(after_lines).collect();
    let is_text = ["ascii", "text", "txt"].contains(&encoding.as_str());
    let big_endian = match fields.word("endian").as_str() {
        "big" => true,
        "little" => false,
        _ if kind.size() == 1 || is_text => false,
        other => {
            return Err(fields
                .required("endian")
                .err()
                .unwrap_or_else(|| invalid("endian", other)));
        }
    };
    let packing = match encoding.as_str() {
        "raw" => Packing::None,
        "gz" | "gzip" => Packing::Deflate,
        "bz2" | "bzip2" => Packing::Bzip2,
        _ if is_text || encoding == "hex" => {
            let texts: Vec<Bytes> = parts
                .iter()
                .map(|part| part.after(skip.unwrap_or(0)))
                .collect();
            return Ok(Box::new(move |_| {
                if is_text {
                    return ascii_samples(
                        &texts
                            .iter()
                            .map(|text| &text[..])
                            .collect::<Vec<_>>()
                            .join(&b' '),
                        kind,
                        len,
                    );
                }
                let parts: Vec<_> = texts
                    .iter()
                    .map(|text| from_hex(text, each * kind.size()))
                    .collect::<Result<_>>()?;
                Ok(Samples::new(joined(&parts)?, kind, big_endian))
            }));
        }
        _ => return Err(invalid("encoding", &encoding)),
    };
    let blocks = parts
        .into_iter()
        .map(|part| Block::new(part, packing, skip, each * kind.size()));
    Ok(binary(blocks.collect::<Result<_>>()?, kind, big_endian))
}

fn from_hex(text: &[u8], len: usize) -> Result<Vec<u8>> {
    let digits = text
        .iter()
        .filter(|byte| !byte.is_ascii_whitespace())
        .take(2 * len)
        .map(|&byte| char::from(byte).to_digit(16));
    let digits: Vec<u32> = digits
        .collect::<Option<_>>()
        .ok_or_else(|| Error::damaged("its hex data holds other characters"))?;
    if digits.len() < 2 * len {
        Err(cut_short(digits.len() / 2, len))
    } else {
        Ok(digits
            .chunks(2)
            .map(|pair| (16 * pair[0] + pair[1]) as u8)
            .collect())
    }
}

fn describe(fields: &Fields, sizes: &[usize], kind: SampleType, load: Loader) -> Result<Array> {
    let (kinds, directions) = (fields.word("kinds"), vectors(fields, "space directions")?);
    let kinds: Vec<&str> = kinds
        .split(' ')
        .chain(std::iter::repeat(""))
        .take(sizes.len())
        .collect();
    let is_spatial = |&axis: &usize| match directions.get(axis) {
        Some(direction)
            if directions.len() == sizes.len() && directions.iter().any(Option::is_some) =>
        {
            direction.is_some()
        }
        _ => ["", "domain", "space", "???", "none"].contains(&kinds[axis]),
    };
    let spatial: Vec<usize> = (0..sizes.len()).filter(is_spatial).take(3).collect();
    let others: Vec<usize> = (0..sizes.len())
        .filter(|axis| !spatial.contains(axis) && sizes[*axis] > 1)
        .collect();
    let before = |axis: usize| {
        spatial
            .iter()
            .filter(|&&earlier| earlier < axis)
            .map(|&earlier| sizes[earlier])
            .product::<usize>()
    };
    if others.iter().any(|&axis| before(axis) != before(others[0])) {
        return Err(Error::new(
            "it has components both before and after its spatial axes",
            "Export one component or time step",
        ));
    }
    let (spacings, lows, highs) = (
        fields.per_axis("spacings", sizes.len())?,
        fields.per_axis("axis mins", sizes.len())?,
        fields.per_axis("axis maxs", sizes.len())?,
    );
    let centres = fields.word("centers|centerings");
    let spacing = |&axis: &usize| {
        let intervals = sizes[axis] - usize::from(centres.split(' ').nth(axis) == Some("node"));
        let spanned = || Some((highs.get(axis)? - lows.get(axis)?) / intervals as f64);
        spacings
            .get(axis)
            .copied()
            .filter(|step| step.is_normal())
            .or_else(spanned)
            .unwrap_or(1.0)
    };
    let mut steps = DMat3::from_diagonal(spacing_or_one(
        &spatial.iter().map(spacing).collect::<Vec<_>>(),
    ));
    let given: Vec<DVec3> = directions
        .iter()
        .flatten()
        .map(|vector| point(vector))
        .take(3)
        .collect();
    (0..)
        .zip(&given)
        .for_each(|(axis, &step)| *steps.col_mut(axis) = step);
    if given.len() == 2 {
        steps.z_axis = steps.x_axis.cross(steps.y_axis).normalize_or_zero();
    }
    let (frame, to_lps) = match fields.word("space").trim_end_matches("-time") {
        "right-anterior-superior" | "ras" | "rast" => (Frame::Patient, DVec3::new(-1.0, -1.0, 1.0)),
        "left-anterior-superior" | "las" | "last" => (Frame::Patient, DVec3::new(1.0, -1.0, 1.0)),
        "left-posterior-superior" | "lps" | "lpst" => (Frame::Patient, DVec3::ONE),
        _ => (Frame::Plain, DVec3::ONE),
    };
    let lowest = || {
        point(
            &spatial
                .iter()
                .filter_map(|&axis| lows.get(axis).copied())
                .collect::<Vec<_>>(),
        )
    };
    let origin = vectors(fields, "space origin")?
        .into_iter()
        .flatten()
        .next()
        .map_or_else(lowest, |origin| point(&origin));
    let mut units = fields
        .text("space units|units")
        .unwrap_or_default()
        .split('"')
        .skip(1)
        .step_by(2)
        .filter(|unit| !unit.is_empty());
    let unit = length_unit(
        units
            .next()
            .unwrap_or(if frame == Frame::Patient { "mm" } else { "" }),
    );
    let dims = [0, 1, 2].map(|axis| spatial.get(axis).map_or(1, |&axis| sizes[axis]));
    let grid = Grid::placed(dims, DMat3::from_diagonal(to_lps) * steps, origin * to_lps)?
        .in_frame(frame, &unit);

    let (meaning, apart) = others
        .first()
        .map_or(("", grid.len()), |&axis| (kinds[axis], before(axis)));
    let parts = match meaning {
        "rgb-color" | "rgba-color" | "3-color" | "4-color" => Parts::Colour,
        "complex" | "point" | "normal" | "3-gradient" | "3-normal" => Parts::Vector,
        _ if meaning.ends_with("vector") => Parts::Vector,
        _ => Parts::Members,
    };
    let count = others.iter().map(|&axis| sizes[axis]).product();
    let order = match (meaning, count) {
        ("2d-symmetric-matrix", _) => Some(ComponentOrder::Upper2d),
        ("2d-matrix", _) => Some(ComponentOrder::Matrix2d),
        _ => [
            ComponentOrder::Upper,
            ComponentOrder::Masked,
            ComponentOrder::Matrix,
        ]
        .into_iter()
        .find(|order| order.len() == count && (apart == 1 || meaning.ends_with("matrix"))),
    };
    let mut array = Array::new(grid.clone(), count, kind, load)
        .with_parts(parts, apart)
        .with_tensors(order, meaning.ends_with("matrix"));
    if let Some(view) = &mut array.tensors {
        let axes: Vec<DVec3> = vectors(fields, "measurement frame")?
            .iter()
            .flatten()
            .map(|axis| point(axis))
            .collect();
        let world_from_components = if let [x, y, z] = axes[..] {
            DMat3::from_cols(x, y, z)
        } else {
            DMat3::IDENTITY
        };
        view.grid_from_components =
            grid.directions().inverse() * DMat3::from_diagonal(to_lps) * world_from_components;
    }
    fields
        .text("sample units")
        .unwrap_or_default()
        .trim_matches('"')
        .clone_into(&mut array.calibration.unit);
    Ok(array)
}
