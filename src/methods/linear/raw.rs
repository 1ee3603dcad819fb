//! The parts of HiGHS's C interface that the `highs` crate lacks, or offers only one row or column at a time.

use std::ffi::{c_char, c_int, c_void};
use std::marker::PhantomData;
use std::ptr::null_mut;

use highs_sys::{self as sys, HighsInt};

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

/// Rows in compressed form.
#[derive(Default)]
pub struct Rows {
    lower: Vec<f64>,
    upper: Vec<f64>,
    starts: Vec<HighsInt>,
    columns: Vec<HighsInt>,
    values: Vec<f64>,
}

impl Rows {
    pub fn push(&mut self, lower: f64, terms: impl Iterator<Item = (usize, f64)>, upper: f64) {
        self.lower.push(lower);
        self.upper.push(upper);
        self.starts.push(self.values.len() as HighsInt);
        for (column, value) in terms {
            self.columns.push(column as HighsInt);
            self.values.push(value);
        }
    }
}

/// A model's handle, for as long as the model is borrowed. A method that returns `bool` says whether HiGHS accepted it.
pub struct Raw<'a>(*mut c_void, PhantomData<&'a mut ()>);

impl<'a> Raw<'a> {
    pub fn of(model: &'a mut highs::Model) -> Self {
        Self(model.as_mut_ptr(), PhantomData)
    }

    pub fn of_solved(model: &'a mut highs::SolvedModel) -> Self {
        Self(model.as_mut_ptr(), PhantomData)
    }

    fn size(&self) -> (usize, usize) {
        // SAFETY: the handle is live while its model is borrowed.
        unsafe { (sys::Highs_getNumCol(self.0) as usize, sys::Highs_getNumRow(self.0) as usize) }
    }

    pub fn set_offset(self, offset: f64) -> bool {
        // SAFETY: the handle is live.
        unsafe { sys::Highs_changeObjectiveOffset(self.0, offset) != sys::STATUS_ERROR }
    }

    pub fn add_rows(self, Rows { lower, upper, starts, columns, values }: &Rows) -> bool {
        let (count, terms) = (lower.len() as HighsInt, values.len() as HighsInt);
        let (lower, upper, starts) = (lower.as_ptr(), upper.as_ptr(), starts.as_ptr());
        // SAFETY: `Rows::push` keeps the arrays at the lengths passed.
        let status = unsafe {
            sys::Highs_addRows(self.0, count, lower, upper, terms, starts, columns.as_ptr(), values.as_ptr())
        };
        status != sys::STATUS_ERROR
    }

    pub fn delete_rows(self, is_deleted: impl Fn(usize) -> bool) -> bool {
        let mut mask: Vec<HighsInt> = (0..self.size().1).map(|row| HighsInt::from(is_deleted(row))).collect();
        // SAFETY: the mask has an entry for each row.
        unsafe { sys::Highs_deleteRowsByMask(self.0, mask.as_mut_ptr()) != sys::STATUS_ERROR }
    }

    /// Takes each column, at most once, with its lower and upper bound.
    pub fn set_bounds(self, changes: &[(usize, f64, f64)]) -> bool {
        self.set_limits(changes, sys::Highs_changeColsBoundsBySet)
    }

    /// The same for rows.
    pub fn set_sides(self, changes: &[(usize, f64, f64)]) -> bool {
        self.set_limits(changes, sys::Highs_changeRowsBoundsBySet)
    }

    fn set_limits(self, changes: &[(usize, f64, f64)], change: LimitChange) -> bool {
        let indices: Vec<HighsInt> = changes.iter().map(|change| change.0 as HighsInt).collect();
        let (lower, upper): (Vec<f64>, Vec<f64>) = changes.iter().map(|change| (change.1, change.2)).unzip();
        // SAFETY: the three arrays have the length passed.
        unsafe {
            change(self.0, indices.len() as HighsInt, indices.as_ptr(), lower.as_ptr(), upper.as_ptr())
                != sys::STATUS_ERROR
        }
    }

    /// Suggests values for some columns; HiGHS completes the rest.
    pub fn suggest(self, values: &[(usize, f64)]) {
        let (columns, values): (Vec<HighsInt>, Vec<f64>) =
            values.iter().map(|&(at, value)| (at as HighsInt, value)).unzip();
        // SAFETY: both arrays have the length passed.
        unsafe { sys::Highs_setSparseSolution(self.0, columns.len() as HighsInt, columns.as_ptr(), values.as_ptr()) };
    }

    /// The slack basis if there is none.
    pub fn basis(self) -> Basis {
        let ((columns, rows), mut validity) = (self.size(), 0);
        let (columns, rows) = (vec![sys::kHighsBasisStatusLower; columns], vec![sys::kHighsBasisStatusBasic; rows]);
        let mut basis = Basis { columns, rows };
        // SAFETY: the name ends in a zero, and the result has a place.
        unsafe { sys::Highs_getIntInfoValue(self.0, c"basis_validity".as_ptr(), &mut validity) };
        if validity == sys::kHighsBasisValidityValid {
            // SAFETY: the arrays have an entry for each column and row.
            unsafe { sys::Highs_getBasis(self.0, basis.columns.as_mut_ptr(), basis.rows.as_mut_ptr()) };
        }
        basis
    }

    /// HiGHS repairs a basis that is singular or has too few basic members.
    pub fn set_basis(self, basis: &Basis) {
        if self.size() == (basis.columns.len(), basis.rows.len()) {
            // SAFETY: the arrays have an entry for each column and row, as was just tested.
            unsafe { sys::Highs_setBasis(self.0, basis.columns.as_ptr(), basis.rows.as_ptr()) };
        }
    }

    pub fn clear_solver(self) {
        // SAFETY: the handle is live.
        unsafe { sys::Highs_clearSolver(self.0) };
    }

    pub fn zero_clocks(self) {
        // SAFETY: the handle is live.
        unsafe { sys::Highs_zeroAllClocks(self.0) };
    }

    pub fn mip_nodes(self) -> i64 {
        let mut nodes = 0;
        // SAFETY: the name ends in a zero, and the result has a place.
        unsafe { sys::Highs_getInt64InfoValue(self.0, c"mip_node_count".as_ptr(), &mut nodes) };
        nodes
    }

    /// Zeros if HiGHS has none.
    pub fn dual_ray(self) -> Vec<f64> {
        let (mut has_ray, mut ray) = (0, vec![0.0; self.size().1]);
        // SAFETY: the ray has an entry for each row.
        unsafe { sys::Highs_getDualRay(self.0, &mut has_ray, ray.as_mut_ptr()) };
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
