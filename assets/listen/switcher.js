// @ts-check
// Plays one of several sounds of equal length, sample by sample.
//
// Every change (of sound, position, loop, or pause) fades out, takes effect in silence and fades back in, whether or
// not the sound is a different one. The fade thus says nothing about the sounds, and two sounds never mix, which could
// reveal a phase difference. ITU-R BS.1534-3 asks for 5 ms raised-cosine fades and no cross-fade.

const FADE_SECONDS = 0.005;
const REPORT_SECONDS = 0.03;

export class Switcher {
  /** Positions are in frames. */
  state = { sounds: /** @type {Float32Array[]} */ ([]), selected: 0, playing: false, position: 0, loopStart: 0, loopEnd: 0 };
  /** @type {object | null} */
  change = null;
  /** From 0, silent, to `fadeLength`, full level. */
  fade = 0;
  unreported = 0;

  /**
   * @param {number} sampleRate
   * @param {MessagePort} port Brings changes to the state, and is sent the position.
   */
  constructor(sampleRate, port) {
    this.fadeLength = Math.round(FADE_SECONDS * sampleRate);
    this.reportLength = REPORT_SECONDS * sampleRate;
    this.port = port;
    port.onmessage = ({ data }) => (this.change = { ...this.change, ...data });
  }

  /** @param {Float32Array[]} channels */
  fill(channels) {
    const state = this.state;
    for (let frame = 0; frame < channels[0].length; frame++) {
      if (this.fade === 0) this.applyChange();
      const gain = 0.5 - 0.5 * Math.cos((Math.PI * this.fade) / this.fadeLength);
      for (let channel = 0; channel < channels.length; channel++) {
        const index = state.position * channels.length + channel;
        channels[channel][frame] = state.playing ? gain * state.sounds[state.selected][index] : 0;
      }
      if (state.playing) this.advance();
    }
    this.unreported += channels[0].length;
    if (this.unreported >= this.reportLength && !this.change) {
      this.unreported = 0;
      this.port.postMessage(state.position);
    }
  }

  applyChange() {
    const state = Object.assign(this.state, this.change);
    this.change = null;
    if (state.position < state.loopStart || state.position >= state.loopEnd) state.position = state.loopStart;
  }

  advance() {
    const state = this.state;
    state.position++;
    const target = this.change ? 0 : this.fadeLength;
    this.fade = Math.min(this.fade + Math.sign(target - this.fade), state.loopEnd - state.position);
  }
}
