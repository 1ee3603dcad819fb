//! Splits a program into its master and the independent blocks that are left once the master is fixed.

use std::collections::HashSet;

use hublab_methods::Clock;
use hublab_methods::linear::Row;

use super::block::{Block, Draft, Stock};
use super::form::Form;
use super::units::{join, root};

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

/// The variables that rows connect with one.
#[derive(Clone, Copy, Default)]
pub struct Component {
    pub first: usize,
    /// Only the first has these: the rows that do more than bound a variable, and all rows.
    true_rows: u32,
    rows: u32,
}

/// By variable.
pub fn components(rows: impl Iterator<Item = Row>, is_outside: &[bool]) -> Vec<Component> {
    let (mut parents, mut all) = (Vec::from_iter(0..is_outside.len()), vec![Component::default(); is_outside.len()]);
    for row in rows {
        let mut inner = row.terms.iter().map(|term| term.0).filter(|&variable| !is_outside[variable]);
        let Some(first) = inner.next() else { continue };
        let others = inner.map(|other| join(&mut parents, first, other)).count();
        all[first].true_rows += u32::from(others > 0 || row.terms.len() > 2);
        all[first].rows += 1;
    }
    for variable in 0..all.len() {
        let (first, own) = (root(&mut parents, variable), std::mem::take(&mut all[variable]));
        all[variable].first = first;
        all[first].true_rows += own.true_rows;
        all[first].rows += own.rows;
    }
    all
}

/// By variable: its block, if it is in one. Also each block's count of rows, and how many blocks are independent.
fn blocks(rows: impl Iterator<Item = Row>, is_outside: &[bool]) -> (Vec<usize>, Vec<u32>, usize) {
    let all = components(rows, is_outside);
    let firsts = Vec::from_iter((0..all.len()).filter(|&own| !is_outside[own] && all[own].first == own));
    let needs_lp = |own: usize| all[own].true_rows > 1;
    let sharing = firsts.iter().filter(|&&own| needs_lp(own)).count().div_ceil(MOST_LPS);
    let (mut block_of, mut row_counts, mut shared) = (vec![usize::MAX; all.len()], Vec::new(), (0, 0));
    for &own in &firsts {
        let is_joining = needs_lp(own) && shared.1 % sharing > 0;
        block_of[own] = if is_joining { shared.0 } else { row_counts.len() };
        row_counts.extend((!is_joining).then_some(0));
        row_counts[block_of[own]] += all[own].rows;
        if needs_lp(own) {
            shared = (block_of[own], shared.1 + 1);
        }
    }
    (all.iter().map(|own| block_of[own.first]).collect(), row_counts, firsts.len())
}

impl Split {
    pub fn new(form: &Form, is_master: &[bool]) -> Self {
        Self::of_rows(form, is_master, |_| true)
    }

    /// Without the rows in which the master limits a sum, such as capacities. The blocks may then fall apart further.
    pub fn relaxed(form: &Form, is_master: &[bool]) -> Self {
        Self::of_rows(form, is_master, |row| {
            let masters = row.terms.iter().filter(|term| is_master[term.0]).count();
            masters == 0 || row.terms.len() <= masters + 1
        })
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

    /// A block is finished at its last row, so that scenarios which are alike never hold a matrix each.
    fn of_rows(form: &Form, is_master: &[bool], is_kept: impl Fn(&Row) -> bool) -> Self {
        let (variables, all) = (&form.variables, || form.rows().filter(|row| row.binds() && is_kept(row)));
        // A fixed variable joins nothing, however many rows it stands in.
        let is_fixed = |variable: usize| !is_master[variable] && variables[variable].lower == variables[variable].upper;
        let is_outside: Vec<bool> =
            (0..variables.len()).map(|variable| is_master[variable] || is_fixed(variable)).collect();
        let (block_of, mut rows_left, found) = blocks(all(), &is_outside);
        let (mut master, mut drafts, mut place) =
            (Vec::new(), Vec::from_iter(rows_left.iter().map(|_| Draft::default())), vec![0; variables.len()]);
        for variable in (0..variables.len()).filter(|&variable| !is_fixed(variable)) {
            let list = if is_master[variable] { &mut master } else { &mut drafts[block_of[variable]].columns };
            place[variable] = list.len();
            list.push(variable);
        }
        let bounds = |place: usize| (variables[master[place]].lower, variables[master[place]].upper);
        let (mut rows, mut stock, mut finished) =
            (Vec::new(), Stock::default(), Vec::from_iter(drafts.iter().map(|_| None)));
        for row in all() {
            let among = |is_wanted: &dyn Fn(usize) -> bool| {
                Vec::from_iter(row.terms.iter().filter(|term| is_wanted(term.0)).map(|term| (place[term.0], term.1)))
            };
            let fixed: f64 =
                row.terms.iter().filter(|term| is_fixed(term.0)).map(|term| term.1 * variables[term.0].lower).sum();
            let (coupling, [lower, upper]) = (among(&|own| is_master[own]), [row.lower - fixed, row.upper - fixed]);
            let Some(block) = row.terms.iter().find(|term| !is_outside[term.0]).map(|term| block_of[term.0]) else {
                rows.extend((!coupling.is_empty()).then_some(Row { terms: coupling, lower, upper }));
                continue;
            };
            drafts[block].add(among(&|own| !is_outside[own]), coupling, [lower, upper]);
            rows_left[block] -= 1;
            if rows_left[block] == 0 {
                finished[block] = Some(std::mem::take(&mut drafts[block]).finish(form, &bounds, &mut stock));
            }
        }
        let mut parts = Vec::with_capacity(drafts.len());
        for (finished, draft) in finished.into_iter().zip(drafts) {
            let (part, crossings) = finished.unwrap_or_else(|| draft.finish(form, &bounds, &mut stock));
            parts.push(part);
            rows.extend(crossings);
        }
        // Each scenario may repeat a row of the master.
        let mut seen = HashSet::new();
        let bits = |row: &Row| Vec::from_iter(row.terms.iter().map(|term| (term.0, term.1.to_bits())));
        rows.retain(|row| seen.insert((bits(row), [row.lower, row.upper].map(f64::to_bits))));
        // Scenarios of one kind stand together, so that they can share a θ.
        parts.sort_by(|one, other| {
            (one.sides.len() > 1).then_some(&one.linked).cmp(&(other.sides.len() > 1).then_some(&other.linked))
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
