//! Text that many records repeat, and that is kept in memory once.

use std::cell::RefCell;
use std::collections::BTreeSet;
use std::ops::Deref;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(from = "String", into = "String")]
pub struct SharedText(Arc<str>);

thread_local! {
    /// One for each thread, so that those that read records never wait for each other.
    static KNOWN: RefCell<BTreeSet<Arc<str>>> = RefCell::default();
}

impl From<&str> for SharedText {
    fn from(text: &str) -> Self {
        Self(KNOWN.with_borrow_mut(|known| {
            known.get(text).cloned().unwrap_or_else(|| {
                let new = Arc::<str>::from(text);
                known.insert(new.clone());
                new
            })
        }))
    }
}

impl From<String> for SharedText {
    fn from(text: String) -> Self {
        text.as_str().into()
    }
}

impl From<SharedText> for String {
    fn from(text: SharedText) -> Self {
        text.0.as_ref().into()
    }
}

impl Deref for SharedText {
    type Target = str;

    fn deref(&self) -> &str {
        &self.0
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn equal_texts_are_read_into_one_place_and_written_as_they_were() {
        let json = r#"["a \"b\"","c","a \"b\""]"#;
        let texts: Vec<SharedText> = serde_json::from_str(json).unwrap();
        assert!(Arc::ptr_eq(&texts[0].0, &texts[2].0));
        assert_eq!(serde_json::to_string(&texts).unwrap(), json);
    }
}
