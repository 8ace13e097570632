//! Packets to audio.

use std::fmt;

use lapwing::{Float, Format, PacketDecoder, StreamInfo};
use symphonia_core::audio::sample::SampleFormat;
use symphonia_core::audio::{
    AsGenericAudioBufferRef, AudioBuffer, AudioMut, AudioSpec, Channels, GenericAudioBufferRef,
    Position,
};
use symphonia_core::codecs::CodecInfo;
use symphonia_core::codecs::audio::{
    AudioCodecParameters, AudioDecoder, AudioDecoderOptions, FinalizeResult,
};
use symphonia_core::codecs::registry::{RegisterableAudioDecoder, SupportedAudioCodec};
use symphonia_core::errors::{Error, Result};
use symphonia_core::packet::PacketRef;
use symphonia_core::support_audio_codec;

use crate::{CODEC_ID_LAPWING, framing, invalid};

const CODEC: SupportedAudioCodec = support_audio_codec!(CODEC_ID_LAPWING, "lapwing", "Lapwing");

/// The parameters from which a decoder for the stream is made.
pub fn parameters(info: &StreamInfo) -> AudioCodecParameters {
    let mut parameters = AudioCodecParameters::new();
    parameters
        .for_codec(CODEC_ID_LAPWING)
        .with_sample_rate(info.format().sample_rate())
        .with_sample_format(SampleFormat::F32)
        .with_channels(channels(info.format()))
        .with_extra_data(info.to_bytes().into());
    parameters
}

fn channels(format: Format) -> Channels {
    Position::from_wave_channel_mask(format.channel_mask())
        .filter(|positions| positions.bits().count_ones() as usize == format.channels())
        .map_or(Channels::Discrete(format.channels() as u16), Channels::Positioned)
}

/// Decodes the packets of a [`LapwingReader`](crate::LapwingReader) to `f32`. It conceals those that
/// are lost or damaged, so the audio keeps its length.
pub struct LapwingDecoder {
    parameters: AudioCodecParameters,
    is_gapless: bool,
    decoder: PacketDecoder<Float>,
    buffer: AudioBuffer<f32>,
}

impl LapwingDecoder {
    /// A decoder for the track that has these parameters.
    ///
    /// # Errors
    /// If they hold no valid Lapwing header.
    pub fn try_new(
        parameters: &AudioCodecParameters,
        options: &AudioDecoderOptions,
    ) -> Result<Self> {
        let header = parameters.extra_data.as_deref().unwrap_or_default();
        let info = StreamInfo::from_bytes(header).map_err(invalid)?;
        let spec = AudioSpec::new(info.format().sample_rate(), channels(info.format()));
        Ok(Self {
            parameters: parameters.clone(),
            is_gapless: options.gapless,
            decoder: PacketDecoder::new(&info),
            buffer: AudioBuffer::new(spec, info.frame_len()),
        })
    }
}

impl AudioDecoder for LapwingDecoder {
    fn reset(&mut self) {
        self.decoder.reset();
    }

    fn codec_info(&self) -> &CodecInfo {
        &CODEC.info
    }

    fn codec_params(&self) -> &AudioCodecParameters {
        &self.parameters
    }

    fn decode_ref(&mut self, packet: &PacketRef<'_>) -> Result<GenericAudioBufferRef<'_>> {
        self.buffer.clear();
        let channels = self.decoder.info().format().channels();
        let frame = framing::unpack(packet.data)
            .filter(|frame| frame.info.format().channels() == channels)
            .ok_or(Error::DecodeError("lapwing: the packet is not of this track"))?;
        if frame.begins_stream || frame.info != *self.decoder.info() {
            self.decoder = PacketDecoder::new(&frame.info);
        }
        self.buffer.grow_capacity(frame.info.frame_len());
        self.buffer.resize_uninit(frame.info.frame_len());
        let mut planes: Vec<_> = self.buffer.iter_planes_mut().collect();
        if frame.data.is_none_or(|data| self.decoder.decode_planar(data, &mut planes).is_err()) {
            self.decoder.conceal_planar(&mut planes).map_err(invalid)?;
        }
        if self.is_gapless {
            self.buffer.trim(packet.trim_start.get() as usize, packet.trim_end.get() as usize);
        }
        Ok(self.last_decoded())
    }

    fn finalize(&mut self) -> FinalizeResult {
        FinalizeResult::default()
    }

    fn last_decoded(&self) -> GenericAudioBufferRef<'_> {
        self.buffer.as_generic_audio_buffer_ref()
    }
}

impl RegisterableAudioDecoder for LapwingDecoder {
    fn try_registry_new(
        parameters: &AudioCodecParameters,
        options: &AudioDecoderOptions,
    ) -> Result<Box<dyn AudioDecoder>> {
        Ok(Box::new(Self::try_new(parameters, options)?))
    }

    fn supported_codecs() -> &'static [SupportedAudioCodec] {
        &[CODEC]
    }
}

impl fmt::Debug for LapwingDecoder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("LapwingDecoder").field("decoder", &self.decoder).finish_non_exhaustive()
    }
}
