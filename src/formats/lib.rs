//! Named values over nodes, from native files, public layouts, spreadsheets and the data catalogue.

mod agreement;
pub mod catalogue;
mod file;
mod hub_conventions;
pub mod layouts;
mod loader;
pub mod milp;
pub mod naming;
pub mod native;
mod node_table;
mod nodes;
mod present;
mod resolve;
mod scale;
mod shapes;
pub mod sheet;
mod zeros;

use hublab_core::input::{Key, Kind, Range, Table};

pub use hublab_core::codec;
pub use hublab_core::instance::{Instance, MAX_CELLS, MAX_NODES, NETWORK_KEYS};
pub use loader::Loader;
pub use node_table::EARTH_RADIUS_KM;

/// For lookups that are made for every cell of a file.
type FastMap<K, V> = std::collections::HashMap<K, V, foldhash::fast::RandomState>;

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

/// An instance's values as a file or a generator gives them.
#[derive(Debug, Clone, Default)]
pub struct Draft {
    pub values: Table,
    /// Set for a public layout, which serves any model: its family, `hub` or `routing`.
    pub layout_family: Option<&'static str>,
    /// Keys that the file may lack or leave in doubt, each with the error if nothing else supplies it.
    pub lacks: Vec<(&'static str, hublab_core::input::Error)>,
    /// The file's `hub_capacity` limits the flow that ends at a hub's nodes, not the flow that starts there.
    pub limits_arrivals: bool,
    /// A file's bare numbers, if `fields` says what they are.
    pub numbers: Option<std::rc::Rc<layouts::Stream>>,
}
