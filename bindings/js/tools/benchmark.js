// Decodes one recording with the package and with npm's opus-decoder, in turns, and compares CPU time.
//
//   node tools/benchmark.js DIR AUDIO_FILE [KBPS]
//
// DIR is where `bindings/build js DIR` has built. It needs ffmpeg with libopus.

import { execFileSync } from "node:child_process";
import { resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { OpusDecoder } from "opus-decoder";

const [folder, path, kbps = "96"] = process.argv.slice(2);
const ROUNDS = 12;
const sampleRate = 48_000;

/** @param {string[]} output */
const ffmpeg = (...output) =>
  execFileSync("ffmpeg", ["-v", "error", "-i", path, "-vn", "-ar", "48000", "-ac", "2", ...output, "-"], { maxBuffer: 2 ** 31 });

/**
 * The audio packets of an Ogg Opus stream. Its container is left out of the time; Lapwing's is not.
 * @param {Buffer} ogg
 */
function packetsOf(ogg) {
  const packets = [];
  for (let page = 0, parts = []; page < ogg.length; ) {
    const sizes = ogg.subarray(page + 27, page + 27 + ogg[page + 26]);
    page += 27 + sizes.length;
    for (const size of sizes) {
      parts.push(ogg.subarray(page, (page += size)));
      if (size < 255) packets.push(Buffer.concat(parts.splice(0)));
    }
  }
  return packets.slice(2);
}

/** @param {string} name */
const entry = (name) => String(pathToFileURL(resolve(folder, "demo/lapwing", name)));

// The encoder runs in a process of its own, since its module would also do the decoding.
const encoder = `
  import { buffer } from "node:stream/consumers";
  const { encode } = await import(process.argv[1]);
  const samples = new Float32Array(new Uint8Array(await buffer(process.stdin)).buffer);
  const channelData = [0, 1].map((channel) => samples.filter((_, n) => n % 2 === channel));
  process.stdout.write(await encode({ channelData, sampleRate: ${sampleRate} }, { bitrate: ${Number(kbps)} }));`;
const input = ffmpeg("-f", "f32le");
const lpw = execFileSync(process.execPath, ["--input-type=module", "-e", encoder, entry("index.js")], { input, maxBuffer: 2 ** 31 });
const packets = packetsOf(ffmpeg("-c:a", "libopus", "-b:a", `${kbps}k`, "-f", "ogg"));
const { decode } = await import(entry("decode.js"));

const rivals = {
  lapwing: () => decode(lpw),
  "opus-decoder": async () => {
    const decoder = new OpusDecoder();
    await decoder.ready;
    const decoded = decoder.decodeFrames(packets);
    decoder.free();
    return decoded;
  },
};
/** @type {Record<string, number>} */
const best = {};
for (let round = 0; round < ROUNDS; round++) {
  for (const [name, run] of Object.entries(rivals)) {
    const before = process.cpuUsage();
    const { channelData } = await run();
    const { user, system } = process.cpuUsage(before);
    const speed = (1e6 * channelData[0].length) / sampleRate / (user + system);
    best[name] = Math.max(best[name] ?? 0, speed);
  }
}
for (const [name, speed] of Object.entries(best)) console.log(`${name}: ${speed.toFixed(0)} times real time`);
