//! The traffic of every set of customers: the flow across its border.
//!
//! ```text
//! leaving(S + i) = leaving(S) + Σ_m flow_im − Σ_{m∈S} (flow_im + flow_mi)
//! ```

use hublab_core::input::Matrix;
use hublab_routing::exact::{Set, SetSums};

pub struct Traffic {
    pub everyone: Set,
    /// By set: the flow from it to the other customers.
    leaving: Vec<f64>,
}

impl Traffic {
    pub fn new(flow: &Matrix) -> Self {
        let mut leaving = Vec::with_capacity(1 << flow.rows());
        leaving.push(0.0);
        for (customer, sent) in flow.row_sums().into_iter().enumerate() {
            let mutual = Vec::from_iter((0..customer).map(|other| flow[(customer, other)] + flow[(other, customer)]));
            let inside = SetSums::new(&mutual);
            (0..1 << customer).for_each(|set| leaving.push(leaving[set] + sent - inside.of(set as Set)));
        }
        Self { everyone: leaving.len() as Set - 1, leaving }
    }

    #[inline]
    pub fn leaving(&self, set: Set) -> f64 {
        self.leaving[set as usize]
    }

    #[inline]
    pub fn entering(&self, set: Set) -> f64 {
        self.leaving(self.everyone ^ set)
    }

    /// In both directions.
    #[inline]
    pub fn of(&self, set: Set) -> f64 {
        self.leaving(set) + self.entering(set)
    }

    /// The flow in both directions between two disjoint sets.
    pub fn between(&self, one: Set, other: Set) -> f64 {
        self.leaving(one) + self.leaving(other) - self.leaving(one | other)
    }
}
