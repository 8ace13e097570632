#!/bin/sh
# Pipes 1 hour and then 10 hours of noise through `encode` and `decode`, and prints each side's
# processor time and peak memory. Needs sox and GNU time.
# Usage: benches/long_stream.sh [RATE [CHANNELS]]   (default: 8000 1, which is the quickest)
set -eu
rate=${1:-8000} channels=${2:-1}
if [ -z "${LAPWING:-}" ]; then
    cd "$(dirname "$0")/.."
    cargo build --quiet --release
    LAPWING=target/release/lapwing
fi
folder=$(mktemp -d)
trap 'rm -r "$folder"' EXIT

sox -R -r "$rate" -c "$channels" -n -b 16 -t s16 "$folder/minute" synth 60 pinknoise vol 0.3 tremolo 0.7 90
# The header that sox writes to a pipe, with its placeholder for the length.
sox -V1 -t s16 -r "$rate" -c "$channels" - -t wav - </dev/null | cat >"$folder/header"

for hours in 1 10; do
    bytes=$(
        { cat "$folder/header"; for _ in $(seq $((60 * hours))); do cat "$folder/minute"; done; } |
            env time -o "$folder/encode" -f '%U %S %M' "$LAPWING" encode - --threads 2 2>/dev/null |
            env time -o "$folder/decode" -f '%U %S %M' "$LAPWING" decode - --threads 2 2>/dev/null |
            wc -c
    )
    expected=$(($(wc -c <"$folder/header") + 60 * hours * $(wc -c <"$folder/minute")))
    [ "$bytes" -eq "$expected" ] || { echo "$bytes bytes came out, not $expected" >&2; exit 1; }
    for side in encode decode; do
        awk -v name="$hours h $side" '{ printf "%11s: %6.1f s, %5.1f MB\n", name, $1 + $2, $3 * 1.024 / 1000 }' "$folder/$side"
    done
done
