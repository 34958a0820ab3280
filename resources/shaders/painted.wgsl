// A surface that is painted with a field, perhaps under a translucent isosurface of the entropy.

const SHELL_COLOUR = vec3f(0.9, 0.09, 0.06);
const SHELL_OPACITY = 0.8;
// In voxels, to either side.
const SHELL_GRADIENT_REACH = 0.7;
// The paint is brightened, because lighting darkens it and the colour bar starts near black.
const PAINT_GAIN = 1.15;
const PAINT_LIFT = 0.02;

fn field_place(at: vec3f) -> vec3f {
    return at * u.field_scale + u.field_offset;
}

fn paint_value(at: vec3f) -> f32 {
    return textureSampleLevel(paint, trilinear, field_place(at), 0.0).r + STORED_OFFSET;
}

// The number of the nearest voxel that has one. A point on a surface lies between such a voxel and
// an empty one.
fn paint_number(at: vec3f) -> f32 {
    let dims = vec3f(textureDimensions(paint));
    let place = field_place(at) * dims - 0.5;
    var number = 0.0;
    var nearest = NEVER;
    for (var corner = 0u; corner < 8u; corner++) {
        let offset = vec3f(vec3u(corner, corner >> 1u, corner >> 2u) & vec3u(1u));
        let voxel = clamp(floor(place) + offset, vec3f(0.0), dims - 1.0);
        let there = textureLoad(paint, vec3i(voxel), 0).r + STORED_OFFSET;
        let apart = distance(voxel, place);
        if there > 0.5 / TABLE_ENTRIES && apart < nearest {
            nearest = apart;
            number = there;
        }
    }
    return round(number * (TABLE_ENTRIES - 1.0)) / (TABLE_ENTRIES - 1.0);
}

fn paint_colour(at: vec3f) -> vec3f {
    if u.paint_is_numbered > 0.0 {
        return looked_up(paint_number(at)).rgb;
    }
    return PAINT_GAIN * looked_up(paint_value(at)).rgb + PAINT_LIFT;
}

fn shell_value(at: vec3f) -> f32 {
    return textureSampleLevel(shell, trilinear, field_place(at), 0.0).r + STORED_OFFSET;
}

fn shell_gradient(at: vec3f) -> vec3f {
    let x = vec3f(SHELL_GRADIENT_REACH, 0.0, 0.0);
    let y = vec3f(0.0, SHELL_GRADIENT_REACH, 0.0);
    let z = vec3f(0.0, 0.0, SHELL_GRADIENT_REACH);
    return vec3f(
        shell_value(at + x) - shell_value(at - x),
        shell_value(at + y) - shell_value(at - y),
        shell_value(at + z) - shell_value(at - z),
    );
}

// The first crossing of the shell before `end`.
fn trace_shell(ray: Ray, end: f32) -> vec4f {
    let has_shell = u.shell_isovalue < GREATEST_VALUE;
    var gathered = vec4f(0.0);
    var before = 0.0;
    for (var t = ray.span.enter; has_shell && t < end && may_go_on(); t += ray.step) {
        let here = shell_value(point(ray, t));
        if here >= u.shell_isovalue {
            let at = point(ray, t - ray.step * (here - u.shell_isovalue) / (here - before));
            let colour = lit(ray, SHELL_COLOUR, facing(ray, shell_gradient(at)), 1.0);
            gathered = behind(gathered, colour, SHELL_OPACITY);
            break;
        }
        before = here;
    }
    return gathered;
}

fn trace_painted(ray: Ray) -> vec4f {
    let hit = first_hit(ray);
    var gathered = trace_shell(ray, min(hit.t + ray.step, ray.span.leave));
    if hit.t <= ray.span.leave {
        let at = point(ray, hit.t);
        let colour = paint_colour(at);
        gathered = behind(gathered, lit(ray, colour, hit.normal, openness(at, hit.normal)), 1.0);
    }
    return gathered;
}

@fragment
fn painted(@builtin(position) fragment: vec4f) -> @location(0) vec4f {
    var sum = vec4f(0.0);
    for (var index = 0.0; index < u.rays_per_pixel; index += 1.0) {
        let ray = ray_through(fragment.xy, index);
        if meets_volume(ray) {
            sum += trace_painted(ray);
        }
    }
    return for_display(sum);
}
