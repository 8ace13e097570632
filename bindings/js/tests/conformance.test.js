import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { test } from "node:test";
import { gzipSync } from "node:zlib";
import { buildSync } from "esbuild";
import { checkout, importEntry, installed, interleaved } from "./support.js";

const vectors = readFileSync(checkout("tests/conformance/expected.txt"), "utf8")
  .trim()
  .split("\n")
  .map((line) => line.split(" "))
  .map(([name, count, hash]) => {
    return { name, count, hash, bytes: readFileSync(checkout(`tests/conformance/vectors/${name}`)) };
  });

function fnv1a(bytes) {
  let hash = 0xcbf29ce484222325n;
  for (const byte of bytes) hash = BigInt.asUintN(64, (hash ^ BigInt(byte)) * 0x100000001b3n);
  return hash.toString(16).padStart(16, "0");
}

test("both entries pass every vector: fixed point bit for bit, and floats closely", async () => {
  assert.deepEqual(vectors.map(({ name }) => name).sort(), readdirSync(checkout("tests/conformance/vectors")).sort());
  // Once the full entry is imported, its module serves both.
  const small = await importEntry("lapwing/decode");
  await assert.rejects(small.decode(vectors[0].bytes, { arithmetic: "fixed" }), /import "lapwing"/);
  const bySmall = await Promise.all(vectors.map(({ bytes }) => small.decode(bytes)));
  const full = await importEntry("lapwing");
  for (const [index, { name, count, hash, bytes }] of vectors.entries()) {
    const fixed = (await full.decode(bytes, { arithmetic: "fixed" })).channelData;
    const samples = interleaved(fixed);
    assert.deepEqual([samples.length / 4, fnv1a(samples)], [Number(count), hash], name);
    for (const { channelData, warnings } of [bySmall[index], await full.decode(bytes)]) {
      assert.deepEqual([channelData[0].length, warnings], [fixed[0].length, []], name);
      let squares = 0;
      channelData.forEach((plane, at) => plane.forEach((x, n) => (squares += (x - fixed[at][n]) ** 2)));
      assert.ok(squares <= count * 2 ** -34, name);
    }
  }
});

test("the entry for decoding is ASCII, and under 150 kB gzipped", (t) => {
  const stdin = { contents: 'export * from "lapwing/decode"', resolveDir: installed() };
  const options = { stdin, bundle: true, minify: true, format: "esm", charset: "utf8", write: false };
  const [{ contents }] = buildSync(options).outputFiles;
  const size = gzipSync(contents).length;
  t.diagnostic(`${size} bytes`);
  assert.ok(contents.every((byte) => byte < 128));
  assert.ok(size < 150_000);
});
