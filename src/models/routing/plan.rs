//! Routes under search, with what makes an insertion cost constant time to price, and with undo.

use hublab_methods::Price;

use super::{Level, Tour, Upper, fleet_excess};

pub const UNROUTED: usize = usize::MAX;

#[derive(Default)]
pub struct Route {
    pub facility: usize,
    /// The facility, the stops, and the facility again.
    pub places: Vec<usize>,
    /// The cost of the arc that leaves each place but the last.
    pub arcs: Vec<f64>,
    /// With pickups: for each arc, the peak load up to it and from it on.
    pub peaks: Vec<[f64; 2]>,
    pub load: [f64; 2],
    /// Under a limit on lengths: its own, and by how much it violates the limit.
    pub length: f64,
    pub overrun: f64,
    cost: f64,
}

impl Route {
    pub fn stops(&self) -> &[usize] {
        self.places.get(1..self.places.len().max(1) - 1).unwrap_or_default()
    }

    pub fn is_empty(&self) -> bool {
        self.places.len() <= 2
    }

    fn deliveries(&self) -> f64 {
        if self.is_empty() { f64::INFINITY } else { self.load[0] }
    }

    fn copy_from(&mut self, other: &Self) {
        self.places.clone_from(&other.places);
        self.arcs.clone_from(&other.arcs);
        self.peaks.clone_from(&other.peaks);
        (self.facility, self.load, self.cost) = (other.facility, other.load, other.cost);
        (self.length, self.overrun) = (other.length, other.overrun);
    }

    fn refresh(&mut self, level: &Level) {
        self.arcs.clear();
        self.arcs.extend(self.places.windows(2).map(|arc| level.cost[(arc[0], arc[1])]));
        self.cost = if self.is_empty() { 0.0 } else { level.vehicle_cost + self.arcs.iter().sum::<f64>() };
        self.load = self
            .stops()
            .iter()
            .fold([0.0; 2], |sum, &stop| [sum[0] + level.loads[stop][0], sum[1] + level.loads[stop][1]]);
        self.refresh_peaks(level);
        self.refresh_length(level);
    }

    fn refresh_length(&mut self, level: &Level) {
        if let Some(length_limit) = &level.length_limit {
            self.length = length_limit.length(self.places.iter().copied());
            self.overrun = length_limit.overrun(self.length);
        }
    }

    fn refresh_peaks(&mut self, level: &Level) {
        if !level.has_pickups {
            return;
        }
        let (mut load, mut peak) = (self.load[0], self.load[0]);
        self.peaks.clear();
        self.peaks.push([load; 2]);
        for &stop in &self.places[1..self.places.len() - 1] {
            load += level.loads[stop][1] - level.loads[stop][0];
            peak = peak.max(load);
            self.peaks.push([peak, load]);
        }
        for arc in (1..self.peaks.len()).rev() {
            self.peaks[arc - 1][1] = self.peaks[arc - 1][1].max(self.peaks[arc][1]);
        }
    }
}

pub struct Plan<'a> {
    pub level: &'a Level,
    /// Some are empty, and wait to be used again.
    pub routes: Vec<Route>,
    pub route_of: Vec<usize>,
    /// By route, close together for quick passes: its deliveries, or infinity if it is empty. One more follows the last.
    pub deliveries: Vec<f64>,
    /// Those of the level's vehicles that are left for these routes.
    pub vehicles: Option<usize>,
    violation_unit: f64,
    /// Of all routes.
    cost: f64,
    /// The routes changed since the last commit, and their states before.
    touched: Vec<usize>,
    backups: Vec<Route>,
    committed_cost: f64,
}

impl<'a> Plan<'a> {
    pub fn new(level: &'a Level) -> Self {
        Self {
            level,
            routes: Vec::new(),
            route_of: vec![UNROUTED; level.customers],
            deliveries: vec![f64::INFINITY],
            vehicles: level.vehicles,
            violation_unit: level.violation_unit(),
            cost: 0.0,
            touched: Vec::new(),
            backups: Vec::new(),
            committed_cost: 0.0,
        }
    }

    /// Replaces the routes. `upper` must have no customers yet.
    pub fn load(&mut self, tours: &[Tour], upper: &mut impl Upper) {
        self.routes.clear();
        self.deliveries = vec![f64::INFINITY; tours.len() + 1];
        self.route_of.fill(UNROUTED);
        self.cost = 0.0;
        for tour in tours {
            self.routes.push(Route::default());
            self.write(self.routes.len() - 1, tour.facility, &tour.stops, upper);
        }
        self.commit();
    }

    pub fn price(&self) -> Price {
        let overruns = self.level.length_limit.iter().flat_map(|_| &self.routes).map(|route| route.overrun);
        let excess = self.vehicles.filter(|&vehicles| self.used_routes() > vehicles).map_or(0.0, |vehicles| {
            let used = self.routes.iter().filter(|route| !route.is_empty());
            fleet_excess(used.map(|route| route.load), vehicles, self.violation_unit)
        });
        Price { cost: self.cost, violation: overruns.sum::<f64>() + excess }
    }

