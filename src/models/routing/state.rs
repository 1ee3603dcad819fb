//! The solution under search: routes below a design, with what prices an insertion in constant time, and with undo.

use hublab_methods::Price;

use super::{Level, Load, Tour, Upper, plus};

pub const UNROUTED: usize = usize::MAX;
/// A smaller relative gain is rounding in the running sums.
const NOISE: f64 = 1e-11;

#[derive(Default)]
pub struct Route {
    pub facility: usize,
    /// The facility, the stops, and the facility again.
    pub places: Vec<usize>,
    /// The cost of the arc that leaves each place but the last.
    pub arcs: Vec<f64>,
    /// With pickups: for each arc, the peak load up to it and from it on.
    pub peaks: Vec<[f64; 2]>,
    pub load: Load,
    pub cost: f64,
    /// Under a limit on lengths: its own, and by how much it violates the limit.
    pub length: f64,
    pub overrun: f64,
}

impl Route {
    pub fn stops(&self) -> &[usize] {
        self.places.get(1..self.places.len().max(1) - 1).unwrap_or_default()
    }

    fn is_empty(&self) -> bool {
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

    #[inline]
    fn refresh_length_and_peaks(&mut self, level: &Level) {
        if let Some(length_limit) = &level.length_limit {
            self.length = length_limit.length(self.places.iter().copied());
            self.overrun = length_limit.overrun(self.length);
        }
        if level.has_pickups {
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
}

/// A design with its routes.
#[derive(Clone)]
pub struct Snapshot<D> {
    pub design: D,
    pub tours: Vec<Tour>,
    pub price: Price,
}

impl<D> Snapshot<D> {
    /// It is more feasible, or else cheaper.
    pub fn beats(&self, other: &Self) -> bool {
        (self.price.violation, self.price.cost) < (other.price.violation, other.price.cost)
    }
}

pub struct State<'a, U> {
    pub level: &'a Level,
    pub upper: U,
    /// Some are empty, and wait to be used again.
    pub routes: Vec<Route>,
    pub route_of: Vec<usize>,
    /// By route, close together for quick passes: its deliveries, or infinity if it is empty. One more follows the last.
    pub deliveries: Vec<f64>,
    /// Those of the level's vehicles that are left for these routes.
    vehicles: Option<usize>,
    /// Of all routes.
    cost: f64,
    /// The routes changed since the last commit, and what they were before.
    touched: Vec<usize>,
    backups: Vec<Route>,
    committed_cost: f64,
}

impl<'a, U: Upper> State<'a, U> {
    pub fn new(level: &'a Level, upper: U) -> Self {
        Self {
            level,
            upper,
            routes: Vec::new(),
            route_of: vec![UNROUTED; level.customers],
            deliveries: vec![f64::INFINITY],
            vehicles: level.vehicles,
            cost: 0.0,
            touched: Vec::new(),
            backups: Vec::new(),
            committed_cost: 0.0,
        }
    }

    /// Starts from these `tours`, while the `others` only load their facilities and take their vehicles.
    pub fn load<'t>(&mut self, design: &U::Design, tours: &[Tour], others: impl IntoIterator<Item = &'t Tour>) {
        self.upper.reset(design);
        self.routes = tours.iter().map(|_| Route::default()).collect();
        self.deliveries = vec![f64::INFINITY; tours.len() + 1];
        self.route_of.fill(UNROUTED);
        (self.cost, self.vehicles) = (0.0, self.level.vehicles);
        tours.iter().enumerate().for_each(|(index, tour)| self.write(index, tour.facility, &tour.stops));
        for tour in others {
            tour.stops.iter().for_each(|&stop| self.upper.assign(stop, tour.facility));
            self.vehicles = self.vehicles.map(|vehicles| vehicles.saturating_sub(1));
        }
        self.commit();
    }

    pub fn price(&self) -> Price {
        debug_assert!(self.has_true_sums(), "the running price of the routes has drifted");
        let overrun: f64 = self.level.length_limit.iter().flat_map(|_| &self.routes).map(|route| route.overrun).sum();
        let lacking = self.vehicles.filter(|&vehicles| self.used_routes() > vehicles);
        let excess = lacking.map_or(0.0, |vehicles| self.level.fleet_excess(self.used().map(|own| own.load), vehicles));
        let Price { cost, violation } = self.upper.price() + Price { cost: self.cost, violation: overrun + excess };
        // Sums of violations keep rounding residue, and any real one is at least a violation unit.
        Price { cost, violation: if violation < 0.5 * self.level.violation_unit { 0.0 } else { violation } }
    }

    fn has_true_sums(&self) -> bool {
        let running = Price { cost: self.cost, violation: self.used().map(|route| route.overrun).sum() };
        let real = self.used().map(|route| self.level.tour_price(route.facility, route.stops()));
        self.level.confirms(running, real.fold(Price::default(), |sum, price| sum + price), 0.0)
    }

    /// The violation that a route for the customer alone would add.
    #[inline]
    pub fn new_route_excess(&self, customer: usize) -> f64 {
        let has_no_vehicle = self.vehicles.is_some_and(|vehicles| self.used_routes() >= vehicles);
        if has_no_vehicle { self.level.size(customer) + self.level.violation_unit } else { 0.0 }
    }

    fn used(&self) -> impl Iterator<Item = &Route> {
        self.routes.iter().filter(|route| !route.is_empty())
    }

    pub fn used_routes(&self) -> usize {
        self.deliveries.iter().filter(|&&load| load < f64::INFINITY).count()
    }

    pub fn snapshot(&self) -> Snapshot<U::Design> {
        let tours = self.used().map(|route| Tour { facility: route.facility, stops: route.stops().to_vec() });
        Snapshot { design: self.upper.design().clone(), tours: tours.collect(), price: self.price() }
    }

    /// Copies itself into `best`, whose memory it reuses, if its `price` is more feasible or else cheaper.
    pub fn keep_if_best(&self, price: Price, best: &mut Snapshot<U::Design>) {
        if (price.violation, price.cost + NOISE * price.cost) < (best.price.violation, best.price.cost) {
            best.price = price;
            best.design.clone_from(self.upper.design());
            best.tours.resize_with(self.used().count(), Tour::default);
            for (tour, route) in best.tours.iter_mut().zip(self.used()) {
                tour.facility = route.facility;
                route.stops().clone_into(&mut tour.stops);
            }
        }
    }

    fn write(&mut self, index: usize, facility: usize, stops: &[usize]) {
        let route = &mut self.routes[index];
        route.facility = facility;
        route.places.clear();
        route.places.extend(self.level.circuit(facility, stops));
        for &stop in stops {
            self.route_of[stop] = index;
            self.upper.assign(stop, facility);
        }
        self.refresh(index);
    }

    fn refresh(&mut self, index: usize) {
        let (level, route) = (self.level, &mut self.routes[index]);
        self.cost -= route.cost;
        route.arcs.clear();
        route.arcs.extend(route.places.windows(2).map(|arc| level.cost[(arc[0], arc[1])]));
        route.cost = if route.is_empty() { 0.0 } else { level.vehicle_cost + route.arcs.iter().sum::<f64>() };
        route.load = level.load_of(route.stops());
        route.refresh_length_and_peaks(level);
        self.cost += route.cost;
        self.deliveries[index] = route.deliveries();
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

    /// Takes out the stops whose positions, counted from 0, `is_removed` picks, and shows each to `visit`.
    pub fn remove(&mut self, index: usize, is_removed: impl Fn(usize) -> bool, mut visit: impl FnMut(usize)) {
        self.touch(index);
        let (route, mut passed) = (&mut self.routes[index], 0_usize);
        route.places.retain(|&place| {
            passed += 1;
            let is_kept = place >= self.level.customers || !is_removed(passed - 2);
            if !is_kept {
                visit(place);
                self.route_of[place] = UNROUTED;
                self.upper.unassign(place, route.facility);
            }
            is_kept
        });
        self.refresh(index);
    }

    /// Puts the customer on the route's arc number `arc`.
    pub fn insert(&mut self, customer: usize, index: usize, arc: usize) {
        self.touch(index);
        let (level, route) = (self.level, &mut self.routes[index]);
        let entering = level.reverse_cost[(customer, route.places[arc])];
        let leaving = level.cost[(customer, route.places[arc + 1])];
        let change = entering + leaving - std::mem::replace(&mut route.arcs[arc], entering);
        route.places.insert(arc + 1, customer);
        route.arcs.insert(arc + 1, leaving);
        route.load = plus(route.load, level.loads[customer]);
        route.refresh_length_and_peaks(level);
        self.deliveries[index] = route.load[0];
        route.cost += change;
        self.cost += change;
        self.route_of[customer] = index;
        self.upper.assign(customer, route.facility);
    }

    /// Starts a route with these unrouted stops.
    pub fn start(&mut self, facility: usize, stops: &[usize]) {
        let index = self.deliveries.iter().position(|&load| load == f64::INFINITY).unwrap_or(self.routes.len());
        if index == self.routes.len() {
            self.routes.push(Route::default());
            self.deliveries.push(f64::INFINITY);
        }
        self.touch(index);
        self.write(index, facility, stops);
    }

    pub fn commit(&mut self) {
        self.touched.clear();
        self.committed_cost = self.cost;
    }

    /// Returns to the last commit. Every customer must be on a route.
    pub fn undo(&mut self) {
        for (&index, backup) in self.touched.iter().zip(&self.backups) {
            for &stop in backup.stops() {
                let facility = self.routes[std::mem::replace(&mut self.route_of[stop], index)].facility;
                if facility != backup.facility {
                    self.upper.unassign(stop, facility);
                    self.upper.assign(stop, backup.facility);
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
