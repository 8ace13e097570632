// Runs the switcher on the audio thread.

import { Switcher } from "./switcher.js";

class Processor extends AudioWorkletProcessor {
  switcher = new Switcher(sampleRate, this.port);

  process(_inputs, [channels]) {
    this.switcher.fill(channels);
    return true;
  }
}

registerProcessor("switcher", Processor);
