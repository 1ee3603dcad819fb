//! The keys of a green-hub instance.

use hublab_core::input::{Key, Kind, Matrix, Range, Section, settings};
use hublab_methods::model::keys::*;

settings! {
    pub struct Keys {
        flow: Matrix = FLOW.required(),
        hubs: Option<usize> = ANY_HUBS,
        candidates: Option<Vec<usize>> = CANDIDATES,
        hub_cost: Vec<f64> = HUB_COST,
        hub_capacity: Option<Vec<f64>> = Key::of(LIMITS, "the most flow that may start at a hub's nodes"),
        collection: f64 = COLLECTION,
        discount: f64 = DISCOUNT,
        distribution: f64 = DISTRIBUTION,
        modes: Vec<Section<ModeKeys>> =
            Key::of(Kind::Tables(ModeKeys::KEYS), "transport modes between hubs; one named `default` if absent"),
        time: Option<Matrix> = Key::of(Kind::Distances, "the most likely travel times"),
        time_spread: Option<Vec<f64>> =
            Key::of(Kind::Numbers(Range::NON_NEGATIVE), "[low, high] factors of the fuzzy triangle; [1, 1] if absent"),
        feasibility: f64 = Key::of(Kind::Number(Range::UNIT), "Jiménez's degree of feasibility").or(0.8),
        node_handling: f64 = Key::of(AMOUNT, "time spent at each end node").or(0.0),
        hub_handling: f64 = Key::of(AMOUNT, "time spent at each of the two hubs").or(0.0),
        lead_time: Option<Matrix> =
            Key::of(Kind::Matrix(Range::LIMIT), "the latest delivery between two nodes; needs `time`"),
    }
}

settings! {
    pub struct ModeKeys {
        name: String = Key::of(Kind::Text, "the mode's name in solutions").required(),
        emission: f64 = Key::of(AMOUNT, "multiplies the cost between hubs").or(1.0),
        time_factor: f64 = Key::of(AMOUNT, "multiplies the time between hubs").or(1.0),
        capacity: Option<f64> = Key::of(LIMIT, "the most flow on one link"),
        nodes: Option<Vec<usize>> = Key::of(Kind::Nodes, "where the mode is available; all nodes if absent"),
    }
}
