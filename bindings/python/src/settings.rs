//! What describes a stream, to and from Python.

use lapwing::{BackEnd, Effort, Format, Rate, Settings, StreamInfo};
use pyo3::prelude::*;

use crate::failure::bad_argument;

/// The items of `_settings.Settings`.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Choices {
    bitrate: Option<f64>,
    quality: Option<f64>,
    cbr: bool,
    delay: Option<f64>,
    quantizer: Option<String>,
    entropy: Option<String>,
    effort: String,
    arithmetic: String,
    compatible: bool,
    channel_mask: Option<u32>,
}

impl Choices {
    pub fn format(&self, sample_rate: u32, channels: usize) -> PyResult<Format> {
        let format = Format::new(sample_rate, channels).map_err(bad_argument)?;
        Ok(self.channel_mask.map_or(format, |mask| format.with_channel_mask(mask)))
    }

    pub fn settings(&self) -> PyResult<Settings> {
        let back_end = BackEnd::find(self.quantizer.as_deref(), self.entropy.as_deref());
        let mut settings = Settings::new(back_end.map_err(bad_argument)?);
        settings.rate = rate(self.bitrate, self.quality)?;
        settings.cbr = self.cbr;
        settings.compatible = self.compatible;
        settings.max_delay_us = self.delay.map(|ms| (ms * 1e3).round() as u32);
        settings.effort = match &*self.effort {
            "fast" => Effort::Fast,
            "default" => Effort::Default,
            "best" => Effort::Best,
            _ => return Err(bad_argument("the effort must be 'fast', 'default' or 'best'")),
        };
        Ok(settings)
    }

    pub fn is_fixed(&self) -> PyResult<bool> {
        is_fixed(&self.arithmetic)
    }
}

pub fn rate(kbps: Option<f64>, quality: Option<f64>) -> PyResult<Rate> {
    match (kbps, quality) {
        (None, None) => Ok(Rate::Default),
        (Some(kbps), None) => Ok(Rate::BitsPerSecond((kbps * 1e3).round() as u32)),
        (None, Some(quality @ 0.0..)) => Ok(Rate::QualityTenths((quality * 10.0).round() as u8)),
        (None, Some(_)) => Err(bad_argument(lapwing::Error::Quality)),
        _ => Err(bad_argument("give either a bitrate or a quality")),
    }
}

pub fn is_fixed(arithmetic: &str) -> PyResult<bool> {
    match arithmetic {
        "float" | "fixed" => Ok(arithmetic == "fixed"),
        _ => Err(bad_argument("the arithmetic must be 'float' or 'fixed'")),
    }
}

/// The fields of `_settings.Stream`.
#[derive(IntoPyObject)]
pub struct Stream {
    samplerate: u32,
    channels: usize,
    channel_mask: u32,
    quantizer: &'static str,
    entropy: &'static str,
    frames_per_packet: usize,
    pre_skip: usize,
    delay_frames: usize,
}

impl From<&StreamInfo> for Stream {
    fn from(info: &StreamInfo) -> Self {
        Self {
            samplerate: info.format().sample_rate(),
            channels: info.format().channels(),
            channel_mask: info.format().channel_mask(),
            quantizer: info.back_end().quantizer(),
            entropy: info.back_end().entropy(),
            frames_per_packet: info.frame_len(),
            pre_skip: info.pre_skip(),
            delay_frames: info.delay_samples(),
        }
    }
}

/// Every pair of quantizer and entropy code, the default first.
#[pyfunction]
pub fn back_ends() -> Vec<(&'static str, &'static str)> {
    BackEnd::all().iter().map(|back_end| (back_end.quantizer(), back_end.entropy())).collect()
}
