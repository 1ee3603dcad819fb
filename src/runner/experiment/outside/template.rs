//! Words with placeholders.

use std::sync::LazyLock;

use hublab_core::input::{Origin, Result, Settings, suggestion};
use regex::{Captures, Regex};

/// What only a shell gives a meaning.
static SHELL_WORD: LazyLock<Regex> = LazyLock::new(|| {
    Regex::new(r"^(?:[0-2&]?(?:<|>>?)(?:&[12]|[{./]\S*|\w+\.\w+)?|\|\|?|&&?|;|~/\S*|\$\{?[A-Z_]+\}?(?:/\S*)?)$")
        .expect("a valid pattern")
});

/// `{name}`, or `{{name}}` for the same as plain text. Other braces, such as JSON's or a shell's `${name}`, are text.
static PLACEHOLDER: LazyLock<Regex> =
    LazyLock::new(|| Regex::new(r"\$\{\w+\}|\{(\{[\w.-]+\})\}|\{([A-Za-z_][\w.-]*)\}").expect("a valid pattern"));

#[derive(Clone)]
pub struct Template {
    /// As written.
    pub words: Vec<String>,
    pub origin: Origin,
    /// The first word names a program, and is never filled in.
    is_command: bool,
}

fn names_in(word: &str) -> impl Iterator<Item = &str> {
    PLACEHOLDER.captures_iter(word).filter_map(|found| Some(found.get(2)?.as_str()))
}

impl Template {
    /// The program and the arguments under `key`, if that is there.
    pub fn of_command(section: &Settings, key: &str) -> Result<Option<Self>> {
        let (words, origin) = (section.texts(key), section.origin(key).clone());
        if section.has(key) && words.is_empty() {
            return Err(origin.error(format!("`{key}` is empty; list the program and its arguments")));
        }
        Ok(section.has(key).then_some(Self { words, origin, is_command: true }))
    }

    /// Such a word would reach the program as plain text, and a solver would read no input without a sign of it.
    pub fn refuse_shell_words(&self) -> Result<()> {
        let Some([_, word]) = self.words.windows(2).find(|pair| pair[0] != "-c" && SHELL_WORD.is_match(&pair[1]))
        else {
            return Ok(());
        };
        let remedy = if word.starts_with('<') {
            "write `stdin = \"{instance}\"` to feed a solver a file"
        } else {
            "to use one, write [\"sh\", \"-c\", './solver \"$1\" | tail', \"sh\", \"{instance}\"]"
        };
        Err(self.origin.error(format!("no shell reads this command, so `{word}` would be plain text; {remedy}")))
    }

    pub fn of_text(section: &Settings, key: &str) -> Option<Self> {
        let words = vec![section.optional_text(key)?.to_owned()];
        Some(Self { words, origin: section.origin(key).clone(), is_command: false })
    }

    pub fn placeholders(&self) -> impl Iterator<Item = &str> {
        self.words.iter().skip(usize::from(self.is_command)).flat_map(|word| names_in(word))
    }

    pub fn check_placeholders(&self, known: &[&str]) -> Result<()> {
        match self.placeholders().find(|name| !known.contains(name)) {
            Some(name @ ("time" | "evaluations" | "iterations" | "memory")) => {
                Err(self.origin.error(format!("`{{{name}}}` has no value; set `{name}` under [limits]")))
            }
            Some(name) => Err(self.origin.error(format!(
                "unknown placeholder `{{{name}}}`; {} (write `{{{{{name}}}}}` for plain braces)",
                suggestion(name, known)
            ))),
            None => Ok(()),
        }
    }

    /// Refuses an argument that would take more with it than the conditional parameter `name`.
    pub fn refuse_if_crowded(&self, name: &str) -> Result<()> {
        let is_crowded =
            |word: &&String| names_in(word).any(|own| own == name) && names_in(word).any(|own| own != name);
        self.words.iter().skip(1).find(is_crowded).map_or(Ok(()), |word| {
            Err(self.origin.error(format!(
                "all of `{word:.60}` would be left out while `{name}` is inactive; give `{{{name}}}` an argument of its own"
            )))
        })
    }

    /// Without the arguments that name a parameter which `is_inactive`. A bare `{name}` takes the flag before it along.
    pub fn without(&self, is_inactive: &dyn Fn(&str) -> bool) -> Self {
        let mut words: Vec<String> = Vec::new();
        for (index, word) in self.words.iter().enumerate() {
            match names_in(word).find(|name| index > 0 && is_inactive(name)) {
                None => words.push(word.clone()),
                Some(name) => {
                    let flag = &self.words[index - 1];
                    let is_flag = index > 1 && flag.starts_with('-') && !flag.contains(['=', '{']);
                    words.pop_if(|_| is_flag && *word == format!("{{{name}}}"));
                }
            }
        }
        Self { words, ..self.clone() }
    }

    /// A value is inserted as it is, and never read again for placeholders.
    pub fn fill(&self, value_of: &dyn Fn(&str) -> String) -> Vec<String> {
        let fill = |found: &Captures<'_>| match (found.get(1), found.get(2)) {
            (_, Some(name)) => value_of(name.as_str()),
            (escaped, None) => escaped.map_or(&found[0], |text| text.as_str()).to_owned(),
        };
        let (program, arguments) = self.words.split_at(usize::from(self.is_command));
        let arguments = arguments.iter().map(|word| PLACEHOLDER.replace_all(word, fill).into_owned());
        program.iter().cloned().chain(arguments).collect()
    }
}
