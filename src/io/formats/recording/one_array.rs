//! Recordings of one array in a file or a store.

use std::collections::{HashMap, HashSet};
use std::path::Path;

use glam::DVec3;

use super::generated::respace;
use super::{Content, Extent, Recording, TimeAndChannel, channel_name};
use crate::field::{Bytes, Derived, Grid, Samples, TensorDomain};
use crate::io::formats::array::{Array, ScalarView};
use crate::io::formats::axes::{Axes, AxisUse, Clock, Meaning};
use crate::io::formats::dataset::Dataset;
use crate::io::formats::format::Described;
use crate::io::formats::guard::guarded;
use crate::io::formats::loader::{Loader, len_of, select};
use crate::io::formats::names::{DICOM, NETCDF, SLICES, TIFF};
use crate::io::formats::options::ReadOptions;
use crate::io::formats::resolution::{Cost, Cut, Resolution};
use crate::io::formats::zero_tail::require_filled;
use crate::{Error, Progress, Result};

/// Fewer bytes than this are copied out of their file, which is then free for other programs.
const LEAST_MAPPED: usize = 8 << 20;
const MOST_CHANNELS: usize = 1 << 16;
const SHEAR_NOTICE: &str =
    "The axes are not at right angles. Similarity distances and filters ignore the shear.";

impl Recording {
    pub(super) fn of_array(
        path: &Path,
        described: Described,
        options: &ReadOptions,
    ) -> Result<Self> {
        let mut arrays = described.contents.arrays;
        name_apart(&mut arrays);
        let mut about = Dataset {
            variables: arrays.iter().map(|array| array.name.clone()).collect(),
            files: described.contents.files,
            series: described.contents.series,
            ..Dataset::empty(path, described.format)
        };
        let named_channel = named_channel(&arrays, options);
        let chosen = if named_channel.is_some() {
            0
        } else {
            options.choose(&arrays)?
        };
        let mut array = arrays.swap_remove(chosen);
        // Opening a file as raw data is the way to read it whatever it holds.
        if options.raw.is_none() && !about.files.is_empty() {
            require_filled(&array)?;
        }
        let mut derived = options.derive;
        if derived
            .take_if(|derived| *derived == Derived::Suv)
            .is_some()
        {
            array.scale_to_uptake()?;
        }
        let as_stored = array.scalars.as_ref().map(|view| view.axes.clone());
        // A channel that was asked for by name stays a channel.
        let wanted = options.axis.map(|wanted| {
            if named_channel.is_some() {
                AxisUse::DepthOrMembers
            } else {
                wanted
            }
        });
        adjust(&mut array, wanted, options, described.format)?;
        let mut extent = extent_of(&array)?;
        if let Some(axes) = as_stored.filter(|_| array.mesh.is_none()) {
            extent.uses = fitting_uses(&axes);
            extent.is_guess = axes.changeable().is_some_and(|axis| axis.is_guess);
        }
        if about.variables == [""] && extent.channels.len() > 1 {
            about.variables = (0..extent.channels.len()).map(channel_name).collect();
        }
        add_facts(&mut about, &array, options);
        // Someone who asked for tensors need not hear how they would be shown as vectors.
        if options.prefer_tensors
            && array.tensors.is_some()
            && let Some(view) = &mut array.scalars
        {
            view.is_second_choice = true;
        }
        Ok(Self {
            about,
            extent,
            named_channel,
            content: Content::Array(Box::new(array), derived),
        })
    }

    pub(super) fn read_array(
        &self,
        array: &Array,
        derived: Option<Derived>,
        step: TimeAndChannel,
        cut: &Cut,
        progress: &Progress,
    ) -> Result<Dataset> {
        let mut dataset = self.about.clone();
        let is_all =
            cut.resolution == 0 && self.grid(0)?.is_none_or(|grid| cut.region == grid.whole());
        let mut all = None;
        if let Some(view) = array
            .tensors
            .clone()
            .filter(|view| is_all && !matches!(view.domain, TensorDomain::Cells(..)))
        {
            progress.begin(usize::MAX);
            let samples = all.insert(copied_if_small(guarded(|| array.load.all(progress))?));
            dataset.tensors = Some(view.filled(samples.clone(), array.calibration.clone())?);
        }
        let Some(finest) = &array.scalars else {
            return Ok(dataset);
        };
        let level = &self.extent.resolutions[cut.resolution];
        if let Some(view) = &array.mesh {
            view.fill(
                &mut dataset,
                &level.grid.part(&cut.region),
                step.time,
                derived,
                progress,
            )?;
            return Ok(dataset);
        }
        if derived.is_some() && cut.region != level.grid.whole() {
            return Err(Error::new(
                "deriving a field needs all samples at once, and they do not fit in memory",
                "Allow more with --memory",
            ));
        }
        let (view, load) = match level.stored {
            0 => (finest, &array.load),
            coarser => (&array.coarser[coarser - 1].0, &array.coarser[coarser - 1].1),
        };
        let sizes = view.axes.sizes();
        let spans = view
            .axes
            .spans(&level.spans(&cut.region), step.time, step.channel);
        progress.begin(len_of(&spans) * array.kind.size());
        let samples = match &all {
            Some(all) => select(all, &sizes, &spans)?,
            None => copied_if_small(guarded(|| load.read(&sizes, &spans, progress))?),
        };
        let grid = level.grid.part(&cut.region);
        let mut notices = Vec::new();
        dataset.scalars = Some(ScalarView::new(grid, view.axes.within(&spans)).filled(
            &samples,
            &array.calibration_of(step.channel),
            derived,
            &mut notices,
        )?);
        if !finest.is_second_choice {
            dataset.notices.append(&mut notices);
        }
        Ok(dataset)
    }
}

