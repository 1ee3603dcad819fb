//! The names of a program's variables, or of its rows.

use std::borrow::Cow;

/// Each of the `repeated` stands once for each of the `scenarios`, as `name@scenario`. All three have a name on a line.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Names {
    pub(super) own: String,
    pub(super) repeated: String,
    pub(super) scenarios: String,
}

fn lines(text: &str) -> impl Iterator<Item = &str> {
    text.split_terminator('\n')
}

impl<Name: AsRef<str>> FromIterator<Name> for Names {
    fn from_iter<All: IntoIterator<Item = Name>>(all: All) -> Self {
        let mut names = Self::default();
        all.into_iter().for_each(|name| names.push(name.as_ref()));
        names
    }
}

impl Names {
    pub fn iter(&self) -> impl Iterator<Item = Cow<'_, str>> {
        let copies = |scenario| lines(&self.repeated).map(move |name| [name, "@", scenario].concat().into());
        lines(&self.own).map(Cow::Borrowed).chain(lines(&self.scenarios).flat_map(copies))
    }

    /// For a message: it takes time in the number of names.
    pub fn get(&self, index: usize) -> Cow<'_, str> {
        self.iter().nth(index).unwrap_or_default()
    }

    /// Before any that are repeated.
    pub fn push(&mut self, name: &str) {
        self.own.extend([name, "\n"]);
    }

    /// Those after the `first` are repeated for each scenario.
    pub(super) fn repeated(mut self, first: usize, scenarios: &str) -> Self {
        self.repeated = self.own.split_off(lines(&self.own).take(first).map(|name| name.len() + 1).sum());
        Self { scenarios: scenarios.into(), ..self }
    }

    /// As they were before `repeated`.
    pub(super) fn of_core(self) -> String {
        self.own + &self.repeated
    }
}
