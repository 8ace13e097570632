//! Finding sound devices and agreeing on a format with them.

use std::fmt;

use cpal::traits::{DeviceTrait, HostTrait};
use cpal::{SampleFormat, SupportedStreamConfig, SupportedStreamConfigRange};

use super::Error;
use super::engine::Layout;

/// The sample formats that streams convert, best first.
const SAMPLE_FORMATS: [SampleFormat; 10] = {
    use SampleFormat::*;
    [F32, I32, I24, F64, U32, U24, I16, U16, I8, U8]
};

/// Which way sound goes through a device.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    /// From a microphone.
    Input,
    /// To speakers.
    Output,
}

impl fmt::Display for Direction {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Self::Input => "input",
            Self::Output => "output",
        })
    }
}

/// One line of `lapwing devices`.
#[derive(Clone, Debug)]
pub struct DeviceSummary {
    /// What `--input` and `--output` take.
    pub id: String,
    /// What the system calls the device.
    pub name: String,
    /// Whether it is used when none is named.
    pub is_default: bool,
    /// The format in which a loopback would open it.
    pub format: String,
}

/// The devices that can be opened in this direction, the default one first.
pub fn list_devices(direction: Direction) -> Result<Vec<DeviceSummary>, Error> {
    let default = default_device(direction).as_ref().map(id_of);
    let summaries = all_devices(direction)?.into_iter().filter_map(|device| {
        let endpoint = Endpoint::negotiate(device, direction, Layout::USUAL).ok()?;
        let id = id_of(&endpoint.device);
        Some(DeviceSummary {
            is_default: default.as_ref() == Some(&id),
            id,
            name: endpoint.device.to_string(),
            format: endpoint.to_string(),
        })
    });
    Ok(summaries.collect())
}

fn host() -> cpal::Host {
    // ALSA prints several lines for each device that it tries in vain. This keeps them to itself.
    #[cfg(target_os = "linux")]
    drop(alsa::Output::local_error_handler());
    cpal::default_host()
}

fn default_device(direction: Direction) -> Option<cpal::Device> {
    match direction {
        Direction::Input => host().default_input_device(),
        Direction::Output => host().default_output_device(),
    }
}

fn all_devices(direction: Direction) -> Result<Vec<cpal::Device>, Error> {
    let host = host();
    let listed = match direction {
        Direction::Input => host.input_devices(),
        Direction::Output => host.output_devices(),
    };
    // ALSA does not always list its default device.
    let mut devices = Vec::from_iter(default_device(direction));
    let default = devices.first().map(id_of);
    let listed = listed.map_err(Error::Listing)?;
    devices.extend(listed.filter(|device| Some(id_of(device)) != default));
    Ok(devices)
}

fn id_of(device: &cpal::Device) -> String {
    let id = device.id();
    id.map_or_else(|_| device.to_string(), |id| id.id().to_owned())
}

/// The device with exactly this id, or else the only one whose id or name holds the text.
fn find_device(direction: Direction, text: &str) -> Result<cpal::Device, Error> {
    let mut devices = all_devices(direction)?;
    if let Some(exact) = devices.iter().position(|device| id_of(device) == text) {
        return Ok(devices.swap_remove(exact));
    }
    devices.retain(|device| {
        let names = format!("{} {device}", id_of(device));
        names.to_lowercase().contains(&text.to_lowercase())
    });
    match devices.len() {
        0 => Err(Error::NotFound(direction, text.into())),
        1 => Ok(devices.remove(0)),
        _ => {
            let ids = devices.iter().map(id_of).collect();
            Err(Error::Ambiguous(direction, text.into(), ids))
        }
    }
}

/// A device, and the format in which it is to be opened.
pub(super) struct Endpoint {
    pub device: cpal::Device,
    pub direction: Direction,
    pub config: SupportedStreamConfig,
}

