#!/usr/bin/env bash
# Times Lapwing beside other codecs, as whole processes, and prints the ratios.
#
#   benches/speed.sh FOLDER [SECONDS] [RUNS]
#
# The WAV and FLAC files in FOLDER are joined and repeated to SECONDS (300) of 48 kHz stereo, which
# each codec codes RUNS (9) times at 96 kb/s. Set LAPWING to time a program that is already built.
# Debian packages: hyperfine sox time opus-tools vorbis-tools liblc3-tools lame ffmpeg.
set -euo pipefail
export LC_ALL=C

fail() { echo "speed.sh: $*" >&2; exit 1; }

[[ $# -ge 1 && -d $1 ]] || fail "usage: benches/speed.sh FOLDER [SECONDS] [RUNS]"
folder=$(realpath "$1") seconds=${2:-300} runs=${3:-9}
[[ $seconds =~ ^[1-9][0-9]*$ && $runs =~ ^[1-9][0-9]*$ ]] || fail "SECONDS and RUNS are whole numbers"
for tool in hyperfine sox /usr/bin/time opusenc opusdec oggenc oggdec elc3 dlc3 lame ffmpeg; do
    command -v "$tool" >/dev/null || fail "$tool is not installed"
done
if [[ -z ${LAPWING:-} ]]; then
    root=$(dirname "$(realpath "$0")")/..
    cargo build --release --manifest-path "$root/Cargo.toml" --target-dir "$root/target"
    LAPWING=$root/target/release/lapwing
fi
LAPWING=$(realpath "$LAPWING")

# Memory is the best place for the files, so that no disk is timed.
work=$(mktemp -d -p /dev/shm 2>/dev/null || mktemp -d)
if (($(df -Pk "$work" | awk 'NR == 2 { print $4 }') < seconds * 1000)); then
    rmdir "$work"
    work=$(mktemp -d)
fi
trap 'rm -rf "$work"' EXIT
cd "$work"
ln -s "$LAPWING" lapwing

shopt -s nullglob nocaseglob
recordings=("$folder"/*.wav "$folder"/*.flac)
((${#recordings[@]})) || fail "$folder holds no WAV or FLAC file"
pcm=(-t raw -r 48000 -c 2 -b 16 -e signed)
for recording in "${recordings[@]}"; do sox -R -V1 "$recording" "${pcm[@]}" -; done >all.raw
[[ -s all.raw ]] || fail "the recordings in $folder are empty"
sox -V1 "${pcm[@]}" all.raw long.wav repeat $((seconds * 192000 / $(wc -c <all.raw))) trim 0 "$seconds"
sox -V1 long.wav short.wav trim 0 1
rm all.raw
ffmpeg -nostdin -v error -i long.wav -c:a aac -aac_coder fast -b:a 96k long.m4a

encode="./lapwing encode --force --bitrate 96"
decode="./lapwing decode --force --format s16 -o out.wav"
ffmpeg="ffmpeg -nostdin -v error -y -threads 1 -filter_threads 1 -i"
# Names and commands. Each decoder comes after the encoder whose file it reads.
long=(
    encode "$encode --threads 1 long.wav -o long.lpw"
    opusenc "opusenc --quiet --bitrate 96 long.wav long.opus"
    encode-fast "$encode --threads 1 --effort fast long.wav -o fast.lpw"
    encode-compatible "$encode --threads 1 --compatible long.wav -o compatible.lpw"
    encode-two "$encode --threads 2 long.wav -o long.lpw"
    encode-cwrs "$encode --threads 1 --quantizer cwrs long.wav -o cwrs.lpw"
    oggenc "oggenc --quiet --bitrate 96 long.wav -o long.ogg"
    elc3 "elc3 -b 96000 long.wav long.lc3"
    lame "lame --quiet --abr 96 --resample 48 long.wav long.mp3"
    decode "$decode --threads 1 long.lpw"
    opusdec "opusdec --quiet long.opus out.wav"
    oggdec "oggdec --quiet long.ogg -o out.wav"
    ffmpeg-vorbis "$ffmpeg long.ogg out.wav"
    ffmpeg-opus "$ffmpeg long.opus out.wav"
    ffmpeg-aac "$ffmpeg long.m4a out.wav"
    decode-two "$decode --threads 2 long.lpw"
    decode-compatible "$decode --threads 1 compatible.lpw"
    decode-cwrs "$decode --threads 1 cwrs.lpw"
    dlc3 "dlc3 long.lc3 out.wav"
    lame-decode "lame --quiet --decode long.mp3 out.wav"
)
short=(
    encode-short "$encode short.wav -o short.lpw"
    opusenc-short "opusenc --quiet --bitrate 96 short.wav short.opus"
    decode-short "$decode short.lpw"
    opusdec-short "opusdec --quiet short.opus out.wav"
)

declare -A best
# measure RUNS NAME COMMAND...: runs each command RUNS times, and keeps its best time so far.
measure() {
    local options=(--shell none --style none --runs "$1" --export-csv times.csv) name time
    shift
    while (($#)); do
        options+=(--command-name "$1" "$2")
        shift 2
    done
    hyperfine "${options[@]}" 2>errors.txt || fail "$(<errors.txt)"
    while IFS=, read -r name _ _ _ _ _ time _; do
        best[$name]=$(printf '%s\n' "$time" "${best[$name]:-$time}" | sort -g | sed -n 1p)
    done < <(sed 1d times.csv)
}
# A shared machine is slow for seconds at a time, so the commands take turns, round after round.
for ((round = 1; round <= runs; round++)); do
    echo "Round $round of $runs" >&2
    measure 1 "${long[@]}"
    measure 10 "${short[@]}"
done
measure 1 encode-best "$encode --threads 1 --effort best long.wav -o best.lpw"

quotient() { awk -v a="$1" -v b="$2" -v format="$3" 'BEGIN { printf format, a / b }'; }
# ratio LABEL NAME OTHER...
ratio() {
    local label=$1 name=$2 other
    shift 2
    for other; do
        echo "| $label | \`${other%-short}\` | $(quotient "${best[$other]}" "${best[$name]}" %.2f) |"
    done
}
megabytes() {
    /usr/bin/time --format %M --output memory.txt "$@" 2>/dev/null
    quotient "$(<memory.txt)" 976.5625 %.1f
}

echo "$seconds s of 48 kHz stereo at 96 kb/s, the best of $runs runs."
echo
echo "| Lapwing | Against | Times as fast |"
echo "|---|---|--:|"
ratio "Encode, one thread" encode opusenc oggenc elc3 lame
ratio "Encode, \`--effort fast\`, one thread" encode-fast opusenc
ratio "Decode, one thread" decode opusdec oggdec ffmpeg-{vorbis,opus,aac} dlc3 lame-decode
ratio "Encode, two threads" encode-two encode
ratio "Decode, two threads" decode-two decode
ratio "Encode, \`--compatible\`, one thread" encode-compatible opusenc
ratio "Decode, \`--compatible\`, one thread" decode-compatible opusdec
ratio "Encode, \`cwrs\`, one thread" encode-cwrs opusenc
ratio "Decode, \`cwrs\`, one thread" decode-cwrs opusdec
ratio "Encode a 1 s clip" encode-short opusenc-short
ratio "Decode a 1 s clip" decode-short opusdec-short
echo
echo "| Command | Times real time |"
echo "|---|--:|"
for ((index = 0; index < ${#long[@]}; index += 2)); do
    echo "| \`${long[index]}\` | $(quotient "$seconds" "${best[${long[index]}]}" %.0f) |"
done
echo "| \`encode-best\`, one run | $(quotient "$seconds" "${best[encode-best]}" %.0f) |"
echo
echo "| Peak memory, two threads | MB |"
echo "|---|--:|"
# shellcheck disable=SC2086 # the commands are lists of words
{
    echo "| Encode | $(megabytes $encode --threads 2 long.wav -o long.lpw) |"
    echo "| Decode | $(megabytes $decode --threads 2 long.lpw) |"
}
