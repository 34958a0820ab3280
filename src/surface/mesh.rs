//! Marching cubes with shared vertices.
//!
//! One pass keeps a bit per sample, above or not. Crossed edges are then differences of bit rows, 64 at a time, and
//! counting them numbers every vertex in advance, so that slabs are meshed in parallel with nothing to merge.

use glam::DVec3;
use rayon::prelude::*;

use super::cases::{CASES, Edge, face, runs, side};
use crate::field::{Frame, RUN, Volume};
use crate::simd::{ones, vectorised};
use crate::{Error, Progress, Result};

const SLAB: usize = 8;

/// An isosurface in world coordinates, facing away from the values above the isovalue.
pub(crate) struct Mesh {
    pub points: Vec<[f32; 3]>,
    pub triangles: Vec<[u32; 3]>,
    pub frame: Frame,
}

/// What becomes of a surface where it meets the border of the volume.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Border {
    /// Flat caps close it.
    Capped,
    /// It ends there.
    Open,
}

/// For each row of samples, bit sets along x.
struct Signs {
    dims: [usize; 3],
    words: usize,
    /// Per word: which samples are above, and which are present.
    bits: Vec<[u64; 2]>,
    capped: bool,
}

/// Vertices lie on edges along x, y and z, and for caps on the border's samples.
const AT_SAMPLE: usize = 3;

impl Signs {
    fn new(volume: &Volume, isovalue: f64, capped: bool, progress: &Progress) -> Result<Self> {
        let dims @ [nx, ny, nz] = volume.grid().dims();
        let words = nx.div_ceil(64);
        let mut bits = vec![[0; 2]; words * ny * nz];
        let threshold = byte_threshold(volume, isovalue);
        bits.par_chunks_mut(words * ny)
            .enumerate()
            .try_for_each(|(z, plane)| {
                let mut values = [0.0; RUN];
                for (row, bits) in (z * ny..).zip(plane.chunks_mut(words)) {
                    if let Some(threshold) = threshold {
                        let bytes = &volume.samples().bytes()[row * nx..][..nx];
                        vectorised!(for (bits, bytes) in bits.iter_mut().zip(bytes.chunks(64)) {
                            *bits = [
                                pack(bytes, |byte| byte >= threshold),
                                u64::MAX >> (64 - bytes.len()),
                            ];
                        });
                        continue;
                    }
                    for (x, bits) in (0..nx).step_by(RUN).zip(bits.chunks_mut(RUN / 64)) {
                        let values = &mut values[..RUN.min(nx - x)];
                        volume.read(row * nx + x, values);
                        vectorised!(
                            for (bits, values) in bits.iter_mut().zip(values.chunks(64)) {
                                *bits = [
                                    pack(values, |value| value >= isovalue),
                                    pack(values, |value| !value.is_nan()),
                                ];
                            }
                        );
                    }
                }
                progress.advance(1)
            })?;
        Ok(Self {
            dims,
            words,
            bits,
            capped,
        })
    }

    /// The bits of 64 samples of a row, starting `shift` (0 or 1) samples into a word. Beyond the grid none is present.
    #[inline(always)]
    fn word(&self, y: usize, z: usize, word: usize, shift: usize) -> [u64; 2] {
        if y == self.dims[1] || z == self.dims[2] {
            return [0; 2];
        }
        let at = (z * self.dims[1] + y) * self.words + word;
        let (own, next) = (
            self.bits[at],
            if shift == 1 && word + 1 < self.words {
                self.bits[at + 1]
            } else {
                [0; 2]
            },
        );
        [
            own[0] >> shift | next[0] << 63,
            own[1] >> shift | next[1] << 63,
        ]
    }

    /// Which of a word's samples have a vertex of each kind.
    #[inline(always)]
    fn vertices(&self, y: usize, z: usize, word: usize) -> [u64; 4] {
        let [nx, ny, nz] = self.dims;
        let [above, present] = self.word(y, z, word, 0);
        let crossed = |[other, also_present]: [u64; 2]| (above ^ other) & present & also_present;
        let ends = u64::from(word == 0) | u64::from(word + 1 == self.words) << ((nx - 1) % 64);
        let border = if y == 0 || z == 0 || y + 1 == ny || z + 1 == nz {
            u64::MAX
        } else {
            ends
        };
        let [x, y, z] = [
            self.word(y, z, word, 1),
            self.word(y + 1, z, word, 0),
            self.word(y, z + 1, word, 0),
        ];
        [
            crossed(x),
            crossed(y),
            crossed(z),
            if self.capped { above & border } else { 0 },
        ]
    }

    /// Calls `visit` with the x, y and kind of each vertex of a plane, in the order of their numbers.
    #[inline(always)]
    fn for_each_vertex(&self, z: usize, mut visit: impl FnMut(usize, usize, usize)) {
        for y in 0..self.dims[1] {
            for word in 0..self.words {
                for (kind, bits) in self.vertices(y, z, word).into_iter().enumerate() {
                    ones(bits).for_each(|bit| visit(word * 64 + bit, y, kind));
                }
            }
        }
    }

