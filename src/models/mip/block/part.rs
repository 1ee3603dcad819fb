//! A block's rows and columns, and how they move with the master.

use hublab_methods::linear::{Row, Variable};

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

/// A block's data, with its own numbering of its columns and of the master's variables.
#[derive(Default)]
pub struct Part {
    /// Each column's variable in the form.
    pub columns: Vec<usize>,
    pub variables: Vec<Variable>,
    /// Each of the master's variables that it depends on, by its place there.
    pub linked: Vec<usize>,
    pub rows: Vec<Row>,
    /// By row: the terms of the master, which move its sides.
    pub couplings: Vec<Vec<(usize, f64)>>,
    /// A row that only bounds one variable by one of the master's is no row here (Fischetti, Ljubić and Sinnl 2016).
    pub links: Vec<Link>,
}

impl Part {
    /// `terms` are by column, and `coupling` by place in the master.
    pub fn add(&mut self, terms: Vec<(usize, f64)>, coupling: Vec<(usize, f64)>, [lower, upper]: [f64; 2]) {
        let (&[(column, coefficient)], 0..=1) = (&terms[..], coupling.len()) else {
            self.rows.push(Row { terms, lower, upper });
            return self.couplings.push(coupling);
        };
        for (side, is_upper) in
            [(lower, coefficient < 0.0), (upper, coefficient > 0.0)].into_iter().filter(|own| own.0.is_finite())
        {
            let (variable, constant) = (&mut self.variables[column], side / coefficient);
            match coupling.first() {
                Some(&(master, factor)) => {
                    self.links.push(Link {
                        column: column as u32,
                        master: master as u32,
                        is_upper,
                        constant,
                        slope: -factor / coefficient,
                    });
                }
                None if is_upper => variable.upper = variable.upper.min(constant),
                None => variable.lower = variable.lower.max(constant),
            }
        }
    }

    /// Its rows and then its links, each as a row over its columns and the terms that the master adds to that.
    pub fn rules(&self) -> impl Iterator<Item = (Row, Vec<(usize, f64)>)> {
        let of_link = |link: &Link| {
            let side = if link.is_upper { Row::at_most } else { Row::at_least };
            (side([(link.column as usize, 1.0)], link.constant), vec![(link.master as usize, -link.slope)])
        };
        self.rows.iter().cloned().zip(self.couplings.iter().cloned()).chain(self.links.iter().map(of_link))
    }

    /// The master's rows that keep each lower bound under each upper one, where that is in doubt.
    pub fn crossings(&self, bounds: &impl Fn(usize) -> (f64, f64), rows: &mut Vec<Row>) {
        for links in self.links.chunk_by(|a, b| a.column == b.column) {
            let variable = &self.variables[links[0].column as usize];
            let of_side = |is_upper: bool| {
                let moving = links.iter().filter(move |link| link.is_upper == is_upper);
                let fixed =
                    Some(if is_upper { variable.upper } else { variable.lower }).filter(|bound| bound.is_finite());
                moving
                    .map(|link| (link.constant, Some((link.master as usize, link.slope))))
                    .chain(fixed.map(|bound| (bound, None)))
            };
            for (low, high) in of_side(false).flat_map(|low| of_side(true).map(move |high| (low, high))) {
                let terms = low.1.into_iter().chain(high.1.map(|(master, slope)| (master, -slope)));
                let row = Row::at_most(terms, high.0 - low.0);
                if row.range(bounds).1 > row.upper && (low.1.is_some() || high.1.is_some()) {
                    rows.push(row);
                }
            }
        }
    }

    /// Numbers the master's variables among those that it depends on.
    pub fn localise(&mut self) {
        let coupled = self.couplings.iter().flatten().map(|term| term.0);
        self.linked = self.links.iter().map(|link| link.master as usize).chain(coupled).collect();
        self.linked.sort_unstable();
        self.linked.dedup();
        self.linked.shrink_to_fit();
        let place = |master: usize| self.linked.partition_point(|&own| own < master);
        self.links.iter_mut().for_each(|link| link.master = place(link.master as usize) as u32);
        self.couplings.iter_mut().flatten().for_each(|term| term.0 = place(term.0));
    }
}
