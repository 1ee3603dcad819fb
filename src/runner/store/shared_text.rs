//! Text that many records repeat, and that is kept in memory once.

use std::cell::RefCell;
use std::collections::BTreeSet;
use std::ops::Deref;

use serde::{Deserialize, Deserializer, Serialize};

#[derive(Debug, Clone, Default, Serialize)]
pub struct SharedText(&'static str);

thread_local! {
    /// One for each thread, so that those that read records never wait for each other. Its texts are never freed.
    static KNOWN: RefCell<BTreeSet<&'static str>> = RefCell::default();
}

impl From<String> for SharedText {
    fn from(text: String) -> Self {
        KNOWN.with_borrow_mut(|known| {
            let shared = known.get(&*text).copied().unwrap_or_else(|| text.leak());
            known.insert(shared);
            Self(shared)
        })
    }
}

impl<'de> Deserialize<'de> for SharedText {
    fn deserialize<D: Deserializer<'de>>(source: D) -> Result<Self, D::Error> {
        String::deserialize(source).map(Self::from)
    }
}

impl Deref for SharedText {
    type Target = str;

    fn deref(&self) -> &str {
        self.0
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn equal_texts_are_read_into_one_place_and_written_as_they_were() {
        let json = r#"["a \"b\"","c","a \"b\""]"#;
        let texts: Vec<SharedText> = serde_json::from_str(json).unwrap();
        assert!(std::ptr::eq(texts[0].0, texts[2].0));
        assert_eq!(serde_json::to_string(&texts).unwrap(), json);
    }
}
