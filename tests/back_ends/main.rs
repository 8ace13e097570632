//! The papers' algorithms on plain slices, and the back ends that are built on them.

#![cfg(feature = "std")]

mod cwrs;
mod fpc;
mod huffman;
mod pairs;
mod pulse_search;
mod re8;
mod sign;
mod support;
mod vsvec;
