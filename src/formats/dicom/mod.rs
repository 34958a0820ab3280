//! DICOM images, put together into series.

mod image;
mod sizes;

use std::path::PathBuf;
use std::sync::Arc;

use glam::{DMat3, DVec3};
use image::Image;
use rayon::prelude::*;

use super::array::{Loader, Parts, joined};
use super::{Array, Contents, Input, guarded, paths};
use crate::field::{Frame, Grid, Samples};
use crate::{Error, Progress, Result, text};

pub(super) fn recognises(head: &[u8]) -> bool {
    // Old files have no preamble, and start with an early element of the meta or the identifying group.
    let is_bare = matches!(head, [2 | 8, 0, 0..=0x18, 0, ..])
        && head.windows(13).any(|word| word == b"1.2.840.10008");
    head.get(128..132) == Some(b"DICM") || is_bare
}

pub(super) fn read(input: &Input) -> Result<Contents> {
    let image = Image::read(input)?.ok_or_else(|| {
        Error::new(
            "it holds no image, or is cut short before it",
            "Open an image of the series, or its folder",
        )
    })?;
    let folder = input.path.parent().map(|parent| {
        if parent.as_os_str().is_empty() {
            ".".into()
        } else {
            parent.to_owned()
        }
    });
    let belongs = |path: &PathBuf| {
        Input::open(path)
            .ok()
            .filter(|other| recognises(&other.head))
            .and_then(|other| guarded(|| Image::read(&other)).ok()?)
            .is_some_and(|other| other.series == image.series)
    };
    let neighbours = |folder: &PathBuf| {
        let files = paths::children(folder).unwrap_or_default().0;
        let own = files
            .iter()
            .position(|file| file.file_name() == input.path.file_name())
            .unwrap_or(0);
        (own.saturating_sub(8)..files.len().min(own + 8))
            .any(|index| index != own && belongs(&files[index]))
    };
    let series = folder.filter(|folder| image.planes.len() == 1 && neighbours(folder));
    Ok(Contents {
        arrays: vec![assemble(vec![image])?],
        files: Vec::new(),
        series,
    })
}

/// One array per series, the largest first.
pub(super) fn read_series(files: &[PathBuf]) -> Result<Contents> {
    let read = |path: &PathBuf| {
        guarded(|| Image::read(&Input::open(path)?)).map_err(|error| error.in_file(path))
    };
    let mut groups: Vec<Vec<Image>> = Vec::new();
    let mut seen = std::collections::HashSet::new();
    for image in files
        .par_iter()
        .map(read)
        .collect::<Result<Vec<_>>>()?
        .into_iter()
        .flatten()
    {
        // A copy of a file is no further slice.
        if seen.insert((
            image.instance.clone(),
            image.number,
            image.planes[0]
                .position
                .map(|at| at.to_array().map(f64::to_bits)),
        )) || image.instance.is_empty()
        {
            match groups.iter_mut().find(|group| group[0].stacks_with(&image)) {
                Some(group) => group.push(image),
                None => groups.push(vec![image]),
            }
        }
    }
    groups.sort_by_key(|group| {
        std::cmp::Reverse(group.iter().map(|image| image.planes.len()).sum::<usize>())
    });
    let mut arrays: Vec<Array> = Vec::new();
    for group in groups {
        let title = group[0].title.clone();
        let name = (1..)
            .map(|copy| {
                if copy == 1 {
                    title.clone()
                } else {
                    format!("{title} ({copy})")
                }
            })
            .find(|name| arrays.iter().all(|array| array.name != *name));
        arrays.push(assemble(group)?.named(&name.unwrap_or(title)));
    }
    let count = arrays.len();
    for array in arrays.iter_mut().filter(|_| count > 1) {
        array.notices.push(format!(
            "The folder holds {count} series, listed as its variables. This is \"{}\".",
            array.name
        ));
    }
    Ok(Contents {
        arrays,
        files: files.to_vec(),
        series: None,
    })
}

