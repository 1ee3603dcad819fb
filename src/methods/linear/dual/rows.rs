//! Changes to a program's rows and basis between two solves.

use std::sync::Arc;

use super::{Dual, Inverse, LEAST_PIVOT, NONBASIC};
use crate::linear::Row;

/// A basis with its inverse, to come back to.
pub struct Snapshot(Vec<usize>, Inverse);

impl Dual {
    pub fn snapshot(&self) -> Snapshot {
        Snapshot(self.basis.clone(), self.inverse.clone())
    }

    /// The rows must be as they were.
    pub fn restore(&mut self, Snapshot(basis, inverse): &Snapshot) {
        self.basis.clone_from(basis);
        self.inverse = inverse.clone();
        self.number_places();
    }

    /// Their slacks are basic. `column` maps a row's variable to its column here.
    pub fn add_rows<'a>(&mut self, rows: impl IntoIterator<Item = &'a Row>, column: impl Fn(usize) -> usize) {
        let first = self.basis.len();
        for row in rows {
            let (terms, slack) = (row.terms.iter().map(|term| (column(term.0), term.1)), self.place_of.len());
            Arc::make_mut(&mut self.data).rows.push(terms.chain([(slack, -1.0)]));
            self.place_of.push(self.basis.len());
            self.basis.push(slack);
        }
        self.inverse.border(&Vec::from_iter((first..self.basis.len()).map(|row| self.basic_terms(row))));
        self.fit_variables();
    }

    /// Rows that were slack at the last solve go cheaply.
    pub fn delete_rows(&mut self, is_deleted: impl Fn(usize) -> bool) {
        let (count, kept) =
            (self.column_count(), Vec::from_iter((0..self.basis.len()).filter(|&row| !is_deleted(row))));
        let old = std::mem::take(&mut Arc::make_mut(&mut self.data).rows);
        for (slack, &row) in (count..).zip(&kept) {
            Arc::make_mut(&mut self.data).rows.push(
                old.get(row).iter().map(|&(variable, value)| (if variable < count { variable } else { slack }, value)),
            );
        }
        let is_kept = |variable: usize| variable < count || !is_deleted(variable - count);
        let places = Vec::from_iter((0..self.basis.len()).filter(|&place| is_kept(self.basis[place])));
        let flags = Vec::from_iter(self.basis().into_iter().enumerate().filter(|own| is_kept(own.0)).map(|own| own.1));
        let renumbered = |variable: usize| variable.min(count) + kept.partition_point(|&row| count + row < variable);
        self.basis = places.iter().map(|&place| renumbered(self.basis[place])).collect();
        self.place_of.truncate(flags.len());
        self.fit_variables();
        if places.len() == kept.len() {
            self.inverse.keep(&places, &kept);
            self.number_places();
        } else {
            self.set_basis(&flags);
        }
    }

    pub fn column_count(&self) -> usize {
        self.place_of.len() - self.data.rows.ends.len()
    }

    fn fit_variables(&mut self) {
        let (count, data) = (self.place_of.len(), Arc::make_mut(&mut self.data));
        [&mut data.costs, &mut data.true_costs, &mut self.values].into_iter().for_each(|own| own.resize(count, 0.0));
        data.columns = data.rows.transposed(count);
    }

    /// By column, and then by row: whether it is basic.
    pub fn basis(&self) -> Vec<bool> {
        self.place_of.iter().map(|&place| place != NONBASIC).collect()
    }

    /// Brings these columns in one by one, from the slack basis. One that depends on the others stays out.
    ///
    /// Only the tight rows take part. The others follow from them at the end, as new rows would.
    pub fn set_basis(&mut self, is_basic: &[bool]) {
        let (count, mut product) = (self.column_count(), Vec::new());
        let (loose, tight): (Vec<usize>, Vec<usize>) =
            (0..self.data.rows.ends.len()).partition(|row| is_basic[count + row]);
        let mut position = vec![0; self.data.rows.ends.len()];
        tight.iter().chain(&loose).enumerate().for_each(|(at, &row)| position[row] = at);
        self.basis = tight.iter().chain(&loose).map(|row| count + row).collect();
        self.inverse = Inverse::of_slacks(tight.len());
        let columns = (0..count).filter(|&variable| is_basic[variable]);
        for variable in crate::sorted_by(columns, |&variable| self.data.columns.get(variable).len() as f64) {
            let column = self.data.columns.get(variable).iter().map(|&(row, value)| (position[row], value));
            self.inverse.times(&Vec::from_iter(column.filter(|term| term.0 < tight.len())), &mut product);
            let open =
                (0..tight.len()).filter(|&place| self.basis[place] >= count && product[place].abs() > LEAST_PIVOT);
            if let Some(place) = crate::least_by(open, |&place| -product[place].abs()) {
                self.inverse.replace(place, &product);
                self.basis[place] = variable;
            }
        }
        self.number_places();
        self.inverse.border(&Vec::from_iter(loose.iter().map(|&row| self.basic_terms(row))));
        self.inverse.keep(&Vec::from_iter(0..position.len()), &position);
    }

    /// A row's coefficients of the basic columns, by place.
    fn basic_terms(&self, row: usize) -> Vec<(usize, f64)> {
        let columns = self.data.rows.get(row).split_last().map_or(&[][..], |slack| slack.1);
        columns.iter().map(|term| (self.place_of[term.0], term.1)).filter(|term| term.0 != NONBASIC).collect()
    }

    fn number_places(&mut self) {
        self.place_of.fill(NONBASIC);
        self.basis.iter().enumerate().for_each(|(place, &variable)| self.place_of[variable] = place);
    }
}
