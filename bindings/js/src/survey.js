// What a player shows before it plays: a file's header and length.

import { Decoder } from "./decode.js";

/** @import { Download } from "./download.js" */

/** A browser allows about a hundred decoders at once, and a page may list more files than that. */
let vacancies = 16;
/** @type {((value?: unknown) => void)[]} */
const waiting = [];

/**
 * @template T
 * @param {(decoder: Decoder) => Promise<T>} work
 */
async function withDecoder(work) {
  if (vacancies-- <= 0) await new Promise((resolve) => waiting.push(resolve));
  try {
    return await work(new Decoder());
  } finally {
    vacancies++;
    waiting.shift()?.();
  }
}

/** @param {Download} download */
export async function readHeader(download) {
  // A server that is slow to answer holds up no other file.
  await download.read(0, 1);
  return withDecoder(async (decoder) => {
    for await (const bytes of download.from(0)) {
      decoder.feed(bytes);
      if (decoder.info) break;
    }
    if (!decoder.info) decoder.end();
    return { sampleRate: decoder.info?.sampleRate ?? 1, tags: decoder.tags };
  });
}

/** @param {Download} download */
export async function readLength(download) {
  await download.sized;
  return withDecoder((decoder) => decoder.length(download));
}
