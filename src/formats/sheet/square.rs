//! A matrix that is filled pair by pair, and what its missing entries mean.

use std::collections::HashSet;

use hublab_core::input::{Matrix, Result};

use super::{Array, Cell, Label, Request, Row, Sheet, Unit};
use crate::nodes::{Nodes, folded};
use crate::{FastMap, MAX_NODES};

/// Words by which a title means a trip's origin, and its destination.
const ENDS: [&str; 2] = [
    "origin origins orig from source src sender shipper start o i von quelle absender origen origem origine départ \
     откуда مبدا مبدأ",
    "destination destinations dest dst to target sink receiver recipient consignee end d j nach ziel empfänger destino \
     destinazione arrivée куда مقصد",
];

/// The ends that a title's words mean, in order: 0 for an origin, and 1 for a destination.
pub fn ends_in(title: &str) -> Vec<usize> {
    let end = |word: &str| ENDS.iter().position(|words| words.split(' ').any(|listed| listed == word));
    super::column_key(title).split('_').filter_map(end).collect()
}

/// Numbers labels as the instance's nodes, or else in the order in which they come.
pub struct Numbering<'a> {
    nodes: Option<&'a Nodes>,
    labels: Vec<Label>,
    /// By each spelling met, and by its folded form.
    known: FastMap<String, usize>,
    /// By the bits of each number met as a label.
    numbered: FastMap<u64, usize>,
}

impl<'a> Numbering<'a> {
    pub fn new(nodes: Option<&'a Nodes>) -> Self {
        Self { nodes, labels: Vec::new(), known: FastMap::default(), numbered: FastMap::default() }
    }

    /// As `node`, but a label that was met before is not made again.
    pub fn node_at(&mut self, sheet: &Sheet, row: &Row, column: usize) -> Result<usize> {
        let known = match row.cell(column) {
            Cell::Text(text) => self.known.get(text.as_str()),
            Cell::Number(number) => self.numbered.get(&number.to_bits()),
            _ => None,
        };
        if let Some(&node) = known {
            return Ok(node);
        }
        let node = self.node(&sheet.label(row, column)?)?;
        if let Cell::Number(number) = row.cell(column) {
            self.numbered.insert(number.to_bits(), node);
        }
        Ok(node)
    }

    pub fn node(&mut self, label: &Label) -> Result<usize> {
        if let Some(&node) = self.known.get(&label.text) {
            return Ok(node);
        }
        let node = match self.nodes {
            Some(nodes) => nodes.find(&label.text).map_err(|problem| label.place.error(problem))?,
            None if self.labels.len() == MAX_NODES => {
                return Err(label.place.error(format!("the nodes exceed the limit of {MAX_NODES}")));
            }
            None => *self.known.entry(folded(&label.text)).or_insert_with(|| {
                self.labels.push(label.clone());
                self.labels.len() - 1
            }),
        };
        self.known.insert(label.text.clone(), node);
        Ok(node)
    }

    /// The nodes of a row or a column of labels, which names each once.
    pub fn distinct(&mut self, labels: &[Label]) -> Result<Vec<usize>> {
        let mut seen = HashSet::new();
        let once =
            |label: &Label| Some(self.node(label)?).filter(|&node| seen.insert(node)).ok_or_else(|| label.repeated());
        labels.iter().map(once).collect()
    }

    pub fn pair_name(&self, pair: [usize; 2]) -> String {
        let name = |node: usize| self.nodes.map_or_else(|| self.labels[node].text.clone(), |nodes| nodes.label(node));
        format!("`{}` to `{}`", name(pair[0]), name(pair[1]))
    }

    /// Call it once every label has its number.
    pub fn square(&self) -> Square {
        let size = self.nodes.map_or(self.labels.len(), |nodes| nodes.kept);
        Square { labels: self.nodes.is_none().then(|| self.labels.clone()), ..Square::new(size) }
    }
}

pub struct Square {
    size: usize,
    /// NaN where it is missing.
    cells: Vec<f64>,
    pub labels: Option<Vec<Label>>,
}

impl Square {
    pub fn new(size: usize) -> Self {
        Self { size, cells: vec![f64::NAN; size * size], labels: None }
    }

    /// `None` for a node that the instance drops.
    pub fn entry(&mut self, from: usize, to: usize) -> Option<&mut f64> {
        (from.max(to) < self.size).then(|| &mut self.cells[from * self.size + to])
    }

    fn back(&self, at: usize) -> f64 {
        self.cells[at % self.size * self.size + at / self.size]
    }

    /// Whether it matters which end of a pair is which.
    pub fn is_directed(&self, request: Request<'_>) -> bool {
        let differ = |a: f64, b: f64| if b.is_nan() { request.is_flow && a > 0.0 } else { a > b };
        (0..self.cells.len()).any(|at| differ(self.cells[at], self.back(at)))
    }

    /// Missing flows are zero in a `sparse` table. Another value is the way back's, if a sparse table shows no pair whose
    /// directions differ, or a grid no pair with both. The error is a pair that stays missing.
    pub fn finish(mut self, request: Request<'_>, is_sparse: bool, units: Vec<Unit>) -> Result<Array, [usize; 2]> {
        let size = self.size;
        let is_half = || (0..size * size).all(|at| at / size == at % size || (self.cells[at] + self.back(at)).is_nan());
        let is_mirrored = !request.is_flow && if is_sparse { !self.is_directed(request) } else { is_half() };
        for at in 0..self.cells.len() {
            self.cells[at] = match self.cells[at] {
                cell if !cell.is_nan() => cell,
                _ if at / size == at % size || (request.is_flow && is_sparse) => 0.0,
                _ if is_mirrored && !self.back(at).is_nan() => self.back(at),
                _ => return Err([at / size, at % size]),
            };
        }
        Ok(Array { cells: Matrix::from_cells(size, self.cells), labels: self.labels, is_partial: is_sparse, units })
    }
}
