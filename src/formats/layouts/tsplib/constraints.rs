//! A TSPLIB file's limits on a route. What the model lacks is refused by name, unless it cannot bind.

use hublab_core::input::{Error, Matrix, Range, Result, format_number};

use super::distances::Distances;
use super::file::{File, Ids};

/// LKH-3's files mark "no deadline" with at least this.
const NO_DEADLINE: f64 = 1e6;
/// Only this limit leaves the service times out.
const TRAVEL_LIMIT: &str = "VEHICLES_MAX_DISTANCE";
const LENGTH_LIMITS: [&str; 3] = ["DISTANCE", TRAVEL_LIMIT, "VEHICLES_MAX_DURATION"];
/// In the mixed problems, MVRPB and VRPMPD, deliveries and pickups come in any order, as in VRPSPD.
const TYPES: [&str; 6] = ["CVRP", "ACVRP", "DCVRP", "VRPSPD", "MVRPB", "VRPMPD"];
pub const VISITS: &str = "PICKUP_AND_DELIVERY_SECTION";
/// Beside the limits. Service times matter only to those and to windows.
const KNOWN: &str = "NAME COMMENT DIMENSION CAPACITY EDGE_WEIGHT_TYPE EDGE_WEIGHT_FORMAT NODE_COORD_TYPE SCALE VEHICLES \
    DISPLAY_DATA_TYPE SERVICE_TIME EDGE_WEIGHT_SECTION NODE_COORD_SECTION DISPLAY_DATA_SECTION DEMAND_SECTION \
    PICKUP_AND_DELIVERY_SECTION DEPOT_SECTION SERVICE_TIME_SECTION";

fn refusal(file: &File<'_>, key: &str, constraint: &str) -> Error {
    file.error(key, format!("the file has {constraint}, which the model lacks; it is not solved without it"))
}

pub fn refuse_unknown(file: &File<'_>) -> Result<()> {
    for (key, part) in &file.parts {
        let constraint = match key.as_str() {
            key if KNOWN.split(' ').chain(LENGTH_LIMITS).any(|known| known == key) => continue,
            "TYPE" if TYPES.contains(&part.value.to_uppercase().as_str()) => continue,
            "TIME_WINDOW_SECTION" => format!("time windows ({key})"),
            "TYPE" if part.value.ends_with("TW") => format!("time windows (TYPE : {})", part.value),
            "TYPE" => format!("a problem of TYPE {}", part.value),
            _ => key.clone(),
        };
        return Err(refusal(file, key, &constraint));
    }
    Ok(())
}

/// What decides how long a route can be.
pub struct Routes<'a> {
    pub ids: &'a Ids,
    pub depots: &'a [usize],
    /// Each node's delivery and pickup.
    pub loads: &'a Matrix,
    pub capacity: f64,
    /// The rows of `VISITS`.
    pub visits: Option<&'a Matrix>,
    pub distances: &'a Distances,
}

impl Routes<'_> {
    fn service_times(&self, file: &File<'_>) -> Result<Vec<f64>> {
        let everywhere = file.optional_number("SERVICE_TIME", Range::NON_NEGATIVE)?;
        let section = "SERVICE_TIME_SECTION";
        let listed = file.has(section).then(|| file.rows(section, self.ids, 1, Range::NON_NEGATIVE)).transpose()?;
        let time = |node: usize| {
            let everywhere = everywhere.filter(|_| !self.depots.contains(&node));
            let times =
                [everywhere, listed.as_ref().map(|rows| rows[(node, 0)]), self.visits.map(|rows| rows[(node, 3)])];
            times.into_iter().flatten().fold(0.0, f64::max)
        };
        Ok((0..self.loads.rows()).map(time).collect())
    }

    /// No route takes longer than the most stops that fit in a vehicle, each left by its longest arc.
    fn longest(&self, service_times: &[f64]) -> f64 {
        let arcs = self.distances.longest_arcs();
        let times = Vec::from_iter(arcs.iter().zip(service_times).map(|(arc, service)| arc + service));
        let rising = |value: &dyn Fn(usize) -> f64| {
            let mut values: Vec<f64> = (0..times.len()).filter(|node| !self.depots.contains(node)).map(value).collect();
            values.sort_by(f64::total_cmp);
            values
        };
        let most_stops = |part: usize| {
            let fit = |room: &mut f64, load: f64| {
                *room -= load;
                (*room >= -1e-9).then_some(())
            };
            rising(&|node| self.loads[(node, part)]).into_iter().scan(self.capacity, fit).count()
        };
        let stops: f64 = rising(&|node| times[node]).iter().rev().take(most_stops(0).min(most_stops(1))).sum();
        stops + self.depots.iter().map(|&depot| times[depot]).fold(0.0, f64::max)
    }

    /// The limit on a route's length with the service times that count towards it, if it may bind.
    pub fn length_limit(&self, file: &File<'_>) -> Result<Option<(f64, Vec<f64>)>> {
        let mut binding: Option<(f64, Vec<f64>)> = None;
        for key in LENGTH_LIMITS.into_iter().filter(|key| file.has(key)) {
            let limit = file.number(key, Range::LIMIT)?;
            let times = if key == TRAVEL_LIMIT { vec![0.0; self.loads.rows()] } else { self.service_times(file)? };
            if (key == "DISTANCE" && limit == 0.0) || limit >= self.longest(&times) {
                continue;
            }
            let named = format!("a route length limit ({key}) of {}", format_number(limit));
            if self.depots.iter().any(|&depot| times[depot] > 0.0) {
                return Err(refusal(file, key, &format!("{named} with a service time at a depot")));
            }
            if binding.as_ref().is_some_and(|(_, others)| *others != times) {
                return Err(refusal(
                    file,
                    key,
                    &format!("{named} beside another that counts service times differently"),
                ));
            }
            binding = Some((binding.map_or(limit, |other| other.0.min(limit)), times));
        }
        Ok(binding)
    }

    pub fn refuse_binding_windows(&self, file: &File<'_>) -> Result<()> {
        let Some(visits) = self.visits else { return Ok(()) };
        let (earliest, latest) = (|node: usize| visits[(node, 1)], |node: usize| visits[(node, 2)]);
        let mut nodes = 0..visits.rows();
        let is_open =
            nodes.clone().all(|node| latest(node) == latest(0)) && (latest(0) == 0.0 || latest(0) >= NO_DEADLINE);
        let horizon = if is_open { 0.0 } else { self.longest(&self.service_times(file)?) };
        let Some(node) = nodes.find(|&node| earliest(node) > 0.0 || latest(node) < horizon) else { return Ok(()) };
        let problem = format!("node {} has a time window, and the model lacks time windows", self.ids.names[node]);
        Err(file.error(VISITS, format!("{problem}; it is not solved without them")))
    }
}
