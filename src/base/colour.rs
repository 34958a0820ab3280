//! The colours that data is drawn in, on screen and on paper.

use std::sync::LazyLock;

pub(crate) type Rgb = [u8; 3];

/// A curve's colour. The first three follow the background.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Ink {
    Text,
    Muted,
    Accent,
    Fixed(Rgb),
}

/// Okabe and Ito's colours, which colour-blind readers can tell apart.
pub(crate) const BLUE: Ink = Ink::Fixed([62, 160, 222]);
pub(crate) const PINK: Ink = Ink::Fixed([212, 121, 172]);
pub(crate) const GREEN: Ink = Ink::Fixed([0, 168, 122]);
pub(crate) const RED: Ink = Ink::Fixed([226, 98, 20]);
pub(crate) const OCHRE: Ink = Ink::Fixed([200, 170, 30]);
pub(crate) const VIOLET: Ink = Ink::Fixed([140, 122, 235]);

/// The isovalue's contour on a picture.
pub(crate) const CONTOUR: Rgb = [255, 176, 32];

/// The colour of the representative or the pin with this index.
pub(crate) fn numbered(index: usize) -> Rgb {
    const COLOURS: [Rgb; 9] = [
        [238, 194, 142],
        [96, 180, 238],
        [62, 204, 156],
        [234, 134, 184],
        [240, 226, 72],
        [170, 154, 246],
        [240, 122, 88],
        [132, 214, 222],
        [186, 208, 110],
    ];
    COLOURS[index % COLOURS.len()]
}

/// The colours of an object's positive and negative part: its own, and the opposite hue.
pub(crate) fn of_parts(colour: Rgb) -> [Rgb; 2] {
    let [red, green, blue] = colour;
    let brightest = red.max(green).max(blue);
    let darkest = red.min(green).min(blue);
    [colour, colour.map(|channel| brightest - channel + darkest)]
}

/// A perceptually uniform colour map.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Ramp {
    Magma,
    Viridis,
    /// White for 0 and black for 1, as Bruckner and Möller print their maps.
    Paper,
    Grey,
}

static MAGMA: LazyLock<[Rgb; 256]> = LazyLock::new(|| tabulated(colorous::MAGMA));
static VIRIDIS: LazyLock<[Rgb; 256]> = LazyLock::new(|| tabulated(colorous::VIRIDIS));

fn tabulated(gradient: colorous::Gradient) -> [Rgb; 256] {
    std::array::from_fn(|index| gradient.eval_rational(index, 256).into_array())
}

impl Ramp {
    /// The colour of a value from 0 to 1.
    pub(crate) fn at(self, share: f32) -> Rgb {
        let index = (share * 255.0 + 0.5) as u8;
        match self {
            Self::Magma => MAGMA[usize::from(index)],
            Self::Viridis => VIRIDIS[usize::from(index)],
            Self::Paper => [255 - index; 3],
            Self::Grey => [index; 3],
        }
    }
}

pub(crate) fn mix(from: Rgb, to: Rgb, share: f32) -> Rgb {
    [0, 1, 2].map(|channel| {
        let mixed = f32::from(from[channel]) * (1.0 - share) + f32::from(to[channel]) * share;
        (mixed + 0.5) as u8
    })
}

pub(crate) fn hex([r, g, b]: Rgb) -> String {
    format!("#{r:02x}{g:02x}{b:02x}")
}
