// A picture of a recording: time across, and frequency upwards to half the sample rate.

const COLUMNS = 900;
const SIZE = 1024;
const ROWS = SIZE / 2;
const RANGE_DB = 100;

/** From silence to full scale. */
const COLOURS = [[7, 13, 24], [16, 50, 84], [15, 120, 118], [120, 200, 130], [255, 214, 120], [255, 250, 235]];

const turns = Array.from({ length: SIZE }, (_, n) => (2 * Math.PI * n) / SIZE);
const [COS, SIN] = [turns.map(Math.cos), turns.map(Math.sin)];
const REVERSED = turns.map((_, n) => parseInt([...(SIZE + n).toString(2)].reverse().join(""), 2) >> 1);

/**
 * Adds the power spectrum of the Hann window at `start` to `power`.
 * @param {Float32Array} plane
 * @param {number} start
 * @param {Float64Array} power
 */
function addPower(plane, start, power) {
  const [re, im] = [new Float64Array(SIZE), new Float64Array(SIZE)];
  for (let n = 0; n < SIZE; n++) re[REVERSED[n]] = ((plane[start + n] ?? 0) * 2 * (1 - COS[n])) / SIZE;
  for (let half = 1; half < SIZE; half *= 2) {
    for (let low = 0; low < SIZE; low++) {
      if (low & half) continue;
      const high = low + half;
      const turn = (low & (half - 1)) * (ROWS / half);
      const x = re[high] * COS[turn] + im[high] * SIN[turn];
      const y = im[high] * COS[turn] - re[high] * SIN[turn];
      re[high] = re[low] - x;
      im[high] = im[low] - y;
      re[low] += x;
      im[low] += y;
    }
  }
  for (let bin = 0; bin < ROWS; bin++) power[bin] += re[bin] ** 2 + im[bin] ** 2;
}

/** @param {Float32Array[]} channelData */
export function spectrogram(channelData) {
  const image = new ImageData(COLUMNS, ROWS);
  image.data.fill(255);
  for (let column = 0; column < COLUMNS; column++) {
    const power = new Float64Array(ROWS);
    const start = Math.round((column * Math.max(0, channelData[0].length - SIZE)) / COLUMNS);
    for (const plane of channelData) addPower(plane, start, power);
    for (let bin = 0; bin < ROWS; bin++) {
      const level = 1 + (10 * Math.log10(power[bin] / channelData.length) + 10) / RANGE_DB;
      const place = (COLOURS.length - 1) * Math.min(Math.max(level || 0, 0), 0.999);
      const [below, above] = [COLOURS[Math.floor(place)], COLOURS[Math.floor(place) + 1]];
      const pixel = 4 * ((ROWS - 1 - bin) * COLUMNS + column);
      for (let part = 0; part < 3; part++) {
        image.data[pixel + part] = below[part] + (above[part] - below[part]) * (place % 1);
      }
    }
  }
  return image;
}
