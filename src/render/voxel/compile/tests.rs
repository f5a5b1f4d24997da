use super::*;
use crate::render::voxel::tests::{PINHOLE, ROOM, load};

fn compiled(text: &str) -> Result<Compiled, Exceeded> {
    let voxels = load(&format!("{ROOM}\n\n{PINHOLE}\n\n{text}")).voxels.clone().unwrap();
    compile(&voxels.program, b"1")
}

#[test]
fn constants_are_folded_and_only_what_r_can_name_is_compiled() {
    let wgsl = compiled("1]t=3:p;D=t/4*4;#=T;R=f#g\n\nf]R=0\n\ng]R=0\n\nh]R=0").unwrap().wgsl;
    assert!(wgsl.contains("v.D = (0.5f);") && !wgsl.contains("root_of("));
    let is_compiled = |name: u8| wgsl.contains(&format!("if next == {name}u"));
    assert_eq!(b"1fghA".map(is_compiled), [true, true, true, false, false]);
    assert!(!wgsl.contains("loop") && !wgsl.contains("v.all"));
}

#[test]
fn a_random_choice_among_a_few_functions_or_variables_stays_among_them() {
    let functions = "\n\nf]R=0\n\ng]R=0\n\nq]R=0";
    let wgsl = compiled(&format!("1]u=5:5;i=4:u*3/2;t=7:i;R=f+i{functions}")).unwrap().wgsl;
    assert!(wgsl.contains("if next == 103u") && !wgsl.contains("if next == 113u"));
    assert!(!wgsl.contains("v.all"));
}

#[test]
fn shaders_over_the_limit_of_operations_are_refused() {
    let long = "U+".repeat(limits::VOXEL_OPERATIONS.most as usize);
    let refusal = compiled(&format!("1]R=0;D={long}U")).err().unwrap();
    assert_eq!(refusal.0.what, limits::VOXEL_OPERATIONS.what);
}

#[test]
fn an_analysis_over_its_limit_is_refused() {
    // Each pass learns one more thing: that the next variable down the chain can vary too.
    let names: Vec<char> =
        ('b'..='o').chain('G'..='O').chain("!$%&()?@^_{|}~".chars()).chain('q'..='z').collect();
    let chain: String = names.windows(2).map(|pair| format!("{}={};", pair[0], pair[1])).collect();
    let ballast = "D=U;".repeat(30_000);
    let zeros: String = names.iter().map(|name| format!(";{name}=0")).collect();
    let text = format!("{PINHOLE}{zeros}\n\n1]R=0;{ballast}{chain}z=z+1");
    let refusal = compiled(&text).err().unwrap();
    assert_eq!(refusal.0.what, limits::VOXEL_ANALYSIS.what);
}
