//! The nodes of an instance, and how labels in data files are matched to them.

use std::collections::HashMap;

use unicode_normalization::UnicodeNormalization;

use super::sheet::Label;
use crate::input::{Error, Matrix, Result, suggestion, text::ascii_digits};

#[derive(Debug, Clone, Default)]
pub struct Nodes {
    /// How many the data has.
    pub total: usize,
    /// How many the instance keeps.
    pub kept: usize,
    pub names: Option<Vec<String>>,
    /// Longitudes and latitudes.
    pub degrees: Option<Matrix>,
    positions: HashMap<String, usize>,
}

/// Case, width, how an accent is encoded, and the Arabic or Persian form of a letter or digit do not tell two nodes apart.
pub fn folded(name: &str) -> String {
    ascii_digits(name.trim()).nfkc().collect::<String>().to_lowercase().replace('ي', "ی").replace('ك', "ک")
}

/// Whether labels are just the numbers 1 to n, in any order.
fn are_positions(labels: &[Label]) -> bool {
    labels.iter().all(|label| label.text.parse().is_ok_and(|number: usize| (1..=labels.len()).contains(&number)))
}

impl Nodes {
    pub fn unnamed(total: usize) -> Self {
        Self { total, kept: total, ..Self::default() }
    }

    pub fn labelled(labels: &[Label]) -> Result<Self> {
        if are_positions(labels) { Ok(Self::unnamed(labels.len())) } else { Self::named(labels) }
    }

    /// The nodes in the order of `labels`, which may be a file's own numbers.
    pub fn named(labels: &[Label]) -> Result<Self> {
        let mut nodes = Self::unnamed(labels.len());
        if !labels.iter().zip(1_usize..).all(|(label, position)| label.text.parse() == Ok(position)) {
            nodes.names = Some(labels.iter().map(|label| label.text.clone()).collect());
            for (position, label) in labels.iter().enumerate() {
                if nodes.positions.insert(folded(&label.text), position).is_some() {
                    return Err(repeated(label));
                }
            }
        }
        Ok(nodes)
    }

    /// Lets other files refer to the nodes by `ids` too.
    pub fn add_ids(&mut self, ids: &[Label]) {
        for (position, id) in ids.iter().enumerate() {
            self.positions.entry(folded(&id.text)).or_insert(position);
        }
    }

    pub fn has_name(&self, name: &str) -> bool {
        self.positions.contains_key(&folded(name))
    }

    /// A node's name, or else its number.
    pub fn label(&self, node: usize) -> String {
        self.names.as_ref().map_or_else(|| (node + 1).to_string(), |names| names[node].clone())
    }

    /// The node that `label` names or numbers.
    pub fn find(&self, label: &str) -> Result<usize, String> {
        // Where some labels are numbers of their own, another number is not a position.
        let is_position = |number: &usize| {
            (1..=self.total).contains(number) && self.positions.keys().all(|known| known.parse::<u64>().is_err())
        };
        let by_number = || label.parse().ok().filter(is_position).map(|number: usize| number - 1);
        self.positions.get(&folded(label)).copied().or_else(by_number).ok_or_else(|| match &self.names {
            Some(names) => format!("no node is named `{label}`; {}", suggestion(label, names)),
            None => format!("there is no node `{label}`; nodes are numbered from 1 to {}", self.total),
        })
    }

    /// For each kept node, where it stands among `labels`.
    pub fn order(&self, labels: &[Label]) -> Result<Vec<usize>> {
        let mut order = vec![None; self.total];
        for (index, label) in labels.iter().enumerate() {
            let node = self.find(&label.text).map_err(|problem| label.error(problem))?;
            if order[node].replace(index).is_some() {
                return Err(repeated(label));
            }
        }
        let missing = |node: usize| {
            let name = self.label(node);
            let problem = format!("node `{name}` is missing from the labels that start here; add it");
            labels.first().map_or_else(|| Error::new(&problem), |first| first.error(&problem))
        };
        (0..self.kept).map(|node| order[node].ok_or_else(|| missing(node))).collect()
    }
}

fn repeated(label: &Label) -> Error {
    label.error(format!("`{}` appears twice; give each node one row and one name", label.text))
}
