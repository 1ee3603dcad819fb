//! A node in a solution file.

use serde::{Deserialize, Serialize};

use crate::input::{Field, Settings, Shape};

/// Numbered from 1, and not yet known to exist.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "f64", into = "i64")]
pub struct Node(i64);

impl Node {
    pub fn at(index: usize) -> Self {
        Self(index as i64 + 1)
    }

    pub fn list(indices: impl IntoIterator<Item = usize>) -> Vec<Self> {
        indices.into_iter().map(Self::at).collect()
    }

    /// The index of a node that a solver made or the checker passed.
    pub fn index(self) -> usize {
        self.0 as usize - 1
    }

    /// The index, if this is one of `nodes` nodes.
    pub fn checked(self, nodes: usize) -> Result<usize, String> {
        match self.0 {
            number if (1..=nodes as i64).contains(&number) => Ok(self.index()),
            number => Err(format!("there is no node {number}; nodes are numbered from 1 to {nodes}")),
        }
    }

    /// The index, if this is one of `sites`, which are each `role`.
    pub fn among(self, sites: &[usize], role: &str) -> Result<usize, String> {
        let is_site = self.0 >= 1 && sites.contains(&self.index());
        if is_site { Ok(self.index()) } else { Err(format!("node {} is not {role}", self.0)) }
    }
}

/// The indices of `list`, which must each be `role` and appear once.
pub fn distinct(list: impl IntoIterator<Item = Node>, sites: &[usize], role: &str) -> Result<Vec<usize>, String> {
    let mut indices = Vec::new();
    for node in list {
        let index = node.among(sites, role)?;
        if indices.contains(&index) {
            return Err(format!("node {} is listed twice as {role}", index + 1));
        }
        indices.push(index);
    }
    Ok(indices)
}

impl TryFrom<f64> for Node {
    type Error = String;

    fn try_from(number: f64) -> Result<Self, String> {
        if number.fract() == 0.0 { Ok(Self(number as i64)) } else { Err(format!("{number} is not a node's number")) }
    }
}

impl From<Node> for i64 {
    fn from(node: Node) -> i64 {
        node.0
    }
}

impl Field for Node {
    const SHAPE: Shape = Shape::Node;

    fn read(settings: &Settings, key: &str) -> Option<Self> {
        settings.optional_count(key).map(|number| Self::at(number - 1))
    }
}
