//! TIFF and BigTIFF stacks, with the layout and spacing that ImageJ and OME record.

use std::io::Cursor;

use rayon::prelude::*;
use tiff::decoder::{Decoder, Limits};
use tiff::tags::Tag;

use super::array::{LUMINANCE, Loader, Parts, binary, joined, spacing_or_one};
use super::header::{decode_text, length_unit};
use super::input::check_plausible;
use super::input::{Block, Packing};
use super::record::Record;
use super::{Array, Contents, Input, guarded};
use crate::field::{Bytes, Frame, Grid, SampleType, Samples};
use crate::{Error, Result};

const WHITE_IS_ZERO: u64 = 0;
const PALETTE: u64 = 3;

type Reader = Decoder<Cursor<Bytes>>;

pub(super) fn recognises(head: &[u8]) -> bool {
    matches!(
        head,
        [b'I', b'I', 42 | 43, 0, ..] | [b'M', b'M', 0, 42 | 43, ..]
    )
}

fn broken(error: tiff::TiffError) -> Error {
    Error::new(
        format!("the TIFF cannot be decoded ({error})"),
        "Copy it again, or save it without compression",
    )
}

fn reader(bytes: &Bytes) -> Result<Reader> {
    let mut limits = Limits::default();
    (
        limits.decoding_buffer_size,
        limits.intermediate_buffer_size,
        limits.ifd_value_size,
    ) = (1 << 30, bytes.len(), bytes.len());
    Ok(Decoder::new(Cursor::new(bytes.clone()))
        .map_err(broken)?
        .with_limits(limits))
}

fn tag(reader: &mut Reader, tag: Tag) -> Vec<u64> {
    reader
        .find_tag_unsigned_vec(tag)
        .ok()
        .flatten()
        .unwrap_or_default()
}

struct Page {
    index: usize,
    directory: usize,
    /// Width, height, channels, bits, sample format and planar configuration.
    form: [usize; 6],
    /// Where its bytes start, if they lie uncompressed and in order.
    plain: Option<usize>,
}

fn pages(reader: &mut Reader) -> Result<Vec<Page>> {
    let mut pages = Vec::new();
    for index in 0.. {
        let form = [
            Tag::ImageWidth,
            Tag::ImageLength,
            Tag::SamplesPerPixel,
            Tag::BitsPerSample,
            Tag::SampleFormat,
            Tag::PlanarConfiguration,
        ];
        let form = form.map(|name| tag(reader, name).first().map_or(1, |&value| value as usize));
        let (offsets, lengths) = (
            tag(reader, Tag::StripOffsets),
            tag(reader, Tag::StripByteCounts),
        );
        let in_order = offsets
            .windows(2)
            .zip(&lengths)
            .all(|(pair, &length)| pair[0].checked_add(length) == Some(pair[1]));
        let stored = [Tag::Compression, Tag::Predictor]
            .iter()
            .all(|&name| tag(reader, name).iter().all(|&method| method == 1));
        let plain = offsets
            .first()
            .filter(|_| in_order && stored && form[3] >= 8)
            .map(|&start| start as usize);
        // Bit 0 marks a thumbnail or a level of a pyramid.
        if index == 0
            || tag(reader, Tag::NewSubfileType)
                .iter()
                .all(|kind| kind & 1 == 0)
        {
            pages.push(Page {
                index,
                directory: reader.ifd_pointer().map_or(0, |pointer| pointer.0 as usize),
                form,
                plain,
            });
        }
        if !reader.more_images() {
            break;
        }
        reader.next_image().map_err(broken)?;
    }
    Ok(pages)
}

/// A copy whose pages claim to be plain grey: the decoder refuses palettes and inverts white-is-zero.
fn as_grey(bytes: &Bytes, pages: &[Page]) -> Bytes {
    let (mut copy, record) = (
        bytes.to_vec(),
        Record {
            bytes,
            big_endian: bytes[0] == b'M',
        },
    );
    let (counter, entry, value) = if bytes[2..4].contains(&43) {
        (SampleType::Uint64, 20, 12)
    } else {
        (SampleType::Uint16, 12, 8)
    };
    for page in pages {
        let mut entries = (0..(record.one(counter, page.directory) as usize).min(1 << 16))
            .map(|index| page.directory + counter.size() + index * entry);
        let found = entries.find(|&at| {
            record.one(SampleType::Uint16, at) == f64::from(Tag::PhotometricInterpretation.to_u16())
        });
        if let Some(byte) =
            found.and_then(|at| copy.get_mut(at + value + usize::from(record.big_endian)))
        {
            *byte = 1;
        }
    }
    Bytes::new(copy)
}

/// How pages make up channels, slices and time steps, and how far apart samples lie.
struct Stack {
    /// The count of each, and how many pages lie between one and the next.
    axes: [(usize, usize); 3],
    spacing: [f64; 3],
    unit: String,
}

