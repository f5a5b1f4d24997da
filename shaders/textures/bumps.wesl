// The patterns that bend the normal.

import package::math::{TAU, frame_around, on_sphere, unit};
import package::textures::octaves::NoiseSums;
import package::textures::step::{BUMP3, DENTS, FBM_BUMP, RIPPLES, ROUND, SolidStep, WAVES, WRINKLES};

const WAVE_SOURCES = 10u;

fn pattern_normal(solid: SolidStep, noise: NoiseSums, normal: vec3f) -> vec3f {
    // Bump adds the vector noise itself.
    var push = noise.vector;
    @if(pattern_fbmbump)
    if solid.kind == FBM_BUMP {
        push += solid.own.x;
    }
    @if(pattern_dents)
    if solid.kind == DENTS {
        push *= noise.level;
    }
    @if(pattern_wrinkles)
    if solid.kind == WRINKLES {
        push = noise.creased;
    }
    @if(pattern_ripples || pattern_waves)
    if solid.kind == RIPPLES || solid.kind == WAVES {
        push = wave_slope(solid);
    }
    push = solid.turn * push * solid.amount;
    var bent = normal + push;
    @if(pattern_round)
    if solid.kind == ROUND {
        bent = normal + 2.0 * (push - normal * dot(normal, push));
    }
    @if(pattern_bump3)
    if solid.kind == BUMP3 {
        let axes = frame_around(normal);
        let stretch = solid.turn * noise.slopes * (solid.amount / (2.0 * solid.own.x));
        bent = cross(axes[0] + stretch[0], axes[1] + stretch[1]);
    }
    // However hard it is bent, the normal stays on its own side of the surface.
    return unit(bent + normal * max(0.2 - dot(bent, normal), 0.0));
}

// The mean slope of rings that spread from fixed points on the unit sphere.
fn wave_slope(solid: SolidStep) -> vec3f {
    var slope = vec3f(0.0);
    var source = 0u;
    loop {
        let i = f32(source) + 0.5;
        let away = solid.point - on_sphere(vec2f(i / f32(WAVE_SOURCES), 0.618034 * i));
        let pitch = select(1.0, fract(0.754878 * i), solid.kind == WAVES);
        let turns = length(away) * solid.own.x * pitch + solid.own.y;
        slope += unit(away) * pitch * sin(TAU * fract(turns));
        continuing {
            source++;
            break if source == WAVE_SOURCES;
        }
    }
    return slope / f32(WAVE_SOURCES);
}
