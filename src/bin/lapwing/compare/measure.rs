//! One back end at one rate: code, decode, and measure.

use std::io;
use std::time::Instant;

use rayon::{ThreadPool, ThreadPoolBuilder};
use serde::Serialize;

use super::clip::clip;
use super::masking::Mask;
use super::rivals::Encoder;
use super::spectrum::decibels;
use super::{kbps, rounded, seconds, settings, spectrogram};
use lapwing::codec::{BackEnd, Float, PacketDecoder};
use lapwing::file::{Audio, Demuxer, Error, Next};

#[derive(Serialize)]
pub(super) struct Measurement {
    pub quantizer: &'static str,
    pub entropy: &'static str,
    #[serde(flatten)]
    pub outcome: Outcome,
    /// In multiples of real time, on one thread.
    pub encode_speed: f64,
    pub decode_speed: f64,
    pub bits: Bits,
}

/// Another codec at one rate.
#[derive(Serialize)]
pub(super) struct RivalMeasurement {
    pub codec: &'static str,
    /// The program and its version.
    pub encoder: String,
    #[serde(flatten)]
    pub outcome: Outcome,
}

/// What can be told from any codec's file and its decoded audio.
#[derive(Serialize)]
pub(super) struct Outcome {
    pub target_kbps: f64,
    pub kbps: f64,
    #[serde(flatten)]
    pub quality: Quality,
    /// Of the error, as a PNG file.
    #[serde(skip)]
    pub spectrogram: Option<Vec<u8>>,
    /// Of the decoded audio, as a FLAC file.
    #[serde(skip)]
    pub clip: Option<Vec<u8>>,
}

/// Each is `None` where it is not finite, as for silence.
#[derive(Serialize)]
pub(super) struct Quality {
    pub snr_db: Option<f64>,
    pub nmr_db: Option<f64>,
    /// The distance in the encoder's own model of the ear.
    pub ear_db: Option<f64>,
}

/// Where a file's bits went. The parts sum to its size.
#[derive(Serialize)]
pub(super) struct Bits {
    pub shapes: u64,
    pub energies: u64,
    pub stereo: u64,
    pub blocks: u64,
    /// The rest of the packets: frame headers and padding.
    pub other: u64,
    pub container: u64,
}

impl Bits {
    pub(super) fn total(&self) -> u64 {
        self.shapes + self.energies + self.stereo + self.blocks + self.other + self.container
    }
}

impl RivalMeasurement {
    /// With a capital, which sets it off from the back ends.
    pub(super) fn name(&self) -> String {
        self.codec[..1].to_uppercase() + &self.codec[1..]
    }
}

impl Measurement {
    pub(super) fn pair(&self) -> String {
        format!("{}+{}", self.quantizer, self.entropy)
    }
}

/// What the measurements of one recording share.
pub(super) struct Bench<'a> {
    audio: &'a Audio,
    mask: Mask,
    one_thread: ThreadPool,
}

impl<'a> Bench<'a> {
    pub(super) fn new(audio: &'a Audio) -> Result<Self, Error> {
        let one_thread =
            ThreadPoolBuilder::new().num_threads(1).build().map_err(io::Error::other)?;
        Ok(Self { audio, mask: Mask::of(audio), one_thread })
    }

    pub(super) fn measure(
        &self,
        back_end: BackEnd,
        bits_per_second: u32,
        for_page: bool,
    ) -> Result<Measurement, Error> {
        let (coded, encode_speed) =
            self.timed(|| self.audio.encode(&settings(back_end, bits_per_second)))?;
        let (decoded, decode_speed) = self.timed(|| Audio::decode(&coded[..]))?;
        Ok(Measurement {
            quantizer: back_end.quantizer(),
            entropy: back_end.entropy(),
            outcome: self.judge(decoded, coded.len() as u64, bits_per_second, for_page)?,
            encode_speed,
            decode_speed,
            bits: count_bits(&coded)?,
        })
    }

    /// Another codec, in a file of the size of `ours`.
    pub(super) fn measure_rival(
        &self,
        encoder: &Encoder,
        ours: &Measurement,
    ) -> Result<RivalMeasurement, Error> {
        let (bytes, for_page) = (ours.bits.total() / 8, ours.outcome.clip.is_some());
        let coded = encoder.code(self.audio, bytes).map_err(io::Error::other)?;
        // Converting the rate there and back can add a sample.
        let mut samples = coded.audio.into_samples();
        samples.resize(self.audio.samples().len(), 0.0);
        let decoded = Audio::new(self.audio.format(), samples);
        let bits_per_second = (ours.outcome.target_kbps * 1000.0).round() as u32;
        Ok(RivalMeasurement {
            codec: encoder.rival.name(),
            encoder: encoder.version.clone(),
            outcome: self.judge(decoded, coded.bytes, bits_per_second, for_page)?,
        })
    }

    fn judge(
        &self,
        decoded: Audio,
        bytes: u64,
        bits_per_second: u32,
        for_page: bool,
    ) -> Result<Outcome, Error> {
        let (original, channels) = (self.audio.samples(), self.audio.format().channels());
        let clip = for_page.then(|| clip(&decoded)).transpose()?;
        let ear_db = self.audio.envelope_distance(&decoded)?;
        let mut error = decoded.into_samples();
        error.iter_mut().zip(original).for_each(|(decoded, original)| *decoded -= original);
        let finite = |value: f64| value.is_finite().then(|| rounded(value));
        Ok(Outcome {
            target_kbps: f64::from(bits_per_second) / 1000.0,
            kbps: kbps(bytes, self.audio),
            quality: Quality {
                snr_db: finite(decibels(energy(original) / energy(&error))),
                nmr_db: finite(self.mask.noise_to_mask_db(&error)),
                ear_db: finite(ear_db),
            },
            spectrogram: for_page.then(|| spectrogram::draw(&error, channels)),
            clip,
        })
    }

    /// The result of `work`, and how many times faster than real time it ran.
    fn timed<T: Send>(
        &self,
        work: impl FnOnce() -> Result<T, Error> + Send,
    ) -> Result<(T, f64), Error> {
        self.one_thread.install(|| {
            let start = Instant::now();
            let result = work()?;
            Ok((result, rounded(seconds(self.audio) / start.elapsed().as_secs_f64())))
        })
    }
}

fn energy(samples: &[f32]) -> f64 {
    samples.iter().map(|&sample| f64::from(sample).powi(2)).sum()
}

/// Decodes once more, packet by packet, since only a decoder knows which bits were what.
fn count_bits(file: &[u8]) -> Result<Bits, Error> {
    let mut demuxer = Demuxer::new();
    demuxer.feed(file)?;
    demuxer.end_input()?;
    let info = *demuxer.info().ok_or(Error::Invalid("the coded file has no headers".into()))?;
    let mut decoder = PacketDecoder::<Float>::new(&info);
    let mut frame = vec![0f32; info.frame_len() * info.format().channels()];
    while let Next::Ready(packet) = demuxer.read_packet()? {
        decoder.decode(&packet.data.unwrap_or_default(), &mut frame)?;
    }
    let usage = decoder.bit_usage();
    // The range coder's count can pass a packet's end by a few bits, which the file does not hold.
    let rest = usage.total.saturating_sub(usage.energies + usage.stereo + usage.blocks);
    let shapes = usage.shapes.min(rest);
    Ok(Bits {
        shapes,
        energies: usage.energies,
        stereo: usage.stereo,
        blocks: usage.blocks,
        other: rest - shapes,
        container: 8 * file.len() as u64 - usage.total,
    })
}
