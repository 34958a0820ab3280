// Isosurfaces, each with its colour and opacity.

const MOST_HITS = 24;
// After a hit the ray moves on by this share of a step, so that it does not find the hit again.
const PAST_HIT = 0.05;
// A shell seen head-on is this thick, in units of the layer that has its nominal opacity.
const SHELL_THICKNESS = 0.6;
// The cosine beyond which a shell that is seen from the side gets no thicker.
const GRAZING = 0.2;

// A shell is thicker, and so more opaque, where it is seen from the side.
fn slanted_opacity(opacity: f32, cosine: f32) -> f32 {
    return 1.0 - pow(max(1.0 - opacity, 1e-6), SHELL_THICKNESS / max(cosine, GRAZING));
}

fn trace_surfaces(ray: Ray) -> vec4f {
    let outside_band = u.hollow_count;
    var t = ray.span.enter;
    var band = band_of(value(point(ray, t)));
    var gathered = vec4f(0.0);
    for (var hits = 0; hits < MOST_HITS && gathered.a < OPAQUE; hits++) {
        // A ray that starts inside a surface first hits its cap, on the clip box.
        var index = select(band - 1, band, band < outside_band);
        var slope = face(point(ray, t), u.clip);
        if hits > 0 || band == outside_band {
            let crossing = leave_band(ray, t, band);
            t = crossing.t;
            if t > ray.span.leave {
                break;
            }
            index = band - 1 + i32(crossing.upward);
            band += select(-1, 1, crossing.upward);
            slope = gradient(point(ray, t));
        }
        let surface = u.surfaces[index];
        let normal = facing(ray, slope);
        let colour = lit(ray, surface.colour, normal, openness(point(ray, t), normal));
        let opacity = slanted_opacity(surface.opacity, dot(normal, ray.to_eye));
        gathered = behind(gathered, colour, opacity);
        t += PAST_HIT * ray.step;
    }
    return gathered;
}

@fragment
fn surfaces(@builtin(position) fragment: vec4f) -> @location(0) vec4f {
    var sum = vec4f(0.0);
    for (var index = 0.0; index < u.rays_per_pixel; index += 1.0) {
        let ray = ray_through(fragment.xy, index);
        if meets_volume(ray) {
            sum += trace_surfaces(ray);
        }
    }
    return for_display(sum);
}
