//! What each axis of a stored array means.

use crate::base::text::choices;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Meaning {
    X,
    Y,
    Z,
    Time,
    Channel,
    Member,
    /// Grey, or red, green and blue. Opacity may follow.
    Colour,
    Vector,
}

impl Meaning {
    pub(super) const SPACE: [Self; 3] = [Self::X, Self::Y, Self::Z];

    /// What a name or a letter says about an axis, if it is a usual one.
    pub(super) fn named(name: &str) -> Option<Self> {
        Some(match name.trim().to_lowercase().as_str() {
            "x" | "lon" | "longitude" | "rlon" => Self::X,
            "y" | "lat" | "latitude" | "rlat" => Self::Y,
            "z" | "depth" | "height" | "altitude" | "level" | "lev" | "plev" => Self::Z,
            "t" | "time" | "times" | "valid_time" | "ocean_time" | "time_counter" => Self::Time,
            "c" | "ch" | "channel" | "channels" => Self::Channel,
            "member" | "members" | "ens" | "ensemble" | "ensemble_member" | "realization"
            | "number" | "member_id" => Self::Member,
            _ => return None,
        })
    }

    /// 0, 1 or 2 for an axis of space.
    pub(super) fn in_space(self) -> Option<usize> {
        Self::SPACE.iter().position(|&axis| axis == self)
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Axis {
    pub size: usize,
    pub meaning: Meaning,
    /// Whether the file leaves the meaning open.
    pub is_guess: bool,
}

impl Axis {
    pub(super) fn new(size: usize, meaning: Meaning) -> Self {
        Self {
            size,
            meaning,
            is_guess: false,
        }
    }

    pub(super) fn guessed(size: usize, meaning: Meaning) -> Self {
        Self {
            size,
            meaning,
            is_guess: true,
        }
    }
}

choices! {
    /// What the axis beyond those of space is taken for.
    pub(crate) enum AxisUse {
        /// Time, if the file leaves the axis open
        Time = "Time",
        /// Channels, if the file leaves the axis open
        Channels = "Channels",
        /// The members of an ensemble, in place of time steps or channels
        Members = "Members",
        /// The depth of 2D data
        Depth = "Depth",
        /// The slices are the time steps of 2D data
        SlicesAsTime = "Slices as time",
        /// Time is the depth of 2D data, and otherwise counts members
        DepthOrMembers = "Depth or members",
    }
}

/// The axes of an array, the fastest first. Several may have one meaning, and are then counted together.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Axes(pub Vec<Axis>);

impl Axes {
    /// Those without a meaning take the free axes of space in turn, and then count members.
    pub(super) fn completed(sizes: &[usize], meanings: &[Option<Meaning>]) -> Self {
        let mut free = Meaning::SPACE
            .into_iter()
            .filter(|&axis| !meanings.contains(&Some(axis)));
        let mut axes: Vec<Axis> = Vec::new();
        for (index, &size) in sizes.iter().enumerate() {
            let is_new = |meaning: &Meaning| {
                meaning.in_space().is_none() || axes.iter().all(|axis| axis.meaning != *meaning)
            };
            let meaning = meanings
                .get(index)
                .copied()
                .flatten()
                .filter(is_new)
                .or_else(|| free.next());
            axes.push(
                meaning.map_or(Axis::guessed(size, Meaning::Member), |meaning| {
                    Axis::new(size, meaning)
                }),
            );
        }
        Self(axes)
    }

    /// The same for a plain array. Tools for machine learning add a last axis for its one channel, which is not x.
    pub(super) fn of_array(sizes: &[usize], meanings: &[Option<Meaning>]) -> Self {
        let is_unnamed = meanings.iter().all(Option::is_none);
        if is_unnamed && sizes.len() > Meaning::SPACE.len() && sizes[0] == 1 {
            return Self::completed(sizes, &[Some(Meaning::Channel)]);
        }
        Self::completed(sizes, meanings)
    }

    pub(super) fn sizes(&self) -> Vec<usize> {
        self.0.iter().map(|axis| axis.size).collect()
    }

    pub(super) fn count(&self, meaning: Meaning) -> usize {
        self.0
            .iter()
            .filter(|axis| axis.meaning == meaning)
            .map(|axis| axis.size)
            .product()
    }

    pub(super) fn dims(&self) -> [usize; 3] {
        Meaning::SPACE.map(|meaning| self.count(meaning))
    }

    /// The axes beyond space that have more than one sample.
    pub(super) fn extra(&self) -> impl Iterator<Item = &Axis> {
        self.0
            .iter()
            .filter(|axis| axis.size > 1 && axis.meaning.in_space().is_none())
    }

    /// The one whose meaning the user may change: a guessed one, or else time.
    pub(super) fn changeable(&self) -> Option<Axis> {
        let guessed = self.extra().find(|axis| axis.is_guess);
        guessed
            .or_else(|| self.extra().find(|axis| axis.meaning == Meaning::Time))
            .copied()
    }

    /// Gives the axes of one meaning another, unless the array has that already.
    pub(super) fn change(&mut self, from: Meaning, to: Meaning) {
        if self.count(to) > 1 {
            return;
        }
        for axis in self
            .0
            .iter_mut()
            .filter(|axis| axis.meaning == from && axis.size > 1)
        {
            axis.meaning = to;
            // Space has one long axis in each direction.
            if to == Meaning::Z {
                return;
            }
        }
    }

    /// A use that does not fit the array changes nothing.
    pub(super) fn use_as(&mut self, wanted: AxisUse) {
        let changeable = self.changeable();
        let guessed = changeable
            .filter(|axis| axis.is_guess)
            .map(|axis| axis.meaning);
        match (wanted, guessed) {
            (AxisUse::Time, Some(from)) => self.change(from, Meaning::Time),
            (AxisUse::Channels, Some(from)) => self.change(from, Meaning::Channel),
            (AxisUse::Members, _) => {
                self.change(Meaning::Time, Meaning::Member);
                self.change(Meaning::Channel, Meaning::Member);
            }
            (AxisUse::Depth, _) if let Some(axis) = changeable => {
                self.change(axis.meaning, Meaning::Z);
            }
            (AxisUse::SlicesAsTime, _) => self.change(Meaning::Z, Meaning::Time),
            (AxisUse::DepthOrMembers, _) => {
                self.change(Meaning::Time, Meaning::Z);
                self.change(Meaning::Time, Meaning::Member);
            }
            _ => {}
        }
    }
}

/// When each time step was taken.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Clock {
    /// If they are not known, they are the steps' numbers.
    pub times: Vec<f64>,
    pub unit: String,
}

impl Clock {
    /// More steps than this are taken for damage, and get no times.
    pub(super) const MOST_STEPS: usize = 1 << 22;

