// Rays, sampling and lighting. Positions are in voxels; distances along a ray are in diagonals of the volume.

struct Uniforms {
    voxel_from_view: mat3x3f,
    // The voxel at the picture's centre, and one over the eye's distance.
    centre: vec4f,
    // Half the picture's size at the centre, and its size in pixels.
    screen: vec4f,
    // This tile's first pixel, and the rays to a pixel.
    tile: vec4f,
    // A voxel in texture coordinates, and the step in voxels.
    texel: vec4f,
    // Bricks along each axis, and voxels to a brick.
    bricks: vec4f,
    clip: array<vec4f, 2>,
    cut: array<vec4f, 2>,
    // The number of surfaces, the cloud's density, the level of the shell, and how many surfaces bound cavities.
    settings: vec4f,
    // The scale and offset from voxels to the fields' texture coordinates.
    field: array<vec4f, 2>,
    // The isovalues in ascending order, between two that no value reaches.
    bounds: array<vec4f, 10>,
    colours: array<vec4f, 8>,
}

@group(0) @binding(0) var<uniform> u: Uniforms;
@group(0) @binding(1) var trilinear: sampler;
@group(0) @binding(2) var table: texture_2d<f32>;
@group(0) @binding(3) var volume: texture_3d<f32>;
// Per brick: bricks that are safe to skip, density blurred a little and a lot, and light from the viewer.
@group(0) @binding(4) var guide: texture_3d<f32>;
@group(0) @binding(5) var paint: texture_3d<f32>;
@group(0) @binding(6) var shell: texture_3d<f32>;

@vertex
fn whole_screen(@builtin(vertex_index) corner: u32) -> @builtin(position) vec4f {
    return vec4f(f32(corner & 1u) * 4.0 - 1.0, f32(corner >> 1u) * 4.0 - 1.0, 0.0, 1.0);
}

struct Ray {
    start: vec3f,
    along: vec3f,
    to_eye: vec3f,
    // Where it enters and leaves the clip box.
    span: vec2f,
    step: f32,
    // From 0 to 1: shifts the samples, which turns banding into fine grain.
    jitter: f32,
}

fn through_box(start: vec3f, along: vec3f, low: vec3f, high: vec3f) -> vec2f {
    let a = (low - start) / along;
    let b = (high - start) / along;
    let near = min(a, b);
    let far = max(a, b);
    return vec2f(max(near.x, max(near.y, near.z)), min(far.x, min(far.y, far.z)));
}

fn ray_through(fragment: vec2f, index: f32) -> Ray {
    let pixel = fragment + u.tile.xy;
    let offset = (vec2f(index + 0.5, (index * 2.0 + floor(index / 2.0) * 3.0 + 1.0) % u.tile.z + 0.5)) / u.tile.z - 0.5;
    let through = vec3f(((pixel + offset) / u.screen.zw * 2.0 - 1.0) * vec2f(1.0, -1.0) * u.screen.xy, 0.0);
    let direction = normalize(through * u.centre.w - vec3f(0.0, 0.0, 1.0));
    let start = u.centre.xyz + u.voxel_from_view * through;
    let exact = u.voxel_from_view * direction;
    let along = select(exact, vec3f(1e-4), abs(exact) < vec3f(1e-4));
    let grain = fract(52.9829 * fract(dot(pixel, vec2f(0.06711, 0.00584))));
    return Ray(start, along, -direction, through_box(start, along, u.clip[0].xyz, u.clip[1].xyz), u.texel.w / length(along), (index + grain) / u.tile.z);
}

fn point(ray: Ray, t: f32) -> vec3f {
    return ray.start + ray.along * t;
}

fn value(at: vec3f) -> f32 {
    return textureSampleLevel(volume, trilinear, (at + 0.5) * u.texel.xyz, 0.0).r + 0.5;
}

fn guided(at: vec3f) -> vec4f {
    let place = at / (u.bricks.xyz * u.bricks.w);
    // Beyond the volume there is light, and nothing to shade.
    let beyond = max(-place, place - 1.0) * u.bricks.xyz;
    return mix(textureSampleLevel(guide, trilinear, place, 0.0), vec4f(0.0, 0.0, 0.0, 1.0), saturate(3.0 * max(beyond.x, max(beyond.y, beyond.z))));
}

// How far from `t` the ray stays in bricks with nothing to show; 0 if it is in one that has.
fn free_run(ray: Ray, t: f32) -> f32 {
    let at = point(ray, t);
    let brick = clamp(floor(at / u.bricks.w), vec3f(0.0), u.bricks.xyz - 1.0);
    let clear = round(textureLoad(guide, vec3i(brick), 0).r * 255.0);
    let exits = ((brick + 0.5 + sign(ray.along) * (clear - 0.5)) * u.bricks.w - at) / ray.along;
    return select(0.0, max(min(exits.x, min(exits.y, exits.z)), 0.0) + 0.02 * ray.step, clear > 0.0);
}

