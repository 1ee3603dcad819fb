//! More cuts for a block that holds most of the program, where one cut a round would say too little.
//!
//! Without its capacities such a block often falls into pieces, such as commodities or customers. Each piece gets a
//! recourse variable η of its own, and the block's δ ≥ 0 is only what it costs beyond them:
//!
//! ```text
//! η_k ≥ piece k's cut        δ + Σ_k η_k ≥ the block's cut
//! ```

use hublab_methods::benders::{Cut, Query};

use crate::block::{Affine, Answer, Block};
use crate::completion::feasibility_row;
use crate::form::Form;
use crate::split::Split;

/// More pieces would slow the master more than they lift it.
const MOST_PIECES: usize = 2000;
/// The block itself is left alone in a round whose pieces' cuts add this share to the point's cost, or cut it off this deeply.
const TELLING_GAIN: f64 = 0.002;
const TELLING_DEPTH: f64 = 0.01;
/// After this many feasibility cuts of its own, violations get a price, so that each cut also says what a point costs.
const MOST_HARD_CUTS: usize = 4;

/// The price over what a unit of the rows' sides costs in the best solution: higher is tighter, and converges more slowly.
const PRICE_FACTOR: f64 = 2.5;

pub struct Giant {
    /// Among the blocks.
    pub index: usize,
    pub pieces: Vec<Block>,
    /// The first piece's η in the master.
    pub first_theta: usize,
    hard_cuts: usize,
    /// Of a unit of violation.
    price: Option<f64>,
}

fn terms(cut: &Affine, block: &Block) -> Vec<(usize, f64)> {
    block.part.linked.iter().copied().zip(cut.slopes.iter().copied()).filter(|term| term.1 != 0.0).collect()
}

impl Giant {
    /// The master has a θ for each block, which the pieces' follow.
    pub fn find(form: &Form, is_master: &[bool], split: &Split) -> Option<Self> {
        let all: usize = split.blocks.iter().map(|block| block.part.columns.len()).sum();
        let index =
            split.blocks.iter().position(|block| 2 * block.part.columns.len() > all && block.part.sides.len() > 1)?;
        let is_inside = |variable: &usize| split.blocks[index].part.columns.binary_search(variable).is_ok();
        let mut pieces = Split::relaxed(form, is_master).blocks;
        pieces.retain(|piece| piece.part.columns.iter().all(is_inside));
        let is_whole = pieces.iter().map(|piece| piece.part.columns.len()).sum::<usize>()
            == split.blocks[index].part.columns.len();
        // A piece with no rows only repeats a bound.
        let telling = pieces.iter().filter(|piece| !piece.part.sides.is_empty()).count();
        if !(is_whole
            && telling > 1
            && pieces.len() <= MOST_PIECES
            && pieces.iter().all(|piece| piece.least.is_finite()))
        {
            pieces.clear();
        }
        Some(Self { index, pieces, first_theta: split.master.len() + split.blocks.len(), hard_cuts: 0, price: None })
    }

    /// The pieces' η, as terms of the block's cut.
    pub fn others(&self) -> impl Iterator<Item = (usize, f64)> {
        (self.first_theta..).take(self.pieces.len()).map(|theta| (theta, -1.0))
    }

    pub fn count_hard_cut(&mut self) {
        self.hard_cuts += 1;
    }

    /// Adds the cuts that come cheaper than the block's own. True if they will do for this round.
    pub fn separate(
        &mut self,
        block: &mut Block,
        theta: usize,
        is_binary: bool,
        query: &Query<'_>,
        cuts: &mut Vec<Cut>,
    ) -> bool {
        let (mut gain, mut total, mut depth) = (0.0, 0.0, 0.0_f64);
        for (theta, piece) in (self.first_theta..).zip(&mut self.pieces) {
            let answer = piece.solve(query.point, query.clock);
            let Some(cut) = piece.clipped_cut(query.core, is_binary) else { continue };
            if let Answer::Cost(cost) = answer {
                (gain, total) = (gain + (cost - query.unit * query.point[theta]).max(0.0), total + cost.abs());
                cuts.push(Cut::Optimality { theta, constant: cut.constant, terms: terms(&cut, piece) });
            } else {
                let row = feasibility_row(&cut, &piece.part.linked);
                depth = depth.max(row.violation(query.point));
                cuts.push(Cut::Feasibility(row));
            }
        }
        // At a point towards the core, the η say nothing, and the bound must come from all the cuts there are.
        if !query.is_in_out && (gain > TELLING_GAIN * total || depth > TELLING_DEPTH) {
            return true;
        }
        !query.is_integral && self.cut_softly(block, theta, query, cuts)
    }

    fn cut_softly(&mut self, block: &mut Block, theta: usize, query: &Query<'_>, cuts: &mut Vec<Cut>) -> bool {
        if self.price.is_none() && self.hard_cuts >= MOST_HARD_CUTS {
            let sides: f64 =
                block.part.sides.iter().map(|sides| sides[usize::from(sides[0].is_infinite())].abs()).sum();
            self.price = Some(PRICE_FACTOR * query.cutoff.abs() / sides).filter(|price| price.is_normal());
        }
        let Some((cut, violation)) =
            self.price.and_then(|price| block.soft_cut(query.point, query.core, price, query.clock))
        else {
            return false;
        };
        let value = cut.at(&block.part.linked, query.point);
        let assumed = query.unit * self.others().map(|own| query.point[own.0]).chain([query.point[theta]]).sum::<f64>();
        cuts.push(Cut::Optimality {
            theta,
            constant: cut.constant,
            terms: terms(&cut, block).into_iter().chain(self.others()).collect(),
        });
        // Where the master pays the price gladly, only a feasibility cut moves it.
        violation <= 0.0 || query.is_in_out || value - assumed > TELLING_GAIN * value.abs()
    }
}
