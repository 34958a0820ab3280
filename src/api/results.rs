//! What can be asked of an analysis.

use super::{Analysis, Mesh, requests};
use crate::base::text::Choice;
use crate::field::{Grid, Levels, MOST_HELD, Threshold, Volume};
use crate::geometry::object::Pieces;
use crate::geometry::surface::{Border, MARGIN};
use crate::io::formats::is_mapped;
use crate::output::answers::{Anisotropy, Measure, Similarity, Stats, Suggest, Uncertainty};
use crate::output::export;
use crate::output::plots::Plot;
use crate::study::notices;
use crate::{Error, Result};

fn chosen<T: Choice>(name: &str) -> Result<T> {
    let names: Vec<String> = T::ALL.iter().map(|choice| choice.keyword()).collect();
    T::from_keyword(name).ok_or_else(|| {
        Error::new(
            format!("\"{name}\" is unknown"),
            format!("Choose from {}", names.join(", ")),
        )
    })
}

/// Each of these fails if the data cannot be read or does not suit it. The error says why.
impl Analysis {
    /// What the reader assumed or changed, if anything.
    pub fn notices(&self) -> Result<Vec<String>> {
        self.run(&self.scene, |study| {
            study.dataset()?;
            Ok(notices::about_data(study))
        })
    }

    /// The grid of all the data, before any crop. Only a file's header is read for it.
    pub fn grid(&self) -> Result<Grid> {
        self.run(&self.scene, |study| Ok(study.scan()?.0))
    }

    /// The volume that is analysed, after cropping and filtering. It stays as it is if its file changes.
    pub fn volume(&self) -> Result<Volume> {
        self.run(&self.scene, |study| {
            study.require_all("giving the volume")?;
            let volume = study.volume()?;
            if is_mapped(volume.samples().bytes()) {
                return Ok(volume.copied());
            }
            Ok(Volume::clone(&volume))
        })
    }

    /// The levels of the statistics.
    pub fn levels(&self) -> Result<Levels> {
        self.run(&self.linear_scene(), |study| Ok(study.levels()?))
    }

    /// The chosen threshold, or else that of the top suggestion.
    pub fn threshold(&self) -> Result<Threshold> {
        self.run(&self.scene, |study| Ok(study.chosen().threshold()?))
    }

    /// The isovalues worth looking at, or the `top` few of them.
    ///
    /// ```
    /// let found = isoscope::Analysis::of_files(["builtin:head:48"]).suggest(Some(2))?;
    /// assert_eq!(found.suggestions.len(), 2);
    /// # Ok::<(), isoscope::Error>(())
    /// ```
    pub fn suggest(&self, top: Option<usize>) -> Result<Suggest> {
        self.ask(&requests::Suggest { top })
    }

    /// The named statistics, or all if none is named.
    ///
    /// ```
    /// let stats = isoscope::Analysis::of_files(["builtin:sphere:24"]).stats(&["area"])?;
    /// assert_eq!(stats.curve("area").map(<[f64]>::len), Some(stats.isovalues.len()));
    /// # Ok::<(), isoscope::Error>(())
    /// ```
    pub fn stats(&self, only: &[&str]) -> Result<Stats> {
        let only = only.iter().map(|&name| name.to_owned()).collect();
        self.ask(&requests::Stats { only })
    }

    /// The similarity of the isosurfaces, with the `top` representatives.
    ///
    /// ```
    /// let similarity = isoscope::Analysis::of_files(["builtin:nested-shapes:64"]).similarity(2)?;
    /// assert_eq!(similarity.representatives.coverage.len(), 2);
    /// # Ok::<(), isoscope::Error>(())
    /// ```
    pub fn similarity(&self, top: usize) -> Result<Similarity> {
        self.ask(&requests::Similarity { top })
    }

    /// The similarity map as a picture, with a row and a column for each isovalue.
    pub fn similarity_map(&self) -> Result<Volume> {
        self.run(&self.linear_scene(), |study| {
            let map = study.similarity().exact_map()?;
            Volume::new(
                Grid::new([map.len(), map.len(), 1], [1.0; 3])?,
                map.values().to_vec(),
            )
        })
    }