    /// The triangles of the layer of cells above plane `z`, given the vertex numbers of both its planes.
    fn march(&self, z: usize, numbers: [&[[u32; 4]]; 2], out: &mut Vec<[u32; 3]>) {
        let ([nx, ny, _], cases) = (self.dims, &*CASES);
        for (y, word) in (0..ny - 1).flat_map(|y| (0..self.words).map(move |word| (y, word))) {
            let corners: [_; 8] =
                std::array::from_fn(|c| self.word(y + (c >> 1 & 1), z + (c >> 2), word, c & 1));
            let (any, all, present) = corners.iter().fold((0, !0, !0), |(a, b, c), bits| {
                (a | bits[0], b & bits[0], c & bits[1])
            });
            for bit in ones(any & present & if self.capped { u64::MAX } else { !all }) {
                let cell = [word * 64 + bit, y, z];
                let on_border = self.capped
                    && (0..3).any(|axis| cell[axis] == 0 || cell[axis] + 2 == self.dims[axis]);
                if all >> bit & 1 == 1 && !on_border {
                    continue;
                }
                let case: usize = (0..8)
                    .map(|c| ((corners[c][0] >> bit & 1) as usize) << c)
                    .sum();
                let number = |c: usize, kind: usize| {
                    numbers[c >> 2][(y + (c >> 1 & 1)) * nx + cell[0] + (c & 1)][kind]
                };
                let mut vertices = [0; 12];
                vertices
                    .iter_mut()
                    .zip(&cases[case].edges)
                    .for_each(|(out, edge)| *out = number(edge.corner, edge.axis));
                out.extend(
                    cases[case]
                        .triangles
                        .iter()
                        .map(|triangle| triangle.map(|vertex| vertices[vertex])),
                );
                for (axis, high) in
                    (0..if on_border { 6 } else { 0 }).map(|index| (index / 2, index % 2 == 1))
                {
                    if cell[axis] == if high { self.dims[axis] - 2 } else { 0 } {
                        cap(face(axis, high), case, number, out);
                    }
                }
            }
        }
    }
}

/// Covers the part of a face that is above the isovalue.
fn cap(
    ring: [usize; 4],
    case: usize,
    number: impl Fn(usize, usize) -> u32,
    out: &mut Vec<[u32; 3]>,
) {
    let mut fan = |polygon: &[u32]| {
        out.extend(
            polygon[1..]
                .windows(2)
                .map(|pair| [polygon[0], pair[0], pair[1]]),
        )
    };
    if ring.iter().all(|corner| case >> corner & 1 == 1) {
        fan(&ring.map(|corner| number(corner, AT_SAMPLE)));
    }
    for (before, last) in runs(ring, case) {
        let cut = |edge: Edge| number(edge.corner, edge.axis);
        let corners = (before + 1..=last).map(|at| number(ring[at % 4], AT_SAMPLE));
        fan(&corners
            .chain([cut(side(ring, last)), cut(side(ring, before))])
            .collect::<Vec<_>>());
    }
}

/// For plain bytes, the least one that is above.
fn byte_threshold(volume: &Volume, isovalue: f64) -> Option<u8> {
    let plain = volume.samples().kind() == crate::field::SampleType::Uint8
        && volume.calibration().is_identity();
    (plain && isovalue <= 255.0).then_some(isovalue.ceil() as u8)
}

#[inline(always)]
fn pack<T: Copy>(values: &[T], test: impl Fn(T) -> bool) -> u64 {
    let mut flags = [0u8; 64];
    flags
        .iter_mut()
        .zip(values)
        .for_each(|(flag, &value)| *flag = test(value).into());
    // The product gathers the low bits of eight bytes in its top byte.
    let gathered =
        |eight: &[u8; 8]| u64::from_le_bytes(*eight).wrapping_mul(0x0102_0408_1020_4080) >> 56;
    flags
        .as_chunks()
        .0
        .iter()
        .enumerate()
        .fold(0, |bits, (index, eight)| {
            bits | gathered(eight) << (8 * index)
        })
}

impl Mesh {
    #[deprecated(note = "use Mesh::extract(volume, isovalue, Border::Capped, progress)")]
    pub(crate) fn new(
        volume: &Volume,
        isovalue: f64,
        capped: bool,
        progress: &Progress,
    ) -> Result<Self> {
        let border = if capped { Border::Capped } else { Border::Open };
        Self::extract(volume, isovalue, border, progress)
    }

