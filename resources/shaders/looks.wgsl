// One entry point for each way of drawing a volume.

// Isosurfaces, each with its colour and opacity. `band` counts those that the ray is inside.
fn trace_surfaces(ray: Ray) -> vec4f {
    let entry = value(point(ray, ray.span.x));
    var band = 0;
    while band < i32(u.settings.x) && entry >= u.bounds[band + 1].x {
        band++;
    }
    var gathered = vec4f(0.0);
    var t = ray.span.x;
    for (var hits = 0; hits < 24 && gathered.a < 0.99; hits++) {
        var surface = select(band - 1, band, band < i32(u.settings.w));
        var slope = face(point(ray, t), u.clip[0].xyz, u.clip[1].xyz);
        if hits > 0 || band == i32(u.settings.w) {
            let crossing = leave_band(ray, t, u.bounds[band].x, u.bounds[band + 1].x);
            t = crossing.t;
            if t > ray.span.y {
                break;
            }
            surface = band - 1 + i32(crossing.upward);
            band += select(-1, 1, crossing.upward);
            slope = gradient(point(ray, t));
        }
        let normal = facing(ray, slope);
        let colour = u.colours[surface];
        // A shell is thicker where it is seen from the side.
        let opacity = 1.0 - pow(max(1.0 - colour.a, 1e-6), 0.6 / max(dot(normal, ray.to_eye), 0.2));
        gathered = behind(gathered, lit(ray, colour.rgb, normal, openness(point(ray, t), normal)), opacity);
        t += 0.05 * ray.step;
    }
    return gathered;
}

@fragment
fn surfaces(@builtin(position) fragment: vec4f) -> @location(0) vec4f {
    var sum = vec4f(0.0);
    for (var index = 0.0; index < u.tile.z; index += 1.0) {
        let ray = ray_through(fragment.xy, index);
        if ray.span.x < ray.span.y {
            sum += trace_surfaces(ray);
        }
    }
    return for_display(sum);
}

fn entry_of(scaled: f32) -> f32 {
    return (saturate(scaled) * 255.0 + 0.5) / 256.0;
}

fn looked_up(scaled: f32) -> vec4f {
    return textureSampleLevel(table, trilinear, vec2f(entry_of(scaled), 0.5), 0.0);
}

// Bruckner and Möller's eq. 10 and 11. A draft takes the six neighbours to equal the sample itself.
fn trace_cloud(ray: Ray, draft: bool) -> vec4f {
    let hit = first_hit(ray);
    let end = min(hit.t, ray.span.y);
    let stride = ray.step * select(1.3, 2.0, draft);
    var gathered = vec4f(0.0);
    var t = ray.span.x + stride * ray.jitter;
    while t < end && gathered.a < 0.99 {
        let run = free_run(ray, t);
        if run > 0.0 {
            t += ceil(run / stride) * stride;
            continue;
        }
        let at = point(ray, t);
        let own = looked_up(value(at)).r;
        var gamma = own * own * own * own * own * own;
        var shading = 0.75;
        if !draft && own > 0.2 {
            let h = vec2f(1.0, 0.0);
            let ahead = vec3f(value(at + h.xyy), value(at + h.yxy), value(at + h.yyx));
            let back = vec3f(value(at - h.xyy), value(at - h.yxy), value(at - h.yyx));
            gamma = looked_up(ahead.x).r * looked_up(ahead.y).r * looked_up(ahead.z).r * looked_up(back.x).r * looked_up(back.y).r * looked_up(back.z).r;
            shading = mix(0.75, lit(ray, vec3f(1.0), facing(ray, ahead - back), 1.0).g, gamma);
        }
        if gamma > 1e-4 {
            let colour = mix(vec3f(0.42, 0.62, 0.95), u.colours[0].rgb, gamma * gamma) * shading * (0.3 + 0.9 * guided(at).a);
            gathered = behind(gathered, colour, 1.0 - pow(1.0 - min(gamma, 0.999), u.settings.y * stride / 0.1));
        }
        t += stride;
    }
    if hit.t <= ray.span.y {
        let at = point(ray, hit.t);
        let light = guided(at - normalize(ray.along) * 1.5 * u.bricks.w).a;
        gathered = behind(gathered, lit(ray, u.colours[0].rgb, hit.normal, openness(at, hit.normal)) * (0.55 + 0.5 * light), 1.0);
    }
    return gathered;
}

fn clouds(fragment: vec2f, draft: bool) -> vec4f {
    var sum = vec4f(0.0);
    for (var index = 0.0; index < u.tile.z; index += 1.0) {
        let ray = ray_through(fragment, index);
        if ray.span.x < ray.span.y {
            sum += trace_cloud(ray, draft);
        }
    }
    return for_display(sum);
}

@fragment
fn cloud(@builtin(position) fragment: vec4f) -> @location(0) vec4f {
    return clouds(fragment.xy, false);
}

@fragment
fn draft_cloud(@builtin(position) fragment: vec4f) -> @location(0) vec4f {
    return clouds(fragment.xy, true);
}