    /// The violation that a route for the customer alone would add.
    #[inline]
    pub fn founding_excess(&self, customer: usize) -> f64 {
        let has_no_vehicle = self.vehicles.is_some_and(|vehicles| self.used_routes() >= vehicles);
        if has_no_vehicle { self.level.size(customer) + self.violation_unit } else { 0.0 }
    }

    pub fn used_routes(&self) -> usize {
        self.deliveries.iter().filter(|&&load| load < f64::INFINITY).count()
    }

    /// Copies the routes out, reusing the memory of `tours`.
    pub fn store(&self, tours: &mut Vec<Tour>) {
        let used = || self.routes.iter().filter(|route| !route.is_empty());
        tours.resize_with(used().count(), Tour::default);
        for (tour, route) in tours.iter_mut().zip(used()) {
            tour.facility = route.facility;
            route.stops().clone_into(&mut tour.stops);
        }
    }

    fn write(&mut self, index: usize, facility: usize, stops: &[usize], upper: &mut impl Upper) {
        let route = &mut self.routes[index];
        route.facility = facility;
        route.places.clear();
        route.places.extend(self.level.circuit(facility, stops));
        for &stop in stops {
            self.route_of[stop] = index;
            upper.assign(stop, facility);
        }
        self.refresh(index);
    }

    fn refresh(&mut self, index: usize) {
        self.cost -= self.routes[index].cost;
        self.routes[index].refresh(self.level);
        self.cost += self.routes[index].cost;
        self.deliveries[index] = self.routes[index].deliveries();
    }

    fn touch(&mut self, index: usize) {
        if !self.touched.contains(&index) {
            if self.backups.len() == self.touched.len() {
                self.backups.push(Route::default());
            }
            self.backups[self.touched.len()].copy_from(&self.routes[index]);
            self.touched.push(index);
        }
    }

    /// Takes out the stops whose positions, counted from 0, `is_removed` picks.
    pub fn remove(
        &mut self,
        index: usize,
        is_removed: impl Fn(usize) -> bool,
        removed: &mut Vec<usize>,
        upper: &mut impl Upper,
    ) {
        self.touch(index);
        let (route, mut position) = (&mut self.routes[index], 0_usize);
        route.places.retain(|&place| {
            position += 1;
            let is_kept = place >= self.level.customers || !is_removed(position - 2);
            if !is_kept {
                removed.push(place);
                self.route_of[place] = UNROUTED;
                upper.unassign(place, route.facility);
            }
            is_kept
        });
        self.refresh(index);
    }

    /// Puts the customer on the route's arc number `arc`.
    pub fn insert(&mut self, customer: usize, index: usize, arc: usize, upper: &mut impl Upper) {
        self.touch(index);
        let (level, route) = (self.level, &mut self.routes[index]);
        let (inward, outward) =
            (level.reverse_cost[(customer, route.places[arc])], level.cost[(customer, route.places[arc + 1])]);
        let change = inward + outward - std::mem::replace(&mut route.arcs[arc], inward);
        route.places.insert(arc + 1, customer);
        route.arcs.insert(arc + 1, outward);
        route.load = [0, 1].map(|kind| route.load[kind] + level.loads[customer][kind]);
        route.refresh_peaks(level);
        route.refresh_length(level);
        self.deliveries[index] = route.load[0];
        route.cost += change;
        self.cost += change;
        self.route_of[customer] = index;
        upper.assign(customer, route.facility);
    }

    /// Starts a route with these unrouted stops.
    pub fn start(&mut self, facility: usize, stops: &[usize], upper: &mut impl Upper) {
        let index = self.deliveries.iter().position(|&load| load == f64::INFINITY).unwrap_or(self.routes.len());
        if index == self.routes.len() {
            self.routes.push(Route::default());
            self.deliveries.push(f64::INFINITY);
        }
        self.touch(index);
        self.write(index, facility, stops, upper);
    }

    pub fn commit(&mut self) {
        self.touched.clear();
        self.committed_cost = self.cost;
    }

    /// Returns to the last commit. Every customer must be on a route.
    pub fn undo(&mut self, upper: &mut impl Upper) {
        for (&index, backup) in self.touched.iter().zip(&self.backups) {
            for &stop in backup.stops() {
                let facility = self.routes[std::mem::replace(&mut self.route_of[stop], index)].facility;
                if facility != backup.facility {
                    upper.unassign(stop, facility);
                    upper.assign(stop, backup.facility);
                }
            }
        }
        for (index, backup) in self.touched.drain(..).zip(&mut self.backups) {
            self.deliveries[index] = backup.deliveries();
            std::mem::swap(&mut self.routes[index], backup);
        }
        self.cost = self.committed_cost;
    }
}
