//! Bare numbers as blocks of keys. One list of blocks gives a layout's count of numbers, its lines and its reader.

use std::ops::Range;

use hublab_core::input::{self, Key, Kind, Matrix, Result, Table};

use super::Stream;

/// A number that is not read, such as a count, or a published bound, which no solver may see.
pub const SKIP: Key = Key::new("", Kind::Number(input::Range::new(f64::MIN, f64::MAX)), "");
pub const POINT: Key = Key::new("coordinates", Kind::Points, "");

/// A key with one number.
pub const fn single(name: &'static str) -> Key {
    Key::new(name, hublab_core::keys::AMOUNT, "")
}

/// A key with a number for each node.
pub const fn each(name: &'static str) -> Key {
    Key::new(name, hublab_core::keys::COSTS, "")
}

pub fn is_single(key: &Key) -> bool {
    matches!(key.kind, Kind::Number(_) | Kind::Integer(_) | Kind::CountOrAny | Kind::Node)
}

#[derive(Clone, Copy)]
pub enum Role {
    Depots,
    Satellites,
    Customers,
    All,
}

/// How many nodes have each role. They are numbered in this order, and a hub network has only customers.
#[derive(Clone, Copy)]
pub struct Counts {
    pub depots: usize,
    pub satellites: usize,
    pub customers: usize,
}

impl Counts {
    pub fn plain(nodes: usize) -> Self {
        Self { depots: 0, satellites: 0, customers: nodes }
    }

    pub fn nodes(self, role: Role) -> Range<usize> {
        let facilities = self.depots + self.satellites;
        match role {
            Role::Depots => 0..self.depots,
            Role::Satellites => self.depots..facilities,
            Role::Customers => facilities..facilities + self.customers,
            Role::All => 0..facilities + self.customers,
        }
    }
}

#[derive(Clone, Copy)]
pub enum Block<'a> {
    /// Single numbers on one line.
    Line(&'a [Key]),
    /// Single numbers on any lines.
    Loose(&'a [Key]),
    /// A line for each node of a role.
    Rows(Role, &'a [Key]),
    /// A number for each node of a role, on any lines.
    List(Role, &'a Key),
    /// A line for each pair of nodes, with an entry of each matrix.
    Pairs(&'a [Key]),
}

impl<'a> Block<'a> {
    /// Its records, and each key with the count of its numbers in one record.
    fn records(self, counts: Counts) -> (Range<usize>, Vec<(&'a Key, usize)>) {
        let nodes = counts.nodes(Role::All).len();
        let (records, keys) = match self {
            Self::Line(keys) | Self::Loose(keys) => (0..1, keys),
            Self::Rows(role, keys) => (counts.nodes(role), keys),
            Self::List(role, key) => (counts.nodes(role), std::slice::from_ref(key)),
            Self::Pairs(keys) => (0..nodes * nodes, keys),
        };
        let width = |key| if is_single(key) || matches!(self, Self::Pairs(_)) { 1 } else { key.kind.width(nodes) };
        (records, keys.iter().map(|key| (key, width(key))).collect())
    }
}

/// A layout's blocks, for so many nodes.
#[derive(Clone, Copy)]
pub struct Shape<'a> {
    pub blocks: &'a [Block<'a>],
    pub counts: Counts,
}

/// How a file's lines depart from a shape's, as far as both go.
#[derive(Default, PartialEq)]
pub struct Departures {
    pub wraps: bool,
    pub joins: bool,
}

impl Shape<'_> {
    /// Each block's count of lines, their length, and whether they may be broken.
    fn lines(self) -> impl Iterator<Item = (usize, usize, bool)> {
        self.blocks.iter().map(move |block| {
            let (records, keys) = block.records(self.counts);
            let width: usize = keys.iter().map(|key| key.1).sum();
            let is_loose = matches!(block, Block::Loose(_) | Block::List(..));
            if is_loose { (1, records.len() * width, true) } else { (records.len(), width, false) }
        })
    }

    /// How many numbers it has.
    pub fn len(self) -> usize {
        self.lines().map(|(count, width, _)| count * width).sum()
    }

    pub fn departures(self, stream: &Stream) -> Departures {
        let (mut found, mut start, lines) = (Departures::default(), 0, &stream.lines);
        for (_, width, is_loose) in self.lines().flat_map(|line| std::iter::repeat_n(line, line.0)) {
            let Some(first) = lines.get(start) else { break };
            start += width;
            let last = &lines[start.min(lines.len()) - 1];
            let is_joined = lines.get(start) == Some(last);
            found.wraps |= first != last && (!is_loose || is_joined);
            found.joins |= is_joined;
        }
        found
    }

    pub fn read(self, stream: &mut Stream) -> Result<Table> {
        Ok(Values::new(self.counts).read(stream, self.blocks)?.into_table())
    }
}

/// Each key's numbers at full size, with zeros at the nodes that have none.
pub struct Values {
    counts: Counts,
    by_key: Vec<(Key, Vec<f64>)>,
}

impl Values {
    pub fn new(counts: Counts) -> Self {
        Self { counts, by_key: Vec::new() }
    }

    pub fn cells(&mut self, key: &Key) -> &mut [f64] {
        let nodes = self.counts.nodes(Role::All).len();
        let at = self.by_key.iter().position(|own| own.0.name == key.name).unwrap_or_else(|| {
            self.by_key.push((*key, vec![0.0; if is_single(key) { 1 } else { nodes * key.kind.width(nodes) }]));
            self.by_key.len() - 1
        });
        &mut self.by_key[at].1
    }

    pub fn read(mut self, stream: &mut Stream, blocks: &[Block<'_>]) -> Result<Self> {
        for block in blocks {
            let (records, keys) = block.records(self.counts);
            for (record, &(key, width)) in records.flat_map(|record| keys.iter().map(move |key| (record, key))) {
                let start = if is_single(key) { 0 } else { record * width };
                for cell in &mut self.cells(key)[start..start + width] {
                    *cell = stream.take(format_args!("a number of `{}`", key.name), key.kind.range())?;
                }
            }
        }
        Ok(self)
    }

    pub fn into_table(self) -> Table {
        let (mut table, nodes) = (Table::new(), self.counts.nodes(Role::All).len());
        for (key, cells) in self.by_key.into_iter().filter(|own| own.0.name != SKIP.name) {
            match key.kind {
                _ if is_single(&key) => table.set(key.name, cells[0]),
                Kind::Vector(_) | Kind::WeightedVector(_) => table.set(key.name, cells),
                kind => table.set(key.name, Matrix::from_cells(kind.width(nodes), cells)),
            }
        }
        table
    }
}
