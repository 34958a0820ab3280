// One isosurface in its similarity cloud (Bruckner and Möller, equations 10 and 11).

// `src/render/guide.rs` has these three too. The haze's opacity is that of a layer of this
// thickness, in diagonals.
const HAZE_THICKNESS = 0.1;
const FAINTEST_HAZE = 1e-4;
const DENSEST_HAZE = 0.999;

// Below this similarity the haze is too faint to be worth looking at the neighbours.
const LEAST_SHADED_SIMILARITY = 0.2;
// The brightness of haze that has no normal.
const FLAT_SHADING = 0.75;
// The colour of the least similar haze. The most similar has the surface's.
const HAZE_COLOUR = vec3f(0.42, 0.62, 0.95);
// The brightness in full shadow, and what full light adds to it.
const HAZE_SHADOWED = 0.3;
const HAZE_LIGHT = 0.9;
const CORE_SHADOWED = 0.55;
const CORE_LIGHT = 0.5;
// The light on the surface is taken this many bricks in front, where it does not shade itself.
const CORE_LIGHT_DISTANCE = 1.5;

struct CloudQuality {
    // In steps. Haze is smooth, so it can be sampled more sparsely than a surface.
    stride: f32,
    // Without them, the six neighbours are taken to equal the sample itself.
    reads_neighbours: bool,
}

const FINE_CLOUD = CloudQuality(1.3, true);
const DRAFT_CLOUD = CloudQuality(2.0, false);

struct Haze {
    // The product of the similarities of the six neighbours.
    gamma: f32,
    shading: f32,
}

fn similarity(scaled: f32) -> f32 {
    return looked_up(scaled).r;
}

fn haze_at(ray: Ray, at: vec3f, quality: CloudQuality) -> Haze {
    let own = similarity(value(at));
    var haze = Haze(own * own * own * own * own * own, FLAT_SHADING);
    if quality.reads_neighbours && own > LEAST_SHADED_SIMILARITY {
        let ahead = values_beside(at, 1.0);
        let back = values_beside(at, -1.0);
        haze.gamma = similarity(ahead.x) * similarity(ahead.y) * similarity(ahead.z)
            * similarity(back.x) * similarity(back.y) * similarity(back.z);
        let shaded = lit(ray, vec3f(1.0), facing(ray, ahead - back), 1.0).g;
        haze.shading = mix(FLAT_SHADING, shaded, haze.gamma);
    }
    return haze;
}

// The haze from the ray's start up to `end`.
fn trace_haze(ray: Ray, end: f32, quality: CloudQuality) -> vec4f {
    let stride = ray.step * quality.stride;
    var gathered = vec4f(0.0);
    var t = ray.span.enter + stride * ray.jitter;
    while t < end && gathered.a < OPAQUE && may_go_on() {
        let run = free_run(ray, t);
        if run > 0.0 {
            t += ceil(run / stride) * stride;
            continue;
        }
        let at = point(ray, t);
        let haze = haze_at(ray, at, quality);
        if haze.gamma > FAINTEST_HAZE {
            let hue = mix(HAZE_COLOUR, u.surfaces[0].colour, haze.gamma * haze.gamma);
            let light = HAZE_SHADOWED + HAZE_LIGHT * surroundings(at).light;
            let layers = u.cloud_density * stride / HAZE_THICKNESS;
            let opacity = 1.0 - pow(1.0 - min(haze.gamma, DENSEST_HAZE), layers);
            gathered = behind(gathered, hue * haze.shading * light, opacity);
        }
        t += stride;
    }
    return gathered;
}

fn trace_cloud(ray: Ray, quality: CloudQuality) -> vec4f {
    let hit = first_hit(ray);
    var gathered = trace_haze(ray, min(hit.t, ray.span.leave), quality);
    if hit.t <= ray.span.leave {
        let at = point(ray, hit.t);
        let in_front = at - normalize(ray.along) * CORE_LIGHT_DISTANCE * u.brick_side;
        let light = CORE_SHADOWED + CORE_LIGHT * surroundings(in_front).light;
        let colour = lit(ray, u.surfaces[hit.surface].colour, hit.normal, openness(at, hit.normal));
        gathered = behind(gathered, colour * light, 1.0);
    }
    return gathered;
}

@fragment
fn cloud(@builtin(position) fragment: vec4f) -> @location(0) vec4f {
    var sum = vec4f(0.0);
    for (var index = 0.0; index < u.rays_per_pixel; index += 1.0) {
        let ray = ray_through(fragment.xy, index);
        if meets_volume(ray) {
            sum += trace_cloud(ray, FINE_CLOUD);
        }
    }
    return for_display(sum);
}

@fragment
fn draft_cloud(@builtin(position) fragment: vec4f) -> @location(0) vec4f {
    var sum = vec4f(0.0);
    for (var index = 0.0; index < u.rays_per_pixel; index += 1.0) {
        let ray = ray_through(fragment.xy, index);
        if meets_volume(ray) {
            sum += trace_cloud(ray, DRAFT_CLOUD);
        }
    }
    return for_display(sum);
}