/// The slices' step from their positions, with warnings if it is not regular.
fn slice_step(positions: &[DVec3], normal: DVec3, notices: &mut Vec<String>) -> DVec3 {
    let step = (positions[positions.len() - 1] - positions[0]) / (positions.len() - 1) as f64;
    let (least, most) = positions
        .windows(2)
        .map(|pair| (pair[1] - pair[0]).dot(normal))
        .fold((f64::MAX, 0.0f64), |(least, most), gap| {
            (least.min(gap), most.max(gap))
        });
    if most - least > 0.02 * step.dot(normal) {
        notices.push(format!(
            "The slices are unevenly spaced, {} to {} mm, and are shown at their mean spacing. Some may be missing.",
            text::number(least),
            text::number(most)
        ));
    }
    let tilt = step.angle_between(normal).to_degrees();
    if tilt < 0.5 {
        return normal * step.dot(normal);
    }
    notices.push(format!("The slices are tilted by {tilt:.1}°."));
    step
}

fn assemble(images: Vec<Image>) -> Result<Array> {
    let (first, mut notices) = (&images[0], Vec::new());
    let [across, down] = first.directions.unwrap_or([DVec3::X, DVec3::Y]);
    let normal = across.cross(down).normalize_or(DVec3::Z);
    let mut planes: Vec<(usize, usize)> = images
        .iter()
        .enumerate()
        .flat_map(|(file, image)| (0..image.planes.len()).map(move |frame| (file, frame)))
        .collect();
    let plane = |&(file, frame): &(usize, usize)| images[file].planes[frame];
    planes.sort_by_key(|&(file, _)| images[file].number);
    let (mut step, mut members, mut origin) = (
        normal * first.thickness,
        1,
        plane(&planes[0]).position.unwrap_or_default(),
    );
    if planes.iter().all(|at| plane(at).position.is_some()) {
        let height = |at: &(usize, usize)| plane(at).position.unwrap_or_default().dot(normal);
        let mut sorted = planes.clone();
        sorted.sort_by(|a, b| height(a).total_cmp(&height(b)));
        let mut levels: Vec<Vec<_>> = sorted
            .chunk_by(|a, b| height(b) - height(a) < 1e-3)
            .map(<[_]>::to_vec)
            .collect();
        if levels.len() > 1 {
            // Repeats of every position are time steps or echoes.
            levels.iter_mut().for_each(|level| {
                level.sort_by_key(|&(file, frame)| (images[file].number, file, frame))
            });
            members = levels.iter().map(Vec::len).min().unwrap_or(1);
            notices.extend((members * levels.len() < planes.len()).then(|| {
                format!(
                    "{} images that repeat a position were left out.",
                    planes.len() - members * levels.len()
                )
            }));
            planes = (0..members)
                .flat_map(|member| levels.iter().map(move |level| level[member]))
                .collect();
            let positions: Vec<DVec3> = levels
                .iter()
                .filter_map(|level| plane(&level[0]).position)
                .collect();
            (origin, step) = (positions[0], slice_step(&positions, normal, &mut notices));
        }
    } else if planes.len() > 1 {
        notices.push(
            "The images have no positions, so they are stacked in their stored order.".to_owned(),
        );
    }
    let ([width, height, channels], kind) = (first.size, first.kind);
    if channels > 1 {
        planes.truncate(planes.len() / std::mem::replace(&mut members, 1));
    }
    Grid::checked_len(&[width, height, channels, planes.len()])?;
    let (frame, unit) = (
        if first.directions.is_some() {
            Frame::Patient
        } else {
            Frame::Image
        },
        if first.spacing.is_some() { "mm" } else { "" },
    );
    let [row_step, column_step] = first.spacing.unwrap_or([1.0; 2]);
    let grid = Grid::placed(
        [width, height, planes.len() / members],
        DMat3::from_cols(across * column_step, down * row_step, step),
        origin,
    )?
    .in_frame(frame, unit);
    let (scales, value_unit): (Vec<[f64; 2]>, _) = (
        planes.iter().map(|at| plane(at).rescale).collect(),
        first.unit.clone(),
    );
    let shared = scales
        .iter()
        .all(|scale| *scale == scales[0])
        .then_some(scales[0]);
    let (images, plane_len) = (Arc::new(images), width * height * channels);
    let load: Loader = Box::new(move |progress: &Progress| {
        let decode = |image: &Image| {
            guarded(|| image.decode())
                .map_err(|error| error.in_file(&image.path))
                .and_then(|pixels| progress.advance(pixels.len()).map(|()| pixels))
        };
        let decoded: Vec<Vec<u8>> = images.par_iter().map(decode).collect::<Result<_>>()?;
        let parts: Vec<&[u8]> = planes
            .iter()
            .map(|&(file, frame)| {
                &decoded[file][frame * plane_len * kind.size()..][..plane_len * kind.size()]
            })
            .collect();
        let samples = Samples::new(joined(&parts)?, kind, cfg!(target_endian = "big"));
        let rescaled = |index: usize| {
            (samples.get(index) * scales[index / plane_len][0] + scales[index / plane_len][1])
                as f32
        };
        Ok(if shared.is_some() {
            samples
        } else {
            (0..samples.len())
                .into_par_iter()
                .map(rescaled)
                .collect::<Vec<_>>()
                .into()
        })
    });
    let mut array = Array {
        notices,
        ..Array::new(grid, members * channels, kind, load)
    };
    [array.calibration.slope, array.calibration.intercept] = shared.unwrap_or([1.0, 0.0]);
    array.calibration.unit = value_unit;
    Ok(if channels > 1 {
        array.with_parts(Parts::Colour, 1)
    } else {
        array
    })
}

