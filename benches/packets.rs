//! Benchmarks: packets.

fn main() {}
