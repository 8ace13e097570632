//! From a parsed frame to its samples (RFC 9639, sections 4.2 and 9.2).
//!
//! All of it is in 64 bits, since the side channel of 32-bit audio has 33. The arithmetic wraps,
//! because a frame can have right checksums and still hold nonsense.

use flac_codec::stream::{
    ChannelAssignment, Frame, ResidualPartition, Residuals, Subframe, SubframeHeaderType,
    SubframeWidth,
};

/// The highest order of a predictor. So many zeros precede a channel's samples.
const HISTORY: usize = 32;

/// The samples of one frame.
#[derive(Default)]
pub struct Block {
    channels: Vec<Vec<i64>>,
    length: usize,
    bits: u32,
}

impl Block {
    /// Takes the samples of `frame`, and tells whether each channel has as many as it should.
    pub fn restore(&mut self, frame: &Frame) -> bool {
        self.length = u16::from(frame.header.block_size).into();
        self.bits = frame.header.bits_per_sample.into();
        self.channels.resize_with(frame.subframes.len(), Vec::new);
        for (subframe, channel) in frame.subframes.iter().zip(&mut self.channels) {
            match subframe {
                SubframeWidth::Common(subframe) => restore_channel(subframe, channel),
                SubframeWidth::Wide(subframe) => restore_channel(subframe, channel),
            }
        }
        if let [first, second] = &mut self.channels[..] {
            let pairs = first.iter_mut().zip(second);
            match frame.header.channel_assignment {
                ChannelAssignment::Independent(_) => {}
                ChannelAssignment::LeftSide => {
                    pairs.for_each(|(left, side)| *side = left.wrapping_sub(*side))
                }
                ChannelAssignment::SideRight => {
                    pairs.for_each(|(side, right)| *side = side.wrapping_add(*right))
                }
                ChannelAssignment::MidSide => pairs.for_each(|(mid, side)| {
                    let right = mid.wrapping_sub(*side >> 1);
                    (*mid, *side) = (right.wrapping_add(*side), right);
                }),
            }
        }
        self.channels.iter().all(|channel| channel.len() == HISTORY + self.length)
    }

    /// Samples a channel.
    pub fn len(&self) -> usize {
        self.length
    }

    /// Replaces the contents of `samples` with these, interleaved.
    pub fn to_float(&self, samples: &mut Vec<f32>) {
        let scale = 1.0 / (1u64 << (self.bits - 1)) as f32;
        samples.resize(self.length * self.channels.len(), 0.0);
        self.interleave(samples, |sample| sample as f32 * scale);
    }

    /// Replaces the contents of `bytes` with what the MD5 sum covers.
    pub fn to_bytes(&self, bytes: &mut Vec<u8>) {
        let width = self.bits.div_ceil(8) as usize;
        bytes.resize(self.length * self.channels.len() * width, 0);
        match width {
            1 => self.store::<1>(bytes),
            2 => self.store::<2>(bytes),
            3 => self.store::<3>(bytes),
            _ => self.store::<4>(bytes),
        }
    }

    fn store<const WIDTH: usize>(&self, bytes: &mut [u8]) {
        let low_bytes = |sample: i32| std::array::from_fn(|index| sample.to_le_bytes()[index]);
        self.interleave(bytes.as_chunks_mut::<WIDTH>().0, low_bytes);
    }

    fn interleave<T>(&self, output: &mut [T], convert: impl Fn(i32) -> T) {
        for (index, channel) in self.channels.iter().enumerate() {
            for (all, &sample) in
                output.chunks_exact_mut(self.channels.len()).zip(&channel[HISTORY..])
            {
                all[index] = convert(sample as i32);
            }
        }
    }
}

fn restore_channel<I: Copy + Into<i64>>(subframe: &Subframe<I>, samples: &mut Vec<i64>) {
    samples.clear();
    samples.resize(HISTORY, 0);
    let wasted_bits = match subframe {
        Subframe::Constant { block_size, sample, wasted_bps } => {
            samples.resize(HISTORY + usize::from(*block_size), (*sample).into());
            wasted_bps
        }
        Subframe::Verbatim { samples: verbatim, wasted_bps } => {
            append(verbatim, samples);
            wasted_bps
        }
        Subframe::Fixed { order, warm_up, residuals, wasted_bps } => {
            append(warm_up, samples);
            append_residuals(residuals, samples);
            predict(SubframeHeaderType::FIXED_COEFFS[usize::from(*order)], 0, samples);
            wasted_bps
        }
        Subframe::Lpc { warm_up, shift, coefficients, residuals, wasted_bps, .. } => {
            append(warm_up, samples);
            append_residuals(residuals, samples);
            predict(coefficients, *shift, samples);
            wasted_bps
        }
    };
    samples.iter_mut().for_each(|sample| *sample <<= wasted_bits);
}

fn append<I: Copy + Into<i64>>(values: &[I], samples: &mut Vec<i64>) {
    samples.extend(values.iter().map(|&value| value.into()));
}

fn append_residuals<I: Copy + Into<i64>>(residuals: &Residuals<I>, samples: &mut Vec<i64>) {
    match residuals {
        Residuals::Method0 { partitions } => append_partitions(partitions, samples),
        Residuals::Method1 { partitions } => append_partitions(partitions, samples),
    }
}

fn append_partitions<const ESCAPE: u32, I: Copy + Into<i64>>(
    partitions: &[ResidualPartition<ESCAPE, I>],
    samples: &mut Vec<i64>,
) {
    for partition in partitions {
        match partition {
            ResidualPartition::Standard { residuals, .. }
            | ResidualPartition::Escaped { residuals, .. } => append(residuals, samples),
            ResidualPartition::Constant { partition_len } => {
                samples.resize(samples.len() + partition_len, 0)
            }
        }
    }
}

/// Adds its prediction to each residual. A few fixed orders let the compiler unroll the sum.
fn predict<C: Copy + Into<i64>>(coefficients: &[C], shift: u32, samples: &mut [i64]) {
    match coefficients.len() {
        0..=4 => predict_up_to::<4, C>(coefficients, shift, samples),
        5..=8 => predict_up_to::<8, C>(coefficients, shift, samples),
        9..=12 => predict_up_to::<12, C>(coefficients, shift, samples),
        _ => predict_up_to::<HISTORY, C>(coefficients, shift, samples),
    }
}

fn predict_up_to<const ORDER: usize, C: Copy + Into<i64>>(
    coefficients: &[C],
    shift: u32,
    samples: &mut [i64],
) {
    let weights: [i64; ORDER] = std::array::from_fn(|index| {
        coefficients.get(ORDER - 1 - index).map_or(0, |&weight| weight.into())
    });
    for at in HISTORY + coefficients.len()..samples.len() {
        let terms = weights.iter().zip(&samples[at - ORDER..at]);
        let sum =
            terms.fold(0i64, |sum, (weight, past)| sum.wrapping_add(weight.wrapping_mul(*past)));
        samples[at] = samples[at].wrapping_add(sum >> shift);
    }
}
