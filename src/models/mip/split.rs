//! Splits a program into its master and the independent blocks that are left once the master is fixed.

use std::collections::HashSet;

use hublab_methods::Clock;
use hublab_methods::linear::Row;

use super::block::{Block, Part};
use super::form::Form;
use super::units::root;

/// Beyond this many blocks that need an LP, neighbours share one, since each takes memory.
const MOST_LPS: usize = 2048;

pub struct Split {
    /// The master's variables in the form.
    pub master: Vec<usize>,
    /// Its own rows, by places in `master`, with those that keep the blocks' bounds from crossing.
    pub rows: Vec<Row>,
    pub blocks: Vec<Block>,
    /// How many independent blocks there are, before any share an LP.
    pub found: usize,
    is_shared: bool,
}

/// By variable: its block, if it is in one. Also how many blocks there are, and how many are independent.
fn components(rows: &[&Row], is_outside: &[bool]) -> (Vec<usize>, usize, usize) {
    let mut parents = Vec::from_iter(0..is_outside.len());
    let inner =
        |row: &'_ Row| Vec::from_iter(row.terms.iter().map(|term| term.0).filter(|&variable| !is_outside[variable]));
    for inner in rows.iter().map(|row| inner(row)) {
        for pair in inner.windows(2) {
            let [one, other] = [pair[0], pair[1]].map(|variable| root(&mut parents, variable));
            parents[one.max(other)] = one.min(other);
        }
    }
    let mut row_counts = vec![0; parents.len()];
    for (row, inner) in rows
        .iter()
        .map(|row| (row, inner(row)))
        .filter(|(row, inner)| !inner.is_empty() && (inner.len() > 1 || row.terms.len() > 2))
    {
        row_counts[root(&mut parents, inner[0])] += usize::from(row.lower.is_finite() || row.upper.is_finite());
    }
    let roots: Vec<usize> =
        (0..parents.len()).filter(|&variable| !is_outside[variable] && parents[variable] == variable).collect();
    let sharing = roots.iter().filter(|&&own| row_counts[own] > 1).count().div_ceil(MOST_LPS);
    let (mut block_of, mut count, mut shared) = (vec![usize::MAX; parents.len()], 0, (0, 0));
    for &own in &roots {
        let is_joining = row_counts[own] > 1 && shared.1 % sharing > 0;
        block_of[own] = if is_joining { shared.0 } else { count };
        count += usize::from(!is_joining);
        if row_counts[own] > 1 {
            shared = (block_of[own], shared.1 + 1);
        }
    }
    (0..parents.len())
        .filter(|&variable| !is_outside[variable])
        .for_each(|variable| block_of[variable] = block_of[root(&mut parents, variable)]);
    (block_of, count, roots.len())
}

impl Split {
    pub fn new(form: &Form, is_master: &[bool]) -> Self {
        Self::of_rows(form, is_master, &Vec::from_iter(&form.program.rows))
    }

    /// Without the rows in which the master limits a sum, such as capacities. The blocks may then fall apart further.
    pub fn relaxed(form: &Form, is_master: &[bool]) -> Self {
        let is_kept = |row: &&Row| {
            let masters = row.terms.iter().filter(|term| is_master[term.0]).count();
            masters == 0 || row.terms.len() <= masters + 1
        };
        Self::of_rows(form, is_master, &Vec::from_iter(form.program.rows.iter().filter(is_kept)))
    }

    /// Before the first solves: of scenarios that are alike, one is solved and the others start from it.
    pub fn share_bases(&mut self, design: &[f64], clock: Clock) {
        if !std::mem::replace(&mut self.is_shared, true) {
            for (first, others) in self.blocks.chunk_by_mut(Block::is_like).filter_map(<[Block]>::split_first_mut) {
                (!others.is_empty()).then(|| first.solve(design, clock));
                others.iter_mut().for_each(|block| block.start_from(first));
            }
        }
    }

    fn of_rows(form: &Form, is_master: &[bool], all: &[&Row]) -> Self {
        let variables = &form.program.variables;
        // A fixed variable joins nothing, however many rows it stands in.
        let is_fixed = |variable: usize| !is_master[variable] && variables[variable].lower == variables[variable].upper;
        let is_outside: Vec<bool> =
            (0..variables.len()).map(|variable| is_master[variable] || is_fixed(variable)).collect();
        let (block_of, count, found) = components(all, &is_outside);
        let (mut master, mut parts, mut place) =
            (Vec::new(), Vec::from_iter((0..count).map(|_| Part::default())), vec![0; variables.len()]);
        for variable in (0..variables.len()).filter(|&variable| !is_fixed(variable)) {
            let list = if is_master[variable] { &mut master } else { &mut parts[block_of[variable]].columns };
            place[variable] = list.len();
            list.push(variable);
        }
        parts
            .iter_mut()
            .for_each(|part| part.variables = part.columns.iter().map(|&variable| variables[variable]).collect());
        let mut rows = Vec::new();
        for row in all.iter().filter(|row| row.lower.is_finite() || row.upper.is_finite()) {
            let among = |is_wanted: &dyn Fn(usize) -> bool| {
                Vec::from_iter(row.terms.iter().filter(|term| is_wanted(term.0)).map(|term| (place[term.0], term.1)))
            };
            let fixed: f64 =
                row.terms.iter().filter(|term| is_fixed(term.0)).map(|term| term.1 * variables[term.0].lower).sum();
            let (coupling, [lower, upper]) = (among(&|own| is_master[own]), [row.lower - fixed, row.upper - fixed]);
            match row.terms.iter().find(|term| !is_outside[term.0]) {
                Some(term) => parts[block_of[term.0]].add(among(&|own| !is_outside[own]), coupling, [lower, upper]),
                None if coupling.is_empty() => {}
                None => rows.push(Row { terms: coupling, lower, upper }),
            }
        }
        let bounds = |place: usize| (variables[master[place]].lower, variables[master[place]].upper);
        for part in &mut parts {
            part.links.sort_by_key(|link| link.column);
            part.crossings(&bounds, &mut rows);
            part.localise();
        }
        // Each scenario may repeat a row of the master.
        let mut seen = HashSet::new();
        let bits = |row: &Row| Vec::from_iter(row.terms.iter().map(|term| (term.0, term.1.to_bits())));
        rows.retain(|row| seen.insert((bits(row), [row.lower, row.upper].map(f64::to_bits))));
        // Scenarios of one kind stand together, so that they can share a θ.
        parts.sort_by(|one, other| {
            (one.rows.len() > 1).then_some(&one.linked).cmp(&(other.rows.len() > 1).then_some(&other.linked))
        });
        Self {
            blocks: parts.into_iter().map(|part| Block::new(part, form)).collect(),
            master,
            rows,
            found,
            is_shared: false,
        }
    }
}
