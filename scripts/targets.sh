# Sourced after setup.sh by the scripts that build for another system.
# shellcheck shell=bash

# use_target TRIPLE: sees to it that cargo can build for TRIPLE. Where rustup cannot add it,
# micromamba fetches a toolchain that has it, which goes first on the PATH.
use_target() {
    local conda=${target:?}/rust-conda version=1.96.0
    if ! have cargo; then
        say "Rust is missing; get it from https://rustup.rs"
        exit 1
    fi
    has_target "$1" && return 0
    say "installing Rust's standard library for $1"
    have rustup && rustup target add "$1" >&2 && has_target "$1" && return 0
    if have micromamba; then
        local verb=create
        [ ! -d "$conda/conda-meta" ] || verb=install
        [ -d "$conda/lib/rustlib/$1" ] ||
            micromamba "$verb" -q -y -p "$conda" -c conda-forge "rust=$version" "rust-std-$1=$version" >&2
        PATH=$conda/bin:$PATH
        hash -r
        has_target "$1" && return 0
    fi
    say "cannot install the target $1: it needs rustup, from https://rustup.rs"
    exit 1
}

has_target() { compgen -G "$(rustc --print sysroot)/lib/rustlib/$1/lib/libstd-*" >/dev/null; }

# add_dxc FOLDER TRIPLE: puts Microsoft's build of DXC, its shader compiler for Direct3D 12, and
# its licences into FOLDER. wgpu needs 1.8.2502 or later.
add_dxc() {
    local release=v1.8.2502/dxc_2025_02_20.zip zip=${target:?}/dxc.zip processor=x64
    local checksum=70b1913a1bfce4a3e1a5311d16246f4ecdf3a3e613abec8aa529e57668426f85
    case $2 in aarch64-*) processor=arm64 ;; i686-*) processor=x86 ;; esac
    if ! has_checksum "$zip" "$checksum"; then
        curl --fail --location --silent --show-error --retry 3 --output "$zip" \
            "https://github.com/microsoft/DirectXShaderCompiler/releases/download/$release"
    fi
    if ! has_checksum "$zip" "$checksum"; then
        say "the download of DXC has the wrong checksum"
        exit 1
    fi
    # The names in the archive may have backslashes, of which unzip warns with the status 1.
    unzip -qoj "$zip" "bin?$processor?dxcompiler.dll" -d "$1" || [ $? = 1 ]
    unzip -qoj "$zip" 'LICENSE*' -d "$1/dxc-licences" || [ $? = 1 ]
    [ -s "$1/dxcompiler.dll" ]
}

has_checksum() { [ -f "$1" ] && [ "$(sha256sum <"$1" | cut -d ' ' -f 1)" = "$2" ]; }
