//! The nodes of an instance, and how names, ids and positions are matched to them.

use std::collections::BTreeMap;

use hublab_core::input::{Error, Matrix, Origin, Result, format_number, suggestion, text::ascii_digits};
use unicode_normalization::UnicodeNormalization;

/// A name or an id in a file.
#[derive(Debug, Clone)]
pub struct Label {
    pub text: String,
    pub place: Origin,
}

impl Label {
    pub fn repeated(&self) -> Error {
        self.place.error(format!("`{}` appears twice; give each node one row and one name", self.text))
    }
}

#[derive(Debug, Clone, Default)]
pub struct Nodes {
    /// How many the data has.
    pub total: usize,
    /// How many the instance keeps.
    pub kept: usize,
    pub names: Option<Vec<String>>,
    /// Longitudes and latitudes.
    pub degrees: Option<Matrix>,
    /// Whether a number in a key is an id, if the instance says.
    pub numbers_are_ids: Option<bool>,
    /// By name or id. `None` for one that two nodes share.
    labels: BTreeMap<String, Option<usize>>,
    has_numeric_labels: bool,
}

/// Case, width, spacing, how an accent is encoded, and the Arabic or Persian form of a letter or digit do not tell two
/// nodes apart. Neither do the zeros before a number, which spreadsheets drop.
pub fn folded(name: &str) -> String {
    let name = ascii_digits(name).nfkc().collect::<String>().to_lowercase().replace('ي', "ی").replace('ك', "ک");
    let name = Vec::from_iter(name.split_whitespace()).join(" ");
    name.parse::<u64>().map_or(name, |number| number.to_string())
}

impl Nodes {
    pub fn unnamed(total: usize) -> Self {
        Self { total, kept: total, ..Self::default() }
    }

    /// Labels that are just the numbers 1 to n, in any order, are positions.
    pub fn labelled(labels: &[Label]) -> Result<Self> {
        let is_position =
            |label: &Label| label.text.parse().is_ok_and(|number: usize| (1..=labels.len()).contains(&number));
        if labels.iter().all(is_position) { Ok(Self::unnamed(labels.len())) } else { Self::named(labels) }
    }

    /// The nodes in the order of `labels`, which may be a file's own numbers.
    pub fn named(labels: &[Label]) -> Result<Self> {
        let mut nodes = Self::unnamed(labels.len());
        if !labels.iter().zip(1_usize..).all(|(label, position)| label.text.parse() == Ok(position)) {
            nodes.names = Some(labels.iter().map(|label| label.text.clone()).collect());
            let repeated = labels.iter().enumerate().find(|(node, label)| !nodes.add_label(&label.text, *node));
            repeated.map_or(Ok(()), |(_, label)| Err(label.repeated()))?;
        }
        Ok(nodes)
    }

    /// Lets files and keys call a node so. Returns whether no other has that label.
    pub fn add_label(&mut self, label: &str, node: usize) -> bool {
        let label = folded(label);
        self.has_numeric_labels |= label.parse::<u64>().is_ok();
        let known = self.labels.entry(label).or_insert(Some(node));
        *known = known.filter(|&other| other == node);
        known.is_some()
    }

    pub fn has_label(&self, label: &str) -> bool {
        self.labels.contains_key(&folded(label))
    }

    /// A node's name, or else its number.
    pub fn label(&self, node: usize) -> String {
        self.names.as_ref().map_or_else(|| (node + 1).to_string(), |names| names[node].clone())
    }

    /// The node with this name or id. A number is a position only if no node has one of its own.
    pub fn find(&self, label: &str) -> Result<usize, String> {
        match (self.labels.get(&folded(label)), label.parse(), &self.names) {
            (Some(&Some(node)), ..) => Ok(node),
            (Some(None), ..) => Err(format!("`{label}` is the id of two nodes; use names, or keep one column of ids")),
            (None, Ok(number), _) if !self.has_numeric_labels => self.at(number),
            (None, _, Some(names)) => Err(format!("no node is named `{label}`; {}", suggestion(label, names))),
            (None, _, None) => Err(format!("there is no node `{label}`; nodes are numbered from 1 to {}", self.total)),
        }
    }

    /// The node at a position from 1.
    pub fn at(&self, number: f64) -> Result<usize, String> {
        let is_position = number.fract() == 0.0 && (1.0..=self.total as f64).contains(&number);
        let problem =
            || format!("there is no node {}; nodes are numbered from 1 to {}", format_number(number), self.total);
        is_position.then(|| number as usize - 1).ok_or_else(problem)
    }

    /// The node that a user means by a number, which may be a position or an id.
    pub fn numbered(&self, number: f64) -> Result<usize, String> {
        let text = format_number(number);
        match (self.numbers_are_ids, self.at(number), self.has_label(&text)) {
            (Some(false), position, _) | (None, position, false) => position,
            (None, Ok(node), true) if self.find(&text) != Ok(node) => Err(format!(
                "{text} is both the position of `{}` and another node's id; set node_numbers = \"positions\" or \"ids\"",
                self.label(node)
            )),
            _ => self.find(&text),
        }
    }

    /// For each kept node, where it stands among `labels`.
    pub fn order(&self, labels: &[Label]) -> Result<Vec<usize>> {
        let mut order = vec![None; self.total];
        for (index, label) in labels.iter().enumerate() {
            let node = self.find(&label.text).map_err(|problem| label.place.error(problem))?;
            if order[node].replace(index).is_some() {
                return Err(label.repeated());
            }
        }
        let place = labels.first().map(|first| first.place.clone()).unwrap_or_default();
        let missing = |node| {
            place.error(format!("node `{}` is missing from the labels that start here; add it", self.label(node)))
        };
        (0..self.kept).map(|node| order[node].ok_or_else(|| missing(node))).collect()
    }
}
