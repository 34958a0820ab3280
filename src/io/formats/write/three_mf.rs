//! Meshes as 3MF, the zipped XML that 3D printers read. Each surface has one colour.

use std::io::{self, Cursor, Write};

use zip::ZipWriter;
use zip::write::SimpleFileOptions;

use super::items::write_items;
use super::model::Model;
use crate::base::text::escaped;

const CONTENT_TYPES: &str = r#"<?xml version="1.0" encoding="UTF-8"?>
<Types xmlns="http://schemas.openxmlformats.org/package/2006/content-types">
<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>
<Default Extension="model" ContentType="application/vnd.ms-package.3dmanufacturing-3dmodel+xml"/>
</Types>
"#;
const RELATIONSHIPS: &str = r#"<?xml version="1.0" encoding="UTF-8"?>
<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships">
<Relationship Target="/3D/3dmodel.model" Id="model"
  Type="http://schemas.microsoft.com/3dmanufacturing/2013/01/3dmodel"/>
</Relationships>
"#;
const NAMESPACE: &str = "http://schemas.microsoft.com/3dmanufacturing/core/2015/02";
/// The materials have the id 1, and the objects follow.
const FIRST_OBJECT: usize = 2;
/// With more triangles than this, the text may pass 4 GB.
const MOST_IN_A_PLAIN_ZIP: usize = 30_000_000;

pub(super) fn write(out: &mut dyn Write, model: &Model) -> io::Result<()> {
    let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
    let options = SimpleFileOptions::default().compression_level(Some(2));
    for (name, text) in [
        ("[Content_Types].xml", CONTENT_TYPES),
        ("_rels/.rels", RELATIONSHIPS),
    ] {
        archive.start_file(name, options)?;
        archive.write_all(text.as_bytes())?;
    }
    archive.start_file(
        "3D/3dmodel.model",
        options.large_file(model.triangles() > MOST_IN_A_PLAIN_ZIP),
    )?;
    write_document(&mut archive, model)?;
    out.write_all(archive.finish()?.get_ref())
}

fn write_document(out: &mut dyn Write, model: &Model) -> io::Result<()> {
    let unit = if model.unit == "µm" {
        "micron"
    } else {
        "millimeter"
    };
    let decimals = model.decimals();
    writeln!(out, r#"<?xml version="1.0" encoding="UTF-8"?>"#)?;
    writeln!(
        out,
        r#"<model unit="{unit}" xmlns="{NAMESPACE}"><resources><basematerials id="1">"#
    )?;
    for surface in &model.surfaces {
        let [red, green, blue] = surface.colour(0);
        writeln!(
            out,
            r##"<base name="{}" displaycolor="#{red:02X}{green:02X}{blue:02X}"/>"##,
            escaped(&surface.name)
        )?;
    }
    writeln!(out, "</basematerials>")?;
    for (index, surface) in model.surfaces.iter().enumerate() {
        let mesh = &surface.mesh;
        let id = FIRST_OBJECT + index;
        let name = escaped(&surface.name);
        // An object of the type "model" must be closed (3MF core, 4.1).
        let kind = if mesh.is_closed() { "model" } else { "surface" };
        writeln!(
            out,
            r#"<object id="{id}" name="{name}" type="{kind}" pid="1" pindex="{index}"><mesh><vertices>"#
        )?;
        write_items(out, mesh.points.len(), |vertex, buffer| {
            let [x, y, z] = model.place(mesh, vertex).to_array();
            _ = writeln!(
                buffer,
                r#"<vertex x="{x:.decimals$}" y="{y:.decimals$}" z="{z:.decimals$}"/>"#
            );
        })?;
        writeln!(out, "</vertices><triangles>")?;
        write_items(out, mesh.triangles.len(), |triangle, buffer| {
            let [a, b, c] = mesh.triangles[triangle];
            _ = writeln!(buffer, r#"<triangle v1="{a}" v2="{b}" v3="{c}"/>"#);
        })?;
        writeln!(out, "</triangles></mesh></object>")?;
    }
    writeln!(out, "</resources><build>")?;
    for index in 0..model.surfaces.len() {
        writeln!(out, r#"<item objectid="{}"/>"#, FIRST_OBJECT + index)?;
    }
    writeln!(out, "</build></model>")
}
