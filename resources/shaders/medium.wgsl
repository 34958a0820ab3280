// Pre-integrated volume rendering, with a cutaway.

// Extinctions are those of a layer of this thickness, in diagonals.
const MEDIUM_THICKNESS = 0.01;
const FAINTEST_EXTINCTION = 1e-3;
// Where a stretch begins in a medium denser than this, its first steps are lit as a flat wall.
const WALL_EXTINCTION = 0.5;
const WALL_STEPS = 4.0;

// The surroundings are looked at this many bricks off the sample, which would shade itself.
const MEDIUM_PROBE_DISTANCE = 1.6;
// The openness with nothing around, what full density takes from it, and its least value.
const MEDIUM_OPENNESS = 1.2;
const MEDIUM_NEAR_WEIGHT = 0.7;
const MEDIUM_FAR_WEIGHT = 0.8;
const MEDIUM_LEAST_OPENNESS = 0.3;
// The brightness in full shadow, and what full light adds to it.
const MEDIUM_SHADOWED = 0.65;
const MEDIUM_LIGHT = 0.45;

// The two halves of the table.
const OUTSIDE_CUT = 0.0;
const INSIDE_CUT = 1.0;

// The mean extinction (`a`) between two values, and the mean colour times extinction (`rgb`).
fn integrated(front: f32, back: f32, table_half: f32) -> vec4f {
    let place = vec2f(entry_of(front), 0.5 * (entry_of(back) + table_half));
    return textureSampleLevel(table, trilinear, place, 0.0);
}

fn lit_medium(ray: Ray, at: vec3f, colour: vec3f, normal: vec3f) -> vec3f {
    let outward = normalize(u.voxel_from_view * (normal + ray.to_eye));
    let around = surroundings(at + outward * MEDIUM_PROBE_DISTANCE * u.brick_side);
    let unshaded = MEDIUM_OPENNESS
        - MEDIUM_NEAR_WEIGHT * around.near_density
        - MEDIUM_FAR_WEIGHT * around.far_density;
    let open = clamp(unshaded, MEDIUM_LEAST_OPENNESS, 1.0);
    return lit(ray, colour, normal, open) * (MEDIUM_SHADOWED + MEDIUM_LIGHT * around.light);
}

// Adds one stretch of a ray to what is gathered `so_far`. `wall` is the normal of the face at which
// the stretch begins.
fn trace_stretch(ray: Ray, span: Span, table_half: f32, wall: vec3f, so_far: vec4f) -> vec4f {
    var gathered = so_far;
    var t = span.enter;
    var front = value(point(ray, t));
    let has_wall = integrated(front, front, table_half).a > WALL_EXTINCTION;
    var stride = ray.step * (0.5 + 0.5 * ray.jitter);
    while t < span.leave && gathered.a < OPAQUE && may_go_on() {
        // Finding the next visible step first lets neighbouring rays share the cost of shading it.
        var found = vec4f(0.0);
        var taken = 0.0;
        while t < span.leave && found.a < FAINTEST_EXTINCTION && may_go_on() {
            let run = free_run(ray, t);
            taken = select(stride, run, run > 0.0);
            t += taken;
            stride = ray.step;
            let back = value(point(ray, t));
            found = select(integrated(front, back, table_half), vec4f(0.0), run > 0.0);
            front = back;
        }
        if found.a >= FAINTEST_EXTINCTION {
            let at = point(ray, t - 0.5 * taken);
            let is_wall = has_wall && t - span.enter < WALL_STEPS * ray.step;
            let normal = facing(ray, select(gradient(at), wall, is_wall));
            let colour = lit_medium(ray, at, found.rgb / found.a, normal);
            gathered = behind(gathered, colour, 1.0 - exp(-found.a * taken / MEDIUM_THICKNESS));
        }
    }
    return gathered;
}

// The part of a ray within the cutaway. If there is none, it is an empty span at the ray's end.
fn span_in_cut(ray: Ray) -> Span {
    let whole = through_box(ray.start, ray.along, u.cut);
    let enter = clamp(whole.enter, ray.span.enter, ray.span.leave);
    let leave = clamp(whole.leave, ray.span.enter, ray.span.leave);
    if enter < leave {
        return Span(enter, leave);
    }
    return Span(ray.span.leave, ray.span.leave);
}

// A ray has three stretches: before the cutaway, within it, and behind it. A loop over them keeps
// the compiled shader a third as long as three calls would.
fn trace_medium(ray: Ray) -> vec4f {
    let cut = span_in_cut(ray);
    var span = Span(ray.span.enter, cut.enter);
    var gathered = vec4f(0.0);
    for (var stretch = 0; stretch < 3; stretch++) {
        let at = point(ray, span.enter);
        let wall = select(face(at, u.clip), face(at, u.cut), span.enter > ray.span.enter);
        let table_half = select(OUTSIDE_CUT, INSIDE_CUT, stretch == 1);
        gathered = trace_stretch(ray, span, table_half, wall, gathered);
        span = Span(span.leave, select(ray.span.leave, cut.leave, stretch == 0));
    }
    return gathered;
}

@fragment
fn medium(@builtin(position) fragment: vec4f) -> @location(0) vec4f {
    var sum = vec4f(0.0);
    for (var index = 0.0; index < u.rays_per_pixel; index += 1.0) {
        let ray = ray_through(fragment.xy, index);
        if meets_volume(ray) {
            sum += trace_medium(ray);
        }
    }
    return for_display(sum);
}
