// Plays one of several sounds of equal length, on the audio thread, sample by sample.
//
// Every change (of sound, position, loop, or pause) fades out, takes effect in silence and fades back in, whether or
// not the sound is a different one. The fade thus says nothing about the sounds, and two sounds never mix, which could
// reveal a phase difference. ITU-R BS.1534-3 asks for 5 ms raised-cosine fades and no cross-fade.

const FADE_SECONDS = 0.005;
const REPORT_SECONDS = 0.03;

class Switcher extends AudioWorkletProcessor {
  constructor() {
    super();
    this.fadeLength = Math.round(FADE_SECONDS * sampleRate);
    this.fade = 0; // From 0, silent, to fadeLength, full level.
    this.state = { sounds: [], selected: 0, playing: false, position: 0, loopStart: 0, loopEnd: 0 };
    this.change = null;
    this.reportedAt = 0;
    this.port.onmessage = ({ data }) => (this.change = { ...this.change, ...data });
  }

  process(_inputs, [channels]) {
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
    if (currentTime - this.reportedAt >= REPORT_SECONDS && !this.change) {
      this.reportedAt = currentTime;
      this.port.postMessage(state.position);
    }
    return true;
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

registerProcessor("switcher", Switcher);
