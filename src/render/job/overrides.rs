//! The settings of a render, as they are stored: those that are not the scene's own.

use std::borrow::Cow;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

/// A JSON object whose keys are the names of `render`'s flags, which every release keeps. A value
/// is `true`, a number, a row of numbers, a word, or a list of words:
/// `{"mode": "path", "size": [640, 480], "no-shadows": true, "light": ["0.strength=2"]}`.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Overrides(Map<String, Value>);

impl Overrides {
    /// The fields of a struct, but for those that are absent, false or empty.
    pub fn of(options: &impl Serialize) -> Self {
        // By way of text, a single-precision number keeps its shortest form.
        let text = serde_json::to_string(options).expect("options are plain data");
        let mut fields: Map<_, _> = serde_json::from_str(&text).expect("options are a struct");
        fields.retain(|_, value| match value {
            Value::Null | Value::Bool(false) => false,
            Value::Array(items) => !items.is_empty(),
            _ => true,
        });
        fields.values_mut().for_each(drop_zero_fractions);
        Self(fields)
    }

    /// Reads the settings of a record of version 1 or 2, each of which was a flag with its value.
    pub(super) fn from_flags(flags: &[String]) -> Option<Self> {
        const LISTS: [&str; 4] = ["define", "library", "material", "light"];
        const WORDS: &str =
            "format dialect view preprocess mode pattern texture-filter channel env";
        let mut fields = Map::new();
        for flag in flags {
            let flag = flag.strip_prefix("--")?;
            let Some((name, quoted)) = flag.split_once([' ', '=']) else {
                fields.insert(flag.to_owned(), true.into());
                continue;
            };
            let text = shlex::split(quoted)?.pop()?;
            let field = fields.entry(name).or_insert(Value::Array(Vec::new()));
            match name {
                _ if LISTS.contains(&name) => field.as_array_mut()?.push(text.into()),
                _ if WORDS.split(' ').any(|word| word == name) => *field = text.into(),
                _ if text.contains([',', 'x']) => {
                    *field = serde_json::from_str(&format!("[{}]", text.replace('x', ","))).ok()?;
                }
                _ => *field = serde_json::from_str(&text).ok()?,
            }
        }
        // These were recorded in every mode, though only one has a use for them.
        if fields.get("mode")? != "mlt" {
            fields.retain(|name, _| name != "perturbation" && name != "stratification");
        }
        Some(Self::of(&fields))
    }

    /// Takes out all that tells of the machine's folders. The files that the paths lead to are
    /// known by their checksums.
    pub fn without_paths(mut self) -> Self {
        self.remove("library");
        if self.0.get("env").is_some_and(|name| name != "sky") {
            self.set("env", "file");
        }
        for name in ["define", "view", "preprocess"] {
            let words = match self.0.get_mut(name) {
                Some(Value::Array(words)) => &mut words[..],
                word => word.map_or(&mut [][..], std::slice::from_mut),
            };
            for word in words {
                if let Some(text) = word.as_str().filter(|text| text.contains(['/', '\\'])) {
                    *word = format!("crc32:{:08x}", crc32fast::hash(text.as_bytes())).into();
                }
            }
        }
        self
    }

    pub fn has(&self, name: &str) -> bool {
        self.0.contains_key(name)
    }

    pub fn get<T: DeserializeOwned>(&self, name: &str) -> Option<T> {
        T::deserialize(self.0.get(name)?).ok()
    }

    pub fn set(&mut self, name: &str, value: impl Into<Value>) {
        self.0.insert(name.to_owned(), value.into());
    }

    pub fn remove(&mut self, name: &str) {
        self.0.shift_remove(name);
    }

    /// Those that `other` lacks, or has another value for.
    pub fn differing_from(&self, other: &Self) -> Self {
        let mut own = self.clone();
        own.0.retain(|name, value| other.0.get(name) != Some(value));
        own
    }

    /// As they are typed, with each value passed through `quote`.
    pub fn as_flags(&self, quote: fn(&str) -> Cow<'_, str>) -> String {
        let flags = self.0.iter().flat_map(|(name, value)| {
            // The height of a parallel view may be left out, so it cannot follow a space.
            let joint = if name == "ortho" { '=' } else { ' ' };
            let flag = |text: &str| format!("--{name}{joint}{}", quote(text));
            match value {
                Value::Bool(_) => vec![format!("--{name}")],
                Value::String(word) => vec![flag(word)],
                Value::Array(row) if row.iter().all(Value::is_number) => {
                    let numbers = Vec::from_iter(row.iter().map(Value::to_string));
                    vec![flag(&numbers.join(if name == "size" { "x" } else { "," }))]
                }
                Value::Array(words) => words.iter().filter_map(Value::as_str).map(flag).collect(),
                number => vec![flag(&number.to_string())],
            }
        });
        Vec::from_iter(flags).join(" ")
    }
}

/// Makes 2.0 into 2, since JSON's values count them as different.
fn drop_zero_fractions(value: &mut Value) {
    if let Some(number) = value.as_f64().filter(|n| n.fract() == 0.0 && n.abs() < 1e15) {
        *value = (number as i64).into();
    }
    value.as_array_mut().into_iter().flatten().for_each(drop_zero_fractions);
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn the_flags_of_an_old_record_become_the_same_settings_with_no_path() {
        let flags = [
            "--view 2",
            "--define 'NAME=two words'",
            "--define DIR=/home/me",
            "--library /home/me/include",
            "--mode path",
            "--size 32x24",
            "--seed 18446744073709551615",
            "--no-shadows",
            "--perturbation 0.5",
            "--eye -0,0.1,2",
            "--ortho=7",
            "--env /home/me/hall.hdr",
            "--material 1.color=1,0,0",
        ];
        let old = Overrides::from_flags(&flags.map(String::from)).unwrap().without_paths();
        let new = json!({
            "view": "2", "define": ["NAME=two words", "DIR=/home/me"], "library": [],
            "mode": "path", "size": [32, 24], "seed": u64::MAX, "no-shadows": true, "grid": false,
            "eye": [0.0, 0.1, 2.0], "ortho": 7.0, "env": "hall.hdr", "material": ["1.color=1,0,0"],
        });
        assert_eq!(old, Overrides::of(&new).without_paths());
        assert!(!serde_json::to_string(&old).unwrap().contains("home"));
    }
}
