//! A block's rows and columns, and how they move with the master.

use std::sync::Arc;

use hublab_methods::linear::{Row, Variable};

pub type Terms = Vec<(usize, f64)>;

/// A bound on a block's variable that moves with one of the master's: `constant + slope · value`.
#[derive(Clone, Copy)]
pub struct Link {
    pub column: u32,
    /// Among the block's `linked` variables.
    pub master: u32,
    pub is_upper: bool,
    pub constant: f64,
    pub slope: f64,
}

/// A block's data, with its own numbering of its columns and of the master's variables. Scenarios share what is alike.
#[derive(Default)]
pub struct Part {
    /// Each column's variable in the form.
    pub columns: Vec<usize>,
    pub variables: Arc<[Variable]>,
    /// By column, for where a bound is infinite.
    pub implied: Arc<[(f64, f64)]>,
    /// Each of the master's variables that it depends on, by its place there.
    pub linked: Vec<usize>,
    /// By row.
    pub terms: Arc<[Terms]>,
    pub sides: Vec<[f64; 2]>,
    /// By row: the terms of the master, which move its sides.
    pub couplings: Arc<[Terms]>,
    /// A row that only bounds one variable by one of the master's is no row here (Fischetti, Ljubić and Sinnl 2016).
    pub links: Arc<[Link]>,
}

impl Part {
    /// Each as its terms, its coupling and its sides.
    pub fn rows(&self) -> impl Iterator<Item = (&Terms, &Terms, [f64; 2])> {
        self.terms
            .iter()
            .zip(&*self.couplings)
            .zip(&self.sides)
            .map(|((terms, coupling), &sides)| (terms, coupling, sides))
    }

    /// Its rows without the master's terms, between these sides.
    pub fn rows_between(&self, sides: &[[f64; 2]]) -> Vec<Row> {
        self.terms
            .iter()
            .zip(sides)
            .map(|(terms, &[lower, upper])| Row { terms: terms.clone(), lower, upper })
            .collect()
    }

    /// Its rows and then its links, each as a row over its columns and the terms that the master adds to that.
    pub fn rules(&self) -> impl Iterator<Item = (Row, Terms)> {
        let of_link = |link: &Link| {
            let side = if link.is_upper { Row::at_most } else { Row::at_least };
            (side([(link.column as usize, 1.0)], link.constant), vec![(link.master as usize, -link.slope)])
        };
        let rows = self.rows_between(&self.sides).into_iter();
        rows.zip(self.couplings.iter().cloned()).chain(self.links.iter().map(of_link))
    }
}
