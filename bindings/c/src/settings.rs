//! The structs that describe a stream.

use std::ffi::{CString, c_char, c_int};
use std::sync::LazyLock;

use lapwing::{BackEnd, Effort, Format, Rate, StreamInfo};

use crate::arguments::{Out, Text, c_string, given, item, put};
use crate::failure::{Code, Failure, Outcome, status};

const FIXED_POINT: u32 = 1;
const CBR: u32 = 2;
const USE_QUALITY: u32 = 4;
const UNNAMED_CHANNELS: u32 = 8;
const COMPATIBLE: u32 = 16;

/// The names of each back end's quantizer and entropy code.
static NAMES: LazyLock<Vec<[CString; 2]>> = LazyLock::new(|| {
    let names = |back_end: &BackEnd| [back_end.quantizer(), back_end.entropy()].map(c_string);
    BackEnd::all().iter().map(names).collect()
});

#[repr(C)]
pub struct Settings {
    sample_rate: u32,
    channels: u32,
    channel_mask: u32,
    bitrate: u32,
    quality: u32,
    max_delay_us: u32,
    effort: u32,
    flags: u32,
    quantizer: Text,
    entropy: Text,
    reserved: [u32; 8],
}

/// [`Settings`] in the library's types.
pub struct Choices {
    pub format: Format,
    pub settings: lapwing::Settings,
    pub is_fixed: bool,
}

impl Choices {
    pub fn of(given_settings: Option<&Settings>) -> Outcome<Self> {
        let own = given(given_settings, "settings")?;
        let has = |flag: u32| own.flags & flag != 0;
        if has(!(FIXED_POINT | CBR | USE_QUALITY | UNNAMED_CHANNELS | COMPATIBLE))
            || own.reserved != [0; 8]
        {
            return Err(Code::Argument.because("the settings hold unknown flags or fields"));
        }
        let mut format = Format::new(own.sample_rate, own.channels as usize)
            .map_err(|error| Failure::from(error).blaming(Code::Argument))?;
        if own.channel_mask != 0 || has(UNNAMED_CHANNELS) {
            format = format.with_channel_mask(own.channel_mask);
        }
        let back_end =
            BackEnd::find(own.quantizer.optional("quantizer")?, own.entropy.optional("entropy")?);
        let mut settings = lapwing::Settings::new(back_end.map_err(lapwing::Error::from)?);
        settings.rate = match (has(USE_QUALITY), own.bitrate, own.quality) {
            (false, bitrate, 0) => rate_of(bitrate),
            (true, 0, quality) => Rate::QualityTenths(quality.try_into().unwrap_or(u8::MAX)),
            _ => {
                let rule = "give either a bit rate, or a quality and LAPWING_USE_QUALITY";
                return Err(Code::Argument.because(rule));
            }
        };
        (settings.cbr, settings.compatible) = (has(CBR), has(COMPATIBLE));
        settings.max_delay_us = Some(own.max_delay_us).filter(|&delay| delay != 0);
        settings.effort = match own.effort {
            0 => Effort::Default,
            1 => Effort::Fast,
            2 => Effort::Best,
            _ => return Err(Code::Argument.because("the effort is no LAPWING_EFFORT_ value")),
        };
        Ok(Self { format, settings, is_fixed: has(FIXED_POINT) })
    }
}

pub fn rate_of(bitrate: u32) -> Rate {
    if bitrate == 0 { Rate::Default } else { Rate::BitsPerSecond(bitrate) }
}

/// Reads the flags of a decoder or a reader.
pub fn is_fixed(flags: u32) -> Outcome<bool> {
    match flags {
        0 | FIXED_POINT => Ok(flags == FIXED_POINT),
        _ => Err(Code::Argument.because("decoding takes no flag but LAPWING_FIXED_POINT")),
    }
}

#[repr(C)]
pub struct Info {
    sample_rate: u32,
    channels: u32,
    channel_mask: u32,
    frame_length: u32,
    pre_skip: u32,
    delay: u32,
    max_packet_size: u32,
    flags: u32,
    quantizer: *const c_char,
    entropy: *const c_char,
    reserved: [u32; 8],
}

pub fn describe(info: &StreamInfo, place: Out<Info>) -> Outcome<()> {
    let index = BackEnd::all().iter().take_while(|&&known| known != info.back_end()).count();
    let ([quantizer, entropy], format) = (&NAMES[index], info.format());
    let info = Info {
        sample_rate: format.sample_rate(),
        channels: format.channels() as u32,
        channel_mask: format.channel_mask(),
        frame_length: info.frame_len() as u32,
        pre_skip: info.pre_skip() as u32,
        delay: info.delay_samples() as u32,
        max_packet_size: info.max_packet_len() as u32,
        flags: if info.is_cbr() { CBR } else { 0 },
        quantizer: quantizer.as_ptr(),
        entropy: entropy.as_ptr(),
        reserved: [0; 8],
    };
    put(place, "info", info)
}

#[unsafe(no_mangle)]
pub extern "C" fn lapwing_back_end(
    index: usize,
    quantizer: Out<*const c_char>,
    entropy: Out<*const c_char>,
) -> c_int {
    status(|| {
        let names = item(&NAMES, index)?;
        put(quantizer, "quantizer", names[0].as_ptr())?;
        put(entropy, "entropy", names[1].as_ptr())
    })
}