    /// Steps that are `interval` apart. An interval that is not positive is unknown.
    pub(super) fn even(steps: usize, interval: f64, unit: &str) -> Self {
        if !(interval.is_normal() && interval > 0.0) || steps > Self::MOST_STEPS {
            return Self::default();
        }
        Self {
            times: (0..steps).map(|step| step as f64 * interval).collect(),
            unit: unit.to_owned(),
        }
    }

    /// The seconds from a fixed day to a date and a time.
    pub(super) fn seconds_at([year, month, day, hour, minute, second]: [f64; 6]) -> f64 {
        // Counting from March puts the leap day at the end of a year.
        let year = if month <= 2.0 { year - 1.0 } else { year };
        let month = (month + 9.0) % 12.0;
        let leap_days = (year / 4.0).floor() - (year / 100.0).floor() + (year / 400.0).floor();
        let days = 365.0 * year + leap_days + ((153.0 * month + 2.0) / 5.0).floor() + day;
        ((days * 24.0 + hour) * 60.0 + minute) * 60.0 + second
    }

    pub(super) fn since_first(stamps: &[f64], unit: &str) -> Self {
        Self {
            times: stamps.iter().map(|stamp| stamp - stamps[0]).collect(),
            unit: unit.to_owned(),
        }
    }

    pub(crate) fn label(&self) -> String {
        let counts_steps = self.unit.is_empty() && *self == Self::even(self.times.len(), 1.0, "");
        if counts_steps {
            "Step".to_owned()
        } else {
            crate::base::text::with_unit("Time", &self.unit)
        }
    }

    /// This clock if it has so many rising times, and otherwise one that counts them.
    pub(super) fn for_steps(&self, steps: usize) -> Self {
        let is_rising = self
            .times
            .windows(2)
            .all(|pair| pair[0] < pair[1] && (pair[1] - pair[0]).is_finite());
        if self.times.len() == steps && is_rising {
            self.clone()
        } else {
            Self::even(steps, 1.0, "")
        }
    }
}
