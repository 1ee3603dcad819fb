//! Seeded randomness.

/// The only source of randomness: one for each job, seeded by it.
pub type Rng = rand_pcg::Pcg64Mcg;

pub fn seeded(seed: u64) -> Rng {
    rand::SeedableRng::seed_from_u64(seed)
}
