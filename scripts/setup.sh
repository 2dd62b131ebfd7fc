# Sourced by the other scripts: sets `project` and the build folder, and offers `need PACKAGE...`.

project=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
# Bevy takes minutes to build, so every checkout shares one build folder.
export CARGO_TARGET_DIR=${CARGO_TARGET_DIR:-${XDG_CACHE_HOME:-$HOME/.cache}/headway/target}
# Cargo goes by file times, so it would take another checkout's newer build of Headway for this one's.
last_built=${CARGO_TARGET_DIR%/}/checkout
if [[ $(cat "$last_built" 2>/dev/null) != "$project" ]]; then
    touch "$project"/{.,python,crates/*}/src/lib.rs
    mkdir -p "$CARGO_TARGET_DIR"
    echo "$project" >"$last_built"
fi

app_packages=(build-essential pkg-config libasound2-dev libudev-dev libwayland-dev libxkbcommon-dev
    libxkbcommon-x11-0 libx11-xcb1 libxcursor1 libxi6 libvulkan1 mesa-vulkan-drivers ffmpeg)
test_packages=(xvfb xdotool python3-venv)

# Installs those of the named Debian packages that are missing.
need() {
    if ! command -v dpkg-query >/dev/null; then
        echo "This is not Debian or Ubuntu, so nothing is installed. Headway needs the likes of: $*" >&2
        return
    fi
    local package missing=() as_root=()
    for package in "$@"; do
        [[ $(dpkg-query -W -f '${Status}' "$package" 2>/dev/null) == *"ok installed"* ]] || missing+=("$package")
    done
    ((${#missing[@]})) || return 0
    echo "Installing system packages: ${missing[*]}" >&2
    ((EUID == 0)) || as_root=(sudo)
    "${as_root[@]}" apt-get update -qq >&2
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}" >&2
}
