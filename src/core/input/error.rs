//! Errors that name their place and their remedy.

use std::collections::BTreeSet;
use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

/// Bad input, or a file that could not be used. The text names the place and the remedy.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Error(String);

/// The result of anything that reads a user's input.
pub type Result<T, E = Error> = std::result::Result<T, E>;

impl Error {
    pub fn new(message: impl fmt::Display) -> Self {
        Self(message.to_string())
    }

    pub fn file(path: &Path, problem: impl fmt::Display) -> Self {
        Self::new(problem).within(path.display())
    }

    pub fn within(self, place: impl fmt::Display) -> Self {
        Self(format!("{place}: {}", self.0))
    }
}

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.0)
    }
}

impl std::error::Error for Error {}

/// Where a value was written.
#[derive(Debug, Clone, Default)]
pub struct Origin {
    source: Option<Arc<Source>>,
    line: usize,
}

#[derive(Debug)]
struct Source {
    name: String,
    folder: PathBuf,
}

impl Origin {
    pub fn file(path: &Path) -> Self {
        Self::named(path.display(), path.parent().unwrap_or(Path::new("")))
    }

    /// A source that is no file, such as a flag. File names in it are relative to `folder`.
    pub fn named(name: impl fmt::Display, folder: &Path) -> Self {
        let source = Source { name: name.to_string(), folder: folder.to_owned() };
        Self { source: Some(Arc::new(source)), line: 0 }
    }

    pub fn at_line(&self, line: usize) -> Self {
        Self { source: self.source.clone(), line }
    }

    pub fn is_known(&self) -> bool {
        self.source.is_some()
    }

    /// The absolute path of the folder that names here are relative to.
    pub fn folder(&self) -> PathBuf {
        self.locate(".").canonicalize().unwrap_or_else(|_| self.locate("."))
    }

    /// The path of a file that is named here.
    pub fn locate(&self, name: &str) -> PathBuf {
        let name = &*crate::privacy::with_home(name);
        self.source.as_ref().map_or_else(|| name.into(), |source| source.folder.join(name))
    }

    pub fn error(&self, message: impl fmt::Display) -> Error {
        match (&self.source, self.line) {
            (None, _) => Error::new(message),
            (Some(source), 0) => Error::new(message).within(&source.name),
            (Some(source), line) => Error::new(message).within(format_args!("{}:{line}", source.name)),
        }
    }
}

/// The remedy for a name that is not among `known`: the nearest one, or else the choices.
pub fn suggestion<S: AsRef<str>>(name: &str, known: impl IntoIterator<Item = S>) -> String {
    const MOST_LISTED: usize = 40;
    let known: Vec<S> = known.into_iter().collect();
    let (mut known, mut seen): (Vec<&str>, _) = (known.iter().map(AsRef::as_ref).collect(), BTreeSet::new());
    known.retain(|own| seen.insert(*own));
    let wanted: String = name.to_lowercase().chars().take(100).collect();
    let nearest = known.iter().map(|other| (strsim::damerau_levenshtein(&wanted, &other.to_lowercase()), other)).min();
    let longer = known.iter().filter(|other| other.strip_prefix(&wanted).is_some_and(|rest| rest.starts_with('_')));
    match (nearest, Vec::from_iter(longer.take(MOST_LISTED).copied())) {
        (None, _) => "none is expected here".into(),
        (_, longer) if !longer.is_empty() => format!("did you mean `{}`?", longer.join("` or `")),
        (Some((edits, other)), _) if edits <= (wanted.chars().count() / 3).max(1) => format!("did you mean `{other}`?"),
        _ => {
            let more = if known.len() > MOST_LISTED { ", …" } else { "" };
            format!("expected one of `{}`{more}", known[..known.len().min(MOST_LISTED)].join("`, `"))
        }
    }
}

/// Prints a warning once, however many jobs share its cause.
pub fn warn(message: impl fmt::Display) {
    static SHOWN: Mutex<BTreeSet<String>> = Mutex::new(BTreeSet::new());
    if SHOWN.lock().unwrap_or_else(PoisonError::into_inner).insert(message.to_string()) {
        crate::console::status(format_args!("warning: {message}"));
    }
}
