// Undoes the build's LZMA, which packs the WebAssembly a fifth smaller than gzip can.
// A general decoder from npm would take back half of that.

const HEADER_BYTES = 13;
const RANGE = 0;
const CODE = 1;
/** The states from this one on follow a match rather than a literal. */
const AFTER_MATCH = 7;

/**
 * Reads the `.lzma` format with its usual parameters (lc = 3, lp = 0, pb = 2) and a stated size.
 * @param {Uint8Array} input
 */
export function decompress(input) {
  const header = new DataView(input.buffer, input.byteOffset);
  const output = new Uint8Array(header.getUint32(5, true));
  // As variables, numbers this large would be boxed.
  const coder = Uint32Array.of(2 ** 32 - 1, header.getUint32(HEADER_BYTES + 1));
  let next = HEADER_BYTES + 5;

  /**
   * Tells which of two parts of the range the code lies in, and narrows the range to it.
   * @type {(lower: number, upper: number) => number}
   */
  const split = (lower, upper) => {
    const part = coder[CODE] >= lower ? 1 : 0;
    coder[CODE] -= part ? lower : 0;
    coder[RANGE] = part ? upper : lower;
    if (coder[RANGE] < 1 << 24) {
      coder[RANGE] <<= 8;
      coder[CODE] = (coder[CODE] << 8) | input[next++];
    }
    return part;
  };

  /** @param {number} size Makes so many adaptive probabilities, in 2048ths. */
  const model = (size) => new Uint16Array(size).fill(1024);

  /** @type {(odds: Uint16Array, at: number) => number} */
  const bit = (odds, at) => {
    const lower = (coder[RANGE] >>> 11) * odds[at];
    const value = split(lower, coder[RANGE] - lower);
    odds[at] += value ? -(odds[at] >> 5) : (2048 - odds[at]) >> 5;
    return value;
  };

  /** @type {(odds: Uint16Array, start: number, bits: number) => number} */
  const highFirst = (odds, start, bits) => {
    let node = 1;
    while (node < 1 << bits) node = 2 * node + bit(odds, start + node);
    return node - (1 << bits);
  };

  /** @type {typeof highFirst} */
  const lowFirst = (odds, start, bits) => {
    let value = 0;
    for (let left = highFirst(odds, start, bits); bits--; left >>= 1) value = 2 * value + (left & 1);
    return value;
  };

  const lengthReader = () => {
    const [choice, short, middle, long] = [2, 32, 32, 256].map(model);
    return (/** @type {number} */ phase) => {
      if (!bit(choice, 0)) return 2 + highFirst(short, 8 * phase, 3);
      return bit(choice, 1) ? 18 + highFirst(long, 0, 8) : 10 + highFirst(middle, 8 * phase, 3);
    };
  };
  const [matchLength, repeatLength] = [lengthReader(), lengthReader()];

  const [slots, near, alignments] = [256, 128, 16].map(model);
  /** @param {number} length */
  function distance(length) {
    const slot = highFirst(slots, 64 * Math.min(length - 2, 3), 6);
    if (slot < 4) return slot + 1;
    const bits = (slot >> 1) - 1;
    let value = (2 + (slot & 1)) << bits;
    if (slot < 14) return value + lowFirst(near, value - slot, bits) + 1;
    for (let place = bits - 1; place >= 4; place--) {
      value += split(coder[RANGE] >>> 1, coder[RANGE] >>> 1) << place;
    }
    return value + lowFirst(alignments, 0, 4) + 1;
  }

  const literals = model(8 * 768);
  /** @type {(before: number, guess: number) => number} A `guess` of -1 stands for none. */
  const literal = (before, guess) => {
    let node = 1;
    for (let place = 7; place >= 0; place--) {
      const guessed = guess < 0 ? -1 : (guess >> place) & 1;
      const value = bit(literals, 768 * (before >> 5) + 256 * (guessed + 1) + node);
      if (value !== guessed) guess = -1;
      node = 2 * node + value;
    }
    return node - 256;
  };

  const [isMatch, isLong, isRepeat, isOlder] = [48, 48, 12, 36].map(model);
  /** The last four distances, the latest first. */
  const recent = [1, 1, 1, 1];
  for (let at = 0, state = 0; at < output.length; ) {
    const phase = at & 3;
    const followsMatch = state >= AFTER_MATCH;
    if (!bit(isMatch, 4 * state + phase)) {
      output[at] = literal(at && output[at - 1], followsMatch ? output[at - recent[0]] : -1);
      at++;
      state = Math.max(0, state - (state < 10 ? 3 : 6));
      continue;
    }
    let length = 1;
    if (bit(isRepeat, state)) {
      let age = 0;
      while (age < 3 && bit(isOlder, 12 * age + state)) age++;
      if (age > 0) recent.unshift(...recent.splice(age, 1));
      if (age > 0 || bit(isLong, 4 * state + phase)) length = repeatLength(phase);
      state = followsMatch ? 11 : length > 1 ? 8 : 9;
    } else {
      length = matchLength(phase);
      recent.unshift(distance(length));
      recent.pop();
      state = followsMatch ? 10 : 7;
    }
    for (; length--; at++) output[at] = output[at - recent[0]];
  }
  return output;
}
