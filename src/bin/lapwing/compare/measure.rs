//! One back end at one rate: code, decode, and measure.

use std::io::{self, Cursor};
use std::time::Instant;

use rayon::{ThreadPool, ThreadPoolBuilder};
use serde::Serialize;

use super::masking::Mask;
use super::spectrum::decibels;
use super::{kbps, rounded, seconds, settings, spectrogram};
use lapwing::codec::{BackEnd, Float, PacketDecoder, StreamInfo};
use lapwing::file::{Audio, Error};

#[derive(Serialize)]
pub(super) struct Measurement {
    pub quantizer: &'static str,
    pub entropy: &'static str,
    pub target_kbps: f64,
    pub kbps: f64,
    /// This and the next are `None` where they are not finite, as for silence.
    pub snr_db: Option<f64>,
    pub nmr_db: Option<f64>,
    /// In multiples of real time, on one thread.
    pub encode_speed: f64,
    pub decode_speed: f64,
    pub bits: Bits,
    /// Of the error, as a PNG file.
    #[serde(skip)]
    pub spectrogram: Option<Vec<u8>>,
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
        picture: bool,
    ) -> Result<Measurement, Error> {
        let original = self.audio.samples();
        let (coded, encode_speed) =
            self.timed(|| self.audio.encode(&settings(back_end, bits_per_second)))?;
        let (decoded, decode_speed) = self.timed(|| Audio::decode(&coded[..]))?;
        let mut error = decoded.into_samples();
        error.iter_mut().zip(original).for_each(|(decoded, original)| *decoded -= original);
        let finite = |decibels: f64| decibels.is_finite().then(|| rounded(decibels));
        Ok(Measurement {
            quantizer: back_end.quantizer(),
            entropy: back_end.entropy(),
            target_kbps: f64::from(bits_per_second) / 1000.0,
            kbps: kbps(coded.len() as u64, self.audio),
            snr_db: finite(decibels(energy(original) / energy(&error))),
            nmr_db: finite(self.mask.noise_to_mask_db(&error)),
            encode_speed,
            decode_speed,
            bits: count_bits(&coded)?,
            spectrogram: picture.then(|| spectrogram::draw(&error, self.audio.format().channels())),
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
    let mut reader = ogg::PacketReader::new(Cursor::new(file));
    let packets: Result<Vec<_>, _> =
        std::iter::from_fn(|| reader.read_packet().transpose()).collect();
    let [header, _tags, packets @ ..] = &packets.map_err(io::Error::other)?[..] else {
        return Err(Error::Invalid("the coded file has no headers".into()));
    };
    let info = StreamInfo::from_bytes(&header.data)?;
    let mut decoder = PacketDecoder::<Float>::new(&info);
    let mut frame = vec![0f32; info.frame_len() * info.format().channels()];
    for packet in packets {
        decoder.decode(&packet.data, &mut frame)?;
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
