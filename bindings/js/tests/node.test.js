import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { Worker } from "node:worker_threads";
import { checkout, example, importEntry, installed, interleaved, place, snr, sweep } from "./support.js";

const lapwing = await importEntry("lapwing");
const { decode, encode, Decoder, Encoder, LapwingError, PacketDecoder, PacketEncoder } = lapwing;

const audio = sweep(7);
const stream = await encode(audio, { bitrate: 64 });
const whole = await decode(stream);
const source = { size: stream.length, read: async (start) => stream.subarray(start, start + 5000) };
const format = { sampleRate: 48_000, channels: 2 };
const cut = (start, end) => audio.channelData.map((plane) => plane.subarray(start, end));
const program = (...words) => execFileSync(process.env.LAPWING, [...words, "--quiet"]);

test("the manual's first example runs", () => {
  const output = execFileSync(process.execPath, [place("example.js", example("js"))]);
  assert.equal(String(output), "48000 48000 A tone\n");
});

test("a round trip keeps the length and the sound", () => {
  assert.deepEqual([whole.sampleRate, whole.channelMask, whole.warnings], [48_000, 3, []]);
  for (const [channel, plane] of audio.channelData.entries()) {
    assert.equal(whole.channelData[channel].length, plane.length);
    assert.ok(snr(plane, whole.channelData[channel]) > 20);
  }
});

test("no samples and one sample keep their length", async () => {
  for (const length of [0, 1]) {
    const { channelData } = await decode(await encode({ ...audio, channelData: cut(0, length) }));
    assert.deepEqual(channelData.map((plane) => plane.length), [length, length]);
  }
});

test("encode takes what decode gives, with tags, pictures and layout", async () => {
  const tags = { TITLE: ["\ufeff100% Ünï 🐦\n"], ARTIST: ["Ann", "Bo"] };
  const pictures = [{ kind: 4, mediaType: "image/png", description: "é", data: Uint8Array.of(1, 2) }];
  const first = await decode(await encode({ ...sweep(0.1), tags, pictures, channelMask: 0x30 }));
  const second = await decode((await encode(first)).buffer);
  assert.deepEqual([second.tags, second.pictures, second.channelMask], [tags, pictures, 0x30]);
});

test("every back end encodes", async () => {
  const short = sweep(0.25, 16_000, 1);
  assert.ok(lapwing.backEnds().length >= 14);
  for (const backEnd of lapwing.backEnds()) {
    const decoder = new Decoder();
    decoder.feed(await encode(short, backEnd));
    const { quantizer, entropy } = decoder.info;
    assert.deepEqual({ quantizer, entropy }, backEnd);
    assert.ok(snr(short.channelData[0], decoder.read()[0]) > 6, quantizer);
  }
});

test("the program and the package read each other's files alike", async () => {
  program("encode", checkout("assets/sample.wav"), "-o", installed("theirs.lpw"), "--tag", "A=é");
  const theirs = await decode(readFileSync(installed("theirs.lpw")));
  assert.deepEqual(theirs.tags.A, ["é"]);
  place("ours.lpw", await encode(theirs));
  for (const path of [installed("theirs.lpw"), installed("ours.lpw")]) {
    program("decode", path, "--arithmetic", "fixed", "--format", "f32", "-o", `${path}.wav`);
    const { channelData } = await decode(readFileSync(path), { arithmetic: "fixed" });
    assert.equal(channelData[0].length, theirs.channelData[0].length);
    assert.ok(readFileSync(`${path}.wav`).includes(interleaved(channelData)));
  }
});

test("a decoder that is fed and read in small pieces gives the same samples", () => {
  const [decoder, left] = [new Decoder(), []];
  assert.equal(decoder.info, null);
  for (let at = 0; !decoder.done; at += 777) {
    if (at < stream.length) decoder.feed(stream.subarray(at, at + 777));
    else decoder.end();
    for (let block; (block = decoder.read(128)); ) left.push(...block[0]);
  }
  assert.deepEqual(Float32Array.from(left), whole.channelData[0]);
});

test("an encoder's bytes do not depend on how the audio is split", () => {
  const encoder = new Encoder(format, { delay: 25 });
  const bytes = (...pieces) => Buffer.concat([...pieces.map((it) => encoder.encode(it)), encoder.finish()]);
  assert.deepEqual(bytes(cut(0, 999), cut(0, 0), cut(999, 70_000)), bytes(cut(0, 70_000)));
});

test("encode previews the whole recording", async () => {
  // Long enough for several batches, of which the last are the hardest.
  const [plane] = sweep(40, 8000, 1).channelData;
  const channelData = [plane.map((sample, n) => (n < 200_000 ? sample : sample * Math.sin(n * n)))];
  const encoder = new Encoder({ sampleRate: 8000, channels: 1 }, { bitrate: 16 });
  const bytes = () => Buffer.concat([encoder.encode(channelData), encoder.finish()]);
  const unseen = bytes();
  encoder.preview(channelData);
  const previewed = bytes();
  assert.ok(!previewed.equals(unseen));
  assert.ok(previewed.equals(await encode({ channelData, sampleRate: 8000 }, { bitrate: 16 })));
  assert.throws(() => encoder.preview(cut(0, 9)), RangeError);
  encoder.encode([plane.subarray(0, 9)]);
  assert.throws(() => encoder.preview(channelData), /before any encoding/);
});

