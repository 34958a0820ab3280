// Lighting and compositing, in linear colour. Directions are in view space. The strengths were
// chosen by eye.

// A key light from the upper left.
const KEY_DIRECTION = vec3f(-0.50, 0.56, 0.66);
const KEY_STRENGTH = 0.9;
const KEY_FALLOFF = 1.35;
// The share of the key light that reaches even a closed place.
const KEY_LEAK = 0.12;
// A cool fill light from the right.
const FILL_DIRECTION = vec3f(0.8, -0.2, 0.566);
const FILL_COLOUR = vec3f(0.09, 0.11, 0.16);
// The sky, which is brighter from above.
const SKY = 0.075;
const SKY_FROM_ABOVE = 0.04;
const AMBIENT = 0.012;
// The key light's highlight.
const GLOSS = 0.2;
const SHININESS = 44.0;

// `open` runs from 0 in a closed place to 1 where nothing shades.
fn lit(ray: Ray, colour: vec3f, normal: vec3f, open: f32) -> vec3f {
    // Some drivers give NaN for a power of zero.
    let towards_key = max(dot(normal, KEY_DIRECTION), 1e-4);
    let unshaded = KEY_LEAK + (1.0 - KEY_LEAK) * open;
    let key = KEY_STRENGTH * pow(towards_key, KEY_FALLOFF) * unshaded;
    let fill = FILL_COLOUR * max(dot(normal, FILL_DIRECTION), 0.0);
    let soft = (fill + SKY + SKY_FROM_ABOVE * normal.y) * open * open;
    let halfway = normalize(KEY_DIRECTION + ray.to_eye);
    let highlight = pow(max(dot(normal, halfway), 0.0), SHININESS);
    return colour * (key + soft + AMBIENT) + GLOSS * highlight * open;
}

// A place off a surface at which the density is looked at.
struct Probe {
    // In bricks.
    distance: f32,
    // The density that the surface itself causes there.
    own_density: f32,
    weight: f32,
}

const NEAR_PROBE = Probe(1.3, 0.08, 1.3);
const FAR_PROBE = Probe(3.5, 0.12, 2.2);
const LEAST_OPENNESS = 0.08;

// Ambient occlusion, from how dense it is a little and some way off the surface.
fn openness(at: vec3f, normal: vec3f) -> f32 {
    let outward = normalize(u.voxel_from_view * normal) * u.brick_side;
    let near = surroundings(at + outward * NEAR_PROBE.distance).near_density;
    let far = surroundings(at + outward * FAR_PROBE.distance).far_density;
    let near_shade = NEAR_PROBE.weight * max(near - NEAR_PROBE.own_density, 0.0);
    let far_shade = FAR_PROBE.weight * max(far - FAR_PROBE.own_density, 0.0);
    return clamp(1.0 - near_shade - far_shade, LEAST_OPENNESS, 1.0);
}

// A ray stops once it has gathered this much opacity.
const OPAQUE = 0.99;

// Adds a layer behind all that is gathered so far, which is premultiplied.
fn behind(gathered: vec4f, colour: vec3f, opacity: f32) -> vec4f {
    return gathered + (1.0 - gathered.a) * opacity * vec4f(colour, 1.0);
}

const DISPLAY_GAMMA = 2.2;

// From the sum of a pixel's rays to its premultiplied colour on the display.
fn for_display(sum: vec4f) -> vec4f {
    let colour = min(sum.rgb / max(sum.a, 1e-6), vec3f(1.0));
    let opacity = sum.a / u.rays_per_pixel;
    return vec4f(pow(colour, vec3f(1.0 / DISPLAY_GAMMA)) * opacity, opacity);
}
