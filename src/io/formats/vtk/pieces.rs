//! Joins an image that was written in pieces.

use std::sync::Arc;

use super::{Attribute, Location};
use crate::field::{Bytes, Samples};
use crate::io::formats::header::{Fields, invalid};
use crate::io::formats::loader::{Loader, Span, check_len, offsets};
use crate::io::formats::memory::zeroed;
use crate::{Error, Result};

/// A box of point indices.
#[derive(Clone, Copy)]
pub(super) struct Extent {
    pub first: [i64; 3],
    pub dims: [usize; 3],
}

impl Extent {
    pub(super) fn of(fields: &Fields, name: &str) -> Result<Self> {
        let &[x0, x1, y0, y1, z0, z1] = &fields.numbers::<i32>(name)?[..] else {
            return Err(invalid(name, fields.required(name)?));
        };
        let size = |first, last| (i64::from(last) - i64::from(first) + 1).max(0) as usize;
        Ok(Self {
            first: [x0, y0, z0].map(i64::from),
            dims: [size(x0, x1), size(y0, y1), size(z0, z1)],
        })
    }

    fn sizes(self, location: Location) -> [usize; 3] {
        self.dims.map(|count| {
            if location == Location::Cells && count > 1 {
                count - 1
            } else {
                count
            }
        })
    }

    /// Where its samples lie among those of the whole.
    fn spans_in(self, whole: Self, location: Location) -> Result<Vec<Span>> {
        let mut spans = Vec::new();
        for axis in 0..3 {
            let size = self.sizes(location)[axis];
            match usize::try_from(self.first[axis] - whole.first[axis]) {
                Ok(start) if start + size <= whole.sizes(location)[axis] => spans.push(Span {
                    range: start..start + size,
                    step: 1,
                }),
                _ => return Err(Error::damaged("a piece lies outside its whole extent")),
            }
        }
        Ok(spans)
    }
}

pub(super) struct Piece {
    pub extent: Extent,
    pub attributes: Vec<Attribute>,
}

/// The arrays of the first piece, over the whole extent.
pub(super) fn joined(whole: Extent, mut pieces: Vec<Piece>) -> Result<Vec<Attribute>> {
    pieces.retain(|piece| !piece.extent.dims.contains(&0));
    let Some(first) = pieces.first() else {
        return Err(Error::damaged("it lists no piece"));
    };
    let mut attributes = Vec::new();
    for attribute in &first.attributes {
        let mut parts = Vec::new();
        for piece in &pieces {
            let own = piece.attributes.iter().find(|own| {
                own.name == attribute.name
                    && own.location == attribute.location
                    && own.kind == attribute.kind
            });
            let own = own.ok_or_else(|| {
                Error::damaged(format!("a piece lacks the array {}", attribute.name))
            })?;
            let spans = piece.extent.spans_in(whole, attribute.location)?;
            let count = crate::field::Grid::checked_len(&[
                spans[0].len(),
                spans[1].len(),
                spans[2].len(),
                attribute.components,
            ])?;
            parts.push((spans, (own.make_loader)(count)?));
        }
        let load = loader(whole.sizes(attribute.location), attribute.components, parts);
        attributes.push(Attribute {
            make_loader: Arc::new(move |_| Ok(load.clone())),
            ..attribute.clone()
        });
    }
    Ok(attributes)
}

fn loader([nx, ny, nz]: [usize; 3], components: usize, parts: Vec<(Vec<Span>, Loader)>) -> Loader {
    Loader::whole(move |progress| {
        let loaded: Vec<Samples> = parts
            .iter()
            .map(|(_, load)| load.all(progress))
            .collect::<Result<_>>()?;
        let incomplete = || Error::damaged("its pieces do not cover its whole extent");
        if loaded.iter().map(Samples::len).sum::<usize>() < nx * ny * nz * components {
            return Err(incomplete());
        }
        let kind = loaded[0].kind();
        let tuple = components * kind.size();
        let mut all = zeroed(nx * ny * nz * tuple)?;
        let mut is_covered = vec![false; nx * ny * nz];
        for ((spans, _), samples) in parts.iter().zip(&loaded) {
            let rows = offsets(&[ny, nz], &spans[1..]);
            let width = spans[0].len();
            check_len(samples, rows.len() * width * components)?;
            if samples.kind() != kind {
                return Err(Error::damaged("its pieces hold numbers of different types"));
            }
            for (row, bytes) in rows.iter().zip(samples.bytes().chunks(width * tuple)) {
                let start = row * nx + spans[0].range.start;
                all[start * tuple..][..bytes.len()].copy_from_slice(bytes);
                is_covered[start..start + width].fill(true);
            }
        }
        if is_covered.contains(&false) {
            return Err(incomplete());
        }
        Ok(Samples::little_endian(Bytes::new(all), kind))
    })
}
