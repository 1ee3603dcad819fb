//! The keys of a risk-hub instance.

use hublab_core::input::{Key, Kind, Matrix, Range, Section, settings};
use hublab_methods::model::keys::*;

settings! {
    pub struct Keys {
        flow: Option<Matrix> =
            Key { help: "with `distance`, a plain network: one scenario, one commodity and no risk", ..FLOW },
        candidates: Option<Vec<usize>> = CANDIDATES,
        hubs: Option<usize> = ANY_HUBS,
        hub_cost: Vec<f64> = HUB_COST,
        collection: f64 = COLLECTION,
        discount: f64 = DISCOUNT,
        distribution: f64 = DISTRIBUTION,
        cost_weight: f64 = Key::of(AMOUNT, "the cost's weight in the objective").or(1.0),
        risk_weight: f64 = Key::of(AMOUNT, "the risk's weight in the objective").or(0.0),
        transfer_risk_factor: f64 = Key::of(AMOUNT, "multiplies the middle leg's risk in the objective").or(1.0),
        transfer_limit_factor: f64 = Key::of(AMOUNT, "multiplies the middle leg's risk in the path's limit").or(1.0),
        risk_limit: Section<RiskLimits> =
            Key::of(Kind::Table(RiskLimits::KEYS), "limits on risk plus z standard deviations"),
        confidence: Section<Confidences> = Key::of(Kind::Table(Confidences::KEYS), "gives each limit's z"),
        scenarios: Vec<Section<ScenarioKeys>> =
            Key::of(Kind::Tables(ScenarioKeys::KEYS), "required unless the network is plain"),
    }
}

/// A table with the same key for each of the five chance constraints.
macro_rules! by_rule {
    ($name:ident: $type:ty = $key:expr) => {
        settings! {
            pub struct $name {
                hub: $type = Key { help: "for a hub's risk", ..$key },
                collection: $type = Key { help: "for the leg to the first hub", ..$key },
                transfer: $type = Key { help: "for the leg between hubs", ..$key },
                distribution: $type = Key { help: "for the leg from the last hub", ..$key },
                path: $type = Key { help: "for a whole path", ..$key },
            }
        }
    };
}

by_rule!(RiskLimits: Option<f64> = Key::of(LIMIT, ""));
by_rule!(Confidences: f64 = Key::of(Kind::Number(Range::new(0.000001, 0.999999999)), "").or(0.9));

settings! {
    pub struct ScenarioKeys {
        probability: f64 = Key::of(AMOUNT, "divided by the sum over all scenarios").required(),
        hub_risk: Vec<f64> = Key::of(Kind::WeightedVector(Range::NON_NEGATIVE), "each hub's risk").or(0.0),
        commodities: Vec<Section<CommodityKeys>> =
            Key::of(Kind::Tables(CommodityKeys::KEYS), "the same number in every scenario").required(),
    }
}

settings! {
    pub struct CommodityKeys {
        flow: Matrix = FLOW.required(),
        risk: Matrix = Key::of(MATRIX, "of each leg").or(0.0),
        cost: Option<Matrix> = Key::of(MATRIX, "a unit's cost on all three legs"),
        collection_cost: Option<Matrix> = Key::of(MATRIX, "on the first leg; `cost` if absent"),
        transfer_cost: Option<Matrix> = Key::of(MATRIX, "between hubs; `cost` if absent"),
        distribution_cost: Option<Matrix> = Key::of(MATRIX, "on the last leg; `cost` if absent"),
    }
}
