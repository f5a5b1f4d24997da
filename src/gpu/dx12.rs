//! Which compiler Direct3D 12's shaders go through.

use std::path::Path;

use wgpu::Dx12Compiler;

/// DXC if its library is beside the `program`, as in a release's archive; otherwise FXC, which comes
/// with Windows and is far slower. wgpu's own search would also load a library from the current
/// folder, which may be a stranger's, or an outdated one from the `PATH`.
pub fn compiler(program: Option<&Path>) -> Dx12Compiler {
    let library = program.map(|program| program.with_file_name("dxcompiler.dll"));
    match library.filter(|library| library.is_file()).as_deref().and_then(Path::to_str) {
        Some(path) => Dx12Compiler::DynamicDxc { dxc_path: path.to_owned() },
        None => Dx12Compiler::Fxc,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn dxc_is_used_only_from_beside_the_program() {
        let folder = tempfile::tempdir().unwrap();
        let [program, library] = ["scenelens.exe", "dxcompiler.dll"].map(|n| folder.path().join(n));
        assert!(matches!(compiler(Some(&program)), Dx12Compiler::Fxc));
        std::fs::write(&library, "").unwrap();
        let chosen = compiler(Some(&program));
        assert!(matches!(chosen, Dx12Compiler::DynamicDxc { dxc_path } if library == dxc_path));
    }
}
