// A ray's free flight through a medium: how far it gets before it scatters, and how much of the
// light is left.
//
// The distance is sampled by the scattering coefficient of one colour channel, and the weight
// divides by the mean density over the channels (spectral MIS). Absorption only lowers the weight,
// so a medium that does not scatter adds no noise.

import package::bsdf::closure::has;
import package::frame::shading;
import package::host::{GLOWING, GRIDDED, InteriorRow, PATTERNED, read_interior_row};
import package::math::largest;
import package::sampler::{fractions, hash4};
import package::volume::density::{coefficients_along, medium_ray};

// A flight with more tentative collisions than this is absorbed.
const MOST_COLLISIONS = 4096u;
// A flight through a grid plays Russian roulette when its weight falls below this.
const FAINT_FLIGHT = 0.02;
// A ray that leaves the scene is taken to be this long, so that its optical depth stays finite.
const LONGEST_FLIGHT = 1e14;

struct Flight {
    distance: f32,
    // It ends in the medium, and not at the end of the ray.
    scatters: bool,
    // What multiplies the light that arrives at its end.
    weight: vec3f,
    // The light that the medium emits along it.
    glow: vec3f,
    // What is left of the random number, which is uniform again.
    u: f32,
}

// How the distance is sampled.
struct Channels {
    // The chance of each channel, and 1 for the one that was chosen.
    pmf: vec3f,
    chosen: vec3f,
    // Collisions per unit of length in each.
    rates: vec3f,
}

// Samples a flight through the medium whose `InteriorRow` is at `interior`. The channel is chosen
// in proportion to `importance`. Unless it `may_scatter`, the weight is the transmittance.
fn fly(interior: u32, origin: vec3f, direction: vec3f, distance: f32, importance: vec3f, may_scatter: bool, u: f32) -> Flight {
    let reach = min(distance, LONGEST_FLIGHT);
    if interior == 0u {
        return Flight(reach, false, vec3f(1.0), vec3f(0.0), u);
    }
    let medium = read_interior_row(shading, interior);
    let worth = max(importance, vec3f(1e-12));
    let pmf = worth / (worth.x + worth.y + worth.z);
    let starts = vec3f(0.0, pmf.x, pmf.x + pmf.y);
    let reached = step(starts, vec3f(u));
    let chosen = reached - vec3f(reached.yz, 0.0);
    let rest = min((u - dot(starts, chosen)) / dot(pmf, chosen), 0.9999999);
    let channels = Channels(pmf, chosen, select(vec3f(0.0), medium.scattering, may_scatter));
    if has(medium.traits, GRIDDED | PATTERNED) {
        return track(interior, medium, channels, origin, direction, reach, rest);
    }
    return fly_evenly(medium, channels, reach, rest);
}

// The Beer-Lambert law.
fn surviving(coefficient: vec3f, distance: f32) -> vec3f {
    return exp(-min(coefficient * distance, vec3f(80.0)));
}

// The integral of that law along a ray.
fn visible_length(extinction: vec3f, distance: f32) -> vec3f {
    let dimmed = (1.0 - surviving(extinction, distance)) / max(extinction, vec3f(1e-30));
    return select(dimmed, vec3f(distance), extinction * distance < vec3f(1e-3));
}

fn fly_evenly(medium: InteriorRow, channels: Channels, reach: f32, u: f32) -> Flight {
    var flight: Flight;
    let rate = dot(channels.rates, channels.chosen);
    let arrival = dot(surviving(channels.rates, reach), channels.chosen);
    flight.scatters = rate > 0.0 && u < 1.0 - arrival;
    flight.distance = select(reach, min(-log(1.0 - u) / max(rate, 1e-30), reach), flight.scatters);
    flight.u = clamp((u - (1.0 - arrival)) / arrival, 0.0, 0.9999999);
    let event = select(vec3f(1.0), channels.rates, flight.scatters);
    let pdf = dot(channels.pmf, surviving(channels.rates, flight.distance) * event);
    flight.weight = surviving(medium.extinction, flight.distance) * event / max(pdf, 1e-30);
    if has(medium.traits, GLOWING) {
        // The emission of the whole ray has a closed form, wherever the flight ends.
        flight.glow = medium.emission * visible_length(medium.extinction, reach);
    }
    return flight;
}

// Null-collision tracking (Novák et al. 2014; Miller et al. 2019). Tentative collisions come at the
// rate of the densest place, and each is a real scattering event with the chance that is due.
fn track(interior: u32, medium: InteriorRow, channels: Channels, origin: vec3f, direction: vec3f, reach: f32, u: f32) -> Flight {
    let ray = medium_ray(interior, medium, origin, direction, reach);
    var flight = Flight(reach, false, vec3f(1.0), vec3f(0.0), u);
    // A medium that only glows needs some points too.
    let least = select(0.0, 4.0 / max(ray.end - ray.start, 1e-12), has(medium.traits, GLOWING));
    let majorant = max(max(largest(medium.extinction), least), 1e-30);
    // The chance of the events so far under each channel, over the mean of those chances.
    var chances = vec3f(1.0);
    var t = ray.start;
    var collisions = 0u;
    var goes_on = false;
    // Bound: MOST_COLLISIONS.
    loop {
        let random = fractions(hash4(vec4u(bitcast<u32>(u), collisions, interior, 0u)));
        flight.u = random.w;
        t -= log(1.0 - random.x) / majorant;
        goes_on = t < ray.end;
        if goes_on {
            let here = coefficients_along(medium, ray, t);
            flight.glow += flight.weight * here.emission / majorant;
            let scattering = min(channels.rates, here.scattering) / majorant;
            flight.scatters = random.y < dot(scattering, channels.chosen);
            flight.distance = select(reach, t, flight.scatters);
            chances *= select(1.0 - scattering, scattering, flight.scatters);
            let chance = max(dot(channels.pmf, chances), 1e-30);
            chances /= chance;
            flight.weight *= select(max(1.0 - here.extinction / majorant, vec3f(0.0)), scattering, flight.scatters) / chance;
            let survival = min(largest(flight.weight) / FAINT_FLIGHT, 1.0);
            flight.weight *= select(0.0, 1.0 / max(survival, 1e-30), random.z < survival);
            goes_on = !flight.scatters && random.z < survival;
        }
        collisions++;
        continuing {
            break if !goes_on || collisions == MOST_COLLISIONS;
        }
    }
    flight.weight *= f32(!goes_on);
    return flight;
}
