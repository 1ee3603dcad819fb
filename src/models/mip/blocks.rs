//! Splits a program into its master and the independent blocks that are left once the master is fixed.

use hublab_methods::linear::{Row, Variable};

use super::block::Block;
use super::form::Form;
use super::units::root;

/// Beyond this many blocks that need an LP, neighbours share one, since each takes memory.
const MOST_LPS: usize = 2048;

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

pub struct Split {
    /// The master's variables in the form.
    pub master: Vec<usize>,
    /// Its own rows, by places in `master`, with those that keep the blocks' bounds from crossing.
    pub rows: Vec<Row>,
    pub blocks: Vec<Block>,
    /// How many independent blocks there are, before any share an LP.
    pub found: usize,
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

impl Part {
    /// `terms` are by column, and `coupling` by place in the master.
    fn add(&mut self, terms: Vec<(usize, f64)>, coupling: Vec<(usize, f64)>, [lower, upper]: [f64; 2]) {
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

    /// The master's rows that keep each lower bound under each upper one, where that is in doubt.
    fn crossings(&self, bounds: &impl Fn(usize) -> (f64, f64), rows: &mut Vec<Row>) {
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
                let most: f64 = terms
                    .clone()
                    .filter(|term| term.1 != 0.0)
                    .map(|term| -super::tightening::least_term(-term.1, bounds(term.0)))
                    .sum();
                if most > high.0 - low.0 && (low.1.is_some() || high.1.is_some()) {
                    rows.push(Row::at_most(terms, high.0 - low.0));
                }
            }
        }
    }

    /// Numbers the master's variables among those that it depends on.
    fn localise(&mut self) {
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
        Self { blocks: parts.into_iter().map(|part| Block::new(part, form)).collect(), master, rows, found }
    }
}
