//! What every saved model shares: it is one JSON object, whose first keys give its version and its
//! kind.

use std::path::Path;

use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::support::context::Context;
use crate::support::error::{Error, Result};
use crate::support::hint::{Hint, Setting};
use crate::text;

const MARK: &str = "lockstep_model";
/// Raised whenever a model could no longer be read the same way. Every earlier version must stay
/// readable.
const VERSION: u64 = 1;

pub fn is_model(text: &str) -> bool {
    let start = text
        .trim_start()
        .strip_prefix('{')
        .unwrap_or_default()
        .trim_start();
    // A JSON tool may have sorted the keys.
    start.starts_with('"') && start.contains(&format!("\"{MARK}\""))
}

#[derive(Serialize)]
struct Envelope<'a, T> {
    lockstep_model: u64,
    kind: &'a str,
    #[serde(flatten)]
    model: T,
}

/// A count or a weight of a saved model.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
#[serde(try_from = "f64")]
pub struct Count(pub f32);

impl TryFrom<f64> for Count {
    type Error = String;

    fn try_from(number: f64) -> Result<Self, String> {
        if (0.0..1e12).contains(&number) {
            Ok(Self(number as f32))
        } else {
            Err(format!("{number} cannot be a count"))
        }
    }
}

pub fn write(kind: &str, model: impl Serialize) -> String {
    let envelope = Envelope {
        lockstep_model: VERSION,
        kind,
        model,
    };
    serde_json::to_string(&envelope).expect("a model is JSON") + "\n"
}

/// The parts of a model of a known kind.
pub fn parts<'a, T: Deserialize<'a>>(json: &'a Value) -> Result<T> {
    T::deserialize(json).map_err(|cause| damaged(&cause.to_string()))
}

/// The model in a file, which `load` makes of its kind and its JSON.
pub fn read<T>(
    path: &Path,
    context: &Context,
    load: impl FnOnce(&str, &Value) -> Result<T>,
) -> Result<T> {
    let file = text::read(path, None, context)?;
    if is_model(&file.content) {
        file.require_sound(path.display(), |_| false)
            .map_err(|error| error.help("a model is saved as UTF-8"))?;
    }
    open(&file.content)
        .and_then(|(kind, json)| load(&kind, &json))
        .map_err(|error| error.at(path.display()))
}

/// The model's kind, and all of it.
pub fn open(text: &str) -> Result<(String, Value)> {
    if !is_model(text) {
        return Err(Error::malformed("this is not a model of Lockstep's")
            .help(Hint::from("`align ") + Setting::with_value("save", "FILE") + "` writes one"));
    }
    let whole: Value = serde_json::from_str(text).map_err(|cause| damaged(&cause.to_string()))?;
    match (whole[MARK].as_u64(), whole["kind"].as_str()) {
        (Some(VERSION), Some(kind)) => Ok((kind.to_owned(), whole)),
        (Some(later), _) if later > VERSION => {
            let error = Error::malformed(format!(
                "the model has format version {later}, and this release reads up to {VERSION}"
            ));
            Err(error.help("use a later release of Lockstep"))
        }
        _ => Err(damaged("it has no version or no kind")),
    }
}

pub fn damaged(why: &str) -> Error {
    Error::malformed(format!("the model is damaged: {why}")).help("copy it again, or train it anew")
}