#[cfg(test)]
mod tests {
    use crate::formats::{Dataset, ReadOptions};

    /// A CT slice of two pixels in the oldest form: implicit types and no preamble.
    fn slice(height: f64, value: i16) -> Vec<u8> {
        let (position, pixels) = (
            format!("0\\0\\{height:06.2}"),
            [value, -1].map(i16::to_le_bytes).concat(),
        );
        let elements: [(u32, &[u8]); 15] = [
            (0x0008_0016, b"1.2.840.10008.5.1.4.1.1.2\0"),
            (0x0020_0032, position.as_bytes()),
            (0x0020_0037, br"1\0\0\0\1\0 "),
            (0x0028_0002, &[1, 0]),
            (0x0028_0004, b"MONOCHROME2 "),
            (0x0028_0010, &[1, 0]),
            (0x0028_0011, &[2, 0]),
            (0x0028_0030, br"2\3 "),
            (0x0028_0100, &[16, 0]),
            (0x0028_0101, &[12, 0]),
            (0x0028_0102, &[11, 0]),
            (0x0028_0103, &[1, 0]),
            (0x0028_1052, b"-1000 "),
            (0x0028_1053, b"2 "),
            (0x7fe0_0010, &pixels),
        ];
        let encode = |(tag, value): (u32, &[u8])| {
            [
                &tag.rotate_left(16).to_le_bytes(),
                &(value.len() as u32).to_le_bytes(),
                value,
            ]
            .concat()
        };
        elements.map(encode).concat()
    }

    #[test]
    fn lying_lengths_and_endless_nesting_are_refused_before_they_are_parsed() {
        let (folder, sound) = (tempfile::tempdir().unwrap(), slice(0.0, 1));
        let refusal = |bytes: Vec<u8>| {
            std::fs::write(folder.path().join("a"), bytes).unwrap();
            crate::open(folder.path().join("a"))
                .err()
                .unwrap()
                .to_string()
        };
        // The length of the second element, and of the pixels.
        for at in [38, sound.len() - 8] {
            let lying = [
                &sound[..at],
                &4_000_000_000u32.to_le_bytes(),
                &sound[at + 4..],
            ]
            .concat();
            assert!(refusal(lying).contains("claims 4000000000"));
        }
        let nested = [0x1140_0008, u32::MAX, 0xe000_fffe, u32::MAX]
            .map(u32::to_le_bytes)
            .concat();
        assert!(refusal([&sound[..34], &nested.repeat(50_000)].concat()).contains("nested"));
    }

    #[test]
    fn a_series_is_sorted_rescaled_and_checked_for_gaps() {
        let folder = tempfile::tempdir().unwrap();
        for (name, height, value) in [("a", 12.0, 3), ("b", 0.0, 1), ("c", 4.0, 2)] {
            std::fs::write(folder.path().join(name), slice(height, value)).unwrap();
        }
        let dataset = Dataset::open(
            &[folder.path().to_owned()],
            &ReadOptions::default(),
            &Default::default(),
        )
        .unwrap();
        let volume = dataset.volume(None, None).unwrap();
        assert_eq!(
            volume.to_f64(),
            [-998.0, -1002.0, -996.0, -1002.0, -994.0, -1002.0]
        );
        assert_eq!(volume.grid().spacing(), [3.0, 2.0, 6.0]);
        assert!(dataset.notices[0].contains("unevenly spaced, 4 to 8"));
    }
}
