//! The cost of flow that leaves a cluster of limited size, as MILP rows and as Benders cuts.
//!
//! Each member pays the cluster's rate on its flow with everyone outside. The capacity bounds how much of that flow
//! can stay inside, which keeps the relaxation from spreading every item over every cluster for free.
//!
//! With x_i for item i being a member, w for `mutual`, s for the sizes and C for the capacity:
//!
//! ```text
//! cost = rate · (Σ_i Σ_m w_im·x_i − 2·Σ_{m<i} w_im·y_im)
//! y_im ≤ x_i,  y_im ≤ x_m          the two are together
//! Σ_m s_m·y_im ≤ (C − s_i)·x_i     the capacity row times x_i
//! ```
//!
//! This follows the linearisation of the quadratic knapsack problem in Caprara, Pisinger and Toth (1999).

use hublab_core::input::Matrix;

use super::benders::Query;
use super::linear::{Program, Row};
use super::sorted_by;

/// Keeps rounding from making a companion that just fits the critical one.
const ROOM_SLACK: f64 = 1e-12;

pub struct Items {
    /// The mean of the flows in the two directions, without self-flows.
    pub mutual: Matrix,
    sizes: Vec<f64>,
    /// By item: the others, with the most flow for their size first.
    companions: Vec<Vec<usize>>,
    /// By item: half of what it sends, less half of what it receives.
    imbalance: Vec<f64>,
}

pub struct Cluster<'a> {
    /// By item, the variable that puts it here.
    pub members: &'a [usize],
    pub capacity: f64,
    /// A unit of flow's cost of leaving and of entering, together.
    pub rate: f64,
}

impl Items {
    pub fn new(flow: &Matrix, sizes: Vec<f64>) -> Self {
        let count = sizes.len();
        let mutual = Matrix::square(count, |i, m| if i == m { 0.0 } else { 0.5 * (flow[(i, m)] + flow[(m, i)]) });
        let companions = (0..count)
            .map(|i| sorted_by((0..count).filter(|&m| mutual[(i, m)] > 0.0), |&m| -mutual[(i, m)] / sizes[m]))
            .collect();
        let imbalance = (0..count).map(|i| (0..count).map(|m| 0.5 * (flow[(i, m)] - flow[(m, i)])).sum()).collect();
        Self { mutual, sizes, companions, imbalance }
    }

    /// The part of a member's cost that charging the mean of both directions leaves over.
    pub fn skew(&self, item: usize, leaving: f64, entering: f64) -> f64 {
        self.imbalance[item] * (leaving - entering)
    }

    /// What fits beside the item, if that is a limit.
    fn room(&self, item: usize, capacity: f64) -> Option<f64> {
        (capacity < self.sizes.iter().sum()).then(|| (capacity - self.sizes[item]).max(0.0))
    }

    /// Members pay on all their flow, and each pair that is together earns its own back.
    ///
    /// Returns terms that can fall to the mean of the flows that leave and enter the cluster, and no lower.
    pub fn add_rows(&self, cluster: &Cluster<'_>, label: usize, program: &mut Program) -> Vec<(usize, f64)> {
        let mut crossing: Vec<(usize, f64)> = cluster.members.iter().copied().zip(self.mutual.row_sums()).collect();
        let mut beside: Vec<Vec<(usize, f64)>> = vec![Vec::new(); self.sizes.len()];
        let can_join = |item: usize, program: &Program| program.variables[cluster.members[item]].upper > 0.0;
        for (i, m) in (0..self.sizes.len()).flat_map(|i| (0..i).map(move |m| (i, m))) {
            if self.mutual[(i, m)] > 0.0 && can_join(i, program) && can_join(m, program) {
                let together = program.continuous("together", &[i, m, label], 0.0);
                crossing.push((together, -2.0 * self.mutual[(i, m)]));
                for (one, other) in [(i, m), (m, i)] {
                    program.require(Row::implies(together, cluster.members[one]));
                    beside[one].push((together, self.sizes[other]));
                }
            }
        }
        for (item, terms) in beside.into_iter().enumerate() {
            program.rows.extend(
                self.room(item, cluster.capacity)
                    .map(|room| Row::at_most(terms.into_iter().chain([(cluster.members[item], -room)]), 0.0)),
            );
        }
        crossing.iter().for_each(|&(variable, flow)| program.variables[variable].cost += cluster.rate * flow);
        crossing
    }

    /// Adds the terms of an optimality cut on one item's cost in the cluster. Its subproblem is a fractional knapsack.
    ///
    /// With λ the critical companion's flow for its size, and g_m = max(0, w_im − λ·s_m):
    ///
    /// ```text
    /// θ_i ≥ rate · ((Σ_m w_im − λ·(C − s_i))·x_i − Σ_m g_m·(x_m or x_i, whichever is less at the point))
    /// ```
    pub fn add_cut_terms(&self, item: usize, cluster: &Cluster<'_>, query: &Query<'_>, terms: &mut Vec<(usize, f64)>) {
        let (share, room) = (|other: usize| query.nudged(cluster.members[other]), self.room(item, cluster.capacity));
        let mut left = room.map_or(f64::INFINITY, |room| room * share(item) + ROOM_SLACK);
        let critical = self.companions[item].iter().find(|&&other| {
            left -= self.sizes[other] * share(item).min(share(other));
            left < 0.0
        });
        let price = critical.map_or(0.0, |&other| self.mutual[(item, other)] / self.sizes[other]);
        let mut slope = -price * room.unwrap_or(0.0);
        for &other in &self.companions[item] {
            let saving = (self.mutual[(item, other)] - price * self.sizes[other]).max(0.0);
            slope += self.mutual[(item, other)];
            if share(other) < share(item) {
                terms.push((cluster.members[other], -cluster.rate * saving))
            } else {
                slope -= saving
            }
        }
        terms.push((cluster.members[item], cluster.rate * slope));
    }
}
