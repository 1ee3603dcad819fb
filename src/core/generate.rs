//! Seeded generators of instances, and the parts that they share.

use rand::RngExt;

use crate::input::{Declared, Key, Kind, Matrix, Origin, Range, Result, Settings, Table, settings, validate};
use crate::instance::MAX_NODES;
use crate::{Rng, seeded};

pub const NODES: Key = Key::of(Kind::Integer(Range::new(2.0, MAX_NODES as f64)), "how many nodes");

settings! {
    /// What every generator takes.
    struct Common {
        seed: usize = Key::of(Kind::Integer(Range::NON_NEGATIVE), "the same seed gives the same instance").or(1.0),
        stand_in: usize = Key::of(Kind::Integer(Range::new(1.0, 1e6)), "numbers independent draws with one seed").or(1.0),
    }
}

settings! {
    struct Plain {
        nodes: usize = NODES.or(25.0),
    }
}

pub struct Generator {
    pub name: &'static str,
    pub summary: &'static str,
    pub keys: &'static [Key],
    /// Its settings have been validated against `keys`.
    pub make: fn(&Settings, &mut Rng) -> Result<Table>,
}

impl Generator {
    /// The generator of a postal network with nothing of a model's own.
    pub const fn plain(summary: &'static str) -> Self {
        Self {
            name: "plain",
            summary,
            keys: Plain::KEYS,
            make: |settings, rng| Ok(Towns::postal_network(Plain::read(settings).nodes, rng)),
        }
    }

    pub fn options(&self) -> Vec<Key> {
        [self.keys, Common::KEYS].concat()
    }

    /// Takes its own options out of `params`.
    pub fn run(&self, params: &mut Table, origin: &Origin) -> Result<Table> {
        let (keys, mut own) = (self.options(), Table::new());
        keys.iter().for_each(|key| params.remove(key.name).into_iter().for_each(|entry| own.insert(key.name, entry)));
        let settings = validate(&own, &keys, origin)?;
        let Common { seed, stand_in } = Common::read(&settings);
        let mut rng = seeded((seed as u64).wrapping_add((stand_in as u64 - 1) << 32));
        Ok((self.make)(&settings, &mut rng)?.placed_at(origin))
    }
}

/// Generated data is rounded, so that files stay short and the last bit of a library function cannot matter.
pub fn rounded(number: f64, decimals: i32) -> f64 {
    (number * 10f64.powi(decimals)).round() / 10f64.powi(decimals)
}

/// Towns on a map, two thirds of them around a few centres, and with a few much larger than the rest.
pub struct Towns {
    pub points: Matrix,
    pub sizes: Vec<f64>,
}

impl Towns {
    pub fn new(count: usize, width: f64, height: f64, rng: &mut Rng) -> Self {
        let centres: Vec<[f64; 2]> =
            (0..count.isqrt().max(2)).map(|_| [(); 2].map(|()| rng.random_range(0.12..0.88))).collect();
        let mut cells = Vec::new();
        for _ in 0..count {
            let centre = rng.random_bool(2.0 / 3.0).then(|| centres[rng.random_range(0..centres.len())]);
            for (axis, extent) in [width, height].into_iter().enumerate() {
                let unit: f64 = rng.random();
                let share = centre.map_or(unit, |centre| centre[axis] + 0.12 * (unit - rng.random::<f64>()));
                cells.push(rounded(extent * share, 2));
            }
        }
        let sizes = (0..count).map(|_| 1.0 / rng.random_range(0.1..1.0)).collect();
        Self { points: Matrix::from_cells(2, cells), sizes }
    }

    /// On a 100 × 100 map, with their coordinates and a flow of 100 for each.
    pub fn square(count: usize, rng: &mut Rng) -> (Self, Table) {
        let towns = Self::new(count, 100.0, 100.0, rng);
        let values =
            Table::new().with("coordinates", towns.points.clone()).with("flow", towns.flows(100.0 * count as f64, rng));
        (towns, values)
    }

    /// With AP's cost factors, and hub costs that favour about five hubs.
    fn postal_network(count: usize, rng: &mut Rng) -> Table {
        let values = Self::square(count, rng).1;
        let hub_cost: Vec<f64> =
            (0..count).map(|_| (800.0 * count as f64 * rng.random_range(0.7..1.3)).round()).collect();
        values.with("hub_cost", hub_cost).with("collection", 3.0).with("discount", 0.75).with("distribution", 2.0)
    }

    /// Flows between different towns in proportion to both sizes, give or take a half, that add up to about `total`.
    pub fn flows(&self, total: f64, rng: &mut Rng) -> Matrix {
        let raw = Matrix::square(self.sizes.len(), |i, j| {
            if i == j { 0.0 } else { self.sizes[i] * self.sizes[j] * rng.random_range(0.5..1.5) }
        });
        let factor = total / raw.total();
        raw.map(|flow| rounded(flow * factor, 6))
    }
}
