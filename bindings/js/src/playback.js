// Plays one URL through Web Audio: downloads, decodes and schedules a little ahead of the sound.

import { Decoder } from "./decode.js";
import { Download } from "./download.js";
import { readHeader, readLength } from "./survey.js";

/** In seconds. What is scheduled ahead plays on while the page is busy. */
const BLOCK = 0.25;
const AHEAD = 3;
const START_MARGIN = 0.06;

/**
 * @typedef {object} Scheduled
 * @property {AudioBufferSourceNode} node
 * @property {number} frame When it starts, in the context's samples.
 * @property {number} position Where it starts in the stream.
 * @property {number} length
 * @property {Promise<unknown>} ended
 */

export class Playback {
  /** In seconds, or NaN while it is unknown. */
  duration = NaN;
  /** @type {Record<string, string[]>} */
  tags = {};
  /** @type {Decoder | undefined} */
  #decoder;
  #closing = new AbortController();
  #download;
  /** @type {(event: string, error?: unknown) => void} */
  #report;
  #sampleRate = 1;
  /** @type {GainNode | undefined} */
  #output;
  /** @type {Scheduled[]} */
  #queue = [];
  /** Where the sound is while nothing is scheduled, in seconds. */
  #resting = 0;
  /** @type {object | undefined} Stands for the present run, so that an earlier one stops. */
  #run;
  #isPlaying = false;
  #volume = 1;

  /**
   * @param {string} url
   * @param {(event: string, error?: unknown) => void} report Gets a media element's event names.
   */
  constructor(url, report) {
    this.#download = new Download(url, this.#closing.signal);
    this.#report = (event, error) => void (this.#closing.signal.aborted || report(event, error));
    /** @readonly */
    this.ready = this.#readHeader();
    this.ready.then(() => this.#readLength()).catch((error) => this.#report("error", error));
  }

  get warnings() {
    return this.#decoder?.warnings ?? [];
  }

  get time() {
    const now = (this.#output?.context.currentTime ?? 0) * this.#sampleRate;
    const block = this.#queue.findLast(({ frame }) => frame <= now);
    if (!block) return this.#resting;
    return (block.position + Math.min(now - block.frame, block.length)) / this.#sampleRate;
  }

  set time(seconds) {
    this.#stop();
    this.#resting = Math.min(Math.max(seconds, 0), this.duration >= 0 ? this.duration : Infinity);
    if (this.#isPlaying && this.#output) this.#start(this.#output);
  }

  /** @param {number} volume */
  setVolume(volume) {
    this.#volume = volume;
    this.#output?.gain.setTargetAtTime(volume, this.#output.context.currentTime, 0.01);
  }

  async play() {
    this.#isPlaying = true;
    await this.ready;
    if (!this.#isPlaying) return;
    if (!this.#output) {
      // At the stream's own rate, blocks join exactly and the browser resamples once, after that.
      const context = new AudioContext({ sampleRate: this.#sampleRate, latencyHint: "playback" });
      this.#output = new GainNode(context, { gain: this.#volume });
      this.#output.connect(context.destination);
    }
    if (!this.#run) this.#start(this.#output);
    await this.#context?.resume();
  }

  pause() {
    this.#isPlaying = false;
    this.#context?.suspend().catch(() => {});
  }

  close() {
    this.#isPlaying = false;
    this.#closing.abort();
    this.#stop();
    this.#context?.close().catch(() => {});
  }

  get #context() {
    return /** @type {AudioContext | undefined} */ (this.#output?.context);
  }

  async #readHeader() {
    ({ sampleRate: this.#sampleRate, tags: this.tags } = await readHeader(this.#download));
    this.#report("loadedmetadata");
  }

  async #readLength() {
    this.duration = (await readLength(this.#download)) / this.#sampleRate;
    this.#report("durationchange");
  }

  #stop() {
    this.#run = undefined;
    for (const { node } of this.#queue.splice(0)) {
      node.stop();
      node.disconnect();
    }
  }

  /** @param {GainNode} output */
  #start(output) {
    const run = (this.#run = {});
    const isCurrent = () => run === this.#run;
    this.#playOn(output, isCurrent).then(
      () => isCurrent() && this.#finish("ended"),
      (error) => isCurrent() && this.#finish("error", error),
    );
  }

  /**
   * @param {string} event
   * @param {unknown} [error]
   */
  #finish(event, error) {
    this.#run = undefined;
    this.#report(event, error);
  }

  /**
   * @param {GainNode} output
   * @param {() => boolean} isCurrent
   */
  async #playOn(output, isCurrent) {
    const decoder = (this.#decoder ??= new Decoder());
    const position = Math.round(this.#resting * this.#sampleRate);
    let offset = 0;
    if (position === 0) {
      decoder.reset();
    } else {
      await this.#download.sized;
      if (!isCurrent()) return;
      offset = await decoder.seek(this.#download, position);
    }
    const drain = async () => {
      for (let block; isCurrent() && (block = decoder.read(Math.ceil(BLOCK * this.#sampleRate))); ) {
        this.#schedule(output, block, decoder.position - block[0].length);
        if (this.#queue.length > AHEAD / BLOCK) await this.#queue[0].ended;
      }
    };
    try {
      for await (const bytes of this.#download.from(offset)) {
        if (!isCurrent()) return;
        decoder.feed(bytes);
        await drain();
      }
      if (isCurrent()) decoder.end();
      await drain();
    } finally {
      // Even a failure comes after the audio before it.
      if (isCurrent()) await this.#queue.at(-1)?.ended;
    }
  }

  /**
   * @param {GainNode} output
   * @param {Float32Array<ArrayBuffer>[]} block
   * @param {number} position
   */
  #schedule(output, block, position) {
    const [sampleRate, length, last] = [this.#sampleRate, block[0].length, this.#queue.at(-1)];
    const buffer = new AudioBuffer({ sampleRate, length, numberOfChannels: block.length });
    block.forEach((plane, channel) => buffer.copyToChannel(plane, channel));
    const node = new AudioBufferSourceNode(output.context, { buffer });
    const now = output.context.currentTime * sampleRate;
    const joins = last && last.frame + last.length > now;
    const frame = joins ? last.frame + last.length : Math.ceil(now + START_MARGIN * sampleRate);
    const ended = new Promise((resolve) => (node.onended = resolve)).then(() => {
      if (!this.#queue.some((it) => it.node === node)) return;
      node.disconnect();
      this.#queue = this.#queue.filter((it) => it.node !== node);
      this.#resting = (position + length) / sampleRate;
      this.#report("timeupdate");
    });
    node.connect(output);
    node.start(frame / sampleRate);
    this.#queue.push({ node, frame, position, length, ended });
  }
}
