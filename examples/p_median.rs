//! hublab with one more model, the p-median (Hakimi 1964): open `medians` sites, so that the demand travels least.
//!
//!     cargo run --release --example p_median -- solve examples/towns.toml --method milp
//!
//! The checker alone makes it a model. The encoding gives it `ga`, `sa`, `ga-sa` and `abc`, and the formulation `milp`.

use std::process::ExitCode;

use hublab::model::{
    Capabilities, Encoding, Evaluation, Fitness, Formulation, HasEncoding, HasFormulation, Instance, Key, Matrix,
    Model, Node, Program, Result, Rng, RngExt, Row, TooLarge, keys, settings,
};
use serde::{Deserialize, Serialize};

settings! {
    /// Beside those of every model, such as `distance` and `coordinates`. `COSTS` has a number for each node.
    struct Keys {
        medians: usize = Key::of(keys::COUNT, "how many sites open").required(),
        demand: Vec<f64> = Key::of(keys::COSTS, "each node's weight").or(1.0),
    }
}

struct PMedian {
    count: usize,
    demand: Vec<f64>,
    distance: Matrix,
}

/// In a file, `{"medians": [2, 5]}`: a `Node` counts from 1, and its index from 0.
#[derive(Clone, Serialize, Deserialize)]
struct Solution {
    medians: Vec<Node>,
}

impl PMedian {
    fn cost(&self, medians: &[usize]) -> f64 {
        let nearest =
            |node: usize| medians.iter().map(|&site| self.distance.row(node)[site]).fold(f64::INFINITY, f64::min);
        self.demand.iter().enumerate().map(|(node, demand)| demand * nearest(node)).sum()
    }
}

impl Model for PMedian {
    const NAME: &str = "p-median";
    const SUMMARY: &str = "a given number of sites, from the nearest of which each node is served";

    type Keys = Keys;
    type Solution = Solution;

    fn build(keys: Keys, instance: &Instance) -> Result<Self> {
        keys::check_count(instance, "medians", Some(keys.medians), instance.nodes, "nodes")?;
        Ok(Self { count: keys.medians, demand: keys.demand, distance: instance.distance()? })
    }

    fn check(&self, solution: &Solution) -> Result<Evaluation, String> {
        let sites = solution.medians.iter().map(|site| site.checked(self.demand.len()));
        let mut medians = sites.collect::<Result<Vec<_>, _>>()?;
        medians.sort_unstable();
        medians.dedup();
        if medians.len() != self.count {
            return Err(format!("{} different sites are open, not {}", medians.len(), self.count));
        }
        Ok(Evaluation { objective: self.cost(&medians), metrics: Vec::new() })
    }

    fn capabilities() -> Capabilities<Self> {
        Capabilities::default().formulation().encoding()
    }
}

/// A genome is an order of all the nodes, of which the first ones open.
struct Order<'a>(&'a PMedian);

impl HasEncoding for PMedian {
    type Options = ();

    fn encoding(&self, (): ()) -> impl Encoding<Solution = Solution> {
        Order(self)
    }
}

impl Encoding for Order<'_> {
    type Genome = Vec<usize>;
    type Solution = Solution;

    fn random(&mut self, rng: &mut Rng) -> Vec<usize> {
        let mut order = Vec::from_iter(0..self.0.demand.len());
        (0..self.0.count).for_each(|place| order.swap(place, rng.random_range(place..self.0.demand.len())));
        order
    }

    fn crossover(&mut self, child: &mut Vec<usize>, other: &Vec<usize>, rng: &mut Rng) {
        for place in (0..self.0.count).filter(|_| rng.random_bool(0.5)) {
            let from = child.iter().position(|&node| node == other[place]).unwrap_or(place);
            child.swap(place, from);
        }
    }

    fn mutate(&mut self, order: &mut Vec<usize>, rng: &mut Rng) {
        order.swap(rng.random_range(0..self.0.count), rng.random_range(0..self.0.demand.len()));
    }

    fn evaluate(&mut self, order: &Vec<usize>) -> Fitness {
        Fitness { objective: self.0.cost(&order[..self.0.count]), penalty: 0.0 }
    }

    fn decode(&mut self, order: &Vec<usize>) -> Solution {
        Solution { medians: Node::list(order[..self.0.count].iter().copied()) }
    }
}

/// Each site's variable, which is one if it opens.
struct Opened(Vec<usize>);

impl HasFormulation for PMedian {
    const LEAST_OBJECTIVE: f64 = 0.0;

    /// ReVelle and Swain's (1970): a node is assigned once, and only to an open site.
    fn formulation(&self) -> Result<(Program, impl Formulation<Solution = Solution>), TooLarge> {
        let (nodes, mut program) = (self.demand.len(), Program::default());
        TooLarge::check(3.0 * (nodes as f64).powi(2))?;
        let open = Vec::from_iter((0..nodes).map(|site| program.binary("open", &[site], 0.0, 0)));
        program.require(Row::choose(open.iter().copied(), self.count));
        for node in 0..nodes {
            let cost = |site: usize| self.demand[node] * self.distance.row(node)[site];
            let assigned =
                Vec::from_iter((0..nodes).map(|site| program.continuous("assign", &[node, site], cost(site))));
            assigned.iter().zip(&open).for_each(|(&assigned, &open)| program.require(Row::implies(assigned, open)));
            program.require(Row::choose(assigned, 1));
        }
        Ok((program, Opened(open)))
    }
}

impl Formulation for Opened {
    type Solution = Solution;

    fn encode(&self, solution: &Solution) -> Vec<usize> {
        solution.medians.iter().map(|site| self.0[site.index()]).collect()
    }

    fn decode(&self, point: &[f64]) -> Solution {
        Solution { medians: Node::list((0..self.0.len()).filter(|&site| point[self.0[site]] > 0.5)) }
    }
}

fn main() -> ExitCode {
    hublab::App::new().model::<PMedian>().run()
}
