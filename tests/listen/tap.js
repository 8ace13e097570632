// Runs before the page's own scripts, and records whatever the page connects to its loudspeakers.

const connect = AudioNode.prototype.connect;
let tap = null;

AudioNode.prototype.connect = function (target, ...rest) {
  if (target instanceof AudioDestinationNode) {
    const splitter = connect.call(this, new ChannelSplitterNode(this.context, { numberOfOutputs: 2 }));
    const analyser = (channel) => connect.call(splitter, new AnalyserNode(this.context, { fftSize: 32768 }), channel);
    tap = { context: this.context, left: analyser(0), right: analyser(1) };
  }
  return connect.call(this, target, ...rest);
};

/** Calls `action`, and gives the interleaved output from `before` seconds earlier until at least `after` later. */
window.record = async (before, after, action = () => {}) => {
  const { context } = tap;
  const start = context.currentTime;
  action();
  while (context.currentTime < start + after) await new Promise((wake) => setTimeout(wake, 10));
  // The channels are read one after the other, so the output must stand still meanwhile.
  await context.suspend();
  const frames = Math.round((context.currentTime - start + before) * context.sampleRate);
  const [left, right] = [tap.left, tap.right].map((analyser) => {
    const samples = new Float32Array(analyser.fftSize);
    analyser.getFloatTimeDomainData(samples);
    return [...samples.slice(-frames)];
  });
  await context.resume();
  return left.flatMap((sample, frame) => [sample, right[frame]]);
};
