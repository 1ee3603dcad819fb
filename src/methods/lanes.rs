//! Loops over rows of numbers, in the widest vector instructions that the processor has.
//!
//! Sums keep sixteen lanes whatever the hardware, so every machine gets the same result.

pub const LANES: usize = 16;
pub type Block = [f32; LANES];

/// Runs `work`, which must be marked `#[inline(always)]`, compiled for AVX-512 or AVX2 where they exist.
#[inline]
pub fn vectorised<T>(work: impl FnOnce() -> T) -> T {
    #[cfg(target_arch = "x86_64")]
    {
        #[target_feature(enable = "avx512f")]
        fn with_avx512<T>(work: impl FnOnce() -> T) -> T {
            work()
        }
        #[target_feature(enable = "avx2")]
        fn with_avx2<T>(work: impl FnOnce() -> T) -> T {
            work()
        }
        if is_x86_feature_detected!("avx512f") {
            // SAFETY: the processor has the feature, as was just detected.
            return unsafe { with_avx512(work) };
        } else if is_x86_feature_detected!("avx2") {
            // SAFETY: the processor has the feature, as was just detected.
            return unsafe { with_avx2(work) };
        }
    }
    work()
}

/// Rows of whole blocks, padded with zeros.
pub struct Rows {
    width: usize,
    blocks: Vec<Block>,
}

impl Rows {
    pub fn new(rows: usize, columns: usize, cell: impl Fn(usize, usize) -> f64) -> Self {
        let width = columns.div_ceil(LANES);
        let block = |at: usize| {
            std::array::from_fn(|lane| {
                Some(at % width * LANES + lane)
                    .filter(|&column| column < columns)
                    .map_or(0.0, |column| cell(at / width, column) as f32)
            })
        };
        Self { width, blocks: (0..rows * width).map(block).collect() }
    }

    #[inline(always)]
    pub fn row(&self, row: usize) -> &[Block] {
        &self.blocks[row * self.width..][..self.width]
    }

    #[inline(always)]
    pub fn row_mut(&mut self, row: usize) -> &mut [Block] {
        &mut self.blocks[row * self.width..][..self.width]
    }

    #[inline(always)]
    pub fn cell(&self, row: usize, column: usize) -> f32 {
        self.blocks[row * self.width + column / LANES][column % LANES]
    }
}

/// `min` also handles NaN, which costs instructions.
#[inline(always)]
pub fn lesser<T: PartialOrd>(a: T, b: T) -> T {
    if a < b { a } else { b }
}

/// Without the added zero this compiles to a masked store, which takes AMD's processors many times longer.
#[inline(always)]
pub fn lower_to(least: &mut f64, other: f64) {
    *least = lesser(other, *least) + 0.0;
}

/// Lowers each of `least` to `offset` plus its counterpart, as `lower_to` does.
#[inline(always)]
pub fn lower(least: &mut [Block], offset: f32, others: &[Block]) {
    for (least, other) in least.iter_mut().zip(others) {
        *least = std::array::from_fn(|lane| lesser(offset + other[lane], least[lane]) + 0.0);
    }
}
