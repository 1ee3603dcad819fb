//! A program as an MPS or LP file that Gurobi, CPLEX, SCIP and HiGHS all read.

use std::fmt::{Result, Write};

use super::{Program, Row};
use crate::input::format_number;

/// Readers disagree on how to write a constant, so it is the cost of a variable fixed at one.
const CONSTANT: &str = "constant";

/// Each row as one or two plain constraints: its terms, MPS's letter for the sense, and the right-hand side.
fn constraints(program: &Program) -> impl Iterator<Item = (&Row, char, f64)> {
    program.all_rows().flat_map(|row| {
        let sides = if row.lower == row.upper {
            [('E', row.lower), ('E', f64::INFINITY)]
        } else {
            [('G', row.lower), ('L', row.upper)]
        };
        sides.into_iter().filter(|side| side.1.is_finite()).map(move |(sense, side)| (row, sense, side))
    })
}

/// Free MPS.
pub fn write_mps(program: &Program, out: &mut String) -> Result {
    let mut columns = vec![Vec::new(); program.variables.len()];
    writeln!(out, "NAME hublab\nROWS\n N cost")?;
    for (index, (row, sense, _)) in constraints(program).enumerate() {
        writeln!(out, " {sense} r{index}")?;
        row.terms.iter().for_each(|&(variable, coefficient)| columns[variable].push((index, coefficient)));
    }
    writeln!(out, "COLUMNS\n {CONSTANT} cost {}", format_number(program.offset))?;
    for integers in [false, true] {
        out.push_str(if integers { " marker 'MARKER' 'INTORG'\n" } else { "" });
        for (variable, column) in
            program.variables.iter().zip(&columns).filter(|(variable, _)| variable.is_integer() == integers)
        {
            writeln!(out, " {variable} cost {}", format_number(variable.cost))?;
            column.iter().try_for_each(|&(row, coefficient)| {
                writeln!(out, " {variable} r{row} {}", format_number(coefficient))
            })?;
        }
    }
    writeln!(out, " marker 'MARKER' 'INTEND'\nRHS")?;
    for (index, (_, _, side)) in constraints(program).enumerate().filter(|(_, constraint)| constraint.2 != 0.0) {
        writeln!(out, " rhs r{index} {}", format_number(side))?;
    }
    writeln!(out, "BOUNDS\n FX bound {CONSTANT} 1")?;
    for variable in &program.variables {
        if variable.lower != 0.0 {
            writeln!(out, " LO bound {variable} {}", format_number(variable.lower))?;
        }
        if variable.upper.is_finite() {
            writeln!(out, " UP bound {variable} {}", format_number(variable.upper))?;
        }
    }
    writeln!(out, "ENDATA")
}

/// CPLEX's LP format.
pub fn write_lp(program: &Program, out: &mut String) -> Result {
    // Some readers limit a line's length.
    let write_terms = |out: &mut String, terms: &mut dyn Iterator<Item = (usize, f64)>| {
        terms.enumerate().try_for_each(|(count, (variable, coefficient))| {
            let (space, sign) = (if count % 4 == 3 { "\n " } else { " " }, if coefficient < 0.0 { '-' } else { '+' });
            write!(out, "{space}{sign} {} {}", format_number(coefficient.abs()), program.variables[variable])
        })
    };
    write!(out, "Minimize\n cost: {} {CONSTANT}", format_number(program.offset))?;
    write_terms(out, &mut program.variables.iter().map(|variable| variable.cost).enumerate())?;
    writeln!(out, "\nSubject To")?;
    for (index, (row, sense, side)) in constraints(program).enumerate() {
        write!(out, " r{index}:{}", if row.terms.is_empty() { " 0 constant" } else { "" })?;
        write_terms(out, &mut row.terms.iter().copied())?;
        let relation = match sense {
            'E' => "=",
            'G' => ">=",
            _ => "<=",
        };
        writeln!(out, " {relation} {}", format_number(side))?;
    }
    writeln!(out, "Bounds\n {CONSTANT} = 1")?;
    for variable in program.variables.iter().filter(|variable| variable.lower != 0.0 || variable.upper.is_finite()) {
        let upper = if variable.upper.is_finite() { format_number(variable.upper) } else { "+inf".into() };
        writeln!(out, " {} <= {variable} <= {upper}", format_number(variable.lower))?;
    }
    writeln!(out, "General")?;
    program
        .variables
        .iter()
        .filter(|variable| variable.is_integer())
        .try_for_each(|variable| writeln!(out, " {variable}"))?;
    writeln!(out, "End")
}
