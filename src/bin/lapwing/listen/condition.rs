//! A condition as the user names it: codec settings, an audio file, or a folder of audio files.

use std::path::{Path, PathBuf};

use lapwing::codec::BackEnd;

use super::Error;
use super::design::{CodecSettings, ConditionRecord, RivalSettings};
use crate::compare::rivals::{Encoder, Rival};

/// One version of the reference to be judged.
#[derive(Clone, Debug)]
pub struct Condition {
    /// What the user typed, which is the condition's name in the results unless it has a label.
    pub(super) name: String,
    label: Option<String>,
    pub(super) source: Source,
}

#[derive(Clone, Debug)]
pub(super) enum Source {
    Coded { back_end: BackEnd, bits_per_second: u32 },
    Rival { encoder: Encoder, bits_per_second: u32 },
    Outside(PathBuf),
}

impl Condition {
    /// Reads `[LABEL=]CODEC@KBPS` or `[LABEL=]PATH`, with paths starting from `folder`. A file or
    /// folder that has the whole of `argument` for its name comes first.
    pub fn parse(argument: &Path, folder: &Path) -> Result<Self, Error> {
        match argument.to_str().and_then(|text| text.split_once('=')) {
            Some((label, rest)) if !folder.join(argument).exists() && !label.trim().is_empty() => {
                Ok(Self::unlabelled(Path::new(rest.trim()), folder)?.labelled(label))
            }
            _ => Self::unlabelled(argument, folder),
        }
    }

    /// The same under another name, unless that is blank.
    pub(super) fn labelled(self, label: &str) -> Self {
        let label = Some(label.trim()).filter(|label| !label.is_empty());
        Self { label: label.map(String::from).or(self.label), ..self }
    }

    fn unlabelled(argument: &Path, folder: &Path) -> Result<Self, Error> {
        let (name, path) = (argument.to_string_lossy().into_owned(), folder.join(argument));
        let settings = name.rsplit_once('@').and_then(|(codec, rate)| {
            Some((codec.trim(), rate.trim().trim_end_matches(['k', 'K']).parse().ok()?))
        });
        let source = match settings {
            _ if path.exists() && !name.is_empty() => Source::Outside(path),
            Some((codec, kbps)) => Source::coded(&name, codec, kbps)?,
            None => {
                let cause =
                    "there is no such file, and codec settings look like @48, cwrs@48 or opus@48";
                return Err(Error::unusable(&path, cause));
            }
        };
        Ok(Self { name, label: None, source })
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
                (_, true) if condition.label.is_some() => {
                    return Err(Error::Usage(format!("the test itself uses the name {short}")));
                }
                (1, false) => short.into(),
                _ if condition.label.is_some() => short.into(),
                (_, true) if short == condition.name => format!("./{short}"),
                _ => condition.name.clone(),
            };
            if records.iter().any(|record| record.name == name) {
                return Err(Error::Usage(format!("the condition {name} is given twice")));
            }
            records.push(condition.source.record(name));
        }
        Ok(records)
    }

    fn short_name(&self) -> &str {
        let file_name = || Path::new(&self.name).file_name()?.to_str();
        self.label.as_deref().or_else(file_name).unwrap_or(&self.name)
    }
}

impl Source {
    fn coded(name: &str, codec: &str, kbps: f64) -> Result<Self, Error> {
        if !(kbps.is_finite() && kbps > 0.0) {
            return Err(Error::Usage(format!("{name}: a bit rate is a positive number of kb/s")));
        }
        let bits_per_second = (kbps * 1000.0).round() as u32;
        if let Some(rival) = Rival::named(codec) {
            let encoder =
                Encoder::find(rival).map_err(|error| Error::unusable(name.as_ref(), error))?;
            return Ok(Self::Rival { encoder, bits_per_second });
        }
        let pair = if codec.eq_ignore_ascii_case("lapwing") { "" } else { codec };
        let (quantizer, entropy) = pair.split_once('+').unwrap_or((pair, ""));
        let [quantizer, entropy] =
            [quantizer, entropy].map(|name| Some(name).filter(|name| !name.is_empty()));
        let back_end = BackEnd::find(quantizer, entropy).map_err(|error| {
            Error::Usage(format!("{name}: {error}; the other codecs are opus, aac, mp3 and vorbis"))
        })?;
        Ok(Self::Coded { back_end, bits_per_second })
    }

    fn record(&self, name: String) -> ConditionRecord {
        let mut record = ConditionRecord { name, settings: None, rival: None };
        match *self {
            Self::Coded { back_end, bits_per_second } => {
                let (quantizer, entropy) = (back_end.quantizer().into(), back_end.entropy().into());
                record.settings = Some(CodecSettings { quantizer, entropy, bits_per_second });
            }
            Self::Rival { ref encoder, bits_per_second } => {
                record.rival =
                    Some(RivalSettings { codec: encoder.rival.name().into(), bits_per_second });
            }
            Self::Outside(_) => {}
        }
        record
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn names(paths: &[&str]) -> Result<Vec<String>, Error> {
        let outside = |&path: &&str| Condition {
            name: path.into(),
            label: None,
            source: Source::Outside(path.into()),
        };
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
            let condition = Condition::parse(Path::new(text), Path::new(""));
            condition.map(|condition| condition.source.record(String::new()).settings.unwrap())
        };
        let default = BackEnd::default();
        let spelt_out = record(&format!("{default}@47.5")).unwrap();
        assert_eq!(
            (spelt_out.quantizer.as_str(), spelt_out.bits_per_second),
            (default.quantizer(), 47_500)
        );
        assert_eq!(record("@47.5").unwrap(), spelt_out);
        assert_eq!(record("Ours = lapwing@47.5k").unwrap(), spelt_out);
        for wrong in ["nothing@48", "@0", "@-3", "@nan", "@fast", "missing.wav"] {
            assert!(record(wrong).is_err(), "{wrong}");
        }
    }
}
