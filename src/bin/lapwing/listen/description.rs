//! A test described in a TOML file. People type these, so every refusal names the line or the key.

use std::path::{Path, PathBuf};

use serde::Deserialize;
use serde::de::{Deserializer, Error as _};
use toml::Value;

use super::design::STANDARD_ANCHORS;
use super::{Condition, Error, Kind, Reference, Setup};
use crate::compare::Excerpt;
use crate::options::seconds;

/// Far more than anyone types, and far less than a recording that was named by mistake.
const MOST_BYTES: u64 = 1 << 20;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Description {
    kind: KindName,
    instructions: Option<String>,
    trials: Option<u16>,
    anchors: Option<Vec<u32>>,
    start: Option<Time>,
    duration: Option<Time>,
    #[serde(alias = "condition")]
    conditions: Vec<Entry<ConditionTable>>,
    #[serde(alias = "item")]
    items: Vec<Entry<ItemTable>>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct ConditionTable {
    #[serde(alias = "codec", alias = "file", alias = "folder")]
    source: String,
    #[serde(alias = "name")]
    label: Option<String>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct ItemTable {
    #[serde(alias = "folder", alias = "reference")]
    file: String,
    name: Option<String>,
    start: Option<Time>,
    duration: Option<Time>,
}

impl From<String> for ConditionTable {
    fn from(source: String) -> Self {
        Self { source, label: None }
    }
}

impl From<String> for ItemTable {
    fn from(file: String) -> Self {
        Self { file, name: None, start: None, duration: None }
    }
}

/// A table, or a string that stands for its one necessary key.
struct Entry<T>(T);

impl<'de, T: Deserialize<'de> + From<String>> Deserialize<'de> for Entry<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        match Value::deserialize(deserializer)? {
            Value::String(text) => Ok(Self(text.into())),
            table @ Value::Table(_) => {
                table.try_into().map(Self).map_err(|error| D::Error::custom(error.message()))
            }
            _ => Err(D::Error::custom("expected text in quotes, or a table")),
        }
    }
}

#[derive(Deserialize)]
#[serde(try_from = "String")]
struct KindName(Kind);

impl TryFrom<String> for KindName {
    type Error = &'static str;

    fn try_from(mut name: String) -> Result<Self, Self::Error> {
        name.retain(char::is_alphanumeric);
        let kind = Kind::ALL.into_iter().find(|kind| kind.name().eq_ignore_ascii_case(&name));
        kind.map(Self).ok_or("the kind is \"abx\", \"ab\", \"mushra\" or \"bs1116\"")
    }
}

/// Seconds, written as `90.5`, `"1:30.5"` or `00:01:30.5`.
#[derive(Clone, Copy, Deserialize)]
#[serde(try_from = "Value")]
struct Time(f64);

impl TryFrom<Value> for Time {
    type Error = String;

    fn try_from(value: Value) -> Result<Self, String> {
        let text = match value {
            Value::Integer(number) => number.to_string(),
            Value::Float(number) => number.to_string(),
            Value::String(text) => text,
            Value::Datetime(time) => time.to_string(),
            _ => String::new(),
        };
        seconds(text.trim().trim_end_matches('s').trim_end()).map(Self)
    }
}

impl Setup {
    /// Reads a description. Its paths start from its own folder.
    pub fn read(path: &Path) -> Result<Self, Error> {
        let refuse = |cause: String| Error::unusable(path, cause);
        let text = read_text(path).map_err(refuse)?;
        let description: Description =
            toml::from_str(&text).map_err(|error| refuse(explain(&error, &text)))?;
        description.check().map_err(|cause| refuse(cause.into()))?;
        description.into_setup(path.parent().unwrap_or(Path::new("")))
    }
}