fn add_facts(about: &mut Dataset, array: &Array, options: &ReadOptions) {
    about.variable.clone_from(&array.name);
    about.components = array.components();
    about.native = array.native.clone();
    about.is_pet = array.uptake_factor.is_some();
    about.notices.clone_from(&array.notices);
    if options.prefer_tensors || array.scalars.is_none() {
        about
            .notices
            .extend(array.tensors.iter().flat_map(|view| view.notices.clone()));
    }
    if array
        .scalars
        .as_ref()
        .is_some_and(|view| view.grid.is_sheared())
    {
        about.notices.push(SHEAR_NOTICE.to_owned());
    }
}

/// Arrays that share a name get a number from the second on, so that each can be chosen.
fn name_apart(arrays: &mut [Array]) {
    let given: HashSet<String> = arrays.iter().map(|array| array.name.clone()).collect();
    let mut counts: HashMap<String, usize> = HashMap::new();
    for array in arrays {
        let count = counts.entry(array.name.clone()).or_default();
        *count += 1;
        if *count == 1 {
            continue;
        }
        let stem = if array.name.is_empty() {
            "array"
        } else {
            &array.name
        };
        while given.contains(&format!("{stem} {count}")) {
            *count += 1;
        }
        array.name = format!("{stem} {count}");
    }
}

/// The channels of a file's only array can be chosen as variables.
fn named_channel(arrays: &[Array], options: &ReadOptions) -> Option<usize> {
    let [array] = arrays else { return None };
    let wanted = options.variable.as_ref()?;
    let count = array
        .scalars
        .as_ref()?
        .axes
        .count(Meaning::Channel)
        .min(MOST_CHANNELS);
    let is_named = |&index: &usize| {
        channel_name(index).eq_ignore_ascii_case(wanted)
            || array.channel_names.get(index) == Some(wanted)
    };
    (0..count).find(is_named).filter(|_| count > 1)
}

/// Applies the options that hold for any format, to every level.
fn adjust(
    array: &mut Array,
    mut wanted: Option<AxisUse>,
    options: &ReadOptions,
    format: &str,
) -> Result<()> {
    if let Some(tensors) = &mut array.tensors {
        respace(&mut tensors.domain, options)?;
    }
    let Some(finest) = &mut array.scalars else {
        return Ok(());
    };
    if let Some(view) = &array.mesh {
        if options.spacing.is_some() {
            return Err(Error::new(
                "a mesh has coordinates of its own, and no spacing",
                "Leave the spacing out",
            ));
        }
        finest.grid = options.restated(
            view.mesh
                .grid(options.resampled.unwrap_or([[0.0, 1.0]; 3]))?,
        );
        for (axis, size) in finest.axes.0.iter_mut().zip(finest.grid.dims()) {
            axis.size = size;
        }
        return Ok(());
    }
    let stored = finest.grid.clone();
    let [dx, dy, mut dz] = stored.spacing();
    let is_flat_series = stored.dims()[2] == 1 && finest.axes.count(Meaning::Time) > 1;
    // This use gives what scenes of format 1 gave, and that differed by format.
    if wanted == Some(AxisUse::DepthOrMembers) && is_flat_series {
        match &array.clock.times[..] {
            [first, second, ..] if format == NETCDF && second > first => dz = second - first,
            _ if [NETCDF, TIFF, SLICES, DICOM].contains(&format) => {}
            _ => wanted = Some(AxisUse::Members),
        }
    } else if wanted == Some(AxisUse::Depth) && stored.dims()[2] == 1 {
        dz = dx;
    }
    let stretch =
        DVec3::from(options.spacing.unwrap_or([dx, dy, dz])) / DVec3::from(stored.spacing());
    for view in std::iter::once(finest).chain(array.coarser.iter_mut().map(|(view, _)| view)) {
        if let Some(wanted) = wanted {
            view.axes.use_as(wanted);
        }
        if options.ensemble {
            view.axes.change(Meaning::Z, Meaning::Member);
        }
        view.grid = options.restated(view.grid.resampled(
            view.axes.dims(),
            DVec3::ZERO,
            DVec3::ONE,
        ));
        if stretch != DVec3::ONE {
            view.grid = view
                .grid
                .with_spacing((DVec3::from(view.grid.spacing()) * stretch).into())?;
        }
    }
    if let (Some(spacing), Some(finest)) = (options.spacing, &mut array.scalars) {
        finest.grid = finest.grid.with_spacing(spacing)?;
    }
    // A pyramid that was made along an axis which is no longer space is of no use.
    let counts = |view: &ScalarView| {
        [Meaning::Time, Meaning::Channel, Meaning::Member].map(|meaning| view.axes.count(meaning))
    };
    let of_finest = array.scalars.as_ref().map(counts);
    array
        .coarser
        .retain(|(view, _)| Some(counts(view)) == of_finest);
    Ok(())
}