    /// The object's volume, area and pieces, and how far to trust them.
    ///
    /// ```
    /// use isoscope::{Analysis, Grid, Threshold, Volume};
    ///
    /// // A ramp along x, of which all beyond 4.5 is the object.
    /// let ramp: Vec<u8> = (0..9 * 9 * 9).map(|index| (index % 9) as u8).collect();
    /// let volume = Volume::from_vec(Grid::new([9; 3], [1.0; 3])?, ramp)?;
    /// let part = Analysis::of(volume).at(Threshold::above(4.5)).measure()?;
    /// assert!((part.volume - 3.5 * 8.0 * 8.0).abs() < 1.0);
    /// # Ok::<(), isoscope::Error>(())
    /// ```
    pub fn measure(&self) -> Result<Measure> {
        self.ask(&requests::Measure)
    }

    /// Ones in the object and zeros elsewhere, on the uncropped grid.
    ///
    /// ```
    /// let mask = isoscope::Analysis::of_files(["builtin:head:32"]).mask()?;
    /// assert_eq!(mask.value([0, 0, 0]), Some(0.0));
    /// # Ok::<(), isoscope::Error>(())
    /// ```
    pub fn mask(&self) -> Result<Volume> {
        self.painted(Pieces::mask)
    }

    /// The same with each piece's number, from 1 for the largest.
    pub fn numbered_mask(&self) -> Result<Volume> {
        self.painted(Pieces::numbered)
    }

    fn painted(&self, paint: fn(&Pieces, &Grid, [usize; 3]) -> Volume) -> Result<Volume> {
        self.run(&self.scene, |study| {
            study.require_all("giving a mask")?;
            let (scan, _) = study.scan()?;
            let region = study.chosen().region()?;
            if scan.len() as u64 > MOST_HELD {
                return Err(Grid::too_large_to_hold());
            }
            Ok(paint(
                &*study.chosen().pieces()?,
                &scan,
                region.map(|kept| kept.start),
            ))
        })
    }

    /// The object's closed surface.
    ///
    /// ```
    /// let mesh = isoscope::Analysis::of_files(["builtin:head:32"]).mesh()?;
    /// assert!((1000..=2000).contains(&mesh.finished(10, Some(2000))?.faces().len()));
    /// # Ok::<(), isoscope::Error>(())
    /// ```
    pub fn mesh(&self) -> Result<Mesh> {
        self.run(&self.scene, |study| {
            Ok(Mesh(
                export::surfaces(study, Border::Capped, MARGIN)?.surfaces,
            ))
        })
    }

    /// How uncertain the topology of an ensemble's surface is.
    ///
    /// ```
    /// let tangle = isoscope::Analysis::of_files(["builtin:tangle:16"]);
    /// assert!(tangle.uncertainty()?.uncertain_cells > 0);
    /// assert_eq!(tangle.field("entropy")?.grid().dims(), [15; 3]);
    /// # Ok::<(), isoscope::Error>(())
    /// ```
    pub fn uncertainty(&self) -> Result<Uncertainty> {
        self.ask(&requests::Uncertainty)
    }

    /// A value for each cell, by a name that `isoscope uncertainty --field` takes.
    pub fn field(&self, name: &str) -> Result<Volume> {
        self.run(&self.scene_for(&requests::Uncertainty), |study| {
            Ok(Volume::clone(&*study.uncertainty().field(chosen(name)?)?))
        })
    }

    /// The exact anisotropy histogram of a plane of tensors, with its degenerate points and join tree.
    ///
    /// ```
    /// // Four tensors as xx, xy, yy, all with the same anisotropy.
    /// let bytes = [3u8, 0, 1].repeat(4);
    /// let plane = isoscope::Analysis::of_array(bytes, "|u1", &[2, 2, 3])?.anisotropy()?;
    /// assert_eq!(plane.area, 1.0);
    /// assert!(plane.degenerate_points.is_empty());
    /// # Ok::<(), isoscope::Error>(())
    /// ```
    pub fn anisotropy(&self) -> Result<Anisotropy> {
        self.ask(&requests::Anisotropy)
    }

    /// A plot as SVG, by a name that `isoscope figure --plot` takes.
    pub fn figure(&self, name: &str) -> Result<String> {
        let plot: Plot = chosen(name)?;
        let figure = self.ask(&requests::Figure { plot })?;
        Ok(figure.svg(plot.usual_size().map(|side| side as f64)))
    }
}
