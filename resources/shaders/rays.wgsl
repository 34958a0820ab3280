// Casts rays, and finds where they meet isosurfaces.

// One triangle that covers the whole target.
@vertex
fn whole_screen(@builtin(vertex_index) corner: u32) -> @builtin(position) vec4f {
    return vec4f(f32(corner & 1u) * 4.0 - 1.0, f32(corner >> 1u) * 4.0 - 1.0, 0.0, 1.0);
}

// A stretch of a ray. It is empty unless `enter < leave`.
struct Span {
    enter: f32,
    leave: f32,
}

struct Ray {
    start: vec3f,
    along: vec3f,
    // In view space.
    to_eye: vec3f,
    // The part within the clip box.
    span: Span,
    step: f32,
    // From 0 to 1. It shifts the samples, which turns banding into fine grain.
    jitter: f32,
}

// A distance beyond the end of every ray.
const NEVER = 9.0;
// Each component of a direction is at least this long, so that it can be divided by.
const LEAST_COMPONENT = 1e-4;

// Enough for the diagonal of the largest model at the finest step.
const MOST_STEPS = 6000.0;
// All loops of one ray share this many turns, so it ends whatever rounding does to its steps.
const MOST_TURNS = 24000;
var<private> turns: i32;

// Every loop along a ray asks this once a turn.
fn may_go_on() -> bool {
    turns++;
    return turns < MOST_TURNS;
}

fn point(ray: Ray, t: f32) -> vec3f {
    return ray.start + ray.along * t;
}

fn meets_volume(ray: Ray) -> bool {
    return ray.span.enter < ray.span.leave;
}

fn through_box(start: vec3f, along: vec3f, box: Box) -> Span {
    let to_low = (box.low - start) / along;
    let to_high = (box.high - start) / along;
    return Span(greatest(min(to_low, to_high)), least(max(to_low, to_high)));
}

// The normal of the face of a box that is nearest to a point.
fn face(at: vec3f, box: Box) -> vec3f {
    let apart = min(abs(at - box.low), abs(at - box.high));
    return step(apart, vec3f(least(apart)));
}

// Where a pixel's ray number `index` passes, from the pixel's centre. The rays are spread over a
// grid, each in a column of its own.
fn offset_in_pixel(index: f32) -> vec2f {
    let row = (index * 2.0 + floor(index / 2.0) * 3.0 + 1.0) % u.rays_per_pixel;
    return vec2f(index + 0.5, row + 0.5) / u.rays_per_pixel - 0.5;
}

// Interleaved gradient noise, from 0 to 1.
fn grain(pixel: vec2f) -> f32 {
    return fract(52.9829 * fract(dot(pixel, vec2f(0.06711, 0.00584))));
}

fn ray_through(fragment: vec2f, index: f32) -> Ray {
    let pixel = fragment + u.tile_origin;
    let place = (pixel + offset_in_pixel(index)) / u.picture_size * 2.0 - 1.0;
    let through = vec3f(place * vec2f(1.0, -1.0) * u.reach, 0.0);
    let direction = normalize(through * u.convergence - vec3f(0.0, 0.0, 1.0));
    let exact = u.voxel_from_view * direction;

    var ray: Ray;
    ray.start = u.centre + u.voxel_from_view * through;
    ray.along = select(exact, vec3f(LEAST_COMPONENT), abs(exact) < vec3f(LEAST_COMPONENT));
    ray.to_eye = -direction;
    // Distances count from where the ray enters, so that even a very thin volume is many roundings deep.
    let within = through_box(ray.start, ray.along, u.clip);
    ray.start += ray.along * within.enter;
    ray.span = Span(0.0, within.leave - within.enter);
    ray.step = max(u.step / length(ray.along), ray.span.leave / MOST_STEPS);
    turns = 0;
    ray.jitter = (index + grain(pixel)) / u.rays_per_pixel;
    return ray;
}

