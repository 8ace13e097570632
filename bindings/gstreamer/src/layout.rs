//! Raw audio as GStreamer describes and orders it.

use lapwing::Format;

/// GStreamer's position for each bit of a WAV channel mask. In both, channels come in the order of
/// their bits, which differs for the loudspeakers overhead.
const POSITIONS: [u8; 18] = [0, 1, 2, 3, 4, 5, 6, 7, 8, 10, 11, 15, 12, 14, 13, 16, 20, 17];

const SAMPLE_FORMAT: &str = if cfg!(target_endian = "little") { "F32LE" } else { "F32BE" };

fn raw() -> gst::caps::Builder<gst::caps::NoFeature> {
    gst::Caps::builder("audio/x-raw").field("format", SAMPLE_FORMAT).field("layout", "interleaved")
}

/// All the audio that a stream can hold.
pub fn raw_caps() -> gst::Caps {
    raw()
        .field("rate", gst::IntRange::new(8000, 384_000))
        .field("channels", gst::IntRange::new(1, 64))
        .build()
}

/// A format, and where GStreamer has its channels.
#[derive(PartialEq)]
pub struct Layout {
    pub format: Format,
    /// GStreamer's channel mask, which is 0 unless every channel has a loudspeaker.
    mask: u64,
    /// For each of GStreamer's channels, Lapwing's.
    order: Vec<usize>,
}

impl Layout {
    pub fn new(format: Format) -> Self {
        let channels = format.channels();
        let named = (0..POSITIONS.len()).filter(|bit| format.channel_mask() >> bit & 1 == 1);
        let positions: Vec<_> = named.map(|bit| POSITIONS[bit]).take(channels).collect();
        let (mut mask, mut order) = (0, Vec::from_iter(0..channels));
        if positions.len() == channels {
            mask = positions.iter().map(|position| 1 << position).sum();
            order.sort_by_key(|&channel| positions[channel]);
        }
        Self { format, mask, order }
    }

    /// The layout of fixed caps. If WAV lacks one of their loudspeakers, it names none.
    pub fn from_caps(caps: &gst::CapsRef) -> Option<Self> {
        let fields = caps.structure(0)?;
        let number = |name| u32::try_from(fields.get::<i32>(name).ok()?).ok();
        let format = Format::new(number("rate")?, number("channels")? as usize).ok()?;
        let mask = fields.get::<gst::Bitmask>("channel-mask").map_or(0, |mask| mask.0);
        if mask == 0 && format.channels() <= 2 {
            return Some(Self::new(format));
        }
        let bits = (0..POSITIONS.len()).filter(|&bit| mask >> POSITIONS[bit] & 1 == 1);
        let named: u32 = bits.map(|bit| 1 << bit).sum();
        let is_whole = named.count_ones() as usize == format.channels();
        Some(Self::new(format.with_channel_mask(if is_whole { named } else { 0 })))
    }

    pub fn caps(&self) -> gst::Caps {
        let channels = self.format.channels();
        // Without a mask, one channel is mono and two are stereo.
        let is_plain = channels == 1 || channels == 2 && self.mask == 0;
        raw()
            .field("rate", self.format.sample_rate() as i32)
            .field("channels", channels as i32)
            .field_if("channel-mask", gst::Bitmask(self.mask), !is_plain)
            .build()
    }

    /// GStreamer's bytes for Lapwing's samples.
    pub fn export(&self, samples: &[f32]) -> Vec<u8> {
        let mut bytes = Vec::with_capacity(size_of_val(samples));
        for frame in samples.chunks_exact(self.order.len()) {
            for &channel in &self.order {
                bytes.extend_from_slice(&frame[channel].to_ne_bytes());
            }
        }
        bytes
    }

    /// Lapwing's samples for GStreamer's bytes, unless those end within a frame.
    pub fn import(&self, bytes: &[u8]) -> Option<Vec<f32>> {
        let channels = self.order.len();
        if !bytes.len().is_multiple_of(channels * size_of::<f32>()) {
            return None;
        }
        let (values, _) = bytes.as_chunks();
        let mut samples = vec![0.0; values.len()];
        for (frame, values) in samples.chunks_mut(channels).zip(values.chunks(channels)) {
            for (&channel, &value) in self.order.iter().zip(values) {
                frame[channel] = f32::from_ne_bytes(value);
            }
        }
        Some(samples)
    }
}