fn extent_of(array: &Array) -> Result<Extent> {
    let Some(view) = &array.scalars else {
        let mut extent = Extent::plain(array.tensors.as_ref().and_then(|view| view.domain.grid()));
        extent.resolutions.truncate(1);
        extent.cost.numbers = array.tensors.as_ref().map_or(1, |view| view.order.len());
        return Ok(extent);
    };
    let axes = &view.axes;
    let steps = axes.count(Meaning::Time);
    let channels = axes.count(Meaning::Channel);
    if steps > Clock::MOST_STEPS || channels > MOST_CHANNELS {
        return Err(Error::damaged(format!(
            "it claims {steps} time steps and {channels} channels"
        )));
    }
    let name = |index: usize| {
        array
            .channel_names
            .get(index)
            .filter(|name| !name.is_empty())
            .cloned()
            .unwrap_or_else(|| channel_name(index))
    };
    let grids: Vec<Grid> = std::iter::once(view)
        .chain(array.coarser.iter().map(|(view, _)| view))
        .map(|view| view.grid.clone())
        .collect();
    let numbers = array.len() / view.grid.len() / steps / channels;
    Ok(Extent {
        clock: array.clock.for_steps(steps),
        channels: (0..channels).map(name).collect(),
        members: axes.count(Meaning::Member),
        resolutions: Resolution::all(grids),
        tile: tile_of(view, &array.load),
        uses: Vec::new(),
        is_guess: false,
        is_mesh: array.mesh.is_some(),
        cost: Cost {
            numbers,
            bytes: numbers * array.kind.size(),
            at_once: matches!(array.load, Loader::Whole { .. })
                .then(|| array.len() * array.kind.size()),
        },
    })
}

fn tile_of(view: &ScalarView, load: &Loader) -> [usize; 3] {
    let mut sides = [1; 3];
    if let Loader::Boxes { tile, .. } = load {
        for (axis, &side) in view.axes.0.iter().zip(tile) {
            if let Some(index) = axis.meaning.in_space() {
                sides[index] = sides[index].max(side.min(axis.size));
            }
        }
    }
    sides
}

/// The uses that give different arrays, with the one that changes nothing first.
fn fitting_uses(stored: &Axes) -> Vec<AxisUse> {
    let (own, others): (_, &[AxisUse]) = match stored.changeable().map(|axis| axis.meaning) {
        Some(Meaning::Time) => (
            AxisUse::Time,
            &[AxisUse::Channels, AxisUse::Members, AxisUse::Depth],
        ),
        Some(Meaning::Channel) => (
            AxisUse::Channels,
            &[AxisUse::Time, AxisUse::Members, AxisUse::Depth],
        ),
        Some(_) => (
            AxisUse::Members,
            &[AxisUse::Time, AxisUse::Channels, AxisUse::Depth],
        ),
        None => return Vec::new(),
    };
    let changes_it = |&wanted: &AxisUse| {
        let mut axes = stored.clone();
        axes.use_as(wanted);
        axes != *stored
    };
    std::iter::once(own)
        .chain(others.iter().copied().filter(changes_it))
        .collect()
}

fn copied_if_small(samples: Samples) -> Samples {
    if samples.bytes().len() >= LEAST_MAPPED {
        return samples;
    }
    Samples::little_endian(Bytes::new(samples.bytes().to_vec()), samples.kind())
}
