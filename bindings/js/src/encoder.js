import { Engine } from "./engine.js";
import { asAmount, asBytes, asCount, asText, join, readInfo, refuseOthers } from "./values.js";

/** @import { Picture } from "./values.js" */

/**
 * @typedef {object} Rate One of the two, or neither for 48 kb/s a channel.
 * @property {number} [bitrate] The mean of all channels together, in kb/s: 6 to 256 for each.
 * @property {number} [quality] From 0 to 10. The bit rate follows the signal.
 *
 * @typedef {object} Coding
 * @property {string} [quantizer] See `backEnds`.
 * @property {string} [entropy]
 * @property {boolean} [cbr] Whether every packet has the same size.
 * @property {number} [delay] A bound on the algorithmic delay, in milliseconds: at least 5.
 * @property {"fast" | "default" | "best"} [effort]
 * @property {boolean} [compatible] Whether Lapwing 1.0 must be able to decode the result.
 *
 * @typedef {Rate & Coding} EncodeOptions
 *
 * @typedef {object} Format
 * @property {number} sampleRate
 * @property {number} channels
 * @property {number} [channelMask] A bit for each loudspeaker, as in WAV files.
 *
 * @typedef {object} Metadata
 * @property {Record<string, string | string[]>} [tags]
 * @property {Picture[]} [pictures]
 *
 * @typedef {Omit<Format, "channels"> & Metadata & { channelData: Float32Array[] }} Audio
 */

/** The samples that cross into WebAssembly at a time, whose memory never shrinks. */
const PIECE = 1 << 16;

/**
 * NaN stands for a number that is not given.
 * @param {number | undefined} value
 * @param {string} name
 */
const optional = (value, name) => (value === undefined ? NaN : asAmount(value, name));

/** @param {Rate} rate */
function rateInputs({ bitrate, quality, ...rest }) {
  refuseOthers(rest);
  return [optional(bitrate, "the bitrate"), optional(quality, "the quality")];
}

/**
 * @param {Format} format
 * @param {EncodeOptions} options
 */
function settingsInputs({ sampleRate, channels, channelMask }, options) {
  const { quantizer = "", entropy = "", effort = "default", ...others } = options;
  const { cbr, delay, compatible, ...rate } = others;
  return [
    asCount(sampleRate, "the sample rate"),
    asCount(channels, "the number of channels"),
    optional(channelMask, "the channel mask"),
    asText(quantizer, "the quantizer"),
    asText(entropy, "the entropy code"),
    ...rateInputs(rate),
    Boolean(cbr),
    optional(delay, "the delay"),
    asText(effort, "the effort"),
    Boolean(compatible),
  ];
}

/** @param {Metadata} metadata */
function metadataInputs({ tags = {}, pictures = [] }) {
  const pairs = Object.entries(tags).flatMap(([key, values]) =>
    [values].flat().map((value) => [key, asText(value, `the tag ${key}`)]),
  );
  const images = pictures.flatMap(({ kind = 3, mediaType, description = "", data }) => [
    asCount(kind, "a picture's kind"),
    asText(mediaType, "a picture's media type"),
    asText(description, "a picture's description"),
    asBytes(data),
  ]);
  return [pairs.length, ...pairs.flat(), pictures.length, ...images];
}

/** @param {Float32Array[]} channelData */
function checkPlanes(channelData) {
  /** @param {unknown} plane */
  const isPlane = (plane) => Object.prototype.toString.call(plane) === "[object Float32Array]";
  if (!Array.isArray(channelData) || !channelData.every(isPlane)) {
    throw new TypeError("channelData must be an array with a Float32Array for each channel");
  }
  if (channelData.some((plane) => plane.length !== channelData[0].length)) {
    throw new RangeError("the channels must all have the same length");
  }
  return channelData;
}

/** Takes audio in pieces of any size, and gives the bytes of a `.lpw` stream. */
export class Encoder {
  #engine = new Engine();

  /**
   * @param {Format & Metadata} stream
   * @param {EncodeOptions} [options]
   */
  constructor(stream, options = {}) {
    const inputs = [...settingsInputs(stream, options), ...metadataInputs(stream)];
    /** @readonly */
    this.info = readInfo(this.#engine.call("encoder_new", inputs));
  }

  /**
   * Looks at audio ahead of encoding it. Where it can be read twice, give this all of it first, in
   * pieces of any size. The whole stream then gets one quality, which meets the bit rate.
   * @param {Float32Array[]} channelData
   */
  preview(channelData) {
    this.#inPieces("encoder_preview", channelData);
  }

  /**
   * Gives the bytes that these samples complete, which are often none.
   * @param {Float32Array[]} channelData
   */
  encode(channelData) {
    return join(Uint8Array, this.#inPieces("encoder_encode", channelData));
  }

  /**
   * Gives the stream's last bytes. Another stream can then begin.
   * @returns {Uint8Array<ArrayBuffer>}
   */
  finish() {
    return this.#engine.call("encoder_finish")[0];
  }

  /**
   * @param {string} name
   * @param {Float32Array[]} channelData
   */
  #inPieces(name, channelData) {
    const length = checkPlanes(channelData)[0]?.length || 1;
    const results = [];
    for (let at = 0; at < length; at += PIECE) {
      const planes = channelData.map((plane) => plane.subarray(at, at + PIECE));
      results.push(...this.#engine.call(name, [planes.length, ...planes]));
    }
    return results;
  }
}

/**
 * Encodes a whole recording as a `.lpw` stream, on the calling thread. It takes what `decode` gives.
 * @param {Audio} audio
 * @param {EncodeOptions} [options]
 */
export async function encode(audio, options) {
  const channelData = checkPlanes(audio.channelData);
  const encoder = new Encoder({ ...audio, channels: channelData.length }, options);
  encoder.preview(channelData);
  return join(Uint8Array, [encoder.encode(channelData), encoder.finish()]);
}

/** Turns frames into packets that each stand alone, for a transport of your own. */
export class PacketEncoder {
  #engine = new Engine();

  /**
   * @param {Format} format
   * @param {EncodeOptions} [options] The `delay` is 25 ms unless it is given.
   */
  constructor(format, options = {}) {
    const inputs = settingsInputs(format, options);
    const [header, ...fields] = this.#engine.call("packet_encoder_new", inputs);
    /**
     * What a `PacketDecoder` is made from. It must reach the receiver by a reliable way.
     * @readonly
     * @type {Uint8Array<ArrayBuffer>}
     */
    this.header = header;
    /** @readonly */
    this.info = readInfo(fields);
  }

  /**
   * @param {Float32Array[]} frame Exactly `info.frameLength` samples of each channel.
   * @returns {Uint8Array<ArrayBuffer>}
   */
  encode(frame) {
    return this.#engine.call("packet_encode", [checkPlanes(frame).length, ...frame])[0];
  }

  /**
   * Holds from the next packet on. The decoder need not be told.
   * @param {Rate} rate
   */
  setRate(rate) {
    this.#engine.call("packet_set_rate", rateInputs(rate));
  }
}

/** @returns {{ quantizer: string, entropy: string }[]} Every back end, the default first. */
export function backEnds() {
  return new Engine().rows("back_ends", 2).map(([quantizer, entropy]) => ({ quantizer, entropy }));
}
