// The entry `lapwing`.

import packed from "wasm:full";
import { provide } from "./engine.js";

provide(packed, "full");

export { decode, Decoder, PacketDecoder } from "./decoder.js";
export { backEnds, encode, Encoder, PacketEncoder } from "./encoder.js";
export { LapwingError } from "./engine.js";

/** @typedef {import("./values.js").Info} Info */
/** @typedef {import("./values.js").Picture} Picture */
/** @typedef {import("./values.js").Warning} Warning */
/** @typedef {import("./decoder.js").Decoded} Decoded */
/** @typedef {import("./decoder.js").DecodeOptions} DecodeOptions */
/** @typedef {import("./decoder.js").Source} Source */
/** @typedef {import("./encoder.js").Audio} Audio */
/** @typedef {import("./encoder.js").EncodeOptions} EncodeOptions */
/** @typedef {import("./encoder.js").Format} Format */
/** @typedef {import("./encoder.js").Metadata} Metadata */
/** @typedef {import("./encoder.js").Rate} Rate */
