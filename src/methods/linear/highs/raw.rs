//! The parts of HiGHS's C interface that the `highs` crate lacks, or offers only one row or column at a time.

use std::borrow::Borrow;
use std::ffi::{c_char, c_int, c_void};
use std::ptr::null_mut;

use highs_sys::{self as sys, HighsInt};

use super::{Highs, State};
use crate::linear::Row;

pub enum MipEvent<'a> {
    Solution(&'a [f64]),
    Bound(f64),
    /// So far. Unlike the time, it is the same in each repeat.
    Pivots(u64),
}

/// It stops the solve soon after an answer of false.
pub type Listener<'a> = &'a mut dyn FnMut(MipEvent<'_>) -> bool;

type LimitChange = unsafe extern "C" fn(*mut c_void, HighsInt, *const HighsInt, *const f64, *const f64) -> HighsInt;

/// The status of each column and row.
pub struct Basis {
    pub columns: Vec<HighsInt>,
    pub rows: Vec<HighsInt>,
}

impl Basis {
    /// From whether each column, and then each row, is basic. HiGHS puts the others at a bound that they have.
    pub fn from_flags(flags: &[bool], columns: usize) -> Self {
        let status =
            |&is_basic: &bool| if is_basic { sys::kHighsBasisStatusBasic } else { sys::kHighsBasisStatusNonbasic };
        Self {
            columns: flags[..columns].iter().map(status).collect(),
            rows: flags[columns..].iter().map(status).collect(),
        }
    }

    pub fn flags(&self) -> Vec<bool> {
        self.columns.iter().chain(&self.rows).map(|&status| status == sys::kHighsBasisStatusBasic).collect()
    }
}

impl Highs {
    /// A change that HiGHS refuses breaks the program.
    fn change(&mut self, call: impl FnOnce(*mut c_void) -> HighsInt) {
        if self.with_handle(call) == Some(sys::STATUS_ERROR) {
            self.0 = State::Broken;
        }
    }

    /// Its columns and rows.
    fn size(&mut self) -> (usize, usize) {
        // SAFETY: the handle is live.
        let size = self.with_handle(|own| unsafe { (sys::Highs_getNumCol(own), sys::Highs_getNumRow(own)) });
        size.map_or((0, 0), |size| (size.0 as usize, size.1 as usize))
    }

    pub(super) fn set_offset(&mut self, offset: f64) {
        // SAFETY: the handle is live.
        self.change(|own| unsafe { sys::Highs_changeObjectiveOffset(own, offset) });
    }

    /// `column` maps a variable to its column here.
    pub fn add_rows(&mut self, rows: impl IntoIterator<Item: Borrow<Row>>, column: impl Fn(usize) -> usize) {
        let (mut lower, mut upper, mut starts, mut columns, mut values) = (vec![], vec![], vec![], vec![], vec![]);
        for row in rows {
            let row: &Row = row.borrow();
            lower.push(row.lower);
            upper.push(row.upper);
            starts.push(values.len() as HighsInt);
            columns.extend(row.terms.iter().map(|term| column(term.0) as HighsInt));
            values.extend(row.terms.iter().map(|term| term.1));
        }
        let (count, terms) = (lower.len() as HighsInt, values.len() as HighsInt);
        let (lower, upper, starts) = (lower.as_ptr(), upper.as_ptr(), starts.as_ptr());
        // SAFETY: the arrays have the lengths passed.
        self.change(|own| unsafe {
            sys::Highs_addRows(own, count, lower, upper, terms, starts, columns.as_ptr(), values.as_ptr())
        });
    }

    pub fn delete_rows(&mut self, is_deleted: impl Fn(usize) -> bool) {
        let mut mask: Vec<HighsInt> = (0..self.size().1).map(|row| HighsInt::from(is_deleted(row))).collect();
        // SAFETY: the mask has an entry for each row.
        self.change(|own| unsafe { sys::Highs_deleteRowsByMask(own, mask.as_mut_ptr()) });
    }

    /// Takes each column, at most once, with its lower and upper bound.
    pub fn set_bounds(&mut self, changes: &[(usize, f64, f64)]) {
        self.set_limits(changes, sys::Highs_changeColsBoundsBySet);
    }

    /// The same for rows.
    pub fn set_sides(&mut self, changes: &[(usize, f64, f64)]) {
        self.set_limits(changes, sys::Highs_changeRowsBoundsBySet);
    }

    fn set_limits(&mut self, changes: &[(usize, f64, f64)], change: LimitChange) {
        let (indices, lower, upper): (Vec<HighsInt>, Vec<f64>, Vec<f64>) =
            changes.iter().map(|&(at, lower, upper)| (at as HighsInt, lower, upper)).collect();
        // SAFETY: the three arrays have the length passed.
        self.change(|own| unsafe {
            change(own, indices.len() as HighsInt, indices.as_ptr(), lower.as_ptr(), upper.as_ptr())
        });
    }

    /// Suggests values for some columns; HiGHS completes the rest.
    pub fn suggest(&mut self, values: &[(usize, f64)]) {
        let count = values.len() as HighsInt;
        let (columns, values): (Vec<_>, Vec<_>) = values.iter().map(|&(at, value)| (at as HighsInt, value)).unzip();
        // SAFETY: both arrays have the length passed.
        self.with_handle(|own| unsafe { sys::Highs_setSparseSolution(own, count, columns.as_ptr(), values.as_ptr()) });
    }

    /// The slack basis if there is none.
    pub fn basis(&mut self) -> Basis {
        let ((columns, rows), mut validity) = (self.size(), 0);
        let (mut columns, mut rows) =
            (vec![sys::kHighsBasisStatusLower; columns], vec![sys::kHighsBasisStatusBasic; rows]);
        // SAFETY: the name ends in a zero, and the result has a place.
        self.with_handle(|own| unsafe { sys::Highs_getIntInfoValue(own, c"basis_validity".as_ptr(), &mut validity) });
        if validity == sys::kHighsBasisValidityValid {
            // SAFETY: the arrays have an entry for each column and row.
            self.with_handle(|own| unsafe { sys::Highs_getBasis(own, columns.as_mut_ptr(), rows.as_mut_ptr()) });
        }
        Basis { columns, rows }
    }

    /// HiGHS repairs a basis that is singular or has too few basic members.
    pub fn set_basis(&mut self, Basis { columns, rows }: &Basis) {
        if self.size() == (columns.len(), rows.len()) {
            // SAFETY: the arrays have an entry for each column and row, as was just tested.
            self.with_handle(|own| unsafe { sys::Highs_setBasis(own, columns.as_ptr(), rows.as_ptr()) });
        }
    }

    /// Drops the basis, so that the next solve starts afresh.
    pub fn forget(&mut self) {
        // SAFETY: the handle is live.
        self.with_handle(|own| unsafe { sys::Highs_clearSolver(own) });
    }

    pub(super) fn zero_clocks(&mut self) {
        // SAFETY: the handle is live.
        self.with_handle(|own| unsafe { sys::Highs_zeroAllClocks(own) });
    }

    pub fn mip_nodes(&mut self) -> f64 {
        let mut nodes = 0;
        // SAFETY: the name ends in a zero, and the result has a place.
        self.with_handle(|own| unsafe { sys::Highs_getInt64InfoValue(own, c"mip_node_count".as_ptr(), &mut nodes) });
        nodes.max(0) as f64
    }

    /// The rows' multipliers that show an LP to be infeasible; zeros if HiGHS has none.
    pub fn dual_ray(&mut self) -> Vec<f64> {
        let (mut has_ray, mut ray) = (0, vec![0.0; self.size().1]);
        // SAFETY: the ray has an entry for each row.
        self.with_handle(|own| unsafe { sys::Highs_getDualRay(own, &mut has_ray, ray.as_mut_ptr()) });
        ray
    }
}

/// The next solve on this thread starts new ones.
pub fn end_workers() {
    // SAFETY: it takes no pointer, and no solve is under way on this thread.
    unsafe { sys::Highs_resetGlobalScheduler(1) };
}

/// Solves, telling `listen` of each better solution and of the bound.
pub fn solve_with(mut model: highs::Model, mut listen: Listener<'_>) -> Result<highs::SolvedModel, highs::HighsStatus> {
    unsafe extern "C" fn relay(
        kind: c_int,
        _: *const c_char,
        out: *const sys::HighsCallbackDataOut,
        reply: *mut sys::HighsCallbackDataIn,
        data: *mut c_void,
    ) {
        // SAFETY: `data` points at `listen`, which outlives the solve.
        let (listen, out) = unsafe { (&mut *data.cast::<Listener<'_>>(), &*out) };
        if kind != sys::kHighsCallbackMipImprovingSolution {
            let pivots = out.mip_total_lp_iterations.max(0) as u64;
            let goes_on = listen(MipEvent::Bound(out.mip_dual_bound)) && listen(MipEvent::Pivots(pivots));
            // SAFETY: HiGHS passes a reply with every callback that can interrupt.
            unsafe { (*reply).user_interrupt = c_int::from(!goes_on) };
        } else if !out.mip_solution.is_null() {
            // SAFETY: HiGHS keeps that many values there until the callback returns.
            let point = unsafe { std::slice::from_raw_parts(out.mip_solution, out.mip_solution_size as usize) };
            listen(MipEvent::Solution(point));
        }
    }
    // SAFETY: `listen` outlives the solve, after which the callback is removed.
    unsafe {
        sys::Highs_setCallback(model.as_mut_ptr(), Some(relay), (&raw mut listen).cast());
        sys::Highs_startCallback(model.as_mut_ptr(), sys::kHighsCallbackMipImprovingSolution);
        sys::Highs_startCallback(model.as_mut_ptr(), sys::kHighsCallbackMipInterrupt);
    }
    let mut solved = model.try_solve()?;
    // SAFETY: the handle is live.
    unsafe { sys::Highs_setCallback(solved.as_mut_ptr(), None, null_mut()) };
    Ok(solved)
}
