//! Benders: the master holds the design. Flights are priced in closed form, and trucks by a flow problem for each pair.
//!
//! The cuts are the project's own, in the variables of `design`. Those on flights are in `methods::clusters`.

use hublab_methods::benders::{Cut, Decomposed, Decomposition, Heuristic, LEAST_SHARE, Query};
use hublab_methods::linear::{Program, Row, TooLarge};
use hublab_methods::min_cost_flow::MinCostFlow;
use hublab_methods::{least_by, sorted_by, tolerated};

use super::design::Design;
use super::network::Network;
use super::transshipment::Transshipment;
use super::{MultimodalHub, Solution};

/// Sites with less weight at the core point are left out of the flow problems.
const LEAST_CORE_WEIGHT: f64 = 0.02;
/// Routes and links with a smaller share get no feasibility cut, which would hardly move the bound.
const LEAST_CUT_SHARE: f64 = 1e-4;

pub struct Pairs<'a> {
    design: Design<'a>,
    network: Network<'a>,
    /// By node: the θ of its flights and of its flow's trucks.
    thetas: Vec<[usize; 2]>,
    solver: MinCostFlow,
    variables: usize,
}

pub fn build(model: &MultimodalHub) -> Decomposed<'_, Solution> {
    TooLarge::check(Design::size(model) + (model.candidates.len() as f64).powi(4))?;
    let mut program = Program::default();
    let design = Design::new(model, &mut program);
    let thetas = (0..model.nodes).map(|_| [program.recourse(), program.recourse()]).collect();
    let (variables, solver) = (program.variables.len(), MinCostFlow::default());
    Ok((program, Box::new(Pairs { design, network: Network::new(model), thetas, solver, variables })))
}

impl Pairs<'_> {
    /// Orders the candidates' ranks with those that the point uses first, and makes a flow problem of their links.
    fn trucks(&self, query: &Query<'_>) -> (Vec<usize>, Transshipment) {
        let (design, model) = (&self.design, self.design.model);
        let (count, weight) =
            (model.candidates.len(), |rank: usize| query.values(design.at_hub[rank][model.candidates[rank]]));
        let is_used = |rank: &usize| weight(*rank)[0] > LEAST_SHARE || weight(*rank)[1] >= LEAST_CORE_WEIGHT;
        let order = sorted_by(0..count, |rank| if is_used(rank) { f64::MIN } else { -weight(*rank)[1] });
        let used = &order[..order.iter().filter(|rank| is_used(rank)).count()];
        let pairs = || used.iter().flat_map(|&a| used.iter().map(move |&b| (a, b)));
        let costs = pairs().map(|(a, b)| model.truck_cost[(model.candidates[a], model.candidates[b])]).collect();
        let capacities = pairs().map(|(a, b)| design.links[a * count + b].map_or(0.0, |link| query.nudged(link)));
        let trucks = Transshipment::new(used.len(), costs, capacities.collect());
        (order, trucks)
    }

    /// With π the node prices of each destination's flow problem, and e_ij = hub_ij − region_ij:
    ///
    /// ```text
    /// θ_i ≥ Σ_s w_is·(Σ_j π_j·(e_ij − e_sj) − Σ_jk max(0, π_j − π_k − truck_cost_jk)·t_jk)
    /// ```
    fn truck_terms(
        &mut self,
        origin: usize,
        order: &[usize],
        trucks: &mut Transshipment,
        query: &Query<'_>,
    ) -> Vec<(usize, f64)> {
        let (design, model, count, used) = (&self.design, self.design.model, order.len(), trucks.size);
        let cost = |a: usize, b: usize| model.truck_cost[(model.candidates[order[a]], model.candidates[order[b]])];
        let (mut terms, mut own, mut savings) = (Vec::new(), vec![0.0; count], vec![0.0; count * count]);
        for (destination, &flow) in
            model.flow.row(origin).iter().enumerate().filter(|&(node, flow)| node != origin && *flow > 0.0)
        {
            let balance = |rank: usize, node: usize| {
                query.nudged(design.at_hub[rank][node]) - query.nudged(design.in_region[rank][node])
            };
            let balances = order[..used].iter().map(|&rank| balance(rank, origin) - balance(rank, destination));
            trucks.solve(&mut self.solver, balances);
            // Each other site takes the price that makes links to and from it save least.
            let (prices, overflow) = (&mut self.solver.prices, trucks.overflow);
            let (cheapest, dearest) =
                prices.iter().fold((f64::MAX, f64::MIN), |(low, high), &price| (low.min(price), high.max(price)));
            for new in used..count {
                let (low, high) = (0..new).fold((f64::MIN, f64::MAX), |(low, high), old| {
                    (low.max(prices[old] - cost(old, new)), high.min(prices[old] + cost(new, old)))
                });
                prices.push((0.5 * (low + high)).clamp(cheapest, dearest.min(cheapest + overflow).max(cheapest)));
            }
            for (a, &rank) in order.iter().enumerate() {
                own[a] += flow * prices[a];
                terms.extend([
                    (design.at_hub[rank][destination], -flow * prices[a]),
                    (design.in_region[rank][destination], flow * prices[a]),
                ]);
                (0..count).for_each(|b| savings[a * count + b] += flow * (prices[a] - prices[b] - cost(a, b)).max(0.0));
            }
        }
        terms.extend(order.iter().zip(own).flat_map(|(&rank, price)| {
            [(design.at_hub[rank][origin], price), (design.in_region[rank][origin], -price)]
        }));
        terms.extend(
            savings.into_iter().enumerate().filter_map(|(at, saving)| {
                Some((design.links[order[at / count] * count + order[at % count]]?, -saving))
            }),
        );
        terms
    }

    /// The flow that leaves a region is at least that of the pairs that the point parts.
    ///
    /// ```text
    /// Σ_i O_i·region_i,central + Σ_{l that flies} Σ_{is parted} w_is·(region_il − region_sl) ≤ central_capacity
    /// ```
    fn central_cut(&self, query: &Query<'_>) -> Row {
        let (model, mut terms): (_, Vec<(usize, f64)>) = (self.design.model, self.design.central_load().collect());
        for members in self.design.regions().map(|region| region.members) {
            for (i, s) in (0..model.nodes * model.nodes)
                .map(|at| (at / model.nodes, at % model.nodes))
                .filter(|&(i, s)| query.nudged(members[i]) > query.nudged(members[s]))
            {
                terms.extend([(members[i], model.flow[(i, s)]), (members[s], -model.flow[(i, s)])]);
            }
        }
        Row::at_most(terms, tolerated(model.central_capacity))
    }

    /// A slow way up for one node rules out the slow ways down for any other.
    ///
    /// ```text
    /// Σ_{up_ijl ≥ τ} x_ijl + Σ_{τ + central_handling + down_sjl > deadline} x_sjl ≤ 1
    /// ```
    fn deadline_cut(&self, node: usize, query: &Query<'_>) -> Option<Row> {
        let (routes, allowance) =
            (&self.design.routes, tolerated(self.design.model.deadline) - self.design.model.central_handling);
        let slow = |node: usize, way: usize, time: f64| {
            routes[node]
                .iter()
                .filter(move |route| if way == 0 { route.times[0] >= time } else { route.times[1] + time > allowance })
                .map(|route| route.variable)
        };
        let share = |node: usize, way: usize, time: f64| {
            slow(node, way, time).map(|variable| query.point[variable]).sum::<f64>()
        };
        let times = routes[node]
            .iter()
            .filter(|route| query.point[route.variable] > LEAST_CUT_SHARE)
            .map(|route| route.times[0]);
        let pairs =
            times.flat_map(|time| (0..routes.len()).filter(|&other| other != node).map(move |other| (time, other)));
        let (time, other) = least_by(pairs, |&(time, other)| -share(node, 0, time) - share(other, 1, time))?;
        Some(Row::choose_at_most(slow(node, 0, time).chain(slow(other, 1, time)), 1))
    }

    /// A link is open no further than the share that its hubs have in common regions.
    ///
    /// ```text
    /// t_jk ≤ Σ_l (x_jjl or x_kkl, whichever is less at the point)
    /// ```
    fn region_cuts(&self, query: &Query<'_>) -> impl Iterator<Item = Row> {
        let (design, sites) = (&self.design, &self.design.model.candidates);
        let open = design.possible_links().filter(|&(.., link)| query.point[link] > LEAST_CUT_SHARE);
        open.map(move |(a, b, link)| {
            let lesser = |&airport: &usize| {
                least_by([design.feed(sites[a], airport)?, design.feed(sites[b], airport)?], |&feed| query.nudged(feed))
            };
            let feeds = design.model.airports.iter().filter_map(lesser);
            Row::at_most(feeds.map(|feed| (feed, -1.0)).chain([(link, 1.0)]), 0.0)
        })
    }
}