test("a compatible stream has the header that the program gives one", async () => {
  const header = (bytes) => [...bytes.subarray(28, 28 + bytes[27])];
  const path = installed("compatible.lpw");
  program("encode", checkout("assets/sample.wav"), "-o", path, "--compatible");
  const short = sweep(0.1);
  assert.deepEqual(header(await encode(short, { compatible: true })), header(readFileSync(path)));
  assert.notDeepEqual(header(await encode(short)), header(readFileSync(path)));
});

test("seeking is exact, and a later seek overtakes an earlier one", async () => {
  const decoder = new Decoder();
  const overtaken = assert.rejects(decoder.seek(source, 1000), { name: "AbortError" });
  const [length, offset] = await Promise.all([decoder.length(source), decoder.seek(source, 250_001)]);
  await overtaken;
  assert.deepEqual([length, decoder.position], [7 * 48_000, 250_001]);
  decoder.feed(stream.subarray(offset));
  assert.deepEqual(decoder.read(5000)[1], whole.channelData[1].slice(250_001, 255_001));
});

test("packets follow the rate, and a lost one is concealed", () => {
  const encoder = new PacketEncoder(format, { bitrate: 96, cbr: true, delay: 12.5 });
  const decoder = new PacketDecoder(encoder.header);
  const { frameLength, preSkip } = decoder.info;
  for (let n = 0; n < 12; n++) {
    if (n === 8) encoder.setRate({ bitrate: 64 });
    const packet = encoder.encode(cut(n * frameLength, (n + 1) * frameLength));
    assert.equal(packet.length, n < 8 ? 120 : 80);
    const [left] = n === 11 ? decoder.conceal() : decoder.decode(packet);
    const start = n * frameLength - preSkip;
    if (n > 0) assert.ok(snr(cut(start, start + frameLength)[0], left) > 6, `packet ${n}`);
  }
});

test("damage is concealed and reported", async () => {
  const damaged = stream.slice();
  damaged[damaged.length >> 1] ^= 1;
  const { channelData, warnings } = await decode(damaged);
  assert.equal(channelData[0].length, 7 * 48_000);
  assert.ok(warnings[0].isDamage);
  assert.ok((await decode(stream.subarray(0, stream.length - 9))).warnings[0].isDamage);
});

test("bad bytes give a LapwingError", async () => {
  for (const bytes of [new Uint8Array(), stream.subarray(0, 40), readFileSync(checkout("assets/sample.wav"))]) {
    await assert.rejects(decode(bytes), LapwingError);
    assert.throws(() => new PacketDecoder(bytes), LapwingError);
  }
});

test("bad arguments give a TypeError or a RangeError", async () => {
  await assert.rejects(decode("song.lpw"), TypeError);
  const wrongTypes = [[audio, { bitRate: 64 }], [audio, { bitrate: "64" }], [{ ...audio, channelData: [[0]] }]];
  for (const inputs of wrongTypes) await assert.rejects(encode(...inputs), TypeError);
  const options = [{ bitrate: 64_000 }, { bitrate: NaN }, { quality: -1 }, { quality: 99 }, { quantizer: "x" }, { bitrate: 64, quality: 5 }];
  for (const wrong of options) await assert.rejects(encode(audio, wrong), RangeError);
  const changes = [{ sampleRate: 1 }, { channelData: [] }, { tags: { "A=": "" } }, { channelData: [cut(0, 1)[0], cut(0, 2)[0]] }];
  for (const wrong of changes) await assert.rejects(encode({ ...audio, ...wrong }), RangeError);
  assert.throws(() => new Encoder(format).encode(cut(0, 9).slice(1)), RangeError);
  assert.throws(() => new PacketEncoder(format).encode(cut(0, 9)), RangeError);
});

test("a worker thread decodes, and a server may import the element", async () => {
  const script = `
    import { parentPort, workerData } from "node:worker_threads";
    import { decode } from "lapwing/decode";
    import "lapwing/element";
    parentPort.postMessage(await decode(workerData));`;
  const [decoded] = await once(new Worker(place("thread.js", script), { workerData: stream }), "message");
  assert.deepEqual(decoded, whole);
});

test("the types serve a strict TypeScript program", () => {
  const text = `
    import { decode, encode, type Decoded } from "lapwing";
    import { Decoder } from "lapwing/decode";
    import { LapwingAudio } from "lapwing/element";
    const audio: Decoded = await decode(new ArrayBuffer(0));
    new Blob([await encode(audio, { bitrate: 64 })]);
    new Decoder().info?.sampleRate.toFixed();
    new LapwingAudio().addEventListener("ended", () => {});
    document.querySelector("lapwing-audio")?.duration.toFixed();
    // @ts-expect-error
    await encode(audio, { bitrate: "64" });`;
  const flags = ["--noEmit", "--strict", "--skipDefaultLibCheck", "--target", "es2022", "--module", "nodenext"];
  const tsc = checkout("bindings/js/node_modules/.bin/tsc");
  execFileSync(tsc, [...flags, place("use.ts", text)], { cwd: installed(), stdio: "inherit" });
});
