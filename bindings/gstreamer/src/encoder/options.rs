//! The encoder's properties.

use gst::glib;
use gst::prelude::*;
use lapwing::{BackEnd, Effort, Rate, Settings};

#[derive(Clone, Copy, Default, glib::Enum)]
#[enum_type(name = "GstLapwingEffort")]
enum EffortName {
    Fast,
    #[default]
    Default,
    Best,
}

pub struct Options {
    bitrate: i32,
    quality: f32,
    cbr: bool,
    max_delay: u32,
    effort: EffortName,
    quantizer: Option<String>,
    entropy: Option<String>,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            bitrate: 0,
            quality: -1.0,
            cbr: false,
            max_delay: 0,
            effort: EffortName::Default,
            quantizer: None,
            entropy: None,
        }
    }
}

impl Options {
    pub fn specifications() -> Vec<glib::ParamSpec> {
        vec![
            glib::ParamSpecInt::builder("bitrate")
                .blurb("Bits a second, 6000 to 256000 a channel (0 = 48000 a channel)")
                .minimum(0)
                .mutable_ready()
                .build(),
            glib::ParamSpecFloat::builder("quality")
                .blurb("The quality to hold in place of a bit rate, 0 to 10 (-1 = none)")
                .minimum(-1.0)
                .maximum(10.0)
                .default_value(-1.0)
                .mutable_ready()
                .build(),
            glib::ParamSpecBoolean::builder("cbr")
                .blurb("Give every packet the same size")
                .mutable_ready()
                .build(),
            glib::ParamSpecUInt::builder("max-delay")
                .blurb("A bound on the algorithmic delay in microseconds, from 5000 (0 = none)")
                .mutable_ready()
                .build(),
            glib::ParamSpecEnum::builder::<EffortName>("effort")
                .blurb("How hard the encoder searches")
                .mutable_ready()
                .build(),
            glib::ParamSpecString::builder("quantizer")
                .blurb("The quantizer, as `lapwing encode` names it (unset = the best)")
                .mutable_ready()
                .build(),
            glib::ParamSpecString::builder("entropy")
                .blurb("The entropy code, as `lapwing encode` names it (unset = the best)")
                .mutable_ready()
                .build(),
        ]
    }

    pub fn set(&mut self, name: &str, value: &glib::Value) {
        let checked = "GObject has checked the type";
        match name {
            "bitrate" => self.bitrate = value.get().expect(checked),
            "quality" => self.quality = value.get().expect(checked),
            "cbr" => self.cbr = value.get().expect(checked),
            "max-delay" => self.max_delay = value.get().expect(checked),
            "effort" => self.effort = value.get().expect(checked),
            "quantizer" => self.quantizer = value.get().expect(checked),
            "entropy" => self.entropy = value.get().expect(checked),
            _ => unreachable!("GObject has checked the name"),
        }
    }

    pub fn get(&self, name: &str) -> glib::Value {
        match name {
            "bitrate" => self.bitrate.to_value(),
            "quality" => self.quality.to_value(),
            "cbr" => self.cbr.to_value(),
            "max-delay" => self.max_delay.to_value(),
            "effort" => self.effort.to_value(),
            "quantizer" => self.quantizer.to_value(),
            "entropy" => self.entropy.to_value(),
            _ => unreachable!("GObject has checked the name"),
        }
    }

    pub fn settings(&self) -> Result<Settings, String> {
        let back_end = BackEnd::find(self.quantizer.as_deref(), self.entropy.as_deref());
        let mut settings = Settings::new(back_end.map_err(|error| error.to_string())?);
        settings.rate = match (self.bitrate, self.quality >= 0.0) {
            (0, false) => Rate::Default,
            (0, true) => Rate::QualityTenths((self.quality * 10.0).round() as u8),
            (bitrate, false) => Rate::BitsPerSecond(bitrate as u32),
            (_, true) => return Err("set either `bitrate` or `quality`".to_owned()),
        };
        settings.cbr = self.cbr;
        settings.max_delay_us = Some(self.max_delay).filter(|&delay| delay != 0);
        settings.effort = match self.effort {
            EffortName::Fast => Effort::Fast,
            EffortName::Default => Effort::Default,
            EffortName::Best => Effort::Best,
        };
        Ok(settings)
    }
}
