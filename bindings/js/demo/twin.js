// Loops two sounds of one length in step, and lets one of them be heard.

/** The time constant of a switch, in seconds: too short for a gap, too long for a click. */
const FADE = 0.004;
/** How far ahead a start is scheduled, so that it is exact. */
const MARGIN = 0.05;

export class Twin {
  #context;
  #gains;
  /** @type {AudioBuffer[]} */
  #buffers = [];
  /** @type {AudioBufferSourceNode[]} */
  #sources = [];
  #startedAt = 0;
  #offset = 0;

  /** @param {import("./opening.js").Recording} original */
  constructor({ channelData, sampleRate }) {
    this.#context = new AudioContext({ sampleRate });
    this.#gains = [1, 0].map((gain) => new GainNode(this.#context, { gain }));
    for (const gain of this.#gains) gain.connect(this.#context.destination);
    this.setSound(0, channelData);
  }

  get duration() {
    return this.#buffers[0].duration;
  }

  get isPlaying() {
    return this.#sources.length > 0;
  }

  get time() {
    const played = this.isPlaying ? Math.max(0, this.#context.currentTime - this.#startedAt) : 0;
    return (this.#offset + played) % this.duration;
  }

  set time(seconds) {
    const wasPlaying = this.isPlaying;
    this.pause();
    this.#offset = Math.max(0, seconds);
    if (wasPlaying) this.play();
  }

  /**
   * @param {number} index
   * @param {Float32Array<ArrayBuffer>[]} channelData
   */
  setSound(index, channelData) {
    const { sampleRate } = this.#context;
    const buffer = this.#context.createBuffer(channelData.length, channelData[0].length, sampleRate);
    channelData.forEach((plane, channel) => buffer.copyToChannel(plane, channel));
    this.#buffers[index] = buffer;
    if (this.isPlaying) this.#start(index, this.#whole(this.#context.currentTime + MARGIN));
  }

  /** @param {number} index */
  hear(index) {
    const now = this.#context.currentTime;
    this.#gains.forEach(({ gain }, at) => gain.setTargetAtTime(Number(at === index), now, FADE));
  }

  play() {
    this.pause();
    this.#offset = this.#whole(this.#offset);
    this.#startedAt = this.#whole(this.#context.currentTime + MARGIN);
    this.#buffers.forEach((_, index) => this.#start(index, this.#startedAt));
    this.#context.resume();
  }

  pause() {
    this.#offset = this.time;
    for (const source of this.#sources.splice(0)) source.stop();
  }

  close() {
    this.#context.close();
  }

  /**
   * Lets a sound join in at its place, and take over from the one that it replaces.
   * @param {number} index
   * @param {number} when
   */
  #start(index, when) {
    const source = new AudioBufferSourceNode(this.#context, { buffer: this.#buffers[index], loop: true });
    source.connect(this.#gains[index]);
    source.start(when, this.#whole((this.#offset + when - this.#startedAt) % this.duration));
    this.#sources[index]?.stop(when);
    this.#sources[index] = source;
  }

  /**
   * Between samples, the browser would interpolate, and so dull the sound.
   * @param {number} seconds
   */
  #whole(seconds) {
    return Math.round(seconds * this.#context.sampleRate) / this.#context.sampleRate;
  }
}
