//! Prices a set of hubs for all the destinations of an origin at once, in vector instructions.
//!
//! Each price is the same sum as in `Paths::price`, and they are added in the same order, so the two agree to the last bit.

use hublab_methods::lanes::vectorised;

use super::chance_constraint::ChanceConstraint;
use super::paths::Paths;
use super::trip::Layer;

const LANES: usize = 8;
type Block = [f64; LANES];

pub struct Sweep<'a> {
    paths: &'a Paths,
    constraint: ChanceConstraint<'a>,
    /// The blocks of destinations.
    width: usize,
    /// By layer, and then by origin and block.
    flows: Vec<Vec<Block>>,
    /// By layer, and then by site and block: the last leg's cost and risk.
    endings: Vec<Vec<[Block; 2]>>,
    /// By rank among the open sites: the last leg's price, for the block in hand.
    lasts: Vec<Block>,
    /// By layer and block: each trip's least price without the path limit, and its hubs' ranks as one number.
    bests: Vec<[Block; 2]>,
}

impl<'a> Sweep<'a> {
    pub fn new(paths: &'a Paths) -> Self {
        let width = paths.nodes.div_ceil(LANES);
        let block = |at: usize, cell: &dyn Fn(usize, usize) -> f64| -> Block {
            std::array::from_fn(|lane| cell(at / width, (at % width * LANES + lane).min(paths.nodes - 1)))
        };
        let layers = || paths.layers.iter().filter(|_| !paths.is_separable);
        let flows = |layer: &Layer| {
            (0..paths.nodes * width).map(|at| block(at, &|origin, to| layer.flow[(origin, to)])).collect()
        };
        let endings = |layer: &Layer| {
            let tables = [&layer.legs[2].cost, &layer.legs[2].risk];
            (0..paths.sites * width).map(|at| tables.map(|table| block(at, &|site, to| table[(to, site)]))).collect()
        };
        Self {
            paths,
            constraint: paths.constraint(),
            width,
            flows: layers().map(flows).collect(),
            endings: layers().map(endings).collect(),
            lasts: Vec::new(),
            bests: vec![[[0.0; LANES]; 2]; paths.layers.len() * width],
        }
    }

    /// The objective of these sites, and how many trips have no path.
    pub fn price(&mut self, open: &[usize]) -> (f64, usize) {
        let paths = self.paths;
        if paths.is_separable {
            return paths.price(open, &mut self.constraint);
        }
        let (mut total, mut stranded): (f64, usize) = (open.iter().map(|&site| paths.fixed[site]).sum(), 0);
        for origin in 0..paths.nodes {
            vectorised(
                #[inline(always)]
                || {
                    if paths.has_path_limit() {
                        self.sweep::<true>(origin, open)
                    } else {
                        self.sweep::<false>(origin, open)
                    }
                },
            );
            for first_layer in (0..paths.layers.len()).step_by(paths.scenarios) {
                for destination in 0..paths.nodes {
                    for layer in first_layer..first_layer + paths.scenarios {
                        let [prices, ranks] = &self.bests[layer * self.width + destination / LANES];
                        let (mut price, ranks) = (prices[destination % LANES], ranks[destination % LANES] as usize);
                        if paths.has_path_limit() && price.is_finite() {
                            let trip = paths.trip(layer, origin, destination);
                            if !self.constraint.admits(&trip, open[ranks >> 16], open[ranks & 0xffff]) {
                                price = paths.best(&trip, open, &mut self.constraint);
                            }
                        }
                        if price.is_finite() { total += price } else { stranded += 1 }
                    }
                }
            }
        }
        (total, stranded)
    }

    #[inline(always)]
    fn sweep<const KEEPS_HUBS: bool>(&mut self, origin: usize, open: &[usize]) {
        self.lasts.resize(open.len(), [0.0; LANES]);
        for (index, Layer { legs: [first_leg, middle_leg, _], .. }) in self.paths.layers.iter().enumerate() {
            for block in 0..self.width {
                let flow = self.flows[index][origin * self.width + block];
                for (last, &site) in self.lasts.iter_mut().zip(open) {
                    let [cost, risk] = &self.endings[index][site * self.width + block];
                    *last = std::array::from_fn(|lane| flow[lane] * cost[lane] + risk[lane]);
                }
                let (mut best, mut ranks) = ([f64::INFINITY; LANES], [0.0; LANES]);
                for (first_rank, &first) in open.iter().enumerate() {
                    let (cost, risk) = (first_leg.cost[(origin, first)], first_leg.risk[(origin, first)]);
                    if risk.is_infinite() {
                        continue;
                    }
                    let start: Block = std::array::from_fn(|lane| flow[lane] * cost + risk);
                    let (costs, risks) = (middle_leg.cost.row(first), middle_leg.risk.row(first));
                    for (last_rank, (&site, last)) in open.iter().zip(&self.lasts).enumerate() {
                        let (cost, risk, code) =
                            (costs[site], risks[site], f64::from((first_rank << 16 | last_rank) as u32));
                        let price: Block =
                            std::array::from_fn(|lane| start[lane] + (flow[lane] * cost + risk) + last[lane]);
                        if KEEPS_HUBS {
                            ranks =
                                std::array::from_fn(|lane| if price[lane] < best[lane] { code } else { ranks[lane] });
                        }
                        best =
                            std::array::from_fn(|lane| if price[lane] < best[lane] { price[lane] } else { best[lane] });
                    }
                }
                self.bests[index * self.width + block] = [best, ranks];
            }
        }
    }
}
