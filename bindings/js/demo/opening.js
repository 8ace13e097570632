// Turns the visitor's file into samples.

import { decode } from "./lapwing/index.js";

/**
 * @typedef {Pick<import("./lapwing/index.js").Decoded, "channelData" | "sampleRate">
 *   & Partial<import("./lapwing/index.js").Decoded>} Recording
 */

/**
 * A browser resamples to the rate that it is asked for, and does not tell the file's own.
 * That of WAV and FLAC is easily read, and the rest becomes 48 kHz.
 * @param {string} head The first bytes, as one character each.
 * @param {DataView} view
 */
function sampleRateOf(head, view) {
  const format = head.indexOf("fmt ");
  if (head.startsWith("RIFF") && format > 0) return view.getUint32(format + 12, true);
  return head.startsWith("fLaC") ? view.getUint32(18) >>> 12 : 48_000;
}

/**
 * @param {File} file
 * @returns {Promise<Recording>}
 */
export async function open(file) {
  const bytes = await file.arrayBuffer();
  const head = String.fromCharCode(...new Uint8Array(bytes.slice(0, 4096)));
  if (head.startsWith("Lapwing\0", 28)) return decode(bytes);
  const sampleRate = sampleRateOf(head, new DataView(bytes));
  const buffer = await new OfflineAudioContext(1, 1, sampleRate).decodeAudioData(bytes);
  const length = buffer.numberOfChannels;
  return { sampleRate, channelData: Array.from({ length }, (_, at) => buffer.getChannelData(at)) };
}
