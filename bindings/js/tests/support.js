// The package as ../test has installed it, and what the tests share.

import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

export const installed = (...names) => join(process.env.INSTALLED, ...names);
export const checkout = (name) => fileURLToPath(new URL(`../../../${name}`, import.meta.url));

/** Writes a file into the project that has the package installed. */
export function place(name, content) {
  writeFileSync(installed(name), content);
  return installed(name);
}

export const importEntry = (name) =>
  import(place(`${name.replace("/", "-")}.js`, `export * from "${name}";`));

/** The first example of the manual in that language. */
export const example = (language) =>
  readFileSync(checkout("docs/javascript.md"), "utf8").split(`\`\`\`${language}\n`)[1].split("```")[0];

/** A rising tone in each channel, so that no two stretches are alike. */
export function sweep(seconds, sampleRate = 48_000, channels = 2) {
  const plane = (_, channel) =>
    Float32Array.from({ length: seconds * sampleRate }, (_, n) => {
      const time = n / sampleRate;
      return 0.4 * Math.sin(2 * Math.PI * time * (300 + 170 * channel + 10 * time));
    });
  return { channelData: Array.from({ length: channels }, plane), sampleRate };
}

export function snr(reference, other) {
  let [signal, noise] = [0, 0];
  reference.forEach((sample, n) => {
    signal += sample ** 2;
    noise += (sample - other[n]) ** 2;
  });
  return 10 * Math.log10(signal / noise);
}

export function interleaved(planes) {
  const length = planes.length * planes[0].length;
  const sample = (_, n) => planes[n % planes.length][Math.floor(n / planes.length)];
  return Buffer.from(Float32Array.from({ length }, sample).buffer);
}
