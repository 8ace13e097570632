// Text to bytes and back, with only what every JavaScript scope has.

import { decompress } from "./lzma.js";

const BASE_64 = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";

/**
 * Undoes the build's LZMA and base 64. Being ASCII, a module survives any page encoding.
 * @param {string} text
 */
export function unpack(text) {
  const digits = new Uint8Array(128);
  for (let digit = 0; digit < 64; digit++) digits[BASE_64.charCodeAt(digit)] = digit;
  const bytes = new Uint8Array(Math.ceil(text.length * 0.75));
  for (let at = 0, word = 0, bits = 0, length = 0; at < text.length; at++) {
    word = (word << 6) | digits[text.charCodeAt(at)];
    bits += 6;
    if (bits >= 8) bytes[length++] = word >> (bits -= 8);
  }
  return decompress(bytes);
}

/** @param {string} text */
export function toUtf8(text) {
  const wellFormed = text.replace(/\p{Surrogate}/gu, String.fromCodePoint(0xfffd));
  const units = encodeURIComponent(wellFormed).match(/%..|./g) ?? [];
  return Uint8Array.from(units, (unit) =>
    unit.length > 1 ? parseInt(unit.slice(1), 16) : unit.charCodeAt(0),
  );
}

/** @param {Uint8Array} bytes */
export function fromUtf8(bytes) {
  const escapes = Array.from(bytes, (byte) => `%${byte.toString(16).padStart(2, "0")}`);
  return decodeURIComponent(escapes.join(""));
}
