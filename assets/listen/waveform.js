// The waveform, its playhead and its loop region. It always shows the reference, so it says nothing about the sounds.

// A pointer that moves less than this many pixels has clicked, not dragged.
const DRAG_PIXELS = 4;
const BAR_PIXELS = 2;
const BAR_PITCH_PIXELS = 3;

export class Waveform {
  /** Peak levels from 0 to 255, evenly spaced in time. */
  peaks = [];
  #canvas;
  #player;
  #drag = null;

  constructor(canvas, player) {
    this.#canvas = canvas;
    this.#player = player;
    canvas.onpointerdown = (event) => {
      if (!player.ready || event.button !== 0) return;
      canvas.setPointerCapture(event.pointerId);
      this.#drag = { from: event.offsetX, to: event.offsetX };
    };
    canvas.onpointermove = (event) => {
      if (!this.#drag) return;
      this.#drag.to = event.offsetX;
      this.draw();
    };
    canvas.onpointerup = () => this.#release();
    canvas.onpointercancel = () => (this.#drag = null);
    new ResizeObserver(() => this.draw()).observe(canvas);
    matchMedia("(prefers-color-scheme: dark)").onchange = () => this.draw();
  }

  #seconds(pixels) {
    return (pixels / this.#canvas.clientWidth) * this.#player.duration;
  }

  #draggedRegion() {
    if (!this.#drag || Math.abs(this.#drag.to - this.#drag.from) < DRAG_PIXELS) return null;
    const ends = [this.#seconds(this.#drag.from), this.#seconds(this.#drag.to)];
    return { start: Math.min(...ends), end: Math.max(...ends) };
  }

  #release() {
    if (!this.#drag) return;
    const player = this.#player;
    const [region, clicked] = [this.#draggedRegion(), this.#seconds(this.#drag.from)];
    this.#drag = null;
    if (region) return player.setLoop(region.start, region.end);
    if (clicked < player.loop.start || clicked > player.loop.end) player.setLoop(0, player.duration);
    player.seek(clicked);
  }

  draw() {
    const canvas = this.#canvas;
    const { clientWidth: width, clientHeight: height } = canvas;
    const { duration, position, loop } = this.#player;
    Object.assign(canvas, { width: width * devicePixelRatio, height: height * devicePixelRatio });
    if (!duration) return;
    const pen = canvas.getContext("2d");
    pen.scale(devicePixelRatio, devicePixelRatio);
    const { color: inside, borderTopColor: outside, caretColor: playhead } = getComputedStyle(canvas);
    const region = this.#draggedRegion() ?? loop;
    const [left, right] = [region.start, region.end].map((seconds) => (seconds / duration) * width);

    Object.assign(pen, { fillStyle: inside, globalAlpha: 0.1 });
    pen.fillRect(left, 0, right - left, height);
    pen.globalAlpha = 1;
    const peakIndex = (x) => Math.floor((x / width) * this.peaks.length);
    for (let x = 0; x < width; x += BAR_PITCH_PIXELS) {
      const peak = Math.max(...this.peaks.slice(peakIndex(x), peakIndex(x + BAR_PITCH_PIXELS) + 1));
      const bar = Math.max(1, (peak / 255) * height * 0.92);
      pen.fillStyle = x >= left && x <= right ? inside : outside;
      pen.fillRect(x, (height - bar) / 2, BAR_PIXELS, bar);
    }
    pen.fillStyle = playhead;
    pen.fillRect(Math.min((position / duration) * width, width - BAR_PIXELS), 0, BAR_PIXELS, height);
  }
}
