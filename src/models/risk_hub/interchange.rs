//! The descent where risk matters: Whitaker's (1983) fast interchange, for paths through two hubs.
//!
//! With each trip's `choices`, one pass over the trips prices opening a site together with closing any one hub.

use hublab_methods::{Team, Tracker, least_by};

use super::Solution;
use super::choices::{Change, Choices};
use super::descent::{Descent, Nearness};
use super::paths::Paths;

/// The sites that get another look after one near them has changed.
const NEAR_SITES: usize = 10;
/// A smaller relative gain is rounding.
const NOISE: f64 = 1e-10;

/// The hub to close, the site to open, and the change in the total.
type Move = (Option<usize>, Option<usize>, f64);

pub struct Interchange<'a> {
    paths: &'a Paths,
    nearness: &'a Nearness,
    team: Team,
    open: Vec<usize>,
    /// With the prohibitive price for each trip that has no path.
    pub total: f64,
    /// By site: what closing it would add, and what swapping it for the site last priced would.
    pub losses: Vec<f64>,
    pub swaps: Vec<f64>,
    /// One for each member of the team.
    parts: Vec<Choices<'a>>,
    /// The sites that are due to be priced.
    queue: Vec<usize>,
}

impl<'a> Interchange<'a> {
    pub fn new(paths: &'a Paths, nearness: &'a Nearness, open: Vec<usize>, team: &Team) -> Self {
        let first_origin = |part: usize| part * paths.nodes / team.size;
        let parts = (0..team.size).map(|part| Choices::new(paths, first_origin(part)..first_origin(part + 1)));
        let mut interchange = Self {
            paths,
            nearness,
            team: team.clone(),
            open,
            total: 0.0,
            losses: vec![0.0; paths.sites],
            swaps: vec![0.0; paths.sites],
            parts: parts.collect(),
            queue: vec![],
        };
        interchange.update(None);
        interchange
    }

    /// What opening the site would change. `swaps` then has the change if each hub closed too.
    pub fn price_opening(&mut self, site: usize) -> f64 {
        let Self { paths, team, open, losses, swaps, parts, .. } = self;
        let change = paths.fixed[site] + team.share(parts, |part| part.price_opening(open, site)).iter().sum::<f64>();
        for (hub, swap) in swaps.iter_mut().enumerate() {
            *swap = parts.iter().fold(losses[hub] + change, |sum, part| sum + part.by_site[hub]);
        }
        change
    }

    pub fn adopt(&mut self, open: &[usize]) {
        if open == self.open {
            return;
        }
        let before = std::mem::replace(&mut self.open, open.to_vec());
        self.update(Some(&Change {
            opened: open.iter().copied().filter(|site| !before.contains(site)).collect(),
            closed: before.iter().filter(|hub| !open.contains(hub)).map(|&hub| hub as u16).collect(),
        }));
    }

    fn update(&mut self, change: Option<&Change>) {
        let Self { paths, team, open, total, losses, parts, .. } = self;
        let fixed = open.iter().map(|&hub| paths.fixed[hub]);
        *total = fixed.chain(team.share(parts, |part| part.update(open, change))).sum();
        for (hub, loss) in losses.iter_mut().enumerate() {
            *loss = parts.iter().fold(-paths.fixed[hub], |sum, part| sum + part.by_site[hub]);
        }
    }

    /// A hub that does not pay, or else the best move with the next site in the queue, which may be none. `None` once the
    /// queue is used up.
    fn next_move(&mut self, open: &[usize], tracker: &mut Tracker<Solution>) -> Option<Move> {
        let (is_free, noise) = (self.paths.hubs.is_none(), -NOISE * self.total);
        let paths = self.paths;
        let closable = || open.iter().copied().filter(|&hub| paths.may_close(hub));
        let spare = least_by(closable(), |&hub| self.losses[hub]);
        if let Some(hub) = spare.filter(|&hub| is_free && open.len() > 1 && self.losses[hub] < noise) {
            return Some((spare, None, self.losses[hub]));
        }
        let site = self.queue.remove(self.queue.iter().rposition(|site| !open.contains(site))?);
        tracker.count_evaluations(open.len() as u64);
        let opening = self.price_opening(site);
        let leaving = least_by(closable(), |&hub| self.swaps[hub]);
        let swap = leaving.map_or(f64::INFINITY, |hub| self.swaps[hub]);
        Some(if is_free && opening < swap.min(noise) {
            (None, Some(site), opening)
        } else if swap < noise {
            (leaving, Some(site), swap)
        } else {
            (None, None, 0.0)
        })
    }

    /// Queues the sites near a changed one, behind those that wait already.
    fn disturb(&mut self, site: usize) {
        for &other in self.nearness.around(site).iter().take(NEAR_SITES).rev() {
            if !self.queue.contains(&other) {
                self.queue.insert(0, other);
            }
        }
    }
}

impl Descent for Interchange<'_> {
    fn run(&mut self, open: &mut Vec<usize>, changed: Option<&[usize]>, tracker: &mut Tracker<Solution>) -> f64 {
        self.queue.clear();
        match changed {
            Some(sites) => sites.iter().rev().for_each(|&site| self.disturb(site)),
            None => self.queue.extend(0..self.paths.sites),
        }
        self.adopt(open);
        loop {
            if self.total < self.paths.prohibitive {
                tracker.offer(self.total, || self.paths.solution(open));
            }
            if tracker.should_stop() {
                return self.total;
            }
            let Some((closed, opened, change)) = self.next_move(open, tracker) else { return self.total };
            open.retain(|&hub| Some(hub) != closed);
            open.extend(opened);
            closed.into_iter().chain(opened).for_each(|site| self.disturb(site));
            let before = self.total;
            self.adopt(open);
            debug_assert!(
                (self.total - (before + change)).abs() <= NOISE * (before + self.paths.prohibitive),
                "a move changes the total as priced"
            );
        }
    }
}
