//! A condition as the user names it: codec settings, an audio file, or a folder of audio files.

use std::path::{Path, PathBuf};

use super::Error;
use super::design::{CodecSettings, ConditionRecord};
use lapwing::codec::BackEnd;

/// One version of the reference to be judged.
#[derive(Clone, Debug)]
pub struct Condition {
    /// What the user typed, which is also the condition's name in the results.
    pub(super) name: String,
    pub(super) source: Source,
}

#[derive(Clone, Debug)]
pub(super) enum Source {
    Coded { back_end: BackEnd, bits_per_second: u32 },
    Outside(PathBuf),
}

impl Condition {
    /// Reads `QUANTIZER[+ENTROPY]@KBPS`, unless a file or folder has that name.
    pub fn parse(argument: &Path) -> Result<Self, Error> {
        let name = argument.to_string_lossy().into_owned();
        let settings = name
            .rsplit_once('@')
            .and_then(|(pair, rate)| Some((pair, rate.trim_end_matches('k').parse().ok()?)));
        let source = match settings {
            _ if argument.exists() => Source::Outside(argument.into()),
            Some((pair, kbps)) => {
                coded(pair, kbps).map_err(|cause| Error::Usage(format!("{name}: {cause}")))?
            }
            None => {
                let cause = "there is no such file, and codec settings look like cwrs@48 or scalar+vsvec@64";
                return Err(Error::unusable(argument, cause));
            }
        };
        Ok(Self { name, source })
    }

    /// The records of `conditions`. Files go by their last component where that is unambiguous,
    /// so that results pool although the listeners keep the files in different places.
    pub(super) fn records(
        conditions: &[Self],
        reserved: &[&str],
    ) -> Result<Vec<ConditionRecord>, Error> {
        let mut records: Vec<ConditionRecord> = Vec::new();
        for condition in conditions {
            let short = condition.short_name();
            let namesakes = conditions.iter().filter(|other| other.short_name() == short).count();
            let name = match (namesakes, reserved.contains(&short)) {
                (1, false) => short.into(),
                (_, true) if short == condition.name => format!("./{short}"),
                _ => condition.name.clone(),
            };
            if records.iter().any(|record| record.name == name) {
                return Err(Error::Usage(format!("the condition {name} is given twice")));
            }
            records.push(ConditionRecord { name, settings: condition.source.record() });
        }
        Ok(records)
    }

    fn short_name(&self) -> &str {
        Path::new(&self.name).file_name().and_then(|name| name.to_str()).unwrap_or(&self.name)
    }
}

impl Source {
    fn record(&self) -> Option<CodecSettings> {
        let &Self::Coded { back_end, bits_per_second } = self else {
            return None;
        };
        Some(CodecSettings {
            quantizer: back_end.quantizer().into(),
            entropy: back_end.entropy().into(),
            bits_per_second,
        })
    }
}

fn coded(pair: &str, kbps: f64) -> Result<Source, String> {
    let (quantizer, entropy) = pair.split_once('+').unwrap_or((pair, ""));
    let [quantizer, entropy] =
        [quantizer, entropy].map(|name| Some(name).filter(|name| !name.is_empty()));
    let back_end = BackEnd::find(quantizer, entropy).map_err(|error| error.to_string())?;
    if !(kbps.is_finite() && kbps > 0.0) {
        return Err("a bit rate is a positive number of kb/s".into());
    }
    Ok(Source::Coded { back_end, bits_per_second: (kbps * 1000.0).round() as u32 })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn names(paths: &[&str]) -> Result<Vec<String>, Error> {
        let outside =
            |&path: &&str| Condition { name: path.into(), source: Source::Outside(path.into()) };
        let conditions: Vec<_> = paths.iter().map(outside).collect();
        Ok(Condition::records(&conditions, &["reference"])?
            .into_iter()
            .map(|record| record.name)
            .collect())
    }

    #[test]
    fn files_keep_their_folder_only_where_it_tells_them_apart() {
        let paths = ["a/x.wav", "b/x.wav", "c/y.wav", "reference"];
        assert_eq!(names(&paths).unwrap(), ["a/x.wav", "b/x.wav", "y.wav", "./reference"]);
        assert!(names(&["x.wav", "x.wav"]).is_err());
    }

    #[test]
    fn settings_name_a_pair_and_a_rate() {
        let record = |text: &str| {
            Condition::parse(Path::new(text)).map(|condition| condition.source.record().unwrap())
        };
        let default = BackEnd::default();
        let spelt_out = record(&format!("{default}@47.5")).unwrap();
        assert_eq!(
            (spelt_out.quantizer.as_str(), spelt_out.bits_per_second),
            (default.quantizer(), 47_500)
        );
        assert_eq!(record("@47.5").unwrap(), spelt_out);
        for wrong in ["nothing@48", "@0", "@-3", "@nan", "@fast", "missing.wav"] {
            assert!(record(wrong).is_err(), "{wrong}");
        }
    }
}
