//! A block while its rows come in, and the stock through which finished blocks share their data.

use std::collections::HashMap;
use std::hash::{BuildHasher, Hash, RandomState};
use std::sync::Arc;

use hublab_methods::linear::{Row, Variable};

use super::part::{Link, Part, Terms};
use crate::form::Form;

/// With the master's variables by their places there.
#[derive(Default)]
pub struct Draft {
    /// Each column's variable in the form.
    pub columns: Vec<usize>,
    terms: Vec<Terms>,
    sides: Vec<[f64; 2]>,
    couplings: Vec<Terms>,
    links: Vec<Link>,
    /// Each a column, whether it is an upper one, and its value.
    bounds: Vec<(usize, bool, f64)>,
}

/// Lists by the hash of their ends, which is quick to take. Of those with the same ends, the last is kept.
struct Shelf<T>(HashMap<u64, Arc<[T]>>, RandomState);

impl<T> Default for Shelf<T> {
    fn default() -> Self {
        Self(HashMap::new(), RandomState::new())
    }
}

impl<T> Shelf<T> {
    /// An earlier list whose items have the same keys, or this one.
    fn share<Key: Hash + Eq>(&mut self, list: Vec<T>, key: impl Fn(&T) -> Key) -> Arc<[T]> {
        let hash = self.1.hash_one((list.len(), list.first().map(&key), list.last().map(&key)));
        match self.0.get(&hash).filter(|known| known.iter().map(&key).eq(list.iter().map(&key))) {
            Some(known) => known.clone(),
            None => self.0.entry(hash).insert_entry(list.into()).get().clone(),
        }
    }
}

#[derive(Default)]
pub struct Stock {
    variables: Shelf<Variable>,
    bounds: Shelf<(f64, f64)>,
    terms: Shelf<Terms>,
    links: Shelf<Link>,
}

impl Draft {
    /// `terms` are by column, and `coupling` by place in the master.
    pub fn add(&mut self, terms: Terms, coupling: Terms, [lower, upper]: [f64; 2]) {
        let (&[(column, coefficient)], 0..=1) = (&terms[..], coupling.len()) else {
            self.terms.push(terms);
            self.sides.push([lower, upper]);
            return self.couplings.push(coupling);
        };
        for (side, is_upper) in
            [(lower, coefficient < 0.0), (upper, coefficient > 0.0)].into_iter().filter(|own| own.0.is_finite())
        {
            let constant = side / coefficient;
            match coupling.first() {
                Some(&(master, factor)) => {
                    let (column, master) = (column as u32, master as u32);
                    self.links.push(Link { column, master, is_upper, constant, slope: -factor / coefficient });
                }
                None => self.bounds.push((column, is_upper, constant)),
            }
        }
    }

    /// The part, and its `crossings` within the master's `bounds`.
    pub fn finish(mut self, form: &Form, bounds: &impl Fn(usize) -> (f64, f64), stock: &mut Stock) -> (Part, Vec<Row>) {
        let mut variables = Vec::from_iter(self.columns.iter().map(|&own| form.variables[own]));
        for &(column, is_upper, value) in &self.bounds {
            let Variable { lower, upper, .. } = &mut variables[column];
            if is_upper { *upper = upper.min(value) } else { *lower = lower.max(value) }
        }
        self.links.sort_by_key(|link| link.column);
        let (crossings, linked) = (self.crossings(&variables, bounds), self.localise());
        let implied = self.columns.iter().map(|&own| form.implied[own]).collect();
        let bits = |terms: &Terms| Vec::from_iter(terms.iter().map(|term| (term.0, term.1.to_bits())));
        self.columns.shrink_to_fit();
        let part = Part {
            columns: self.columns,
            variables: stock
                .variables
                .share(variables, |own| (own.is_integer(), [own.cost, own.lower, own.upper].map(f64::to_bits))),
            implied: stock.bounds.share(implied, |own| [own.0, own.1].map(f64::to_bits)),
            linked,
            terms: stock.terms.share(self.terms, bits),
            sides: self.sides,
            couplings: stock.terms.share(self.couplings, bits),
            links: stock.links.share(self.links, |own| {
                (own.column, own.master, own.is_upper, [own.constant, own.slope].map(f64::to_bits))
            }),
        };
        (part, crossings)
    }

    /// The master's rows that keep each lower bound under each upper one, where that is in doubt.
    fn crossings(&self, variables: &[Variable], bounds: &impl Fn(usize) -> (f64, f64)) -> Vec<Row> {
        let mut rows = Vec::new();
        for links in self.links.chunk_by(|a, b| a.column == b.column) {
            let variable = &variables[links[0].column as usize];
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
        rows
    }

    /// Numbers the master's variables among those that it depends on, and returns those.
    fn localise(&mut self) -> Vec<usize> {
        let coupled = self.couplings.iter().flatten().map(|term| term.0);
        let mut linked = Vec::from_iter(self.links.iter().map(|link| link.master as usize).chain(coupled));
        linked.sort_unstable();
        linked.dedup();
        linked.shrink_to_fit();
        let place = |master: usize| linked.partition_point(|&own| own < master);
        self.links.iter_mut().for_each(|link| link.master = place(link.master as usize) as u32);
        self.couplings.iter_mut().flatten().for_each(|term| term.0 = place(term.0));
        linked
    }
}
