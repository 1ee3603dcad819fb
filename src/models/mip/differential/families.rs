//! Small random programs with whole numbers, written as people write them.

use hublab_methods::Rng;
use hublab_methods::linear::{Domain, Program, Row};
use rand::RngExt;

const NONE: f64 = f64::INFINITY;

pub type Family = (&'static str, fn(&mut Draft));

pub const FAMILIES: [Family; 7] = [
    ("network design", network_design),
    ("lot sizing", lot_sizing),
    ("either-or", either_or),
    ("scheduling", scheduling),
    ("facility location", facility_location),
    ("logic", logic),
    ("dense", dense),
];

pub struct Draft {
    pub program: Program,
    pub semis: Vec<usize>,
    /// How many of the first variables are a first stage that the method is told of.
    pub first_stage: usize,
    pub rng: Rng,
    /// Demands and fixed costs are multiples of this.
    lot: f64,
    /// The big-M of most rows.
    big: f64,
    /// The upper bound of an amount that has none.
    far: f64,
}

impl Draft {
    pub fn new(rng: Rng) -> Self {
        let mut draft =
            Self { program: Program::default(), semis: Vec::new(), first_stage: 0, rng, lot: 0.0, big: 0.0, far: 0.0 };
        draft.lot = draft.pick(&[1.0, 1.0, 100.0]);
        draft.big = draft.pick(&[1e4, 1e6, 1e6, 1e7, 1e8, 1e9, 1e10]);
        draft.far = draft.pick(&[NONE, NONE, NONE, NONE, 1e5, 1e9]);
        draft.program.offset = draft.pick(&[0.0, 0.0, 250.0, -1000.0]);
        draft
    }

    pub fn pick<T: Copy>(&mut self, options: &[T]) -> T {
        options[self.rng.random_range(0..options.len())]
    }

    fn draw(&mut self, low: i32, high: i32) -> f64 {
        f64::from(self.rng.random_range(low..=high))
    }

    fn lots(&mut self, low: i32, high: i32) -> f64 {
        self.lot * self.draw(low, high)
    }

    fn chance(&mut self, share: f64) -> bool {
        self.rng.random_bool(share)
    }

    fn big(&mut self) -> f64 {
        if self.chance(0.85) { self.big } else { self.pick(&[25.0 * self.lot, 1e6, 1e9]) }
    }

    fn switch(&mut self, low: i32, high: i32) -> usize {
        let cost = self.lots(low, high);
        self.program.binary("x", &[self.program.variables.len()], cost, 0)
    }

    fn amount(&mut self, low: i32, high: i32, is_whole: bool) -> usize {
        let (cost, domain) =
            (self.draw(low, high), if is_whole { Domain::Integer { priority: 0 } } else { Domain::Continuous });
        self.program.add("x", &[self.program.variables.len()], cost, self.far, domain)
    }

    /// The amounts are zero unless the switch is on.
    fn link(&mut self, amounts: &[usize], switch: usize) {
        let big = self.big();
        self.program.require(Row::at_most(amounts.iter().map(|&own| (own, 1.0)).chain([(switch, -big)]), 0.0));
    }

    /// `Σ terms ≥ side` if the switch is as `is_on` says.
    fn require_if(&mut self, switch: usize, is_on: bool, terms: &[(usize, f64)], side: f64) {
        let big = self.big();
        let (own, side) = if is_on { (-big, side - big) } else { (big, side) };
        self.program.require(Row::at_least(terms.iter().copied().chain([(switch, own)]), side));
    }
}

fn network_design(draft: &mut Draft) {
    let (goods, dearest) = (draft.draw(1, 3) as usize, draft.pick(&[0, 7, 7, 7]));
    let is_whole = goods == 1 && draft.chance(0.3);
    let mut balances = vec![vec![Vec::new(); 4]; goods];
    for link in 0..draft.draw(5, 6) as usize {
        let (from, step) = (link % 4, if link < 3 { 1 } else { draft.pick(&[1, 1, 2, 3]) });
        let flows = Vec::from_iter((0..goods).map(|_| draft.amount(dearest.min(1), dearest, is_whole)));
        for (balance, &flow) in balances.iter_mut().zip(&flows) {
            balance[from].push((flow, 1.0));
            balance[(from + step) % 4].push((flow, -1.0));
        }
        let build = draft.switch(20, 200);
        draft.link(&flows, build);
    }
    for balance in balances {
        let (source, step, demand) = (draft.draw(0, 3) as usize, draft.draw(1, 3) as usize, draft.lots(1, 20));
        for (node, terms) in balance.into_iter().enumerate() {
            let sign = f64::from(node == source) - f64::from(node == (source + step) % 4);
            draft.program.require(Row::equal(terms, sign * demand));
        }
    }
}

fn lot_sizing(draft: &mut Draft) {
    let (is_whole, is_semi, has_backlog) = (draft.chance(0.25), draft.chance(0.3), draft.chance(0.3));
    let mut carried = Vec::new();
    for _ in 0..draft.draw(3, 5) as usize {
        let (made, stock) = (draft.amount(0, 5, is_whole), draft.amount(0, 3, false));
        if is_semi {
            let bounds = (draft.lots(5, 30), draft.pick(&[NONE, draft.big, 40.0 * draft.lot]));
            draft.program.variables[made] = draft.program.variables[made].within(bounds);
            draft.semis.push(made);
        } else {
            let setup = draft.switch(10, 90);
            draft.link(&[made], setup);
        }
        let left =
            Vec::from_iter(has_backlog.then(|| (draft.amount(4, 30, false), -1.0)).into_iter().chain([(stock, 1.0)]));
        let (terms, demand) = (left.iter().map(|term| (term.0, -term.1)).chain(carried), draft.lots(0, 20));
        draft.program.require(Row::equal(terms.chain([(made, 1.0)]), demand));
        carried = left;
    }
}

/// Products that cost or earn, with least orders, machines to rent and rules to choose between.
fn either_or(draft: &mut Draft) {
    let (earns, whole_share) = (draft.chance(0.4), draft.pick(&[0.0, 0.5, 1.0]));
    let (low, high) = if earns { (-15, 2) } else { (1, 15) };
    let products = Vec::from_iter((0..draft.draw(2, 3) as usize).map(|_| {
        let is_whole = draft.chance(whole_share);
        draft.amount(low, high, is_whole)
    }));
    let mix = |draft: &mut Draft, sign: f64| Vec::from_iter(products.iter().map(|&own| (own, sign * draft.draw(0, 4))));
    for _ in 0..draft.draw(1, 2) as usize {
        let (terms, side) = (mix(draft, 1.0), draft.lots(10, 120));
        draft.program.require(if earns { Row::at_most(terms, side) } else { Row::at_least(terms, side) });
    }
    for _ in 0..draft.draw(2, 4) as usize {
        let (switch, product, least) = (draft.switch(0, 100), draft.pick(&products), draft.lots(5, 30));
        if draft.chance(0.5) {
            draft.link(&[product], switch);
            if draft.chance(0.5) {
                draft.require_if(switch, true, &[(product, 1.0)], least);
            }
            continue;
        }
        for is_on in [false, true] {
            let sign = draft.pick(&[1.0, -1.0]);
            let (terms, side) = (mix(draft, sign), sign * draft.lots(5, 60));
            draft.require_if(switch, is_on, &terms, side);
        }
    }
}

/// Three jobs on one machine.
fn scheduling(draft: &mut Draft) {
    let (is_whole, mut jobs) = (draft.chance(0.25), Vec::<(usize, f64)>::new());
    for _ in 0..3 {
        let (start, length, lateness) = (draft.amount(0, 1, is_whole), draft.lots(1, 12), draft.amount(0, 9, false));
        draft.program.variables[start].lower = draft.lots(0, 6);
        draft.program.variables[lateness].lower = draft.pick(&[0.0, 0.0, -NONE]);
        let due = draft.lots(4, 20);
        draft.program.require(Row::at_most([(start, 1.0), (lateness, -1.0)], due - length));
        if draft.chance(0.2) {
            draft.program.require(Row::at_most([(start, 1.0)], due));
        }
        for (other, other_length) in jobs.clone() {
            let is_first = draft.switch(0, 1);
            draft.require_if(is_first, true, &[(other, 1.0), (start, -1.0)], length);
            draft.require_if(is_first, false, &[(start, 1.0), (other, -1.0)], other_length);
        }
        jobs.push((start, length));
    }
}

/// Sites are open or shut, or have any number of modules. Customers may go unserved at a price.
fn facility_location(draft: &mut Draft) {
    let (has_modules, mut served) = (draft.chance(0.3), vec![Vec::new(); draft.draw(2, 4) as usize]);
    for site in 0..3 {
        let flows = Vec::from_iter(served.iter().map(|_| draft.amount(0, 12, false)));
        served.iter_mut().zip(&flows).for_each(|(terms, &flow)| terms.push((flow, 1.0)));
        let open = draft.switch(20, 150);
        if has_modules {
            draft.program.variables[open].upper = NONE;
            let size = if site > 0 || draft.chance(0.5) { draft.lots(4, 25) } else { draft.big };
            draft.program.require(Row::at_most(flows.iter().map(|&own| (own, 1.0)).chain([(open, -size)]), 0.0));
        } else if draft.chance(0.5) {
            draft.link(&flows, open);
        } else {
            flows.iter().for_each(|&flow| draft.link(&[flow], open));
        }
    }
    let (penalty, surplus) = (draft.pick(&[0, 0, 30, 1_000_000]), draft.pick(&[0.0, NONE]));
    for mut terms in served {
        terms.extend((penalty > 0).then(|| (draft.amount(penalty, penalty, false), 1.0)));
        let demand = draft.lots(1, 20);
        draft.program.require(Row::between(demand, terms, demand + surplus));
    }
}

/// Products of a switch and an amount, absolute values, and rules that two switches turn on together.
fn logic(draft: &mut Draft) {
    let switches = [(); 3].map(|()| draft.switch(-10, 40));
    let amounts = [(); 2].map(|()| {
        let is_whole = draft.chance(0.25);
        draft.amount(-1, 6, is_whole)
    });
    let (least, room) = (draft.lots(1, 30), draft.pick(&[0.0, 20.0 * draft.lot, NONE]));
    draft.program.require(Row::between(least, amounts.map(|own| (own, 1.0)), least + room));
    for _ in 0..draft.draw(2, 3) as usize {
        let (switch, amount, result) = (draft.pick(&switches), draft.pick(&amounts), draft.amount(-4, 4, false));
        match draft.draw(0, 2) {
            0.0 => {
                draft.link(&[result], switch);
                draft.program.require(Row::implies(result, amount));
                draft.require_if(switch, true, &[(result, 1.0), (amount, -1.0)], 0.0);
            }
            1.0 => {
                let target = draft.lots(0, 20);
                draft.program.variables[result].lower = -NONE;
                for (sign, is_on) in [(1.0, true), (-1.0, false)] {
                    draft.program.require(Row::at_least([(result, 1.0), (amount, -sign)], -sign * target));
                    draft.require_if(switch, is_on, &[(result, -1.0), (amount, sign)], sign * target);
                }
            }
            _ => {
                let (big, side, cap) = (draft.big(), draft.lots(0, 15), draft.lots(5, 40));
                let terms = [(amount, 1.0), (result, 2.0), (switches[0], big), (switches[1], big)];
                draft.program.require(Row::at_most(terms, side + 2.0 * big));
                draft.program.require(Row::at_most([(result, 1.0), (amount, -1.0)], cap));
            }
        }
    }
    let count = draft.draw(0, 2);
    draft.program.require(Row::at_least(switches.map(|own| (own, 1.0)), count));
}

/// With every kind of bound and row, and often no solution or no bound.
fn dense(draft: &mut Draft) {
    let (integers, count) = (draft.draw(1, 3) as usize, draft.draw(4, 6) as usize);
    for index in 0..count {
        let own = draft.amount(-2, 6, index < integers);
        let bounds =
            draft.pick(&[(0.0, NONE), (0.0, NONE), (0.0, NONE), (0.0, 1.0), (-4.0, 9.0), (-NONE, 9.0), (-NONE, NONE)]);
        draft.program.variables[own] = draft.program.variables[own].within(bounds);
    }
    for _ in 0..draft.draw(2, 5) as usize {
        let terms = Vec::from_iter((0..count).map(|own| (own, draft.draw(-4, 4) * f64::from(draft.chance(0.7)))));
        let (side, (below, above)) = (
            draft.draw(-10, 12),
            draft.pick(&[(0.0, NONE), (0.0, NONE), (NONE, 0.0), (NONE, 0.0), (0.0, 0.0), (0.0, 5.0)]),
        );
        if draft.chance(0.15) {
            let (switch, is_on) = (draft.switch(-3, 9), draft.chance(0.5));
            draft.require_if(switch, is_on, &terms, side);
        } else {
            draft.program.require(Row::between(side - below, terms, side + above));
        }
    }
}

/// Capacities that are binary, continuous or both, and scenarios that use them in whole or in any amounts. Where a
/// scenario cannot buy what it lacks, some first stages have no recourse, or all.
pub fn two_stages(draft: &mut Draft, scenarios: usize) {
    let (kind, is_whole, may_buy) =
        (draft.pick(&["binary", "continuous", "mixed"]), draft.chance(0.4), draft.chance(0.6));
    let mut capacities = Vec::new();
    for _ in 0..3 {
        let switch = (kind != "continuous").then(|| draft.switch(5, 40));
        let amount = (kind != "binary").then(|| draft.amount(1, 6, false));
        let size = draft.lots(6, 20);
        if let (Some(switch), Some(amount)) = (switch, amount) {
            draft.program.require(Row::at_most([(amount, 1.0), (switch, -size)], 0.0));
        }
        capacities.extend(amount.map(|own| (own, -1.0)).or(switch.map(|own| (own, -size))));
    }
    draft.first_stage = draft.program.variables.len();
    for _ in 0..scenarios {
        let mut loads = Vec::from_iter(capacities.iter().map(|&capacity| vec![capacity]));
        for _ in 0..2 {
            let mut supply = Vec::from_iter(may_buy.then(|| (draft.amount(8, 30, false), 1.0)));
            for load in &mut loads {
                let used = draft.amount(0, 7, is_whole);
                supply.push((used, draft.draw(1, 3)));
                load.push((used, draft.draw(1, 4)));
            }
            let demand = draft.lots(1, 14);
            draft.program.require(Row::at_least(supply, demand));
        }
        loads.into_iter().for_each(|load| draft.program.require(Row::at_most(load, 0.0)));
    }
}
