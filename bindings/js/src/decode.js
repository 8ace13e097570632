// The entry `lapwing/decode`.

import packed from "wasm:decoder";
import { provide } from "./engine.js";

provide(packed, "decoder");

export { decode, Decoder, PacketDecoder } from "./decoder.js";
export { LapwingError } from "./engine.js";

/** @typedef {import("./values.js").Info} Info */
/** @typedef {import("./values.js").Picture} Picture */
/** @typedef {import("./values.js").Warning} Warning */
/** @typedef {import("./decoder.js").Decoded} Decoded */
/** @typedef {import("./decoder.js").DecodeOptions} DecodeOptions */
/** @typedef {import("./decoder.js").Source} Source */
