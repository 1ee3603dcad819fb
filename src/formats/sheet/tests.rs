//! Seeded damage to tables of every form.

use hublab_core::seeded;
use rand::RngExt;
use rand::seq::IndexedRandom;

use super::*;

const TABLES: [&str; 8] = [
    ",A,B,C,Total\nA,0,1,2,3\nB,3,0,4,7\nC,5,0,0,5\nTotal,8,1,6,15",
    ",1,2\n1,0,1\n2,3,0",
    ",A,B,C\nA,0,,\nB,41 km,0,\nC,9 km,32 km,0",
    ",B,C\nA,41,9\nB,,32",
    "41\n9,32",
    "from,to,flow\nA,B,1\nA,C,2\nA Total,,3\nB,A,3\nTotal,,6",
    "Remarks,Town,Rent,Area\n,,$,m2\n,A,$9,4\n,B,$8,5\n,Total,$17,9",
    "A,B,Total\n7,8,15",
];
const JUNK: [&str; 16] =
    ["", "", "-", "Total", "All", "0", "1", "-3", "NaN", "inf", "km", "5 m", "-€", "é€.5", "x", "Note: x"];

#[test]
fn a_garbled_table_gives_numbers_in_range_or_an_error() {
    let (mut rng, mut read) = (seeded(1), 0);
    for _ in 0..6000 {
        let mut rows: Vec<Vec<&str>> =
            TABLES.choose(&mut rng).unwrap().lines().map(|row| row.split(',').collect()).collect();
        for _ in 0..rng.random_range(1..4) {
            let (row, junk) = (rng.random_range(0..rows.len()), *JUNK.choose(&mut rng).unwrap());
            let column = rng.random_range(0..rows[row].len());
            match rng.random_range(0..6) {
                0 if rows.len() > 1 => drop(rows.remove(row)),
                1 => rows.insert(row, vec![junk; column + 1]),
                2 => rows[row].truncate(column + 1),
                3 => rows.iter_mut().for_each(|row| row.insert(column.min(row.len()), junk)),
                _ => rows[row][column] = junk,
            }
        }
        let text: String = rows.iter().map(|row| row.join(",") + "\n").collect();
        let Ok(sheet) = delimited::read(Path::new("t"), text.clone().into(), Dialect::default()) else { continue };
        let request = Request { key: "cost", column: None, range: Range::NON_NEGATIVE, is_flow: false, nodes: None };
        let matrices = [true, false].map(|is_flow| matrix(&sheet, Request { is_flow, ..request }));
        for Array { cells, labels, .. } in matrices.into_iter().chain([vector(&sheet, request)]).flatten() {
            assert!(cells.cells().iter().all(|&cell| request.range.contains(cell)), "{text}");
            assert!(labels.is_none_or(|labels| labels.len() == cells.rows()), "{text}");
            read += 1;
        }
    }
    assert!(read > 1000);
}