impl Endpoint {
    /// The named or else the default device, in the format nearest to `wanted`.
    pub fn find(direction: Direction, name: Option<&str>, wanted: Layout) -> Result<Self, Error> {
        let Some(name) = name else {
            let device = default_device(direction).ok_or(Error::NoDefault(direction))?;
            return Self::negotiate(device, direction, wanted).map_err(|error| match error {
                Error::Open(_, cause) if !is_present(&cause) => Error::NoDefault(direction),
                other => other,
            });
        };
        Self::negotiate(find_device(direction, name)?, direction, wanted)
    }

    fn negotiate(
        device: cpal::Device,
        direction: Direction,
        wanted: Layout,
    ) -> Result<Self, Error> {
        let offers = match direction {
            Direction::Input => device.supported_input_configs().map(Vec::from_iter),
            Direction::Output => device.supported_output_configs().map(Vec::from_iter),
        };
        let offers = offers.map_err(|cause| Error::Open(direction, cause))?;
        let config = nearest_config(offers, wanted).ok_or(Error::NoFormat(direction))?;
        Ok(Self { device, direction, config })
    }

    pub fn layout(&self) -> Layout {
        Layout { sample_rate: self.config.sample_rate(), channels: self.config.channels().into() }
    }
}

/// Whether the error comes from a device that exists, and so says something that helps.
pub(super) fn is_present(error: &cpal::Error) -> bool {
    use cpal::ErrorKind::{DeviceBusy, PermissionDenied};
    matches!(error.kind(), DeviceBusy | PermissionDenied)
}

impl fmt::Display for Endpoint {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (rate, format) = (self.config.sample_rate(), self.config.sample_format());
        match self.config.channels() {
            1 => write!(formatter, "{rate} Hz mono {format}"),
            2 => write!(formatter, "{rate} Hz stereo {format}"),
            count => write!(formatter, "{rate} Hz {count}-channel {format}"),
        }
    }
}

/// Losing channels is worst, then losing bandwidth; any other conversion costs only time.
fn nearest_config(
    offers: Vec<SupportedStreamConfigRange>,
    wanted: Layout,
) -> Option<SupportedStreamConfig> {
    let ranked = offers.into_iter().filter_map(|offer| {
        let format_rank =
            SAMPLE_FORMATS.iter().position(|&format| format == offer.sample_format())?;
        let rate = wanted.sample_rate.min(offer.max_sample_rate()).max(offer.min_sample_rate());
        let channels = usize::from(offer.channels());
        let cost = (
            wanted.channels.saturating_sub(channels),
            wanted.sample_rate.saturating_sub(rate),
            rate,
            channels,
            format_rank,
        );
        (channels > 0 && rate > 0).then_some((cost, offer.try_with_sample_rate(rate)?))
    });
    ranked.min_by_key(|(cost, _)| *cost).map(|(_, config)| config)
}

#[cfg(test)]
mod tests {
    use super::*;
    use SampleFormat::*;

    fn chosen(offers: &[(u16, u32, SampleFormat)]) -> Option<(u16, u32, SampleFormat)> {
        let offers = offers.iter().map(|&(channels, rate, format)| {
            SupportedStreamConfigRange::new(
                channels,
                rate,
                rate,
                cpal::SupportedBufferSize::Unknown,
                format,
            )
        });
        let config = nearest_config(offers.collect(), Layout::USUAL)?;
        Some((config.channels(), config.sample_rate(), config.sample_format()))
    }

    #[test]
    fn the_format_that_loses_least_is_chosen() {
        let offers = [
            (2, 48_000, I24),
            (2, 48_000, I16),
            (6, 48_000, F32),
            (2, 96_000, F32),
            (2, 44_100, F32),
            (1, 48_000, F32),
        ];
        for best in 0..offers.len() {
            let worst_first = Vec::from_iter(offers[best..].iter().rev().copied());
            assert_eq!(chosen(&worst_first), Some(offers[best]));
        }
    }

    #[test]
    fn a_device_without_pcm_is_refused() {
        assert_eq!(chosen(&[(2, 48_000, DsdU8)]), None);
    }
}
