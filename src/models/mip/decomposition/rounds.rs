//! One round of cuts. It may end early, once it has shown the point to be too dear (Blanchot et al. 2023).

use std::ops::Range;

use hublab_methods::benders::{Cut, Query};

use super::{BATCHES, Blocks};
use crate::block::{Answer, Block};
use crate::completion::feasibility_row;
use crate::encoding::hash;

/// A θ that is short by this much, in the master's unit, gets a cut.
const SURE_SHORTFALL: f64 = 1e-5;
/// Strengthened cuts have paid if they raise a design by this share of its room. The count of tried designs then grows
/// by the first factor until they are strengthened again, and else by the second.
const TELLING_RISE: f64 = 0.25;
const PAUSES: [f64; 2] = [1.25, 4.0];

impl Blocks<'_> {
    pub(super) fn cut(&mut self, query: &Query<'_>, cuts: &mut Vec<Cut>) {
        self.counts[0] += 1;
        self.completion.split.share_bases(query.point, query.clock);
        let (room, mut shortfall) = (self.room(query), 0.0);
        let is_strengthened = self.is_binary
            && self.completion.has_integer_recourse
            && query.is_integral
            && self.tried.len() >= self.next_strengthening
            && self.tried.contains_key(&hash(&query.point[..self.completion.variables.len()]));
        for batch in self.batches(query) {
            self.turn += 1;
            let Some(more) = self.separate_batch(batch, is_strengthened, query, cuts) else {
                // A fractional point can be branched on instead.
                return cuts.extend(query.is_integral.then_some(Cut::Failure));
            };
            shortfall += more;
            if shortfall > room && !is_strengthened {
                break;
            }
        }
        if is_strengthened {
            self.next_strengthening =
                (self.tried.len() as f64 * PAUSES[usize::from(shortfall <= TELLING_RISE * room)]) as usize;
        }
    }

    fn is_batched(&self, query: &Query<'_>) -> bool {
        self.giant.is_none() && self.integers.is_none() && !query.is_in_out && self.last_cuts.len() >= BATCHES
    }

    /// The groups in the order of this round, in stretches that the team can share.
    fn batches(&self, query: &Query<'_>) -> Vec<Range<usize>> {
        let (all, count) = (self.groups.len(), if self.is_batched(query) { BATCHES } else { 1 });
        let batch = |number: usize| number % count * all / count..(number % count + 1) * all / count;
        (self.turn..self.turn + count).map(batch).filter(|batch| !batch.is_empty()).collect()
    }

    /// How far below the cutoff the master prices its point.
    fn room(&self, query: &Query<'_>) -> f64 {
        let thetas = &query.point[self.completion.variables.len()..][..self.groups.len()];
        query.hope - self.completion.own_cost(query.point) - query.unit * thetas.iter().sum::<f64>()
    }

    /// Whether a round is sure to cut this design off, so that it needs no solution. With integer recourse any cut will
    /// do, since the blocks' LPs are far cheaper than their trees (Angulo, Ahmed and Dey 2016).
    pub(super) fn is_underpriced(&mut self, query: &Query<'_>) -> bool {
        let (has_trees, room) = (self.completion.has_integer_recourse, self.room(query));
        let (mut shortfall, margin) = (0.0, SURE_SHORTFALL * query.unit * self.groups.len() as f64);
        if !has_trees && !self.is_batched(query) {
            return false;
        }
        for batch in self.batches(query) {
            let blocks = self.groups[batch.start].start..self.groups[batch.end - 1].end;
            let solve = |block: &mut Block| block.solve(query.point, query.clock);
            for answer in query.team.share(&mut self.completion.split.blocks[blocks], solve) {
                let Answer::Cost(cost) = answer else { return false };
                shortfall += cost;
            }
            shortfall -= query.unit * query.point[self.completion.variables.len()..][batch].iter().sum::<f64>();
            if shortfall > room.max(margin) {
                return true;
            }
        }
        has_trees && shortfall > margin
    }

    /// Adds the cuts of these groups, and returns by how much the point falls short of them. `None` if a block fails.
    fn separate_batch(
        &mut self,
        batch: Range<usize>,
        is_strengthened: bool,
        query: &Query<'_>,
        cuts: &mut Vec<Cut>,
    ) -> Option<f64> {
        let (masters, is_binary, groups) = (&self.completion.variables, self.is_binary, &self.groups[batch.clone()]);
        let ask = |block: &mut Block| {
            let answer = (!query.clock.is_up()).then(|| block.solve(query.point, query.clock))?;
            let mut cut = block.clipped_cut(query.core, is_binary)?;
            if is_strengthened && matches!(answer, Answer::Cost(_)) {
                block.strengthen(&mut cut, masters, query.clock);
            }
            Some((answer, cut))
        };
        // A giant block may not be asked at all.
        let asked = if self.giant.is_none() { groups[0].start..groups[groups.len() - 1].end } else { 0..0 };
        let mut answers = query.team.share(&mut self.completion.split.blocks[asked], ask).into_iter();
        let (mut shortfall, mut slopes) = (0.0, vec![0.0; masters.len()]);
        for (theta, group) in (masters.len() + batch.start..).zip(groups) {
            let (blocks, last_cuts) =
                (&mut self.completion.split.blocks[group.clone()], &mut self.last_cuts[group.clone()]);
            let mut giant = self.giant.as_mut().filter(|giant| masters.len() + giant.index == theta);
            if giant.as_mut().is_some_and(|giant| giant.separate(&mut blocks[0], theta, is_binary, query, cuts)) {
                continue;
            }
            let (mut constant, mut terms) = (0.0, Vec::from_iter(giant.iter().flat_map(|giant| giant.others())));
            for (block, last_cut) in blocks.iter_mut().zip(last_cuts) {
                let (answer, cut) = answers.next().unwrap_or_else(|| ask(block))?;
                if let Answer::Cost(_) = answer {
                    *last_cut = Some(cut);
                } else {
                    let row = feasibility_row(&cut, &block.part.linked);
                    if query.is_integral {
                        self.decoder.learn(row.clone());
                    }
                    giant.iter_mut().for_each(|giant| giant.count_hard_cut());
                    cuts.push(Cut::Feasibility(row));
                }
                constant += last_cut.as_ref().map_or(block.least, |cut| cut.constant);
                let own = last_cut.iter().flat_map(|cut| block.part.linked.iter().zip(&cut.slopes));
                own.for_each(|(&master, slope)| slopes[master] += slope);
            }
            let linked = blocks.iter().flat_map(|block| &block.part.linked);
            terms.extend(
                linked.map(|&master| (master, std::mem::take(&mut slopes[master]))).filter(|term| term.1 != 0.0),
            );
            if constant.is_finite() {
                let value: f64 = terms.iter().map(|term| term.1 * query.point[term.0]).sum();
                shortfall += (constant + value - query.unit * query.point[theta]).max(0.0);
                cuts.push(Cut::Optimality { theta, constant, terms });
            }
        }
        Some(shortfall)
    }
}
