//! Both formats' corners, and files that are cut or garbled.

use hublab_core::input::{Origin, Result};
use rand::RngExt;

use super::{Format, Milp, export, in_own_names, lp, mps, to_mps, to_portable_mps};

const NONE: f64 = f64::INFINITY;

const FREE: &str = "* a comment\nNAME\nOBJSENSE\n    MAX\nROWS\n N gain\n N other\n L a\n G b\n E c\n E d\nCOLUMNS\n\
 m 'MARKER' 'INTORG'\n i gain 1 a 2\n i other 9\n j gain 2 b 1\n m 'MARKER' 'INTEND'\n x c 1 d 1\n y gain -1.5D0 a 1\n z a 1\n s a 1\n\
RHS\n rhs gain -7 a 10\n b 1\n rhs c 2 d 2\nRANGES\n r a 4 b 3\n r c 5 d -5\n\
BOUNDS\n LO b j -2\n FR b x\n MI b y\n UP b y 8\n FX b z 3\n LO b s 2\n SC b s 6\nENDATA\n";

const LP: &str = "\\* the same *\\\nMaximize\n gain: i + 2j + 0 x\n - 1.5 y + 7\nSubject To\n a: 6 <= 2 i + y + z + s <= 10\n\
 b: 1 <= j <= 4\n c: 0 <= x - 2 <= 5\n d: -3 <= x =< 2\nBounds\n -2 <= j\n x free\n -inf <= y <= 8\n z = 3\n 2 <= s <= 6\n\
General\n j\nBinary\n i\nSemi-continuous\n s\nEnd\n";

fn read(text: &str) -> Result<Milp> {
    if lp::bears_mark(text) { lp::read(text, &Origin::default()) } else { mps::read(text, &Origin::default()) }
}

#[test]
fn ranges_bounds_a_constant_and_a_sense_are_read_alike_in_both_formats_and_written_back() {
    let milp = read(FREE).unwrap();
    let columns =
        Vec::from_iter(milp.columns().map(|own| (own.cost, own.lower, own.upper, own.is_integer, own.is_semi)));
    assert_eq!(
        columns[..3],
        [(1.0, 0.0, 1.0, true, false), (2.0, -2.0, NONE, true, false), (0.0, -NONE, NONE, false, false)]
    );
    assert_eq!(
        columns[3..],
        [(-1.5, -NONE, 8.0, false, false), (0.0, 3.0, 3.0, false, false), (0.0, 2.0, 6.0, false, true)]
    );
    assert_eq!(
        Vec::from_iter(milp.rows().map(|row| [row.0, row.2])),
        [[6.0, 10.0], [1.0, 4.0], [2.0, 7.0], [-3.0, 2.0]]
    );
    assert_eq!((milp.constant, milp.is_maximized), (7.0, Some(true)));
    assert_eq!(read(LP).unwrap(), milp);
    assert_eq!(read(&to_mps(&milp)).unwrap(), milp);
}

#[test]
fn fixed_columns_may_hold_spaces_and_blank_sets() {
    let fixed = "NAME          A B\nROWS\n N  THE COST\n L  ROOM\nCOLUMNS\n    X ONE     THE COST           2.5   ROOM                 1\n\
                 RHS\n              THE COST            -7   ROOM                 4\nBOUNDS\n UP           X ONE                3\nENDATA\n";
    let expected = "NAME hublab FREE\nROWS\n N cost\n L ROOM\nCOLUMNS\n hublab_1_X_ONE cost 2.5\n hublab_1_X_ONE ROOM 1\n \
                    hublab_constant cost 7\nRHS\n hublab_rhs ROOM 4\nBOUNDS\n UP hublab_bound hublab_1_X_ONE 3\n \
                    FX hublab_bound hublab_constant 1\nENDATA\n";
    assert_eq!(read(fixed).unwrap().column_names.get(0), "X ONE");
    assert_eq!(to_portable_mps(&read(fixed).unwrap()), expected);
}

#[test]
fn a_solution_of_the_portable_copy_gets_the_users_names_back() {
    let milp = read("min\n name + hublab_1_name + x\nst\nbounds\n 2 <= x <= 3\nsemi\n x\nend").unwrap();
    let copy = read(&to_portable_mps(&milp)).unwrap();
    let solution = String::from_iter(copy.column_names.iter().map(|name| format!(" 7 {name} 1\n")));
    let restored = in_own_names(&solution, || Ok::<_, ()>(milp)).unwrap();
    assert_eq!(restored.unwrap(), " 7 name 1\n 7 hublab_1_name 1\n 7 x 1\n");
    assert_eq!(in_own_names("x 1\nhublab_constant 1\n", || Err(())), Ok(None));
}

#[test]
fn what_cannot_be_honoured_is_refused_by_name() {
    for (text, old, new, name) in [
        (FREE, "ENDATA", "QUADOBJ\n x x 2\nENDATA", "quadratic"),
        (FREE, "ENDATA", "SOS\n S1 SOS one 1\nENDATA", "SOS"),
        (FREE, "ENDATA", "INDICATORS\n IF a i 1\nENDATA", "indicator"),
        (FREE, "'INTEND'", "'SOSORG'", "SOS"),
        (FREE, " z a 1", " z e 1", "no row is named `e`"),
        (LP, "+ 7", "+ [ x ^ 2 ] / 2", "quadratic"),
        (LP, "1 <= j <= 4", "i = 1 -> j <= 4", "indicator"),
        (LP, "End", "SOS\n one: S1:: x:1 y:2\nEnd", "SOS"),
        (LP, "1 <= j <= 4", "j <= 4 x", "then one number"),
        (LP, "1 <= j <= 4", "j <= x", "left side"),
    ] {
        let error = read(&text.replace(old, new)).unwrap_err().to_string();
        assert!(error.contains(name), "{error}");
    }
}

#[test]
fn a_mistyped_declaration_is_refused_and_an_unused_variable_is_not() {
    let with = |tail: &str| read(&format!("min\n open_a + open_b + x_1\nst\n open_a + open_b + x_1 >= 1\n{tail}\nend"));
    for (tail, meant) in [("bin\n open_a opne_b", "open_b"), ("gen\n X1", "x_1"), ("bounds\n opena <= 1", "open_a")] {
        let error = with(tail).unwrap_err().to_string();
        assert!(error.contains(&format!("correct it to `{meant}`")), "{error}");
    }
    for tail in ["bin\n open_a open_b open_c", "bin\n y_1", "bounds\n x_2 <= 5\n spare free"] {
        assert!(with(tail).unwrap().column_count() > 3);
    }
}

#[test]
fn a_cut_file_is_refused_and_a_garbled_one_never_panics() {
    let mut rng = hublab_core::seeded(1);
    for text in [FREE, LP] {
        assert!((0..text.trim_end().len()).all(|end| read(&text[..end]).is_err()));
        for _ in 0..3000 {
            let mut letters: Vec<char> = text.chars().collect();
            for _ in 0..rng.random_range(1..4) {
                let at = rng.random_range(0..letters.len());
                letters[at] = [' ', '\n', '-', '=', ':', '9', 'é', '[', '.', 'e'][rng.random_range(0..10)];
            }
            if let Ok(milp) = read(&String::from_iter(letters)) {
                for copy in [to_mps(&milp), export(&milp, Format::Mps), export(&milp, Format::Lp)] {
                    assert!(read(&copy).is_ok(), "{copy}");
                }
            }
        }
    }
}
