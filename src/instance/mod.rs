//! Named values over nodes, from native files, public layouts, spreadsheets and the data catalogue.

mod agreement;
pub mod catalogue;
pub mod codec;
mod hub_conventions;
pub mod layouts;
mod loader;
pub mod milp;
mod naming;
mod native;
mod node_table;
mod nodes;
mod present;
mod resolve;
mod scale;
mod shapes;
pub mod sheet;
mod zeros;

use std::ops::Deref;

use crate::input::{Key, Kind, Matrix, Range, Result, Settings, Table, Value};

pub use loader::Loader;
pub use node_table::EARTH_RADIUS_KM;

/// A matrix of this many nodes takes 800 MB.
pub const MAX_NODES: usize = 10_000;
/// The numbers in all of an instance's matrices: 4 GB.
pub const MAX_CELLS: usize = 500_000_000;

/// Keys that say how to read an instance, and leave no trace in its values.
pub const READING_KEYS: &[Key] = &[
    Key::new("model", Kind::Text, "the model that the instance is for"),
    Key::new("dataset", Kind::Text, "applies a public data set's conventions"),
    Key::new("nodes", Kind::Integer(Range::new(1.0, MAX_NODES as f64)), "keeps only the first nodes"),
    Key::new("names", Kind::Texts, "the nodes' names"),
    Key::new("node_table", Kind::Text, "a file with a row for each node: name, position and any vectors"),
    Key::new("distance_scale", Kind::Number(Range::NON_NEGATIVE), "multiplies every distance").or(1.0),
    Key::new("normalize_flow", Kind::Flag, "divides each flow matrix by its total").or_flag(false),
    Key::new("scale", Kind::Free("a table of factors"), "multiplies values by key, as in `scale.hub_cost.3 = 0.5`"),
    Key::new("present", Kind::Text, "a table of today's sites, and perhaps assignments, to which the network is held"),
    Key::new(
        "encoding",
        Kind::Text,
        "of files that are not UTF-8 and have no byte-order mark, such as \"windows-1256\"",
    ),
    Key::new("decimal_mark", Kind::Choice(&[".", ","]), "settles numbers such as 1,234 in data files"),
    Key::new("fields", Kind::Texts, "the order of a file's bare numbers, as `nodes` and the model's keys"),
    Key::new(
        "units",
        Kind::Texts,
        "the units of bare numbers, such as [\"t\", \"€\"]; units in files are converted to them",
    ),
    Key::new(
        "node_numbers",
        Kind::Choice(&["positions", "ids"]),
        "what numbers mean in lists of nodes, where ids differ",
    ),
    Key::new("keep_zeros", Kind::Flag, "zeros in distances, times and rates are meant, and none is unfilled")
        .or_flag(false),
    Key::new(
        "ignore",
        Kind::Texts,
        "columns of the node table, and values of a published file that the model lacks, to leave out",
    ),
];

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

/// An instance with every file read, every default filled in and every vector and matrix at full size.
#[derive(Debug, Clone)]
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
    euclidean_scale: Option<f64>,
}

impl Deref for Instance {
    type Target = Settings;

    fn deref(&self) -> &Settings {
        &self.values
    }
}

impl Instance {
    /// With none of what a solver does not depend on.
    fn bare(model: &str, nodes: usize, values: Settings) -> Self {
        Self {
            model: model.into(),
            nodes,
            names: None,
            degrees: None,
            values,
            is_present: false,
            euclidean_scale: None,
        }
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

/// An instance's values as a file or a generator gives them.
#[derive(Debug, Clone, Default)]
pub struct Draft {
    pub values: Table,
    /// Set for a public layout, which serves any model: the one to assume.
    pub layout_model: Option<&'static str>,
    /// Keys that the file lacks or leaves in doubt, each with the error if nothing else supplies it.
    pub lacks: Vec<(&'static str, crate::input::Error)>,
    /// The file's `hub_capacity` limits the flow that ends at a hub's nodes, not the flow that starts there.
    pub limits_arrivals: bool,
    /// A file's bare numbers, if `fields` says what they are.
    pub numbers: Option<std::rc::Rc<layouts::Stream>>,
}
