//! Seeded instances of risk-hub, after table 2 of the paper.

use hublab_core::input::{Declared, Key, Kind, Matrix, Range, Result, Settings, Table, Value, choice, settings};
use hublab_core::instance::MAX_CELLS;
use hublab_methods::Rng;
use hublab_methods::model::generate::{Generator, NODES, rounded};
use hublab_methods::model::keys::COUNT;
use rand::RngExt;
use rand_distr::StandardNormal;

use super::data::MAX_SCENARIOS;

choice! {
    enum Risks { Negligible = "negligible", Binding = "binding" }
}

settings! {
    /// With the defaults of `p1`.
    struct Options {
        nodes: usize = NODES.or(10.0),
        candidates: usize = Key::of(COUNT, "the first nodes may be hubs").or(4.0),
        scenarios: usize = Key::of(Kind::Integer(Range::new(1.0, MAX_SCENARIOS as f64)), "how many scenarios").or(20.0),
        commodities: usize = Key::of(Kind::Integer(Range::new(1.0, 1000.0)), "how many commodities").or(2.0),
        risks: Risks = Risks::key("below 0.01 with the paper's limits, or in the thousands with limits that bind"),
    }
}

/// The same options, with the defaults of a generator that follows `p2`.
const fn second_keys(default_candidates: f64, default_risks: &'static str) -> [Key; 5] {
    let &[nodes, candidates, scenarios, commodities, risks] = Options::KEYS else { panic!("an option is left out") };
    [nodes, candidates.or(default_candidates), scenarios.or(8.0), commodities.or(1.0), risks.or_text(default_risks)]
}

pub const GENERATORS: &[Generator] = &[
    Generator {
        name: "p1",
        summary: "the paper's first problem, with normal costs and flows",
        keys: Options::KEYS,
        make: |settings, rng| P1.make(settings, rng),
    },
    Generator {
        name: "p2",
        summary: "the paper's second problem, with uniform costs and flows",
        keys: &second_keys(5.0, "negligible"),
        make: |settings, rng| P2.make(settings, rng),
    },
    Generator {
        name: "binding",
        summary: "p2 with more candidates, and risks at which all five chance constraints bind",
        keys: &second_keys(8.0, "binding"),
        make: |settings, rng| P2.make(settings, rng),
    },
    Generator::plain("towns on a 100 × 100 map with AP's cost factors, and no risk"),
];

#[derive(Clone, Copy)]
enum Law {
    /// With its standard deviation, and cut off at zero.
    Normal(f64, f64),
    Uniform(f64, f64),
}

struct Preset {
    values: [(&'static str, f64); 8],
    /// In the order of `RULES`.
    limits: [f64; 5],
    /// In the order of `MATRICES`.
    laws: [Law; 4],
}

const RULES: [&str; 5] = ["hub", "collection", "transfer", "distribution", "path"];
const MATRICES: [&str; 4] = ["flow", "collection_cost", "transfer_cost", "distribution_cost"];
const CONFIDENCES: [f64; 5] = [0.9, 0.9, 0.95, 0.9, 0.95];
/// Ours, for risks whose usual levels are spread from 200 to 2,000, and for hubs a hundred times that.
const BINDING_LIMITS: [f64; 5] = [260_000.0, 2300.0, 2400.0, 2300.0, 6500.0];

const P1: Preset = Preset {
    values: [
        ("cost_weight", 1.0),
        ("risk_weight", 3.0),
        ("transfer_risk_factor", 1.5),
        ("transfer_limit_factor", 2.0),
        ("collection", 0.8),
        ("discount", 0.4),
        ("distribution", 0.8),
        ("hub_cost", 3e5),
    ],
    limits: [1e6, 1e6, 2e6, 1e6, 1e9],
    laws: [Law::Normal(100.0, 40.0), Law::Normal(100.0, 40.0), Law::Normal(90.0, 40.0), Law::Normal(100.0, 30.0)],
};

const P2: Preset = Preset {
    values: [
        ("cost_weight", 2.0),
        ("risk_weight", 3.0),
        ("transfer_risk_factor", 1.0),
        ("transfer_limit_factor", 2.0),
        ("collection", 0.9),
        ("discount", 0.1),
        ("distribution", 0.9),
        ("hub_cost", 5e4),
    ],
    limits: [5e6, 1e5, 2e5, 1e5, 5e6],
    laws: [Law::Uniform(100.0, 500.0), Law::Uniform(30.0, 40.0), Law::Uniform(10.0, 40.0), Law::Uniform(30.0, 50.0)],
};

impl Law {
    fn draw(self, rng: &mut Rng) -> f64 {
        rounded(
            match self {
                Self::Normal(mean, deviation) => (mean + deviation * rng.sample::<f64, _>(StandardNormal)).max(0.0),
                Self::Uniform(low, high) => rng.random_range(low..high),
            },
            2,
        )
    }
}

impl Preset {
    fn make(&self, settings: &Settings, rng: &mut Rng) -> Result<Table> {
        let Options { nodes, candidates, scenarios, commodities, risks } = Options::read(settings);
        let (candidates, is_binding) = (candidates.min(nodes), risks == Risks::Binding);
        if 5 * nodes * nodes * scenarios * commodities > MAX_CELLS {
            return Err(settings.error(
                "nodes",
                format!("the matrices would exceed the limit of {MAX_CELLS} numbers; use fewer nodes or scenarios"),
            ));
        }
        // Each node has safe legs to one of the first two candidates, so that opening both is always feasible.
        // The last candidate is too risky to open.
        let is_safe = |from: usize, to: usize| {
            from == to % 2.min(candidates) || to == from % 2.min(candidates) || from.max(to) < 2
        };
        let usual =
            Matrix::square(nodes, |from, to| rng.random_range(200.0..if is_safe(from, to) { 900.0 } else { 2000.0 }));
        let usual_hub: Vec<f64> = (0..nodes)
            .map(|node| if node + 1 == candidates && node > 1 { 250_000.0 } else { rng.random_range(2e4..1.2e5) })
            .collect();
        let scenario = |_| {
            let risk = |usual: f64, rng: &mut Rng| {
                let factor = rng.random_range(0.7..1.3);
                if is_binding { (usual * factor).round() } else { rounded(0.005 * factor, 4) }
            };
            let commodity = |_| {
                let table = MATRICES.iter().zip(self.laws).fold(Table::new(), |table, (key, law)| {
                    table.with(key, Matrix::square(nodes, |_, _| law.draw(rng)))
                });
                table.with("risk", Matrix::square(nodes, |from, to| risk(usual[(from, to)], rng)))
            };
            let table = Table::new().with("commodities", Value::list((0..commodities).map(commodity)));
            table
                .with("probability", rounded(rng.random_range(0.001..1.0), 3))
                .with("hub_risk", usual_hub.iter().map(|&usual| risk(usual, rng)).collect::<Vec<_>>())
        };
        let by_rule = |values: [f64; 5]| {
            RULES.iter().zip(values).fold(Table::new(), |table, (rule, value)| table.with(rule, value))
        };
        Ok((self.values.iter().fold(Table::new(), |table, (key, value)| table.with(key, *value)))
            .with("candidates", Value::nodes(0..candidates))
            .with("risk_limit", by_rule(if is_binding { BINDING_LIMITS } else { self.limits }))
            .with("confidence", by_rule(CONFIDENCES))
            .with("scenarios", Value::list((0..scenarios).map(scenario))))
    }
}
