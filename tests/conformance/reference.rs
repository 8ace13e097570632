//! A vector's decoded output, and the fingerprint that `expected.txt` keeps of it.

use lapwing::Arithmetic;
use lapwing::file::Decoder;

/// The interleaved samples of a stream that must be whole.
pub fn decode<A: Arithmetic>(stream: &[u8]) -> Vec<f32> {
    let mut decoder = Decoder::with_arithmetic::<A>(stream).expect("the header is valid");
    let mut samples = Vec::new();
    while let Some(block) = decoder.read_block().expect("the stream is valid") {
        samples.extend_from_slice(block);
    }
    assert!(decoder.warnings().is_empty(), "{:?}", decoder.warnings());
    samples
}

/// The number of samples, and the 64-bit FNV-1a hash of them as little-endian `f32`.
pub fn fingerprint(samples: &[f32]) -> String {
    let bytes = samples.iter().flat_map(|sample| sample.to_le_bytes());
    let hash = bytes.fold(0xcbf2_9ce4_8422_2325_u64, |hash, byte| {
        (hash ^ u64::from(byte)).wrapping_mul(0x0100_0000_01b3)
    });
    format!("{} {hash:016x}", samples.len())
}