fn gradient(at: vec3f) -> vec3f {
    let h = vec2f(0.9, 0.0);
    return vec3f(value(at + h.xyy) - value(at - h.xyy), value(at + h.yxy) - value(at - h.yxy), value(at + h.yyx) - value(at - h.yyx));
}

// The normal of the face of a box that is nearest to a point.
fn face(at: vec3f, low: vec3f, high: vec3f) -> vec3f {
    let apart = min(abs(at - low), abs(at - high));
    return step(apart, vec3f(min(apart.x, min(apart.y, apart.z))));
}

// A gradient in voxels as a normal in view space that faces the eye.
fn facing(ray: Ray, slope: vec3f) -> vec3f {
    let normal = normalize(slope * u.voxel_from_view + ray.to_eye * 1e-5);
    return select(-normal, normal, dot(normal, ray.to_eye) >= 0.0);
}

// Ambient occlusion, from how dense it is a little and some way off the surface.
fn openness(at: vec3f, normal: vec3f) -> f32 {
    let outward = normalize(u.voxel_from_view * normal) * u.bricks.w;
    let near = guided(at + outward * 1.3).g;
    let far = guided(at + outward * 3.5).b;
    return clamp(1.0 - 1.3 * max(near - 0.08, 0.0) - 2.2 * max(far - 0.12, 0.0), 0.08, 1.0);
}

// A key light from the upper left, a cool fill, the sky and a highlight.
fn lit(ray: Ray, colour: vec3f, normal: vec3f, open: f32) -> vec3f {
    let key = vec3f(-0.50, 0.56, 0.66);
    let direct = 0.9 * pow(max(dot(normal, key), 1e-4), 1.35) * (0.12 + 0.88 * open);
    let fill = vec3f(0.09, 0.11, 0.16) * max(dot(normal, vec3f(0.8, -0.2, 0.566)), 0.0);
    let gloss = pow(max(dot(normal, normalize(key + ray.to_eye)), 0.0), 44.0);
    return colour * (direct + (fill + 0.075 + 0.04 * normal.y) * open * open + 0.012) + 0.2 * gloss * open;
}

// Adds a layer behind all that is gathered so far, which is premultiplied.
fn behind(gathered: vec4f, colour: vec3f, opacity: f32) -> vec4f {
    return gathered + (1.0 - gathered.a) * opacity * vec4f(colour, 1.0);
}

fn for_display(sum: vec4f) -> vec4f {
    let opacity = sum.a / u.tile.z;
    return vec4f(pow(min(sum.rgb / max(sum.a, 1e-6), vec3f(1.0)), vec3f(1.0 / 2.2)) * opacity, opacity);
}

struct Crossing {
    // Beyond the ray's span if there is none.
    t: f32,
    upward: bool,
}

// Where the value first leaves the band from `low` to `high`, to a small fraction of a step.
fn leave_band(ray: Ray, start: f32, low: f32, high: f32) -> Crossing {
    var before = start;
    var t = start;
    var found = false;
    var after = 0.0;
    while !found && before < ray.span.y {
        let run = free_run(ray, before);
        if run > 0.0 {
            before += run;
            continue;
        }
        for (var i = 0; i < 3 && !found; i++) {
            t = min(before + ray.step, ray.span.y);
            after = value(point(ray, t));
            found = after < low || after >= high;
            before = select(t, before, found);
        }
    }
    if !found {
        return Crossing(9.0, false);
    }
    let upward = after >= high;
    let level = select(low, high, upward);
    var near = value(point(ray, before));
    for (var i = 0; i < 2; i++) {
        let middle = 0.5 * (before + t);
        let there = value(point(ray, middle));
        if (there >= level) == upward {
            t = middle;
            after = there;
        } else {
            before = middle;
            near = there;
        }
    }
    return Crossing(mix(before, t, saturate((level - near) / (after - near))), upward);
}

struct Hit {
    t: f32,
    normal: vec3f,
}

// The one opaque surface, capped where it meets the clip box.
fn first_hit(ray: Ray) -> Hit {
    let entry = point(ray, ray.span.x);
    let band = i32(u.settings.w);
    if i32(value(entry) >= u.bounds[1].x) != band {
        return Hit(ray.span.x, facing(ray, face(entry, u.clip[0].xyz, u.clip[1].xyz)));
    }
    let t = leave_band(ray, ray.span.x, u.bounds[band].x, u.bounds[band + 1].x).t;
    if t > ray.span.y {
        return Hit(t, vec3f(0.0));
    }
    return Hit(t, facing(ray, gradient(point(ray, t))));
}
