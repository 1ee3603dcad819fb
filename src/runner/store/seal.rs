//! A checksum at the end of each line of a record, which shows an edit or damage. It is no defence against forgery.

use super::JobKey;

const OPENING: &str = r#","seal":""#;
const CLOSING: &str = r#""}"#;

#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub enum Seal {
    #[default]
    Intact,
    /// Version 1 wrote none.
    Absent,
    Broken,
}

/// It covers the key, so that one job's record cannot pass for another's.
fn checksum(key: JobKey, fields: &str) -> String {
    format!("{:.16}", JobKey::new(&[&key.to_string(), fields]))
}

/// Adds the seal to a JSON object as its last field.
pub fn apply(key: JobKey, object: &str) -> String {
    let fields = object.strip_suffix('}').unwrap_or(object);
    format!("{fields}{OPENING}{}{CLOSING}", checksum(key, fields))
}

pub fn examine(key: JobKey, line: &str) -> Seal {
    match line.strip_suffix(CLOSING).and_then(|line| line.rsplit_once(OPENING)) {
        Some((fields, seal)) if seal == checksum(key, fields) => Seal::Intact,
        Some(_) => Seal::Broken,
        // An editor may have laid the line out anew.
        None if serde_json::from_str::<serde_json::Value>(line).is_ok_and(|json| json.get("seal").is_some()) => {
            Seal::Broken
        }
        None => Seal::Absent,
    }
}
