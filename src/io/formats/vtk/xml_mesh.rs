//! The meshes of VTK's XML files, with their parallel and multiblock forms.

use std::path::{Path, PathBuf};

use super::mesh::Piece;
use super::other_dataset;
use super::xml::File;
use crate::io::formats::input::Input;
use crate::io::formats::mesh::{Cells, kind};
use crate::{Error, Result};

impl File {
    /// Its own pieces, or those of the files that it lists. Their paths are added to `files`.
    pub(super) fn mesh_pieces(&self, path: &Path, files: &mut Vec<PathBuf>) -> Result<Vec<Piece>> {
        let dataset = self.element("VTKFile")?.fields.required("type")?;
        let mut pieces = Vec::new();
        if matches!(dataset, "UnstructuredGrid" | "StructuredGrid" | "PolyData") {
            for piece in self.split() {
                pieces.extend(piece.mesh_piece(dataset)?);
            }
            return Ok(pieces);
        }
        if !matches!(
            dataset,
            "PUnstructuredGrid"
                | "PStructuredGrid"
                | "PPolyData"
                | "vtkMultiBlockDataSet"
                | "vtkPartitionedDataSet"
                | "vtkPartitionedDataSetCollection"
        ) {
            return Err(other_dataset(dataset));
        }
        for name in self
            .elements
            .iter()
            .filter_map(|element| element.fields.text("Source|file"))
        {
            let source = Input::beside(path, name)?;
            // A file that is listed twice would count double, and one that lists itself for ever.
            let identity = source
                .path
                .canonicalize()
                .unwrap_or_else(|_| source.path.clone());
            if !files.contains(&identity) {
                files.push(identity);
                let own =
                    Self::parse(&source).and_then(|file| file.mesh_pieces(&source.path, files));
                pieces.extend(own.map_err(|error| error.in_file(&source.path))?);
            }
        }
        Ok(pieces)
    }

    /// An empty piece gives none.
    fn mesh_piece(&self, dataset: &str) -> Result<Option<Piece>> {
        let lattice = (dataset == "StructuredGrid")
            .then(|| self.extent())
            .transpose()?;
        let count = match lattice {
            Some(extent) if extent.dims.contains(&0) => 0,
            Some(extent) => crate::field::Grid::checked_len(&extent.dims)?,
            None => self.count("Points")?,
        };
        if count == 0 {
            return Ok(None);
        }
        let coordinates = self.load("Points", "", 3 * count)?;
        let cells = match lattice {
            Some(extent) => Cells::of_lattice(extent.dims, count)?,
            None if dataset == "PolyData" => self.poly_data_cells()?,
            None => self.with_faces(self.cells("Cells", None)?)?,
        };
        Piece::new(&coordinates, cells, self.attributes()?).map(Some)
    }

    fn poly_data_cells(&self) -> Result<Cells> {
        let mut cells = Cells::default();
        for (section, kind) in [
            ("Verts", kind::POLY_VERTEX),
            ("Lines", kind::POLY_VERTEX),
            ("Polys", kind::POLYGON),
            ("Strips", kind::TRIANGLE_STRIP),
        ] {
            cells.append(&self.cells(section, Some(kind))?, |point| point);
        }
        Ok(cells)
    }

    /// Unless the cells share one type, the section has an array of their types.
    fn cells(&self, section: &str, shared_kind: Option<u8>) -> Result<Cells> {
        let count = self.count(section)?;
        if count == 0 {
            return Ok(Cells::default());
        }
        let ends = self.load(section, "offsets", count)?.to_f64();
        let kinds = match shared_kind {
            Some(kind) => vec![kind; count],
            None => Cells::indices(self.load(section, "types", count)?)
                .into_iter()
                .map(|kind| kind.min(u8::MAX.into()) as u8)
                .collect(),
        };
        Cells::split(
            &self.load(section, "connectivity", ends[count - 1] as u32 as usize)?,
            &ends,
            kinds,
        )
    }

    /// Gives each polyhedron its faces in place of its points.
    fn with_faces(&self, cells: Cells) -> Result<Cells> {
        if !cells.kinds.contains(&kind::POLYHEDRON) {
            return Ok(cells);
        }
        let is_old = self
            .arrays("Cells")
            .any(|array| array.fields.word("Name") == "faceoffsets");
        let streams = if is_old {
            self.lists("faceoffsets", "faces", cells.len())?
        } else {
            self.face_streams(cells.len())?
        };
        let mut whole = Cells::default();
        for (cell, stream) in cells.iter().zip(&streams) {
            whole.push(
                cell.kind,
                if cell.kind == kind::POLYHEDRON {
                    stream
                } else {
                    cell.points
                }
                .iter()
                .copied(),
            );
        }
        Ok(whole)
    }

    /// Since VTK 9.4, the faces are listed once, and each cell names its own.
    fn face_streams(&self, cells: usize) -> Result<Vec<Vec<u32>>> {
        let of_cells = self.lists("polyhedron_offsets", "polyhedron_to_faces", cells)?;
        let count = of_cells
            .iter()
            .flatten()
            .max()
            .map_or(0, |&last| last as usize + 1);
        let faces = self.lists("face_offsets", "face_connectivity", count)?;
        let stream = |own: &Vec<u32>| {
            let mut stream = vec![own.len() as u32];
            for &face in own {
                stream.push(faces[face as usize].len() as u32);
                stream.extend(&faces[face as usize]);
            }
            stream
        };
        Ok(of_cells.iter().map(stream).collect())
    }

    /// So many lists, from one array of their ends and one of their numbers. A negative end is that of an empty list.
    fn lists(&self, ends: &str, numbers: &str, count: usize) -> Result<Vec<Vec<u32>>> {
        let ends = self.load("Cells", ends, count)?.to_f64();
        let all = Cells::indices(self.load(
            "Cells",
            numbers,
            ends.iter().copied().fold(0.0, f64::max) as u32 as usize,
        )?);
        let mut lists = Vec::new();
        let mut start = 0;
        for end in ends {
            let end = if end < 0.0 { start } else { end as usize };
            lists.push(
                all.get(start..end)
                    .ok_or_else(|| Error::damaged("its faces' offsets are out of order"))?
                    .to_vec(),
            );
            start = end;
        }
        Ok(lists)
    }
}
