# Sourced by the other scripts: finds what is missing, and installs it where it knows how.
# shellcheck shell=bash

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
target=${CARGO_TARGET_DIR:-$root/target}
PATH=$PATH:${CARGO_HOME:-$HOME/.cargo}/bin
missing=()

say() { echo "scenelens: $*" >&2; }
have() { command -v "$1" >/dev/null; }
own_version() { sed -n '/^version = /{s/.*"\(.*\)".*/\1/p;q;}' "$root/Cargo.toml"; }
on_linux() { [ "$(uname)" = Linux ]; }

# want_program PROGRAM PACKAGE...
want_program() { have "$1" || missing+=("${@:2}"); }

# want_library FILE PACKAGE
want_library() {
    local known
    known=$(PATH=$PATH:/sbin:/usr/sbin ldconfig -p 2>/dev/null) || true
    [[ $known == *"$1 "* ]] || missing+=("$2")
}

# Rust, a linker and a Vulkan driver.
want_basics() {
    if ! have cargo; then
        say "Rust is missing; get it from https://rustup.rs"
        exit 1
    fi
    on_linux || return 0
    want_program cc gcc libc6-dev
    want_library libvulkan.so.1 libvulkan1
    compgen -G '/usr/share/vulkan/icd.d/*.json' >/dev/null ||
        compgen -G '/etc/vulkan/icd.d/*.json' >/dev/null ||
        missing+=(mesa-vulkan-drivers)
}

# What the window loads at run time.
want_window() {
    on_linux || return 0
    want_library libX11.so.6 libx11-6
    want_library libX11-xcb.so.1 libx11-xcb1
    want_library libXcursor.so.1 libxcursor1
    want_library libXi.so.6 libxi6
    want_library libxkbcommon.so.0 libxkbcommon0
    want_library libxkbcommon-x11.so.0 libxkbcommon-x11-0
    [ -z "${WAYLAND_DISPLAY:-}" ] || want_library libwayland-client.so.0 libwayland-client0
}

# What drives a window where there is no screen.
want_virtual_screen() {
    on_linux || return 0
    want_window
    want_program Xvfb xvfb
    want_program xdotool xdotool
}

want_python() {
    python3 -c 'import ensurepip' 2>/dev/null || missing+=(python3 python3-venv)
}

# Installs all that the calls above found missing. Where it cannot, it names them and goes on,
# since another system may hold them in another place.
install_missing() {
    [ ${#missing[@]} -gt 0 ] || return 0
    local apt=(env DEBIAN_FRONTEND=noninteractive apt-get -qq)
    [ "$(id -u)" = 0 ] || apt=(sudo "${apt[@]}")
    if have apt-get && have "${apt[0]}"; then
        say "installing ${missing[*]} with apt-get"
        # One unreachable source fails the update, though the others may have what we need.
        "${apt[@]}" update >&2 || true
        "${apt[@]}" install -y --no-install-recommends "${missing[@]}" >&2 && missing=() && return 0
    fi
    say "please install these, here under their Debian names: ${missing[*]}"
    missing=()
}

# use_python NAME REQUIREMENT...: puts a virtual environment that has them first on the PATH.
use_python() {
    local venv=$target/venv-$1 wanted="${*:2}"
    if [ "$(cat "$venv/installed" 2>/dev/null)" != "$wanted" ] || [ ! -x "$venv/bin/python" ]; then
        say "installing $wanted in $venv"
        python3 -m venv --clear "$venv"
        "$venv/bin/python" -m pip install --quiet --disable-pip-version-check "${@:2}" >&2
        echo "$wanted" >"$venv/installed"
    fi
    PATH=$venv/bin:$PATH
}

# Every script uses one profile, so that the dependencies are built once.
cargo_release() { cargo "$1" --release --locked --manifest-path "$root/Cargo.toml" "${@:2}"; }
