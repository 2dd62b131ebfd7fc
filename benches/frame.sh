#!/usr/bin/env bash
# The real window with 1,000 vehicles and the plots open: the main thread's processor time for a frame
# while it plays, and the whole program's while it is paused.
#
#   benches/frame.sh [PATH_TO_HEADWAY]
set -euo pipefail
source "$(dirname "$0")/../scripts/setup.sh"
if [[ -z ${on_screen:-} ]]; then
    need "${test_packages[@]}" xauth
    on_screen=1 exec xvfb-run --auto-servernum --server-args "-screen 0 1280x720x24" "$0" "$@"
fi
program=${1:-$project/scripts/headway}
folder=$(mktemp -d)
trap 'kill $(jobs -p) 2>/dev/null; wait; rm -rf "$folder"' EXIT
sed 's/count: 190/count: 990/' "$project/scenes/long_platoon.ron" >"$folder/platoon.ron"
sed 's/duration:/physics: Realistic, controller: Robust, guard: true, start: Safe, &/' "$folder/platoon.ron" >"$folder/guarded.ron"
echo '(duration: 180, physics: Road, traffic: (density: 15, range: 11000), vehicles: [(count: 6)])' >"$folder/traffic.ron"
echo '(duration: 180, vehicles: [(count: 6)])' >"$folder/six.ron"
for scene in six platoon guarded traffic; do
    echo -n "$scene: "
    "$program" "$folder/$scene.ron" --measure-frames "${FRAMES:-300}" 2>/dev/null
done

"$program" "$folder/traffic.ron" 2>/dev/null &
window=$(xdotool search --sync --name Headway)
sleep 5
xdotool windowfocus "$window" key space
xdotool search --sync --name paused >/dev/null
sleep 10
hundredths() { awk '{ print $14 + $15 }' "/proc/$(xdotool getwindowpid "$window")/stat"; }
before=$(hundredths)
sleep 20
awk "BEGIN { printf \"paused: %.2f %% of a core\n\", ($(hundredths) - $before) / 20 }"
