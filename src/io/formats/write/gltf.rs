//! Meshes as binary glTF 2.0.

use std::f64::consts::FRAC_PI_2;
use std::io::{self, Write};

use glam::{DQuat, DVec3, Vec3};
use serde_json::{Value, json};

use super::model::{Colours, Model, Surface};
use crate::field::Frame;

const VERSION: u32 = 2;
/// The file's header, and those of its two chunks.
const HEADERS_LEN: usize = 12 + 2 * 8;
// The specification's codes for types and for kinds of buffer.
const FLOAT: u32 = 5126;
const UNSIGNED_INT: u32 = 5125;
const VERTEX_BUFFER: u32 = 34_962;
const INDEX_BUFFER: u32 = 34_963;

/// The binary chunk, and the lists that describe it.
#[derive(Default)]
struct Buffers {
    bytes: Vec<u8>,
    views: Vec<Value>,
    accessors: Vec<Value>,
}

impl Buffers {
    /// Adds an array, and returns the index of its accessor.
    fn add(
        &mut self,
        words: impl Iterator<Item = [u8; 4]>,
        target: u32,
        mut accessor: Value,
    ) -> usize {
        let start = self.bytes.len();
        self.bytes.extend(words.flatten());
        accessor["bufferView"] = self.views.len().into();
        let length = self.bytes.len() - start;
        let view =
            json!({ "buffer": 0, "byteOffset": start, "byteLength": length, "target": target });
        self.views.push(view);
        self.accessors.push(accessor);
        self.accessors.len() - 1
    }

    fn add_vectors(&mut self, vectors: &[Vec3]) -> usize {
        let least = vectors.iter().copied().fold(Vec3::MAX, Vec3::min);
        let greatest = vectors.iter().copied().fold(Vec3::MIN, Vec3::max);
        let accessor = json!({
            "componentType": FLOAT,
            "type": "VEC3",
            "count": vectors.len(),
            "min": least,
            "max": greatest,
        });
        let words = vectors
            .iter()
            .flat_map(|vector| vector.to_array().map(f32::to_le_bytes));
        self.add(words, VERTEX_BUFFER, accessor)
    }

    fn primitive(&mut self, surface: &Surface, scale: f64, material: usize) -> Value {
        let mesh = &surface.mesh;
        let scaled = |&point: &[f32; 3]| (Vec3::from(point).as_dvec3() * scale).as_vec3();
        let mut attributes = json!({
            "POSITION": self.add_vectors(&Vec::from_iter(mesh.points.iter().map(scaled))),
            "NORMAL": self.add_vectors(&normals(surface)),
        });
        if let Colours::PerVertex(colours) = &surface.colours {
            attributes["COLOR_0"] = self
                .add_vectors(&Vec::from_iter(colours.iter().copied().map(linear)))
                .into();
        }
        if let Some(values) = &surface.values {
            let accessor =
                json!({ "componentType": FLOAT, "type": "SCALAR", "count": values.len() });
            // glTF allows no NaN.
            let words = values
                .iter()
                .map(|value| if value.is_nan() { 0.0 } else { *value }.to_le_bytes());
            attributes["_VALUE"] = self.add(words, VERTEX_BUFFER, accessor).into();
        }
        let corners = mesh.triangles.as_flattened();
        let accessor =
            json!({ "componentType": UNSIGNED_INT, "type": "SCALAR", "count": corners.len() });
        let indices = self.add(
            corners.iter().map(|corner| corner.to_le_bytes()),
            INDEX_BUFFER,
            accessor,
        );
        json!({ "attributes": attributes, "indices": indices, "material": material })
    }
}

pub(super) fn write(out: &mut dyn Write, model: &Model) -> io::Result<()> {
    let mut buffers = Buffers::default();
    let mut nodes = Vec::new();
    let mut meshes = Vec::new();
    let mut materials = Vec::new();
    let rotation = upright(model.grid().frame);
    for (index, surface) in model.surfaces.iter().enumerate() {
        let colour = match surface.colours {
            Colours::Uniform(colour) => linear(colour),
            Colours::PerVertex(_) => Vec3::ONE,
        };
        let material = json!({ "baseColorFactor": colour.extend(1.0), "metallicFactor": 0, "roughnessFactor": 0.6 });
        materials.push(json!({ "pbrMetallicRoughness": material }));
        meshes.push(json!({ "name": surface.name, "primitives": [buffers.primitive(surface, model.scale, index)] }));
        // The node holds the origin in full precision, which the points could not.
        let translation = rotation * surface.mesh.origin * model.scale;
        nodes.push(json!({ "name": surface.name, "mesh": index, "translation": translation, "rotation": rotation }));
    }
    let document = json!({
        "asset": { "version": "2.0", "generator": "Isoscope" },
        "scene": 0,
        "scenes": [{ "nodes": Vec::from_iter(0..nodes.len()) }],
        "nodes": nodes,
        "meshes": meshes,
        "materials": materials,
        "accessors": buffers.accessors,
        "bufferViews": buffers.views,
        "buffers": [{ "byteLength": buffers.bytes.len() }],
    });
    let mut text = document.to_string().into_bytes();
    text.resize(text.len().next_multiple_of(4), b' ');
    let total = u32::try_from(HEADERS_LEN + text.len() + buffers.bytes.len());
    let total = total.map_err(|_| io::Error::other("glTF holds at most 4 GB"))?;
    out.write_all([*b"glTF", VERSION.to_le_bytes(), total.to_le_bytes()].as_flattened())?;
    for (kind, chunk) in [(b"JSON", &text), (b"BIN\0", &buffers.bytes)] {
        out.write_all(&(chunk.len() as u32).to_le_bytes())?;
        out.write_all(kind)?;
        out.write_all(chunk)?;
    }
    Ok(())
}

/// In glTF, y is up and z is the front (3.4). A patient's z is up, and their y the back.
fn upright(frame: Frame) -> DQuat {
    match frame {
        Frame::Patient => DQuat::from_rotation_x(-FRAC_PI_2),
        Frame::Plain | Frame::Image => DQuat::IDENTITY,
    }
}

/// An sRGB colour as amounts of light.
fn linear(colour: [u8; 3]) -> Vec3 {
    Vec3::from(colour.map(|channel| match f32::from(channel) / 255.0 {
        dark @ ..0.04045 => dark / 12.92,
        bright => ((bright + 0.055) / 1.055).powf(2.4),
    }))
}

/// Without normals, viewers would shade each triangle flat.
fn normals(Surface { mesh, .. }: &Surface) -> Vec<Vec3> {
    let mut sums = vec![DVec3::ZERO; mesh.points.len()];
    for &triangle in &mesh.triangles {
        let [a, b, c] = mesh.corners(triangle);
        for vertex in triangle {
            sums[vertex as usize] += (b - a).cross(c - a);
        }
    }
    sums.into_iter()
        .map(|sum| sum.normalize_or(DVec3::Z).as_vec3())
        .collect()
}