// Pre-integrated volume rendering of one stretch of a ray. `layer` picks the table for outside or inside the cutaway;
// `wall` is the normal of the face that the stretch begins at.
fn trace_stretch(ray: Ray, span: vec2f, layer: f32, wall: vec3f, so_far: vec4f) -> vec4f {
    var gathered = so_far;
    var t = span.x;
    var front = value(point(ray, t));
    let is_cut = textureSampleLevel(table, trilinear, vec2f(entry_of(front), 0.5 * (entry_of(front) + layer)), 0.0).a > 0.5;
    var stride = ray.step * (0.5 + 0.5 * ray.jitter);
    while t < span.y && gathered.a < 0.99 {
        // Finding the next visible step first lets neighbouring rays share the cost of shading it.
        var found = vec4f(0.0);
        var taken = 0.0;
        while t < span.y && found.a < 1e-3 {
            let run = free_run(ray, t);
            taken = select(stride, run, run > 0.0);
            t += taken;
            stride = ray.step;
            let back = value(point(ray, t));
            found = select(textureSampleLevel(table, trilinear, vec2f(entry_of(front), 0.5 * (entry_of(back) + layer)), 0.0), vec4f(0.0), run > 0.0);
            front = back;
        }
        if found.a >= 1e-3 {
            let at = point(ray, t - 0.5 * taken);
            let normal = facing(ray, select(gradient(at), wall, is_cut && t - span.x < 4.0 * ray.step));
            let light = guided(at + normalize(u.voxel_from_view * (normal + ray.to_eye)) * 1.6 * u.bricks.w);
            let open = clamp(1.2 - 0.7 * light.g - 0.8 * light.b, 0.3, 1.0);
            gathered = behind(gathered, lit(ray, found.rgb / found.a, normal, open) * (0.65 + 0.45 * light.a), 1.0 - exp(-found.a * taken / 0.01));
        }
    }
    return gathered;
}

@fragment
fn medium(@builtin(position) fragment: vec4f) -> @location(0) vec4f {
    var sum = vec4f(0.0);
    for (var index = 0.0; index < u.tile.z; index += 1.0) {
        let ray = ray_through(fragment.xy, index);
        var cut = clamp(through_box(ray.start, ray.along, u.cut[0].xyz, u.cut[1].xyz), ray.span.xx, ray.span.yy);
        cut = select(ray.span.yy, cut, cut.x < cut.y);
        var ends = vec4f(ray.span.x, cut, ray.span.y);
        var gathered = vec4f(0.0);
        for (var part = 0; part < 3 && ray.span.x < ray.span.y; part++) {
            let at = point(ray, ends.x);
            let wall = select(face(at, u.clip[0].xyz, u.clip[1].xyz), face(at, u.cut[0].xyz, u.cut[1].xyz), ends.x > ray.span.x);
            gathered = trace_stretch(ray, ends.xy, f32(part == 1), wall, gathered);
            ends = ends.yzww;
        }
        sum += gathered;
    }
    return for_display(sum);
}

fn shell_value(at: vec3f) -> f32 {
    return textureSampleLevel(shell, trilinear, at * u.field[0].xyz + u.field[1].xyz, 0.0).r + 0.5;
}

// The most probable surface, painted with a field, under a translucent isosurface of the entropy.
fn trace_painted(ray: Ray) -> vec4f {
    let hit = first_hit(ray);
    var gathered = vec4f(0.0);
    var before = 0.0;
    var t = ray.span.x;
    while t < min(hit.t + ray.step, ray.span.y) && u.settings.z < 2.0 {
        let here = shell_value(point(ray, t));
        if here >= u.settings.z {
            let at = point(ray, t - ray.step * (here - u.settings.z) / (here - before));
            let h = vec2f(0.7, 0.0);
            let slope = vec3f(shell_value(at + h.xyy) - shell_value(at - h.xyy), shell_value(at + h.yxy) - shell_value(at - h.yxy), shell_value(at + h.yyx) - shell_value(at - h.yyx));
            gathered = behind(gathered, lit(ray, vec3f(0.9, 0.09, 0.06), facing(ray, slope), 1.0), 0.8);
            break;
        }
        before = here;
        t += ray.step;
    }
    if hit.t <= ray.span.y {
        let at = point(ray, hit.t);
        let share = textureSampleLevel(paint, trilinear, at * u.field[0].xyz + u.field[1].xyz, 0.0).r + 0.5;
        gathered = behind(gathered, lit(ray, 1.15 * looked_up(share).rgb + 0.02, hit.normal, openness(at, hit.normal)), 1.0);
    }
    return gathered;
}

@fragment
fn painted(@builtin(position) fragment: vec4f) -> @location(0) vec4f {
    var sum = vec4f(0.0);
    for (var index = 0.0; index < u.tile.z; index += 1.0) {
        let ray = ray_through(fragment.xy, index);
        if ray.span.x < ray.span.y {
            sum += trace_painted(ray);
        }
    }
    return for_display(sum);
}
