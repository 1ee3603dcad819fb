//! An instance's values, whatever file they came from.

use std::ops::Deref;
use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use crate::input::{Key, Kind, Matrix, Range, Result, Settings, Value};

/// A matrix of this many nodes takes 800 MB.
pub const MAX_NODES: usize = 10_000;
/// The numbers in all of an instance's matrices: 4 GB.
pub const MAX_CELLS: usize = 500_000_000;

/// Data that every model has.
pub const NETWORK_KEYS: &[Key] = &[
    Key::new("distance", Kind::Distances, "from the row's node to the column's"),
    Key::new("coordinates", Kind::Points, "give Euclidean distances if `distance` is absent, and place drawings"),
    Key::new("must_open", Kind::Nodes, "sites that every solution opens"),
    Key::new("must_close", Kind::Nodes, "sites that no solution opens"),
    Key::new(
        "served_by",
        Kind::Numbers(Range::NON_NEGATIVE),
        "each node's site by number, or 0 if it is free; `present` sets it",
    ),
];

/// The keys of a model whose costs come from a program of the user's: its words, and what stands for its code.
pub const EVALUATOR: &str = "evaluator";
pub const FINGERPRINT: &str = "fingerprint";

pub fn takes_evaluator(keys: &[Key]) -> bool {
    keys.iter().any(|key| key.name == EVALUATOR)
}

/// The folder that an evaluator runs in, and what its `{instance}` is.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Location {
    pub folder: PathBuf,
    pub file: PathBuf,
}

/// An instance with every file read, every default filled in and every vector and matrix at full size.
#[derive(Debug, Clone, Default)]
pub struct Instance {
    pub model: String,
    pub nodes: usize,
    pub names: Option<Vec<String>>,
    /// Each node's longitude and latitude, if a node table gave them.
    pub degrees: Option<Matrix>,
    pub values: Settings,
    /// It is held to a table of today's sites.
    pub is_present: bool,
    /// Set if `distance` is the coordinates' Euclidean distance times this.
    pub euclidean_scale: Option<f64>,
    /// A stored instance has none, so that no result folder can start a program.
    pub location: Option<Location>,
}

impl Deref for Instance {
    type Target = Settings;

    fn deref(&self) -> &Settings {
        &self.values
    }
}

impl Instance {
    /// With none of what a solver does not depend on.
    pub fn bare(model: &str, nodes: usize, values: Settings) -> Self {
        Self { model: model.into(), nodes, values, ..Self::default() }
    }

    /// Lets these nodes open after all.
    pub fn reopen(&mut self, nodes: &[usize]) {
        let closed = self.optional_nodes("must_close").unwrap_or_default().into_iter();
        self.values.table_mut().set("must_close", Value::nodes(closed.filter(|node| !nodes.contains(node))));
    }

    pub fn distance(&self) -> Result<Matrix> {
        self.require("distance", self.optional_matrix("distance"), "give a `distance` matrix or `coordinates`")
    }

    /// A list of sites, which defaults to all nodes.
    pub fn sites(&self, listed: Option<Vec<usize>>) -> Vec<usize> {
        listed.unwrap_or_else(|| (0..self.nodes).collect())
    }

    /// A vector of limits, which defaults to none.
    pub fn limits(&self, given: Option<Vec<f64>>) -> Vec<f64> {
        given.unwrap_or_else(|| vec![f64::INFINITY; self.nodes])
    }

    /// A node's name, or else its number.
    pub fn label(&self, node: usize) -> String {
        self.names.as_ref().and_then(|names| names.get(node).cloned()).unwrap_or_else(|| (node + 1).to_string())
    }
}
