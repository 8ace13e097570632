//! Each kernel and each back end, in both arithmetics. An item is one sample of one channel.
//!
//! `cargo bench --bench kernels -- dct4` runs those whose names match.

use divan::{Bencher, black_box};
use lapwing::codec::{Arithmetic, BackEnd, Fixed, Float, PacketDecoder, PacketEncoder, Settings};
use lapwing::file::Audio;
use std::sync::LazyLock;

static MUSIC: LazyLock<Audio> = LazyLock::new(|| {
    Audio::read(concat!(env!("CARGO_MANIFEST_DIR"), "/assets/sample.wav")).unwrap()
});

fn main() {
    divan::main();
}

mod kernels {
    use super::*;

    /// A narrow band, a wide band and a long block.
    const WIDTHS: [usize; 3] = [8, 64, 4096];
    const LOG2_STEP_Q8: i32 = -2600;

    fn pcm(length: usize) -> &'static [f32] {
        &MUSIC.samples()[48_000..][..length]
    }

    fn samples<A: Arithmetic>(length: usize) -> Vec<A::Sample> {
        pcm(length).iter().copied().map(A::import).collect()
    }

    /// Times a kernel that reads one band.
    fn read<A: Arithmetic, T>(
        bencher: Bencher,
        width: usize,
        mut kernel: impl FnMut(&[A::Sample]) -> T,
    ) {
        let band = samples::<A>(width);
        bencher.counter(width).bench_local(|| kernel(black_box(&band)));
    }

    #[divan::bench(types = [Float, Fixed])]
    fn import<A: Arithmetic>(bencher: Bencher) {
        bencher.counter(4096usize).bench(|| samples::<A>(black_box(4096)));
    }

    #[divan::bench(types = [Float, Fixed])]
    fn export<A: Arithmetic>(bencher: Bencher) {
        read::<A, Vec<i16>>(bencher, 4096, |band| band.iter().copied().map(A::export).collect());
    }

    /// The rotation of which windowing, folding and stereo coding are made.
    #[divan::bench(types = [Float, Fixed])]
    fn rotate<A: Arithmetic>(bencher: Bencher) {
        let [cosine, sine] = black_box([1_717_986_918, 1_288_490_189]).map(A::weight);
        let mut block = samples::<A>(4096);
        bencher.counter(block.len()).bench_local(|| {
            let (left, right) = black_box(&mut block).split_at_mut(2048);
            for (a, b) in left.iter_mut().zip(right) {
                let mix = |x, y| [A::mul(x, cosine), A::mul(y, sine)];
                let ([a_cosine, b_sine], [b_cosine, a_sine]) = (mix(*a, *b), mix(*b, *a));
                (*a, *b) = (A::add(a_cosine, b_sine), A::sub(b_cosine, a_sine));
            }
        });
    }

    #[divan::bench(types = [Float, Fixed], args = [480, 4096])]
    fn prepare_transforms<A: Arithmetic>(length: usize) -> A::Transforms {
        A::transforms(&[length, length / 2, length / 4, length / 8])
    }

    #[divan::bench(types = [Float, Fixed], args = [60, 128, 480, 1024, 4096])]
    fn dct4<A: Arithmetic>(bencher: Bencher, length: usize) {
        let (mut transforms, mut block) = (A::transforms(&[length]), samples::<A>(length));
        bencher.counter(length).bench_local(|| A::dct4(&mut transforms, black_box(&mut block)));
    }

    #[divan::bench(types = [Float, Fixed], args = WIDTHS)]
    fn energy<A: Arithmetic>(bencher: Bencher, width: usize) {
        read::<A, _>(bencher, width, A::log2_energy_q8);
    }

    #[divan::bench(types = [Float, Fixed], args = WIDTHS)]
    fn covariance<A: Arithmetic>(bencher: Bencher, width: usize) {
        let other = samples::<A>(2 * width).split_off(width);
        read::<A, _>(bencher, width, |band| A::covariance(band, &other));
    }

    #[divan::bench(types = [Float, Fixed], args = WIDTHS)]
    fn magnitude_sum<A: Arithmetic>(bencher: Bencher, width: usize) {
        read::<A, _>(bencher, width, |band| {
            A::log2_magnitude_sum_q8(band, black_box(LOG2_STEP_Q8))
        });
    }

    #[divan::bench(types = [Float, Fixed], args = WIDTHS)]
    fn to_steps<A: Arithmetic>(bencher: Bencher, width: usize) {
        let mut steps = vec![0; width];
        read::<A, _>(bencher, width, |band| {
            A::to_steps(band, black_box(LOG2_STEP_Q8), black_box(&mut steps));
        });
    }

    #[divan::bench(types = [Float, Fixed], args = WIDTHS)]
    fn from_steps<A: Arithmetic>(bencher: Bencher, width: usize) {
        let (mut band, mut steps) = (samples::<A>(width), vec![0; width]);
        A::to_steps(&band, LOG2_STEP_Q8, &mut steps);
        bencher.counter(width).bench_local(|| {
            A::from_steps(black_box(&steps), black_box(LOG2_STEP_Q8), black_box(&mut band));
        });
    }
}

/// The whole sample at the default rate, on one thread.
#[divan::bench_group(sample_count = 10)]
mod back_ends {
    use super::*;

    fn encoder<A: Arithmetic>(back_end: BackEnd) -> PacketEncoder<A> {
        PacketEncoder::new(MUSIC.format(), &Settings::new(back_end)).unwrap()
    }

    fn packets<A: Arithmetic>(encoder: &mut PacketEncoder<A>) -> Vec<Vec<u8>> {
        let mut packet = vec![0; encoder.info().max_packet_len()];
        let frames = MUSIC.samples().chunks_exact(2 * encoder.info().frame_len());
        let encode = |frame| {
            let length = encoder.encode(frame, &mut packet).unwrap();
            packet[..length].to_vec()
        };
        frames.map(encode).collect()
    }

    #[divan::bench(types = [Float, Fixed], args = BackEnd::all().iter().copied())]
    fn encode<A: Arithmetic>(bencher: Bencher, back_end: BackEnd) {
        let bencher = bencher.counter(MUSIC.samples().len());
        bencher.with_inputs(|| encoder::<A>(back_end)).bench_local_refs(packets);
    }

    #[divan::bench(types = [Float, Fixed], args = BackEnd::all().iter().copied())]
    fn decode<A: Arithmetic>(bencher: Bencher, back_end: BackEnd) {
        let mut encoder = encoder::<A>(back_end);
        let packets = packets(&mut encoder);
        let mut decoder = PacketDecoder::<A>::new(encoder.info());
        let mut frame = vec![0i16; 2 * encoder.info().frame_len()];
        bencher.counter(MUSIC.samples().len()).bench_local(|| {
            for packet in &packets {
                decoder.decode(packet, black_box(&mut frame)).unwrap();
            }
        });
    }
}
