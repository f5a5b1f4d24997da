// A voxel scene's J: a proposal for a pixel that is in demand may be moved to one that is not.
// `render::trace::metropolis::quota` says what that does to the picture.

import package::frame::frame;
import package::metropolis::chain::{mutation, proposed};
import package::metropolis::state::parameters;
import package::sampler::{fractions, hash4};

// Most pixels are open over half of the time, so this is almost never reached.
const MOST_REDRAWS = 24u;
// An open pixel gets its own demand and that of moved proposals, so it is open for RATION / (the
// sum of the two) of the time. Both are shares of the mean demand, and are fitted to the original's
// pictures: its one chain spends a pixel's quota in bursts, which no mean can tell.
const RATION = 0.7;
const MOVED_DEMAND = 0.3;
// A pixel's demand is judged as if it and the mean were this much greater, since both start at 0.
const PRIOR_DEMAND = 0.25;

// The rationed proposals that have landed on each pixel, and those that had when this epoch began.
@group(0) @binding(26) var<storage, read_write> demand: array<atomic<u32>>;
@group(0) @binding(27) var<storage, read> demand_before: array<u32>;

// Moves the mutation's place on the film until it is on an open pixel. Returns the pixel that it
// was on at first.
fn obey_quota() -> u32 {
    var film = proposed(0u).xy;
    let wanted = pixel_under(film);
    var redraws = 0u;
    // Bound: MOST_REDRAWS.
    loop {
        let relative = (f32(demand_before[pixel_under(film)]) + PRIOR_DEMAND) / (parameters.mean_demand + PRIOR_DEMAND);
        redraws++;
        let numbers = hash4(vec4u(mutation.key, 0x80000000u + redraws));
        var open = fractions(numbers).z * (relative + MOVED_DEMAND) < RATION;
        film = select(numbers.xy, film, open);
        continuing {
            break if open || redraws == MOST_REDRAWS;
        }
    }
    mutation.film = film;
    mutation.placed = true;
    return wanted;
}

fn pixel_under(film: vec2u) -> u32 {
    let pixel = min(vec2u(fractions(film.xyxy).xy * vec2f(frame.tile_size)), frame.tile_size - 1u);
    return pixel.y * frame.tile_size.x + pixel.x;
}

fn count_demand(pixel: u32) {
    if parameters.counts_demand != 0u {
        atomicAdd(&demand[pixel], 1u);
    }
}