fn stack(reader: &mut Reader, description: &str, pages: usize) -> Stack {
    let between = |start: &str, end: char| {
        description
            .split_once(start)
            .and_then(|(_, rest)| rest.split(end).next())
    };
    let number = |text: Option<&str>| {
        text.and_then(|text| text.trim().parse::<f64>().ok())
            .unwrap_or(1.0)
    };
    let [x, y] = [Tag::XResolution, Tag::YResolution].map(|name| match reader.find_tag(name) {
        Ok(Some(tiff::decoder::ifd::Value::Rational(pixels, per))) => {
            f64::from(per) / f64::from(pixels)
        }
        _ => 1.0,
    });
    let (counts, order, spacing, unit) = if description.starts_with("ImageJ") {
        let counts =
            ["\nchannels=", "\nslices=", "\nframes="].map(|key| number(between(key, '\n')));
        (
            counts,
            "CZT",
            [x, y, number(between("\nspacing=", '\n'))],
            between("\nunit=", '\n').unwrap_or_default(),
        )
    } else if description.contains("<OME") {
        let attribute = |name: String| between(&format!(" {name}=\""), '"');
        let unit = attribute("PhysicalSizeX".into()).map_or("", |_| {
            attribute("PhysicalSizeXUnit".into()).unwrap_or("µm")
        });
        let order = attribute("DimensionOrder".into())
            .and_then(|order| order.get(2..))
            .unwrap_or("ZCT");
        (
            ["C", "Z", "T"].map(|axis| number(attribute(format!("Size{axis}")))),
            order,
            ["X", "Y", "Z"].map(|axis| number(attribute(format!("PhysicalSize{axis}")))),
            unit,
        )
    } else if tag(reader, Tag::ResolutionUnit) == [3] {
        (
            [1.0; 3],
            "CZT",
            [x, y, x].map(|centimetres| 10.0 * centimetres),
            "mm",
        )
    } else {
        // Dots per inch are for printing; only their ratio is about the data.
        ([1.0; 3], "CZT", [1.0, y / x, 1.0], "")
    };
    let counts = counts.map(|count| count as usize);
    let place = |axis: usize| order.find(['C', 'Z', 'T'][axis]).unwrap_or(axis);
    let axes = match counts {
        // A plain stack is often labelled as time steps or channels by mistake.
        _ if counts
            .iter()
            .try_fold(1usize, |product, &count| product.checked_mul(count))
            != Some(pages)
            || (counts.contains(&pages) && pages > 4) =>
        {
            [(1, 0), (pages, 1), (1, 0)]
        }
        _ => [0, 1, 2].map(|axis| {
            (
                counts[axis],
                (0..3)
                    .filter(|&other| place(other) < place(axis))
                    .map(|other| counts[other])
                    .product(),
            )
        }),
    };
    Stack {
        axes,
        spacing: spacing_or_one(&spacing).abs().into(),
        unit: length_unit(unit),
    }
}