// A skip goes this share of a step too far, so that it surely ends in the next brick.
const SKIP_OVERSHOOT = 0.02;

// How far from `t` the ray stays in bricks with nothing to show. It is 0 in a brick that has.
fn free_run(ray: Ray, t: f32) -> f32 {
    let at = point(ray, t);
    let brick = clamp(floor(at / u.brick_side), vec3f(0.0), u.brick_dims - 1.0);
    let clear = clear_bricks(brick);
    let exits = ((brick + 0.5 + sign(ray.along) * (clear - 0.5)) * u.brick_side - at) / ray.along;
    return select(0.0, max(least(exits), 0.0) + SKIP_OVERSHOOT * ray.step, clear > 0.0);
}

struct Crossing {
    // `NEVER` if there is none.
    t: f32,
    upward: bool,
}

// The guide is asked only once in this many steps, since asking costs as much as a step.
const STEPS_PER_SKIP = 3;
const BISECTIONS = 2;

// Where the value first leaves a band, to a small fraction of a step. Band `n` holds the values
// that are above `n` of the isovalues.
fn leave_band(ray: Ray, start: f32, band: i32) -> Crossing {
    let low = u.bounds[band].isovalue;
    let high = u.bounds[band + 1].isovalue;
    var before = start;
    var after = start;
    var value_after = 0.0;
    var found = false;
    while !found && before < ray.span.leave && may_go_on() {
        let run = free_run(ray, before);
        if run > 0.0 {
            before += run;
            continue;
        }
        for (var i = 0; i < STEPS_PER_SKIP && !found; i++) {
            after = min(before + ray.step, ray.span.leave);
            value_after = value(point(ray, after));
            found = value_after < low || value_after >= high;
            before = select(after, before, found);
        }
    }
    if !found {
        return Crossing(NEVER, false);
    }

    let upward = value_after >= high;
    let isovalue = select(low, high, upward);
    var value_before = value(point(ray, before));
    for (var i = 0; i < BISECTIONS; i++) {
        let middle = 0.5 * (before + after);
        let there = value(point(ray, middle));
        if (there >= isovalue) == upward {
            after = middle;
            value_after = there;
        } else {
            before = middle;
            value_before = there;
        }
    }
    let share = saturate((isovalue - value_before) / (value_after - value_before));
    return Crossing(mix(before, after, share), upward);
}

// The number of isovalues that a value reaches.
fn band_of(scaled: f32) -> i32 {
    var band = 0;
    while band < u.surface_count && scaled >= u.bounds[band + 1].isovalue {
        band++;
    }
    return band;
}

struct Hit {
    // Beyond the ray's span if there is none.
    t: f32,
    normal: vec3f,
    // The index of the surface.
    surface: i32,
}

// The first of the opaque surfaces, capped where it meets the clip box.
fn first_hit(ray: Ray) -> Hit {
    let entry = point(ray, ray.span.enter);
    let outside_band = u.hollow_count;
    let entry_band = band_of(value(entry));
    if entry_band != outside_band {
        let surface = select(entry_band - 1, entry_band, entry_band < outside_band);
        return Hit(ray.span.enter, facing(ray, face(entry, u.clip)), surface);
    }
    let crossing = leave_band(ray, ray.span.enter, outside_band);
    let t = crossing.t;
    if t > ray.span.leave {
        return Hit(t, vec3f(0.0), 0);
    }
    return Hit(t, facing(ray, gradient(point(ray, t))), outside_band - 1 + i32(crossing.upward));
}

// Gives a normal to places where the gradient vanishes.
const NORMAL_BIAS = 1e-5;

// A gradient in voxels as a normal in view space that faces the eye.
fn facing(ray: Ray, slope: vec3f) -> vec3f {
    let normal = normalize(slope * u.voxel_from_view + ray.to_eye * NORMAL_BIAS);
    return select(-normal, normal, dot(normal, ray.to_eye) >= 0.0);
}
