//! A loop that encodes and decodes 16-bit audio a packet at a time, as both ends of a radio link
//! would. It runs unchanged on the board and on the host, whose outputs must be equal.

#![no_std]

extern crate alloc;

use alloc::vec;
use bytemuck::{Pod, Zeroable, cast_slice, cast_slice_mut};
use lapwing::codec::{BackEnd, Error, Fixed, Format, PacketDecoder, PacketEncoder, Rate, Settings};

/// The sample rate of every job.
pub const SAMPLE_RATE: u32 = 48_000;

/// What to do. It comes first in the board's input, and interleaved samples follow.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub struct Job {
    /// An index into [`BackEnd::all`]. An image that holds one back end ignores it.
    pub back_end: u32,
    /// The number of channels.
    pub channels: u32,
    /// The rate of all channels together.
    pub bits_per_second: u32,
    /// The delay of a constant-rate link, or zero for a variable rate at the default delay.
    pub max_delay_us: u32,
    /// One packet in this many is lost and concealed, or none if it is zero.
    pub loss_period: u32,
}

/// What a job used.
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C)]
pub struct Usage {
    /// Instructions in encoding and in decoding.
    pub instructions: [u64; 2],
    /// The most of them in any one frame.
    pub peak_instructions: [u64; 2],
    /// Instructions in making the encoder and the decoder.
    pub set_up_instructions: u64,
    /// Frames coded.
    pub frames: u64,
    /// Samples of one channel in a frame.
    pub frame_len: u64,
    /// Bytes of heap taken by the encoder and by the decoder.
    pub codec_heap: [u64; 2],
    /// Bytes of heap taken in all, with the buffers for a frame and a packet.
    pub heap: u64,
    /// The deepest stack, in bytes. The board fills this in.
    pub stack: u64,
}

/// Input, output and meters.
pub trait Platform {
    /// Fills the buffer, or returns false at the end of the input.
    fn read(&mut self, bytes: &mut [u8]) -> bool;
    /// Appends to the output.
    fn write(&mut self, bytes: &[u8]);
    /// Instructions executed since the last call.
    fn lap(&mut self) -> u64;
    /// Bytes allocated so far, whether freed since or not.
    fn heap(&self) -> u64;
}

/// Codes the input frame by frame, and writes each packet and what it decodes to.
///
/// # Errors
/// If the codec does not support the job.
pub fn run(job: &Job, back_end: BackEnd, platform: &mut impl Platform) -> Result<Usage, Error> {
    let format = Format::new(SAMPLE_RATE, job.channels as usize)?;
    let mut settings = Settings::new(back_end);
    settings.rate = Rate::BitsPerSecond(job.bits_per_second);
    settings.max_delay_us = Some(job.max_delay_us).filter(|&delay| delay > 0);
    settings.cbr = settings.max_delay_us.is_some();

    platform.lap();
    let mut encoder = PacketEncoder::<Fixed>::new(format, &settings)?;
    let encoder_heap = platform.heap();
    let info = *encoder.info();
    let mut decoder = PacketDecoder::<Fixed>::new(&info);
    let mut usage = Usage {
        set_up_instructions: platform.lap(),
        codec_heap: [encoder_heap, platform.heap() - encoder_heap],
        frame_len: info.frame_len() as u64,
        ..Usage::default()
    };
    let mut pcm = vec![0i16; info.frame_len() * format.channels()];
    // Room for twice the mean packet. At a variable rate the encoder keeps within what it is given.
    let mut packet =
        vec![0; info.frame_len() * (job.bits_per_second as usize / 4) / SAMPLE_RATE as usize];
    usage.heap = platform.heap();

    while platform.read(cast_slice_mut(&mut pcm)) {
        usage.frames += 1;
        platform.lap();
        let length = encoder.encode(&pcm, &mut packet)?;
        let encoding = platform.lap();
        if usage.frames.is_multiple_of(job.loss_period.into()) {
            decoder.conceal(&mut pcm)?;
        } else {
            decoder.decode(&packet[..length], &mut pcm)?;
        }
        for (side, instructions) in [encoding, platform.lap()].into_iter().enumerate() {
            usage.instructions[side] += instructions;
            usage.peak_instructions[side] = usage.peak_instructions[side].max(instructions);
        }
        platform.write(&packet[..length]);
        platform.write(cast_slice(&pcm));
    }
    assert!(platform.heap() == usage.heap, "the codec allocated while coding");
    Ok(usage)
}
