import { Engine } from "./engine.js";
import { asBytes, asCount, join, readInfo, refuseOthers } from "./values.js";

/** @import { Bytes, Info, Picture, Warning } from "./values.js" */

/**
 * @typedef {object} DecodeOptions
 * @property {"float" | "fixed"} [arithmetic] Fixed point gives the same bits on every platform.
 * It needs the entry `lapwing`.
 *
 * @typedef {object} Source The bytes of a stream, in any order.
 * @property {number} size
 * @property {(start: number, end: number) => Bytes | Promise<Bytes>} read Gives those bytes, or
 * only the first of them.
 *
 * @typedef {object} Decoded
 * @property {Float32Array<ArrayBuffer>[]} channelData Full scale is 1.
 * @property {number} sampleRate
 * @property {number} channelMask
 * @property {Record<string, string[]>} tags
 * @property {Required<Picture>[]} pictures
 * @property {Warning[]} warnings
 */

/** The most samples that one read gives, and the bytes that `decode` feeds at a time. */
const PIECE = 1 << 16;

/** Takes a `.lpw` stream in pieces of any size, and decodes as much of it as is read. */
export class Decoder {
  #engine = new Engine();
  #done = false;
  /** @type {Source | undefined} The source that the engine's index is of. */
  #indexed;
  /** Counts seeks and resets, so that a seek can tell that it has been overtaken. */
  #turn = 0;

  /** @param {DecodeOptions} [options] */
  constructor(options = {}) {
    const { arithmetic = "float", ...rest } = options;
    refuseOthers(rest);
    if (arithmetic !== "float" && arithmetic !== "fixed") {
      throw new RangeError("the arithmetic must be float or fixed");
    }
    this.#engine.call("decoder_new", [arithmetic === "fixed"]);
  }

  /**
   * Takes the next bytes, which wait in memory until they are read.
   * @param {Bytes} bytes
   */
  feed(bytes) {
    this.#engine.call("decoder_feed", [asBytes(bytes)]);
  }

  /** Says that no more bytes follow. */
  end() {
    this.#engine.call("decoder_end");
  }

  /**
   * The next samples of each channel, or `null` if more bytes are needed or the stream is `done`.
   * @param {number} [most] The most samples to give.
   * @returns {Float32Array<ArrayBuffer>[] | null}
   */
  read(most = PIECE) {
    if (asCount(most, "the length") === 0) throw new RangeError("the length must not be 0");
    const [done, ...channelData] = this.#engine.call("decoder_read", [Math.min(most, PIECE)]);
    this.#done = Boolean(done);
    return channelData.length > 0 ? channelData : null;
  }

  /** Whether a read has met the end of the stream. */
  get done() {
    return this.#done;
  }

  /** @returns {Info | null} The header, once it and the tags have been fed. */
  get info() {
    const fields = this.#engine.call("decoder_info");
    return fields.length > 0 ? readInfo(fields) : null;
  }

  /** The values of each key, such as `TITLE`. Keys are in upper case. */
  get tags() {
    /** @type {Record<string, string[]>} */
    const tags = {};
    for (const [key, value] of this.#engine.rows("decoder_tags", 2)) (tags[key] ??= []).push(value);
    return tags;
  }

  /** @returns {Required<Picture>[]} */
  get pictures() {
    const rows = this.#engine.rows("decoder_pictures", 4);
    return rows.map(([kind, mediaType, description, data]) => {
      return { kind, mediaType, description, data };
    });
  }

  /** @returns {Warning[]} The faults so far. Damage is concealed, and keeps the timeline. */
  get warnings() {
    const rows = this.#engine.rows("decoder_warnings", 2);
    return rows.map(([message, isDamage]) => ({ message, isDamage: Boolean(isDamage) }));
  }

  /** @returns {number} The position of the next sample to be read. */
  get position() {
    return this.#engine.call("decoder_position")[0];
  }

  /** Forgets everything, and expects the first byte of a stream. */
  reset() {
    this.#engine.call("decoder_reset");
    this.#turn++;
    this.#done = false;
  }

  /**
   * Finds the samples of each channel in a stream, from a few of its bytes. Reading may go on.
   * @param {Source} source
   */
  length(source) {
    return this.#lookUp(source, () => this.#engine.call("index_length"));
  }

  /**
   * Moves to a sample, and gives the offset from which to feed. What follows is exactly what a
   * decode from the start gives. A later `seek` or `reset` makes it fail with an `AbortError`.
   * @param {Source} source
   * @param {number} position
   */
  async seek(source, position) {
    asCount(position, "the position");
    const turn = ++this.#turn;
    return this.#lookUp(source, () => {
      if (turn !== this.#turn) throw overtaken();
      const answer = this.#engine.call("index_seek", [position]);
      if (answer.length === 1) this.#done = false;
      return answer;
    });
  }

  /**
   * @param {Source} source
   * @param {() => number[]} ask Gives the answer, or the range of bytes that it needs first.
   */
  async #lookUp(source, ask) {
    if (source !== this.#indexed) {
      this.#engine.call("index_new", [asCount(source.size, "the size")]);
      this.#indexed = source;
    }
    for (;;) {
      const [first, end] = ask();
      if (end === undefined) return first;
      const bytes = asBytes(await source.read(first, end));
      if (source !== this.#indexed) throw overtaken();
      this.#engine.call("index_feed", [first, bytes]);
    }
  }
}

function overtaken() {
  return Object.assign(new Error("a later call took this one's place"), { name: "AbortError" });
}

/**
 * Decodes a whole `.lpw` stream, on the calling thread.
 * @param {Bytes} bytes
 * @param {DecodeOptions} [options]
 * @returns {Promise<Decoded>}
 */
export async function decode(bytes, options) {
  const input = asBytes(bytes);
  const decoder = new Decoder(options);
  /** @type {Float32Array[][]} */
  const blocks = [];
  for (let at = 0; !decoder.done; at += PIECE) {
    if (at < input.length) decoder.feed(input.subarray(at, at + PIECE));
    else decoder.end();
    for (let block; (block = decoder.read()); ) blocks.push(block);
  }
  const { sampleRate, channels, channelMask } = /** @type {Info} */ (decoder.info);
  const channelData = Array.from({ length: channels }, (_, channel) =>
    join(Float32Array, blocks.map((block) => block[channel])),
  );
  const { tags, pictures, warnings } = decoder;
  return { channelData, sampleRate, channelMask, tags, pictures, warnings };
}

/** Decodes packets that came by a transport of your own. */
export class PacketDecoder {
  #engine = new Engine();

  /** @param {Bytes} header A `PacketEncoder`'s `header`. */
  constructor(header) {
    /** @readonly */
    this.info = readInfo(this.#engine.call("packet_decoder_new", [asBytes(header)]));
  }

  /**
   * Gives a frame of each channel. If it throws a `LapwingError`, call `conceal`.
   * @param {Bytes} packet
   * @returns {Float32Array<ArrayBuffer>[]}
   */
  decode(packet) {
    return this.#engine.call("packet_decode", [asBytes(packet)]);
  }

  /**
   * Makes up a frame in place of a packet that was lost or refused.
   * @returns {Float32Array<ArrayBuffer>[]}
   */
  conceal() {
    return this.#engine.call("packet_conceal");
  }
}