    /// The isosurface of a 3D volume.
    pub(crate) fn extract(
        volume: &Volume,
        isovalue: f64,
        border: Border,
        progress: &Progress,
    ) -> Result<Self> {
        let capped = border == Border::Capped;
        let grid = volume.grid();
        let [nx, ny, nz] = grid.dims();
        if grid.dimension() < 3 {
            return Err(Error::new(
                "2D data has contours, not surfaces",
                "Write them as .svg or .csv",
            ));
        }
        progress.begin(2 * nz);
        let signs = Signs::new(volume, isovalue, capped, progress)?;
        let count = |z| {
            let words = (0..ny).flat_map(|y| (0..signs.words).map(move |word| (y, word)));
            words
                .flat_map(|(y, word)| signs.vertices(y, z, word))
                .map(|bits| bits.count_ones() as usize)
                .sum()
        };
        let mut firsts = vec![0];
        for count in (0..nz).into_par_iter().map(count).collect::<Vec<usize>>() {
            firsts.push(firsts[firsts.len() - 1] + count);
        }
        if firsts[nz] > 1 << 29 {
            return Err(Error::new(
                "the surface would have over a billion triangles",
                "Choose an isovalue outside the noise",
            ));
        }
        let mirrored = grid.steps().determinant() < 0.0;
        let slab = |slab: usize| {
            let planes = slab * SLAB..nz.min((slab + 1) * SLAB);
            let mut points = Vec::with_capacity(firsts[planes.end] - firsts[planes.start]);
            let mut triangles = Vec::with_capacity(points.capacity() * 9 / 4);
            let [mut below, mut above] = [(); 2].map(|()| vec![[0; 4]; nx * ny]);
            for (z, &first) in (planes.start..nz.min(planes.end + 1)).zip(&firsts[planes.start..]) {
                let mut next = first as u32;
                signs.for_each_vertex(z, |x, y, kind| {
                    above[y * nx + x][kind] = next;
                    next += 1;
                    if z < planes.end {
                        points.push(vertex(volume, isovalue, [x, y, z], kind));
                    }
                });
                if z > planes.start {
                    signs.march(z - 1, [&below, &above], &mut triangles);
                }
                std::mem::swap(&mut below, &mut above);
            }
            if mirrored {
                triangles
                    .iter_mut()
                    .for_each(|triangle| triangle.swap(1, 2));
            }
            progress.advance(planes.len()).map(|()| (points, triangles))
        };
        let (points, triangles): (Vec<_>, Vec<_>) = (0..nz.div_ceil(SLAB))
            .into_par_iter()
            .map(slab)
            .collect::<Result<_>>()?;
        let (points, triangles) = rayon::join(|| points.concat(), || triangles.concat());
        Ok(Self {
            points,
            triangles,
            frame: grid.frame,
        })
    }
}

#[inline(always)]
fn vertex(volume: &Volume, isovalue: f64, voxel: [usize; 3], kind: usize) -> [f32; 3] {
    // Keeps vertices apart where a sample equals the isovalue: STL readers merge by position.
    const MARGIN: f64 = 1e-3;
    let (grid, mut position) = (volume.grid(), DVec3::from(voxel.map(|index| index as f64)));
    if kind != AT_SAMPLE {
        let ([nx, ny, _], index) = (grid.dims(), grid.index(voxel));
        let (a, b) = (volume.at(index), volume.at(index + [1, nx, nx * ny][kind]));
        position[kind] += ((isovalue - a) / (b - a)).clamp(MARGIN, 1.0 - MARGIN);
    }
    grid.world_from_voxel(position).as_vec3().into()
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use glam::Vec3;
    use proptest::prelude::*;

    use super::*;
    use crate::field::testing::{assert_close, ball, cases, noise};

    fn enclosed(mesh: &Mesh) -> f64 {
        let corners = |triangle: &[u32; 3]| {
            triangle.map(|vertex| Vec3::from(mesh.points[vertex as usize]).as_dvec3())
        };
        mesh.triangles
            .iter()
            .map(corners)
            .map(|[a, b, c]| a.dot(b.cross(c)) / 6.0)
            .sum()
    }

    #[test]
    fn a_ball_faces_outward_whatever_the_handedness() {
        for flip in [1.0, -1.0] {
            let mesh = Mesh::new(
                &ball([70, 30, 20], [0.5 * flip, 1.0, 1.5]),
                -12.0,
                true,
                &Progress::default(),
            )
            .unwrap();
            assert_close(
                enclosed(&mesh) / (4.0 / 3.0 * std::f64::consts::PI * 12f64.powi(3)),
                1.0,
                0.01,
            );
        }
    }

    #[test]
    fn a_full_volume_is_capped_to_its_box_or_left_empty() {
        let mesh = |capped| {
            Mesh::new(
                &ball([65, 4, 3], [1.0; 3]),
                -99.0,
                capped,
                &Progress::default(),
            )
            .unwrap()
        };
        assert_close(enclosed(&mesh(true)), 64.0 * 3.0 * 2.0, 1e-9);
        assert!(mesh(false).triangles.is_empty());
    }

    proptest! {
        #![proptest_config(cases(24))]
        #[test]
        fn noise_gives_a_closed_oriented_surface(nx in 2..70usize, ny in 2..9usize, nz in 2..20usize, seed: u64) {
            let mesh = Mesh::new(&noise([nx, ny, nz], 9, 0.0, seed), 4.0, true, &Progress::default()).unwrap();
            let sides: HashSet<_> = mesh.triangles.iter().flat_map(|&[a, b, c]| [(a, b), (b, c), (c, a)]).collect();
            prop_assert_eq!(sides.len(), 3 * mesh.triangles.len());
            prop_assert!(sides.iter().all(|&(a, b)| sides.contains(&(b, a))));
        }
    }
}