impl Decomposition<Solution> for Pairs<'_> {
    fn core(&self, start: Option<&Solution>) -> Vec<f64> {
        let mut core = vec![0.0; self.variables];
        start.into_iter().flat_map(|start| self.design.ones(start)).for_each(|variable| core[variable] = 1.0);
        core
    }

    fn separate(&mut self, query: &Query<'_>, cuts: &mut Vec<Cut>) {
        let (model, (order, mut trucks)) = (self.design.model, self.trucks(query));
        for node in (0..model.nodes).take_while(|_| !query.clock.is_up()) {
            let ([of_flights, of_trucks], mut terms) = (self.thetas[node], Vec::new());
            self.design.regions().for_each(|region| self.design.items.add_cut_terms(node, &region, query, &mut terms));
            cuts.push(Cut::Optimality { theta: of_flights, constant: 0.0, terms });
            let terms = self.truck_terms(node, &order, &mut trucks, query);
            cuts.push(Cut::Optimality { theta: of_trucks, constant: 0.0, terms });
            if model.deadline.is_finite() {
                cuts.extend(self.deadline_cut(node, query).map(Cut::Feasibility));
            }
        }
        cuts.extend(self.region_cuts(query).map(Cut::Feasibility));
        if model.central_capacity.is_finite() {
            cuts.push(Cut::Feasibility(self.central_cut(query)));
        }
    }

    fn solution(&mut self, query: &Query<'_>) -> Option<(f64, Solution)> {
        self.network.load(&query.is_integral.then(|| self.design.plan(query.point))?);
        let price = self.network.price();
        (price.violation == 0.0).then(|| (price.cost, self.network.plan.solution()))
    }

    fn heuristic(&mut self) -> Option<&mut dyn Heuristic<Solution>> {
        Some(&mut self.design)
    }
}
