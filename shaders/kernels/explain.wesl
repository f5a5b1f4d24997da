// Takes one pixel's first sample with the Whitted integrator, which makes notes as it goes.

import package::camera::film_at;
import package::integrators::whitted::{path_start, path_step};
import package::kernels::schedule::{loops_are_whole, pixel_seed};
import package::math::finite_or_black;
import package::notes::{file_ray_note, pixel_note};
import package::pixel::begin_pixel_sample;
import package::receipt::sign_receipt;

@compute @workgroup_size(1)
fn main() {
    sign_receipt(0u);
    // The tile is that one pixel.
    var path = path_start(film_at(begin_pixel_sample(pixel_seed(vec2u(0u)), 0u).place));
    // Bound: every path ends within its greatest depth.
    loop {
        path_step(&path);
        file_ray_note();
        continuing {
            break if !path.alive;
        }
    }
    pixel_note.color = finite_or_black(path.radiance);
    pixel_note.finished = u32(loops_are_whole());
}
