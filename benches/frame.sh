#!/usr/bin/env bash
# The main thread's processor time for a frame of the real window, with 200 vehicles and the plots open.
set -euo pipefail
source "$(dirname "$0")/../scripts/setup.sh"
need "${test_packages[@]}" xauth
xvfb-run --auto-servernum --server-args "-screen 0 1280x720x24" "$project/scripts/headway" long_platoon --measure-frames 600
