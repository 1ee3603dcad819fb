//! Finds a program's first stage in its matrix: a few variables without which it falls into many blocks.
//!
//! A variable that links blocks stands in more rows than those inside one. So the variables are put back by their count
//! of rows, the fewest first, and those still out at the best moment are the first stage. No name or order matters.

use hublab_methods::linear::Row;

use super::decomposition::make_staircases;
use super::form::Form;
use super::split::components;
use super::units::root;

/// A first stage other than the integers must cut the work by this factor.
const LEAST_GAIN: f64 = 4.0;
/// A block this many times smaller than a typical one belongs to the first stage, if all such have at most so many
/// times its variables.
const SMALLNESS: usize = 4;
const MOST_ABSORBED: usize = 5;
/// It must also leave so many blocks. Those of an LP, or with integers, need so many variables for each of the master's.
const LEAST_BLOCKS: f64 = 8.0;
const LEAST_RATIO: f64 = 20.0;
/// The rounds of cuts that any decomposition gets, and those for each unit of its promise.
const LEAST_ROUNDS: f64 = 40.0;
const ROUNDS_FOR_PROMISE: f64 = 16.0;
/// The rounds that scenarios get while their gap is wide.
const PATIENCE: f64 = 2000.0;

pub struct Stages {
    /// By variable of the form.
    pub is_master: Vec<bool>,
    masters: usize,
    /// The variables of each block.
    sizes: Vec<usize>,
}

/// The blocks that some of the variables make, as those are added.
struct Forest<'a> {
    rows_of: &'a [Vec<u32>],
    parents: Vec<usize>,
    /// By root.
    sizes: Vec<usize>,
    /// By row: a variable of it that has been added.
    members: Vec<Option<usize>>,
    sum_of_squares: f64,
}

impl<'a> Forest<'a> {
    fn new(rows_of: &'a [Vec<u32>], rows: usize) -> Self {
        let (parents, sizes) = (Vec::from_iter(0..rows_of.len()), vec![0; rows_of.len()]);
        Self { rows_of, parents, sizes, members: vec![None; rows], sum_of_squares: 0.0 }
    }

    fn add(&mut self, variable: usize) {
        self.sizes[variable] = 1;
        self.sum_of_squares += 1.0;
        for &row in &self.rows_of[variable] {
            let member = *self.members[row as usize].get_or_insert(variable);
            let [kept, joining] = [member, variable].map(|own| root(&mut self.parents, own));
            if kept != joining {
                self.sum_of_squares += 2.0 * self.sizes[kept] as f64 * self.sizes[joining] as f64;
                self.parents[joining] = kept;
                self.sizes[kept] += std::mem::take(&mut self.sizes[joining]);
            }
        }
    }
}

struct Matrix<'a> {
    form: &'a Form,
    rows_of: Vec<Vec<u32>>,
    /// The variables that are not fixed, by their count of rows.
    order: Vec<usize>,
}

impl<'a> Matrix<'a> {
    fn new(form: &'a Form) -> Self {
        let (variables, mut rows_of) = (&form.variables, vec![Vec::new(); form.variables.len()]);
        for (index, row) in (0..).zip(form.rows()).filter(|own| own.1.binds()) {
            row.terms.iter().for_each(|term| rows_of[term.0].push(index));
        }
        let mut order = Vec::from_iter((0..variables.len()).filter(|&own| variables[own].lower < variables[own].upper));
        order.sort_by_key(|&own| (rows_of[own].len(), variables[own].is_integer()));
        Self { form, rows_of, order }
    }

    fn forest(&self, is_master: &[bool]) -> Forest<'_> {
        let mut forest = Forest::new(&self.rows_of, self.form.row_count());
        self.order.iter().filter(|&&own| !is_master[own]).for_each(|&own| forest.add(own));
        forest
    }

    /// The best first stage that holds the flagged variables.
    fn sweep(&self, mut is_master: Vec<bool>) -> Stages {
        let order = Vec::from_iter(self.order.iter().copied().filter(|&own| !is_master[own]));
        let rank = |own: usize| (self.rows_of[own].len(), self.form.variables[own].is_integer());
        let (mut forest, mut added) = (Forest::new(&self.rows_of, self.form.row_count()), 0);
        let mut best = (f64::INFINITY, 0);
        for alike in order.chunk_by(|&one, &other| rank(one) == rank(other)) {
            alike.iter().for_each(|&own| forest.add(own));
            added += alike.len();
            let work = ((self.order.len() - added) as f64).powi(2) + forest.sum_of_squares;
            if work <= best.0 {
                best = (work, added);
            }
        }
        order[best.1..].iter().for_each(|&own| is_master[own] = true);
        self.absorb_small_blocks(&mut is_master);
        Stages::new(self.form, is_master)
    }

    /// Some of the first stage, such as a set-up beside its quantity, stands in no row of a scenario.
    fn absorb_small_blocks(&self, is_master: &mut [bool]) {
        let mut forest = self.forest(is_master);
        let inner = Vec::from_iter(self.order.iter().copied().filter(|&own| !is_master[own]));
        let sizes = Vec::from_iter(inner.iter().map(|&own| forest.sizes[root(&mut forest.parents, own)]));
        let typical = if sizes.is_empty() { 0 } else { *sizes.clone().select_nth_unstable(sizes.len() / 2).1 };
        let small =
            Vec::from_iter(inner.iter().zip(&sizes).filter(|own| SMALLNESS * own.1 <= typical).map(|own| *own.0));
        if small.len() <= MOST_ABSORBED * (self.order.len() - inner.len()) {
            small.into_iter().for_each(|own| is_master[own] = true);
        }
    }
}

