// What the shaders read. All files of this folder are compiled together, as one module.
//
// Positions are in voxels, and distances along a ray are in diagonals of the volume. Values are
// scaled to run from 0 to 1.

const MOST_SURFACES = 16;
const TABLE_ENTRIES = 256.0;

struct Box {
    low: vec3f,
    high: vec3f,
}

struct Bound {
    // Arrays of uniforms need a stride of 16 bytes.
    @align(16) isovalue: f32,
}

struct Surface {
    colour: vec3f,
    opacity: f32,
}

// `Uniforms` in src/render/uniforms.rs has the same layout. Scalars fill the gaps after vectors.
struct Uniforms {
    voxel_from_view: mat3x3f,
    // The voxel at the picture's centre.
    centre: vec3f,
    // One over the distance to the eye, or 0 for parallel rays.
    convergence: f32,
    // Half the picture's width and height at the centre.
    reach: vec2f,
    // In pixels.
    picture_size: vec2f,
    // The first pixel of the tile that is being drawn.
    tile_origin: vec2f,
    rays_per_pixel: f32,
    // The distance between samples, in voxels.
    step: f32,
    // The size of a voxel in texture coordinates.
    texel: vec3f,
    cloud_density: f32,
    // The number of bricks along each axis, and of voxels along a brick.
    brick_dims: vec3f,
    brick_side: f32,
    // From voxels to the texture coordinates of `paint` and `shell`.
    field_scale: vec3f,
    surface_count: i32,
    field_offset: vec3f,
    // How many of the surfaces bound cavities. They are the lowest ones.
    hollow_count: i32,
    // Only what lies in this box is drawn.
    clip: Box,
    // The corner that the cutaway removes.
    cut: Box,
    // The isovalues in ascending order, between two that no value reaches.
    bounds: array<Bound, MOST_SURFACES + 2>,
    surfaces: array<Surface, MOST_SURFACES>,
    // Above `GREATEST_VALUE` if there is no shell.
    shell_isovalue: f32,
    // 1 if `paint` holds numbers, which are not interpolated, and otherwise 0.
    paint_is_numbered: f32,
}

@group(0) @binding(0) var<uniform> u: Uniforms;
@group(0) @binding(1) var trilinear: sampler;
@group(0) @binding(2) var table: texture_2d<f32>;
@group(0) @binding(3) var volume: texture_3d<f32>;
@group(0) @binding(4) var guide: texture_3d<f32>;
@group(0) @binding(5) var paint: texture_3d<f32>;
@group(0) @binding(6) var shell: texture_3d<f32>;

// Volumes are stored less this, because half floats are finest around zero.
const STORED_OFFSET = 0.5;
// No value of a shell's field is above this.
const GREATEST_VALUE = 2.0;

fn value(at: vec3f) -> f32 {
    return textureSampleLevel(volume, trilinear, (at + 0.5) * u.texel, 0.0).r + STORED_OFFSET;
}

// The values at a distance from a point along each of the three axes.
fn values_beside(at: vec3f, apart: f32) -> vec3f {
    return vec3f(
        value(at + vec3f(apart, 0.0, 0.0)),
        value(at + vec3f(0.0, apart, 0.0)),
        value(at + vec3f(0.0, 0.0, apart)),
    );
}

// In voxels, to either side.
const GRADIENT_REACH = 0.9;

fn gradient(at: vec3f) -> vec3f {
    return values_beside(at, GRADIENT_REACH) - values_beside(at, -GRADIENT_REACH);
}

// The texture coordinate of a value's entry in the table.
fn entry_of(scaled: f32) -> f32 {
    return (saturate(scaled) * (TABLE_ENTRIES - 1.0) + 0.5) / TABLE_ENTRIES;
}

// A value's entry in a table of one row.
fn looked_up(scaled: f32) -> vec4f {
    return textureSampleLevel(table, trilinear, vec2f(entry_of(scaled), 0.5), 0.0);
}

// How many bricks are safe to skip from this one, in any direction.
fn clear_bricks(brick: vec3f) -> f32 {
    return round(textureLoad(guide, vec3i(brick), 0).r * 255.0);
}

// What the guide knows about the space around a point.
struct Surroundings {
    // The density, blurred a little and a lot.
    near_density: f32,
    far_density: f32,
    // The share of the light from the viewer that arrives.
    light: f32,
}

// Beyond the volume there is light and nothing to shade. The guide fades to that within a third of
// a brick.
const BORDER_FADE = 3.0;

fn surroundings(at: vec3f) -> Surroundings {
    let place = at / (u.brick_dims * u.brick_side);
    let bricks_beyond = max(-place, place - 1.0) * u.brick_dims;
    let outside = saturate(BORDER_FADE * greatest(bricks_beyond));
    let stored = textureSampleLevel(guide, trilinear, place, 0.0).gba;
    let faded = mix(stored, vec3f(0.0, 0.0, 1.0), outside);
    return Surroundings(faded.x, faded.y, faded.z);
}

fn least(v: vec3f) -> f32 {
    return min(v.x, min(v.y, v.z));
}

fn greatest(v: vec3f) -> f32 {
    return max(v.x, max(v.y, v.z));
}
