// The plain values of the interface, and checks of those that callers give.

/**
 * @typedef {ArrayBuffer | ArrayBufferView} Bytes
 *
 * @typedef {object} Info What a stream's header says. Lengths count the samples of one channel.
 * @property {number} sampleRate
 * @property {number} channels
 * @property {number} channelMask A bit for each loudspeaker, as in WAV files.
 * @property {number} frameLength The samples in a packet.
 * @property {number} preSkip The samples that a packet decoder gives before the input's first.
 * @property {number} delaySamples The algorithmic delay.
 * @property {string} quantizer
 * @property {string} entropy
 *
 * @typedef {object} Picture
 * @property {Uint8Array} data The bytes of an image file.
 * @property {string} mediaType Such as `image/jpeg`.
 * @property {number} [kind] As FLAC and ID3 number it. The default is 3, the front cover.
 * @property {string} [description]
 *
 * @typedef {object} Warning A fault that decoding worked around.
 * @property {string} message
 * @property {boolean} isDamage Whether something was lost, rather than merely irregular.
 */

/**
 * @param {any[]} fields
 * @returns {Info}
 */
export function readInfo(fields) {
  const [sampleRate, channelMask, channels, frameLength, preSkip, delaySamples] = fields;
  const [quantizer, entropy] = fields.slice(6);
  const format = { sampleRate, channels, channelMask };
  return { ...format, frameLength, preSkip, delaySamples, quantizer, entropy };
}

/** @param {Bytes} bytes */
export function asBytes(bytes) {
  if (ArrayBuffer.isView(bytes)) {
    return new Uint8Array(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  }
  // Unlike `instanceof`, this knows the buffers of other frames.
  if (Object.prototype.toString.call(bytes).endsWith("ArrayBuffer]")) return new Uint8Array(bytes);
  throw new TypeError("the bytes must be an ArrayBuffer or a view of one, such as a Uint8Array");
}

/**
 * @param {number} value
 * @param {string} name
 */
export function asAmount(value, name) {
  if (typeof value !== "number") throw new TypeError(`${name} must be a number`);
  if (!(value >= 0 && value < Infinity)) throw new RangeError(`${name} must not be ${value}`);
  return value;
}

/**
 * @param {number} value
 * @param {string} name
 */
export function asCount(value, name) {
  if (Number.isInteger(asAmount(value, name))) return value;
  throw new RangeError(`${name} must be a whole number`);
}

/**
 * @param {string} value
 * @param {string} name
 */
export function asText(value, name) {
  if (typeof value === "string") return value;
  throw new TypeError(`${name} must be a string`);
}

/** @param {object} rest What is left of some options when the known ones are taken out. */
export function refuseOthers(rest) {
  const [name] = Object.keys(rest);
  if (name !== undefined) throw new TypeError(`there is no option "${name}"`);
}

/**
 * @template {Uint8Array | Float32Array} T
 * @param {new (length: number) => T} Type
 * @param {(Uint8Array | Float32Array)[]} pieces
 */
export function join(Type, pieces) {
  const whole = new Type(pieces.reduce((sum, piece) => sum + piece.length, 0));
  let at = 0;
  for (const piece of pieces) {
    whole.set(piece, at);
    at += piece.length;
  }
  return whole;
}
