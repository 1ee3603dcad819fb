//! The keys of a Taguchi design.

use super::*;
use crate::statistics::arrays;

pub const TAGUCHI: Key = free("taguchi", "a table of lists", "factors and their levels, run on an orthogonal array");
pub const ARRAY: Key = choice("array", arrays::NAMES, "the orthogonal array; the smallest that fits if absent");
pub const POOL: Key = texts(
    "pool",
    "the factors, or interactions such as `rate:size`, whose sums of squares estimate the error; if absent, a saturated array pools its smallest, or with two levels takes Lenth's method",
);
pub const INTERACTIONS: Key = free(
    "interactions",
    "a list of pairs of factors",
    "the interactions to estimate, as in `[[\"rate\", \"size\"]]`; their columns of the array stay free",
);