pub(super) fn read(input: &Input) -> Result<Contents> {
    let mut bytes = input.all()?;
    let mut first = reader(&bytes)?;
    let mut pages = pages(&mut reader(&bytes)?)?;
    let (form @ [width, height, channels, bits, format, planar], all) =
        (pages[0].form, pages.len());
    pages.retain(|page| page.form == form);
    let mut notices: Vec<_> = (pages.len() < all)
        .then(|| {
            format!(
                "{} pages of another size or type were left out.",
                all - pages.len()
            )
        })
        .into_iter()
        .collect();
    let kind = SampleType::from_letter(
        ['u', 'u', 'i', 'f'].get(format).copied().unwrap_or('u'),
        bits.div_ceil(8),
    )
    .filter(|_| bits.is_power_of_two());
    let kind = kind.ok_or_else(|| {
        Error::new(
            format!("samples of {bits} bits cannot be read"),
            "Save it with 8, 16 or 32 bits",
        )
    })?;
    let page_bytes = Grid::checked_len(&[width, height, channels])? * kind.size();
    let mut text = vec![0; bytes.len().min(1 << 20)];
    let description = first
        .image_ifd()
        .find_tag_bytes(Tag::ImageDescription, &mut text, 0)
        .map_err(broken)?
        .map_or_else(String::new, |len| decode_text(&text[..len.min(text.len())]));
    // Beyond 4 GB ImageJ writes one directory, and all slices after the first.
    let promised = description
        .split_once("\nimages=")
        .and_then(|(_, rest)| rest.lines().next()?.parse::<usize>().ok());
    if let (
        Some(images),
        &[
            Page {
                plain: Some(start), ..
            },
        ],
    ) = (promised.filter(|&images| images > 1), &pages[..])
    {
        Block::new(
            bytes.clone(),
            Packing::None,
            Some(start),
            images.saturating_mul(page_bytes),
        )?;
        pages = (0..images)
            .map(|index| Page {
                index,
                directory: 0,
                form,
                plain: Some(start + index * page_bytes),
            })
            .collect();
    }
    Grid::checked_len(&[width, height, channels, pages.len()])?;
    check_plausible(page_bytes * pages.len(), bytes.len())?;
    let photometric = tag(&mut first, Tag::PhotometricInterpretation)
        .first()
        .copied()
        .unwrap_or(1);
    if photometric > PALETTE {
        return Err(Error::new(
            "its colour model is neither grey nor RGB",
            "Save it as grey or RGB",
        ));
    }
    if [WHITE_IS_ZERO, PALETTE].contains(&photometric)
        && pages.iter().any(|page| page.plain.is_none())
    {
        bytes = as_grey(&bytes, &pages);
    }
    // ImageJ's palette only colours its display; anyone else's is what the indices mean.
    let colours = if photometric == PALETTE
        && kind == SampleType::Uint8
        && !description.starts_with("ImageJ")
    {
        tag(&mut first, Tag::ColorMap)
    } else {
        Vec::new()
    };
    let luminance = |index: usize| {
        LUMINANCE
            .iter()
            .zip(colours.chunks(colours.len() / 3))
            .map(|(weight, channel)| weight * channel[index] as f64 / 257.0)
            .sum::<f64>()
    };
    let palette: Vec<u8> = (0..colours.len() / 3)
        .map(|index| luminance(index).round() as u8)
        .collect();
    notices.extend(
        (!palette.is_empty()).then(|| "Palette colours were turned to luminance.".to_owned()),
    );

    let Stack {
        axes:
            [
                (variables, variable_step),
                (depth, slice_step),
                (times, time_step),
            ],
        spacing,
        unit,
    } = stack(&mut first, &description, pages.len());
    let (depth, times, slice_step) = if channels > 1 {
        (
            depth * times,
            1,
            if times > 1 { variables } else { slice_step },
        )
    } else {
        (depth, times, slice_step)
    };
    let grid = Grid::new([width, height, depth], spacing)?.in_frame(Frame::Image, &unit);
    let array = |variable: usize| {
        let place = |plane: usize| {
            variable * variable_step + plane % depth * slice_step + plane / depth * time_step
        };
        let chosen: Vec<&Page> = (0..depth * times)
            .filter_map(|plane| pages.get(place(plane)))
            .collect();
        let (stored, palette) = (loader(&bytes, &chosen, kind, page_bytes)?, palette.clone());
        let load: Loader = Box::new(move |progress| {
            let samples = stored(progress)?;
            let grey = |&index: &u8| palette.get(usize::from(index)).copied().unwrap_or(0);
            Ok(if palette.is_empty() {
                samples
            } else {
                samples.bytes().iter().map(grey).collect::<Vec<u8>>().into()
            })
        });
        let mut array = Array {
            notices: notices.clone(),
            ..Array::new(grid.clone(), times * channels, kind, load)
        };
        if channels > 1 {
            array = array.with_parts(
                if photometric == 2 || channels == 2 {
                    Parts::Colour
                } else {
                    Parts::Members
                },
                if planar == 2 { width * height } else { 1 },
            );
        }
        Ok(if variables > 1 {
            array.named(&format!("channel {}", variable + 1))
        } else {
            array
        })
    };
    Ok((0..variables)
        .map(array)
        .collect::<Result<Vec<_>>>()?
        .into())
}

fn loader(bytes: &Bytes, pages: &[&Page], kind: SampleType, page_bytes: usize) -> Result<Loader> {
    if let Some(starts) = pages
        .iter()
        .map(|page| page.plain)
        .collect::<Option<Vec<usize>>>()
    {
        let runs = starts.chunk_by(|a, b| a.checked_add(page_bytes) == Some(*b));
        let blocks = runs.map(|run| {
            Block::new(
                bytes.clone(),
                Packing::None,
                Some(run[0]),
                run.len() * page_bytes,
            )
        });
        return Ok(binary(
            blocks.collect::<Result<_>>()?,
            kind,
            bytes[0] == b'M',
        ));
    }
    let (bytes, indices, [width, height, channels, bits, ..]) = (
        bytes.clone(),
        pages.iter().map(|page| page.index).collect::<Vec<_>>(),
        pages[0].form,
    );
    Ok(Box::new(move |progress| {
        let decode = |reader: &mut Result<Reader>, &index: &usize| {
            let (reader, row) = (
                reader.as_mut().map_err(|error| error.clone())?,
                (width * channels * bits).div_ceil(8),
            );
            let mut page = vec![0; row * height];
            guarded(|| {
                reader
                    .seek_to_image(index)
                    .and_then(|()| reader.read_image_bytes(&mut page))
                    .map_err(broken)
            })?;
            if bits < 8 {
                let sample = |row: &[u8], x: usize| {
                    row[x * bits / 8] >> (8 - bits - x * bits % 8) & ((1 << bits) - 1)
                };
                page = page
                    .chunks(row)
                    .flat_map(|row| (0..width * channels).map(move |x| sample(row, x)))
                    .collect();
            }
            progress.advance(page_bytes).map(|()| page)
        };
        let decoded: Vec<Vec<u8>> = indices
            .par_iter()
            .map_init(|| reader(&bytes), decode)
            .collect::<Result<_>>()?;
        Ok(Samples::new(
            joined(&decoded)?,
            kind,
            cfg!(target_endian = "big"),
        ))
    }))
}
