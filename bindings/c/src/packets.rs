//! The packet encoder and decoder.

use std::ffi::c_int;

use lapwing::{Error, Fixed, Float, PacketDecoder, PacketEncoder, Pcm, StreamInfo};

use crate::arguments::{NewHandle, Out, create, given, input, output};
use crate::failure::{Code, guard, status};
use crate::settings::{Choices, Info, Settings, describe, is_fixed, rate_of};

/// A coder in the arithmetic that the caller chose.
pub enum Either<F, X> {
    Float(F),
    Fixed(X),
}

pub type Encoder = Either<PacketEncoder<Float>, PacketEncoder<Fixed>>;
pub type Decoder = Either<PacketDecoder<Float>, PacketDecoder<Fixed>>;

/// Evaluates `$body` with `$name` standing for the coder, whichever it is.
macro_rules! with {
    ($name:ident => $body:expr) => {
        match $name {
            Either::Float($name) => $body,
            Either::Fixed($name) => $body,
        }
    };
}

#[unsafe(no_mangle)]
pub extern "C" fn lapwing_encoder_create(
    settings: Option<&Settings>,
    encoder: NewHandle<Encoder>,
) -> c_int {
    create(encoder, || {
        let Choices { format, settings, is_fixed } = Choices::of(settings)?;
        Ok(match is_fixed {
            true => Either::Fixed(PacketEncoder::new(format, &settings)?),
            false => Either::Float(PacketEncoder::new(format, &settings)?),
        })
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn lapwing_encoder_destroy(_: Option<Box<Encoder>>) {}

#[unsafe(no_mangle)]
pub extern "C" fn lapwing_encoder_info(encoder: Option<&Encoder>, info: Out<Info>) -> c_int {
    status(|| {
        let encoder = given(encoder, "encoder")?;
        describe(with!(encoder => encoder.info()), info)
    })
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn lapwing_encoder_header(
    encoder: Option<&Encoder>,
    header: *mut u8,
    capacity: usize,
) -> c_int {
    guard(|| {
        let encoder = given(encoder, "encoder")?;
        let bytes = with!(encoder => encoder.info().to_bytes());
        // SAFETY: the caller has room for `capacity` bytes.
        let header = unsafe { output(header, capacity.min(bytes.len()), "header") }?;
        if header.len() < bytes.len() {
            return Err(Code::Buffer.because(format!("the header takes {} bytes", bytes.len())));
        }
        header.copy_from_slice(&bytes);
        Ok(bytes.len() as c_int)
    })
}

/// # Safety
/// `pcm` holds `count` values, and `packet` has room for `capacity` bytes.
unsafe fn encode<P: Pcm>(
    encoder: Option<&mut Encoder>,
    (pcm, count): (*const P, usize),
    (packet, capacity): (*mut u8, usize),
) -> c_int {
    guard(|| {
        let encoder = given(encoder, "encoder")?;
        let capacity = capacity.min(with!(encoder => encoder.info().max_packet_len()));
        // SAFETY: the caller vouches for both arrays.
        let (pcm, packet) =
            unsafe { (input(pcm, count, "pcm")?, output(packet, capacity, "packet")?) };
        Ok(with!(encoder => encoder.encode(pcm, packet))? as c_int)
    })
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn lapwing_encode(
    encoder: Option<&mut Encoder>,
    pcm: *const i16,
    count: usize,
    packet: *mut u8,
    capacity: usize,
) -> c_int {
    // SAFETY: the header asks the same of the caller.
    unsafe { encode(encoder, (pcm, count), (packet, capacity)) }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn lapwing_encode_float(
    encoder: Option<&mut Encoder>,
    pcm: *const f32,
    count: usize,
    packet: *mut u8,
    capacity: usize,
) -> c_int {
    // SAFETY: the header asks the same of the caller.
    unsafe { encode(encoder, (pcm, count), (packet, capacity)) }
}

#[unsafe(no_mangle)]
pub extern "C" fn lapwing_encoder_set_bitrate(
    encoder: Option<&mut Encoder>,
    bitrate: u32,
) -> c_int {
    status(|| {
        let encoder = given(encoder, "encoder")?;
        Ok(with!(encoder => encoder.set_rate(rate_of(bitrate)))?)
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn lapwing_encoder_reset(encoder: Option<&mut Encoder>) -> c_int {
    status(|| given(encoder, "encoder").map(|encoder| with!(encoder => encoder.reset())))
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn lapwing_decoder_create(
    header: *const u8,
    size: usize,
    flags: u32,
    decoder: NewHandle<Decoder>,
) -> c_int {
    create(decoder, || {
        // SAFETY: the caller has `size` bytes there.
        let info = StreamInfo::from_bytes(unsafe { input(header, size, "header") }?)?;
        Ok(match is_fixed(flags)? {
            true => Either::Fixed(PacketDecoder::new(&info)),
            false => Either::Float(PacketDecoder::new(&info)),
        })
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn lapwing_decoder_destroy(_: Option<Box<Decoder>>) {}

#[unsafe(no_mangle)]
pub extern "C" fn lapwing_decoder_info(decoder: Option<&Decoder>, info: Out<Info>) -> c_int {
    status(|| {
        let decoder = given(decoder, "decoder")?;
        describe(with!(decoder => decoder.info()), info)
    })
}

/// Decodes `packet`, or conceals a frame if there is none.
///
/// # Safety
/// A packet has as many bytes as is said, and `pcm` has room for `count` values.
unsafe fn decode<P: Pcm>(
    decoder: Option<&mut Decoder>,
    packet: Option<(*const u8, usize)>,
    (pcm, count): (*mut P, usize),
) -> c_int {
    guard(|| {
        let decoder = given(decoder, "decoder")?;
        let info = *with!(decoder => decoder.info());
        let frame_count = info.frame_len() * info.format().channels();
        // SAFETY: the caller vouches for the array.
        let pcm = unsafe { output(pcm, count.min(frame_count), "pcm") }?;
        let outcome: Result<(), Error> = match packet {
            Some((packet, size)) => {
                // SAFETY: the caller vouches for the array.
                let packet = unsafe { input(packet, size, "packet") }?;
                with!(decoder => decoder.decode(packet, pcm))
            }
            None => with!(decoder => decoder.conceal(pcm)),
        };
        Ok(outcome.map(|()| info.frame_len() as c_int)?)
    })
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn lapwing_decode(
    decoder: Option<&mut Decoder>,
    packet: *const u8,
    size: usize,
    pcm: *mut i16,
    count: usize,
) -> c_int {
    // SAFETY: the header asks the same of the caller.
    unsafe { decode(decoder, Some((packet, size)), (pcm, count)) }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn lapwing_decode_float(
    decoder: Option<&mut Decoder>,
    packet: *const u8,
    size: usize,
    pcm: *mut f32,
    count: usize,
) -> c_int {
    // SAFETY: the header asks the same of the caller.
    unsafe { decode(decoder, Some((packet, size)), (pcm, count)) }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn lapwing_conceal(
    decoder: Option<&mut Decoder>,
    pcm: *mut i16,
    count: usize,
) -> c_int {
    // SAFETY: the header asks the same of the caller.
    unsafe { decode(decoder, None, (pcm, count)) }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn lapwing_conceal_float(
    decoder: Option<&mut Decoder>,
    pcm: *mut f32,
    count: usize,
) -> c_int {
    // SAFETY: the header asks the same of the caller.
    unsafe { decode(decoder, None, (pcm, count)) }
}

#[unsafe(no_mangle)]
pub extern "C" fn lapwing_decoder_reset(decoder: Option<&mut Decoder>) -> c_int {
    status(|| given(decoder, "decoder").map(|decoder| with!(decoder => decoder.reset())))
}
