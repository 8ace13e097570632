//! The encoders of streams and of packets. Whatever they refuse is the caller's mistake.

use std::cell::RefCell;

use lapwing::file::{Picture, StreamEncoder, Tags};
use lapwing::{BackEnd, Effort, Float, Format, PacketEncoder, Rate, Settings};

use crate::give_info;
use crate::host::{
    Failure, Outcome, give_bytes, give_text, take_bytes, take_flag, take_number, take_samples,
    take_text,
};

thread_local! {
    static STREAM: RefCell<Option<StreamEncoder>> = const { RefCell::new(None) };
    static PACKETS: RefCell<Option<PacketEncoder<Float>>> = const { RefCell::new(None) };
}

/// NaN stands for an option that is not given.
fn take_optional() -> Option<f64> {
    Some(take_number()).filter(|number| !number.is_nan())
}

fn take_format() -> Outcome<Format> {
    let format = Format::new(take_number() as u32, take_number() as usize);
    let format = format.map_err(Failure::of_argument)?;
    Ok(take_optional().map_or(format, |mask| format.with_channel_mask(mask as u32)))
}

fn take_rate() -> Outcome<Rate> {
    match (take_optional(), take_optional()) {
        (None, None) => Ok(Rate::Default),
        (Some(kbps), None) => Ok(Rate::BitsPerSecond((kbps * 1e3).round() as u32)),
        (None, Some(quality)) => Ok(Rate::QualityTenths((quality * 10.0).round() as u8)),
        _ => Err(Failure::of_argument("give either a bitrate or a quality")),
    }
}

fn take_settings() -> Outcome<Settings> {
    let names = [take_text(), take_text()];
    let [quantizer, entropy] = names.each_ref().map(|name| (!name.is_empty()).then_some(&**name));
    let mut settings =
        Settings::new(BackEnd::find(quantizer, entropy).map_err(Failure::of_argument)?);
    settings.rate = take_rate()?;
    settings.cbr = take_flag();
    settings.max_delay_us = take_optional().map(|ms| (ms * 1e3).round() as u32);
    settings.effort = match &*take_text() {
        "fast" => Effort::Fast,
        "default" => Effort::Default,
        "best" => Effort::Best,
        _ => return Err(Failure::of_argument("the effort must be fast, default or best")),
    };
    settings.compatible = take_flag();
    Ok(settings)
}

fn take_tags() -> Result<Tags, lapwing::file::Error> {
    let mut tags = Tags::default();
    for _ in 0..take_number() as usize {
        tags.add(&take_text(), &take_text())?;
    }
    for _ in 0..take_number() as usize {
        let kind = take_number() as u32;
        tags.add_picture(Picture::new(kind, &take_text(), &take_text(), &take_bytes()))?;
    }
    Ok(tags)
}

fn take_planes() -> Vec<Vec<f32>> {
    (0..take_number() as usize).map(|_| take_samples()).collect()
}

exports! {
    fn back_ends() {
        let names = |back_end: &BackEnd| [back_end.quantizer(), back_end.entropy()];
        BackEnd::all().iter().flat_map(names).for_each(give_text);
        Ok(())
    }

    fn encoder_new() {
        let (format, settings) = (take_format()?, take_settings()?);
        let encoder = take_tags().and_then(|tags| StreamEncoder::new(format, &settings, &tags));
        let encoder = encoder.map_err(Failure::of_argument)?;
        give_info(encoder.info());
        STREAM.set(Some(encoder));
        Ok(())
    }

    fn encoder_preview(encoder in STREAM) {
        let (planes, channels) = (take_planes(), encoder.info().format().channels());
        if planes.len() != channels {
            let message = format!("{} buffers do not fit {channels} channel(s)", planes.len());
            return Err(Failure::of_argument(message));
        }
        // `encoder.js` has checked that they have one length.
        let frames = (0..planes[0].len()).flat_map(|n| planes.iter().map(move |plane| plane[n]));
        encoder.preview(&Vec::from_iter(frames)).map_err(Failure::of_argument)
    }

    fn encoder_encode(encoder in STREAM) {
        give_bytes(&encoder.encode_planar(&take_planes()).map_err(Failure::of_argument)?);
        Ok(())
    }

    fn encoder_finish(encoder in STREAM) {
        give_bytes(&encoder.finish());
        Ok(())
    }

    fn packet_encoder_new() {
        let encoder = PacketEncoder::new(take_format()?, &take_settings()?);
        let encoder = encoder.map_err(Failure::of_argument)?;
        give_bytes(&encoder.info().to_bytes());
        give_info(encoder.info());
        PACKETS.set(Some(encoder));
        Ok(())
    }

    fn packet_set_rate(encoder in PACKETS) {
        encoder.set_rate(take_rate()?).map_err(Failure::of_argument)
    }

    fn packet_encode(encoder in PACKETS) {
        let mut packet = vec![0; encoder.info().max_packet_len()];
        let len = encoder.encode_planar::<f32>(&take_planes(), &mut packet);
        give_bytes(&packet[..len.map_err(Failure::of_argument)?]);
        Ok(())
    }
}