/// Integers can stay in the blocks if the master's designs can be excluded one by one, or its tenders branched on.
fn admits_integers(form: &Form, is_master: &[bool]) -> bool {
    form.is_binary(is_master) || make_staircases(form, is_master)
}

impl Stages {
    fn new(form: &Form, is_master: Vec<bool>) -> Self {
        let is_free = Vec::from_iter(form.variables.iter().map(|own| own.lower < own.upper));
        let is_outside =
            Vec::from_iter(is_master.iter().zip(&is_free).map(|(is_master, is_free)| *is_master || !is_free));
        let mut sizes = vec![0; is_free.len()];
        let components = components(form.rows().filter(Row::binds), &is_outside);
        components.iter().zip(&is_outside).filter(|own| !own.1).for_each(|own| sizes[own.0.first] += 1);
        sizes.retain(|&size| size > 0);
        Self { masters: is_master.iter().zip(is_free).filter(|own| *own.0 && own.1).count(), is_master, sizes }
    }

    /// The integers, unless a continuous first stage or integer recourse makes far smaller blocks.
    pub fn find(form: &Form) -> Self {
        let (matrix, integers) = (Matrix::new(form), form.integer_flags());
        let has_integers = integers.contains(&true);
        let mixed = Some(matrix.sweep(integers.clone()))
            .filter(|own| own.has_shape(if has_integers { 1.0 } else { LEAST_RATIO }));
        let any = has_integers.then(|| matrix.sweep(vec![false; integers.len()]));
        let any =
            any.filter(|own| own.masters > 0 && own.has_shape(LEAST_RATIO) && admits_integers(form, &own.is_master));
        let is_better = |best: &Self, own: &Self| {
            // A master's tree grows far faster than its square.
            let has_small_master = LEAST_GAIN * own.masters as f64 <= best.masters as f64;
            LEAST_GAIN * own.work() <= best.work() || (has_small_master && own.work() <= LEAST_GAIN * best.work())
        };
        let better = |best: Self, own: Self| if is_better(&best, &own) { own } else { best };
        mixed.into_iter().chain(any).fold(Self::new(form, integers), better)
    }

    pub fn given(form: &Form, mut is_master: Vec<bool>) -> Self {
        if !admits_integers(form, &is_master) {
            is_master.iter_mut().zip(form.integer_flags()).for_each(|(own, is_integer)| *own |= is_integer);
        }
        Self::new(form, is_master)
    }

    /// Solving takes about the square of a program's size.
    fn work(&self) -> f64 {
        self.sizes.iter().chain([&self.masters]).map(|&size| (size as f64).powi(2)).sum()
    }

    /// The blocks' variables for each of the master's, and how many blocks as large as the largest they would fill.
    fn shape(&self) -> (f64, f64) {
        let inner = self.sizes.iter().sum::<usize>() as f64;
        (inner / self.masters.max(1) as f64, inner / self.sizes.iter().copied().max().unwrap_or(1) as f64)
    }

    fn has_shape(&self, least_ratio: f64) -> bool {
        let (ratio, blocks) = self.shape();
        ratio >= least_ratio && blocks >= LEAST_BLOCKS
    }

    /// The smaller the master and the blocks are beside the whole, the more rounds take as long as HiGHS would.
    pub fn most_rounds(&self) -> f64 {
        let (ratio, blocks) = self.shape();
        (ROUNDS_FOR_PROMISE * ratio * blocks.sqrt()).max(LEAST_ROUNDS)
    }

    pub fn patience(&self) -> f64 {
        if self.shape().1 >= LEAST_BLOCKS && self.sizes.iter().any(|&size| size as f64 >= LEAST_RATIO) {
            PATIENCE
        } else {
            0.0
        }
    }

    pub fn indivisibility(&self) -> Option<&'static str> {
        match (self.masters, self.sizes.len()) {
            (0, _) => Some("no few variables link the rest"),
            (_, 0) => Some("every variable would be in the master"),
            _ => None,
        }
    }
}
