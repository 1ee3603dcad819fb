//! Constructs routes: stops go to facilities by regret, and are joined by savings (Clarke and Wright 1964).
//!
//! ```text
//! saving(i, j) = vehicle_cost + cost(i, facility) + cost(facility, j) − cost(i, j)
//! ```

use hublab_methods::{least_by, sorted_by};

use super::{Level, Load, Tour, peak_load, plus};

/// What is to be served, and from where.
pub struct Savings<'a> {
    pub level: &'a Level,
    pub stops: &'a [usize],
    /// By stop.
    pub loads: &'a [Load],
    /// Each open facility, with the most that it takes of deliveries and of pickups.
    pub rooms: &'a [(usize, f64)],
}

impl Savings<'_> {
    /// By an LP's `share` of a stop at a facility, and by nearness alone, since an early LP knows little of routes.
    pub fn guided_and_plain(&self, share: impl Fn(usize, usize) -> f64) -> impl Iterator<Item = Vec<Tour>> {
        self.tours(share).into_iter().chain(self.tours(|_, _| 0.0))
    }

    /// `share` of a stop at a facility, from 0 to 1, draws it there. `None` if the stops do not fit.
    pub fn tours(&self, share: impl Fn(usize, usize) -> f64) -> Option<Vec<Tour>> {
        let distance =
            |stop: usize, facility: usize| (1.0 - share(stop, facility)) * self.level.round_trip(stop, facility);
        let regret = |&stop: &usize| {
            let distances = sorted_by(self.rooms.iter().map(|room| distance(stop, room.0)), |&distance| distance);
            distances.get(1).map_or(0.0, |second| distances[0] - second)
        };
        let size = |&stop: &usize| -self.loads[stop][0].max(self.loads[stop][1]);
        let stops = || self.stops.iter().copied();
        // The largest first is dearer, but fits more often.
        let clusters = self
            .assign(sorted_by(stops(), regret), &distance)
            .or_else(|| self.assign(sorted_by(stops(), size), &distance))?;
        Some(self.rooms.iter().zip(clusters).flat_map(|(room, stops)| self.join(room.0, &stops)).collect())
    }

    fn assign(&self, order: Vec<usize>, distance: &impl Fn(usize, usize) -> f64) -> Option<Vec<Vec<usize>>> {
        let (mut clusters, mut totals) = (vec![Vec::new(); self.rooms.len()], vec![[0.0; 2]; self.rooms.len()]);
        for stop in order {
            let has_room = |&rank: &usize| {
                let (facility, room) = self.rooms[rank];
                plus(totals[rank], self.loads[stop]).iter().all(|&load| load <= room)
                    && self.level.allows(stop, facility)
                    && self.level.overrun(facility, &[stop]) == 0.0
            };
            let rank = least_by((0..self.rooms.len()).filter(has_room), |&rank| distance(stop, self.rooms[rank].0))?;
            totals[rank] = plus(totals[rank], self.loads[stop]);
            clusters[rank].push(stop);
        }
        Some(clusters)
    }

    /// Starts with a route for each stop, and joins an end to a start in the order of what that saves.
    fn join(&self, facility: usize, stops: &[usize]) -> Vec<Tour> {
        let (level, home, count) = (self.level, self.level.place_of(facility), stops.len());
        let saving = |&(end, start): &(usize, usize)| {
            let (end, start) = (stops[end], stops[start]);
            level.vehicle_cost + level.cost[(end, home)] + level.cost[(home, start)] - level.cost[(end, start)]
        };
        let pairs = (0..count).flat_map(|end| (0..count).map(move |start| (end, start)));
        let gainful = pairs.filter(|pair| !level.is_direct && saving(pair) > 0.0);
        let (mut routes, mut route_of): (Vec<Vec<usize>>, Vec<usize>) = (0..count).map(|at| (vec![at], at)).unzip();
        for (end, start) in sorted_by(gainful, |pair| -saving(pair)) {
            let (first, second) = (route_of[end], route_of[start]);
            let joined = routes[first].iter().chain(&routes[second]).map(|&at| stops[at]);
            if first != second
                && routes[first].last() == Some(&end)
                && routes[second][0] == start
                && peak_load(joined.clone().map(|stop| self.loads[stop])) <= level.capacity
                && level.overrun(facility, &Vec::from_iter(joined)) == 0.0
            {
                let moved = std::mem::take(&mut routes[second]);
                moved.iter().for_each(|&at| route_of[at] = first);
                routes[first].extend(moved);
            }
        }
        let used = routes.into_iter().filter(|route| !route.is_empty());
        used.map(|route| Tour { facility, stops: route.into_iter().map(|at| stops[at]).collect() }).collect()
    }
}
