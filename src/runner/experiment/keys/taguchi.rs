//! The keys of a Taguchi design.

use super::*;
use crate::statistics::arrays;

pub const TAGUCHI: Key = free("taguchi", "a table of lists", "factors and their levels, run on an orthogonal array");
pub const ARRAY: Key = choice("array", arrays::NAMES, "the orthogonal array; the smallest that fits if absent");
pub const POOL: Key = texts("pool", "the factors whose sums of squares estimate the error");
pub const INTERACTIONS: Key = free("interactions", "a list of pairs of factors", "interactions to estimate");