impl Description {
    fn check(&self) -> Result<(), &'static str> {
        let anchors = self.anchors.as_deref().unwrap_or_default();
        if self.items.is_empty() || self.conditions.is_empty() {
            Err("a test needs at least one of `items` and one of `conditions`")
        } else if self.trials.is_some_and(|trials| !(1..=1000).contains(&trials)) {
            Err("`trials` is from 1 to 1000")
        } else if self.anchors.is_some() && self.kind.0 != Kind::Mushra {
            Err("only a MUSHRA test has `anchors`")
        } else if anchors.iter().any(|hertz| !(500..=20_000).contains(hertz)) {
            Err("`anchors` are cut-offs in hertz, from 500 to 20000, as in [3500, 7000]")
        } else {
            Ok(())
        }
    }

    fn into_setup(self, folder: &Path) -> Result<Setup, Error> {
        let condition = |Entry(ConditionTable { source, label })| {
            let condition = Condition::parse(&portable(&source, folder), folder)?;
            Ok(condition.labelled(label.as_deref().unwrap_or_default()))
        };
        let reference = |Entry(item): Entry<ItemTable>| Reference {
            path: folder.join(portable(&item.file, folder)),
            name: item.name.map(|name| name.trim().into()).filter(|name: &String| !name.is_empty()),
            excerpt: Excerpt {
                start: item.start.or(self.start).map_or(0.0, |time| time.0),
                duration: item.duration.or(self.duration).map(|time| time.0),
            },
        };
        let anchors = self.anchors.map(|mut anchors| {
            anchors.sort_unstable_by(|a, b| b.cmp(a));
            anchors.dedup();
            anchors
        });
        Ok(Setup {
            kind: self.kind.0,
            references: self.items.into_iter().map(reference).collect(),
            conditions: self.conditions.into_iter().map(condition).collect::<Result<_, Error>>()?,
            repeats: self.trials,
            anchors: anchors.filter(|anchors| *anchors != STANDARD_ANCHORS),
            instructions: self.instructions.map(|text| text.trim().replace("\r\n", "\n")),
        })
    }
}

/// A path as typed if that exists, and else without stray spaces and with Windows' separators turned.
fn portable(typed: &str, folder: &Path) -> PathBuf {
    if folder.join(typed).exists() { typed.into() } else { typed.trim().replace('\\', "/").into() }
}

/// Takes UTF-8, and the UTF-16 that Windows' programs write with a mark in front.
fn read_text(path: &Path) -> Result<String, String> {
    if path.metadata().is_ok_and(|file| file.len() > MOST_BYTES) {
        return Err("this is too large to be the description of a test".into());
    }
    let bytes = std::fs::read(path).map_err(|error| error.to_string())?;
    let wide = |units: &[u8], unit: fn([u8; 2]) -> u16| {
        let units = Vec::from_iter(units.as_chunks().0.iter().copied().map(unit));
        String::from_utf16(&units).map_err(|_| "this is not valid UTF-16; save it as UTF-8".into())
    };
    match &bytes[..] {
        [0xff, 0xfe, units @ ..] => wide(units, u16::from_le_bytes),
        [0xfe, 0xff, units @ ..] => wide(units, u16::from_be_bytes),
        [0xef, 0xbb, 0xbf, text @ ..] | text => {
            str::from_utf8(text).map(String::from).map_err(|error| {
                let line = line_at(text, error.valid_up_to());
                format!("line {line} is not UTF-8; save the file with that encoding")
            })
        }
    }
}

fn line_at(text: &[u8], offset: usize) -> usize {
    1 + text.iter().take(offset).filter(|&&byte| byte == b'\n').count()
}

fn explain(error: &toml::de::Error, text: &str) -> String {
    let message = error.message().trim().replace('\n', "; ");
    let message = message.replace("u16", "a whole number").replace("u32", "a whole number");
    let Some(span) = error.span().filter(|_| !message.starts_with("missing field `kind")) else {
        return message;
    };
    let number = line_at(text.as_bytes(), span.start);
    let line = text.lines().nth(number - 1).unwrap_or_default();
    let hint = if line.contains(['“', '”', '„', '‘', '’']) {
        " (quotes must be straight ones)"
    } else if line.contains('\\') {
        " (write paths with /)"
    } else if line.contains('\u{a0}') {
        " (it has a no-break space)"
    } else if line.starts_with("[[") && message.starts_with("unknown field") {
        " (the keys of the whole test must stand above the first table)"
    } else {
        ""
    };
    format!("line {number}: {message}{hint}")
}
