//! Each struct that the host shares with a shader is laid out as naga lays out its twin.

use std::mem::offset_of;

use wgpu::naga;

use crate::gpu::Program;
use crate::render::film::Development;
use crate::render::stage::Frame;
use crate::render::trace::{Chain, Parameters, Sighting, Work};
use crate::render::voxel::View;

/// The size of a struct in `module`, and its members' names and offsets.
fn shader_layout(module: &str, name: &str) -> (usize, Vec<(String, usize)>) {
    let text = format!(
        "import package::{module}::{name};
        @group(0) @binding(0) var<storage> it: {name};
        @compute @workgroup_size(1) fn test() {{ let copy = it; }}"
    );
    let wgsl = Program::new("test").generate("test", text).assemble().unwrap();
    let module = naga::front::wgsl::parse_str(&wgsl).unwrap();
    let found = module.types.iter().find(|(_, t)| t.name.as_deref() == Some(name)).unwrap().1;
    let naga::TypeInner::Struct { members, span } = &found.inner else { panic!("{name}") };
    (*span as usize, members.iter().map(|m| (m.name.clone().unwrap(), m.offset as usize)).collect())
}

macro_rules! assert_twins {
    ($module:literal, $name:literal, $host:ty: $($field:ident)*) => {
        let fields = vec![$((stringify!($field).to_owned(), offset_of!($host, $field))),*];
        assert_eq!(shader_layout($module, $name), (size_of::<$host>(), fields));
    };
}

#[test]
fn host_structs_match_their_shaders() {
    assert_twins!("frame", "Frame", Frame: eye orthographic corner lens_radius across focus down
        pull_back ahead seed ambient max_depth background background_alpha east
        environment_strength zenith light_count size tile_origin tile_size lights_at albedos_at);
    assert_twins!("kernels::sweep", "Sweep", Work: first runs stride goal slices two);
    assert_twins!("kernels::develop", "Development", Development: gain curve);
    assert_twins!("kernels::features", "Sighting", Sighting: point material normal part uv record instance);
    assert_twins!("kernels::metropolis", "Parameters", Parameters: phase chains perturbation stratification allowance typical);
    assert_twins!("kernels::metropolis", "Chain", Chain: color pixel anchor anchor_density
        anchor_depth score groups place done start large_steps large_sum);
    assert_twins!("voxel::view", "View", View: own_axes axes own_eye own_parallel eye parallel plane_x
        plane_y plane_shift own_inverse_focus inverse_focus pull_back changed displaced most_hits);
}
