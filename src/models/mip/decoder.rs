//! Turns wished-for values of the master's variables into a design that meets the rows, as far as is known.
//!
//! Each variable in turn gets the value nearest its wish that propagation allows, so "choose one" and "choose p" rows stay
//! intact. What that leaves broken is repaired. Every feasibility cut that a block gives is kept as a further row.

use hublab_methods::Rng;
use hublab_methods::linear::{Row, Variable};

use super::completion::Completion;
use super::propagation::Propagator;
use super::repair::Repairer;
use super::tightening::least_term;

/// Up to this many terms, bounds are propagated through the blocks too. Beyond, that takes longer than their LPs.
const MOST_PROPAGATED: usize = 10_000;
/// Learnt rows may have this many terms in all, since each decoding reads them.
const MOST_LEARNT: usize = 50_000;
/// A repair's moves: these, and some for each variable up to a limit.
const REPAIR_STEPS: usize = 200;
const MOST_REPAIR_STEPS: usize = 5000;

pub struct Decoder {
    propagator: Propagator,
    pub repairer: Repairer,
    /// Each of the master's variables in the propagator.
    places: Vec<usize>,
    learnt: usize,
}

impl Decoder {
    pub fn new(completion: &Completion<'_>) -> Self {
        let (form, split) = (completion.model.form(), &completion.split);
        let is_small = form.term_count <= MOST_PROPAGATED;
        let all: Vec<Variable> = form
            .variables
            .iter()
            .zip(&form.implied)
            .filter(|_| is_small)
            .map(|(own, &bounds)| own.within(bounds))
            .collect();
        let mut decoder = Self {
            propagator: Propagator::new(if is_small { &all } else { &completion.variables }),
            repairer: Repairer::new(&completion.variables),
            places: if is_small { split.master.clone() } else { (0..split.master.len()).collect() },
            learnt: 0,
        };
        let all = Vec::from_iter(form.rows().take_while(|_| is_small));
        (if is_small { &all } else { &split.rows }).iter().for_each(|row| decoder.propagator.add(row));
        split.rows.iter().for_each(|row| decoder.repairer.add(row.clone()));
        // What a block's row asks of the master, whatever the block does.
        for part in split.blocks.iter().map(|block| &block.part) {
            for (terms, coupling, [lower, upper]) in part.rows().filter(|own| !own.1.is_empty()) {
                let reach = |sign: f64| {
                    terms.iter().map(|term| least_term(sign * term.1, form.implied[part.columns[term.0]])).sum::<f64>()
                };
                let linked = coupling.iter().map(|term| (part.linked[term.0], term.1));
                let own = Row::between(lower + reach(-1.0), linked, upper - reach(1.0));
                let (least, most) =
                    own.range(|master| (completion.variables[master].lower, completion.variables[master].upper));
                if least < own.lower || most > own.upper {
                    decoder.repairer.add(own);
                }
            }
        }
        decoder
    }

    pub fn learn(&mut self, row: Row) {
        if self.learnt < MOST_LEARNT {
            self.learnt += row.terms.len() + 1;
            self.propagator
                .add(&Row { terms: row.terms.iter().map(|term| (self.places[term.0], term.1)).collect(), ..row });
            self.repairer.add(row);
        }
    }

    /// The integers in `order` get their wishes first. The others keep their values.
    pub fn decode(&mut self, design: &mut [f64], order: &[usize], rng: &mut Rng) {
        let start = self.propagator.mark();
        for &master in order {
            let place = self.places[master];
            let (lower, upper) = self.propagator.bounds[place];
            let wish = design[master].round().clamp(lower, upper);
            let options = [wish, wish + 1.0, wish - 1.0, lower, upper];
            let mut options = options.into_iter().enumerate().filter(|&(at, value)| {
                (lower..=upper).contains(&value) && value.is_finite() && !options[..at].contains(&value)
            });
            let allowed = options.find(|&(_, value)| lower == upper || self.propagator.restrict(place, (value, value)));
            design[master] = allowed.map_or(wish, |own| own.1) + 0.0;
        }
        self.propagator.undo(start);
        self.repairer.repair(design, (REPAIR_STEPS + 2 * design.len()).min(MOST_REPAIR_STEPS), rng);
    }
}
