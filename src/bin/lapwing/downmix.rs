//! Mixing many channels down to two or one.

use std::f32::consts::FRAC_1_SQRT_2 as HALF_POWER;

use lapwing::codec::{Error, Format};

#[derive(Clone, Copy, clap::ValueEnum)]
pub enum Target {
    Mono = 1,
    Stereo = 2,
}

#[derive(clap::Args)]
pub struct DownmixOption {
    /// Mix more channels than these down to them, at a level that cannot clip
    #[arg(long, value_enum, value_name = "TO")]
    downmix: Option<Target>,
}

/// What the loudspeaker with a bit of the WAV channel mask adds to the left and the right. The
/// centre and the surrounds follow ITU-R BS.775, but the low-frequency channel is not left out.
fn weights_of(speaker: Option<u32>) -> [f32; 2] {
    match speaker {
        Some(0) => [1.0, 0.0],
        Some(1) => [0.0, 1.0],
        Some(2) | None => [HALF_POWER; 2],
        Some(6) => [0.924, 0.383],
        Some(7) => [0.383, 0.924],
        Some(4 | 9 | 12 | 15) => [HALF_POWER, 0.0],
        Some(5 | 10 | 14 | 17) => [0.0, HALF_POWER],
        Some(_) => [0.5; 2],
    }
}

/// Each channel's bit in the mask, if it has one.
pub fn speakers(format: Format) -> impl Iterator<Item = Option<u32>> {
    let named = (0..32).filter(move |bit| format.channel_mask() >> bit & 1 == 1);
    named.map(Some).chain(std::iter::repeat(None)).take(format.channels())
}

pub struct Downmix {
    input: Format,
    output: Format,
    /// For each output channel, the weights of the inputs. Empty if there is nothing to mix.
    rows: Vec<Vec<f32>>,
    mixed: Vec<f32>,
}

impl DownmixOption {
    /// What the player needs.
    #[cfg(feature = "live")]
    pub const STEREO: Self = Self { downmix: Some(Target::Stereo) };

    pub fn for_format(&self, input: Format) -> Result<Downmix, Error> {
        let mut mix = Downmix { input, output: input, rows: Vec::new(), mixed: Vec::new() };
        let Some(target) = self.downmix.filter(|&target| input.channels() > target as usize) else {
            return Ok(mix);
        };
        let row =
            |weight: fn([f32; 2]) -> f32| speakers(input).map(weights_of).map(weight).collect();
        mix.rows = match target {
            Target::Mono => vec![row(|[left, right]| left + right)],
            Target::Stereo => vec![row(|[left, _]| left), row(|[_, right]| right)],
        };
        let loudest = mix.rows.iter().map(|row| row.iter().sum()).fold(0.0, f32::max);
        mix.rows.iter_mut().flatten().for_each(|weight| *weight /= loudest);
        mix.output = Format::new(input.sample_rate(), target as usize)?;
        Ok(mix)
    }
}

impl Downmix {
    pub fn output(&self) -> Format {
        self.output
    }

    pub fn is_needed(&self) -> bool {
        !self.rows.is_empty()
    }

    pub fn warning(&self) -> Option<String> {
        let is_guess =
            self.rows.len() == 2 && speakers(self.input).any(|speaker| speaker.is_none());
        is_guess.then(|| "channels that name no loudspeaker were mixed into the middle".to_owned())
    }

    pub fn apply<'a>(&'a mut self, samples: &'a [f32]) -> &'a [f32] {
        if !self.is_needed() {
            return samples;
        }
        self.mixed.clear();
        for all in samples.chunks_exact(self.input.channels()) {
            let sum = |row: &Vec<f32>| {
                row.iter().zip(all).map(|(weight, sample)| weight * sample).sum::<f32>()
            };
            self.mixed.extend(self.rows.iter().map(sum));
        }
        &self.mixed
    }
}
