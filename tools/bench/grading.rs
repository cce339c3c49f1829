//! Grading a class: 150 files against ten tests, with wrong answers and endless ones among them.

use std::fs;

use crate::process::Cost;
use crate::report::{at_most, bytes, table, time};
use crate::subject::Store;
use crate::{Arguments, Result};

const STUDENTS: usize = 150;
const MOST_SECONDS: f64 = 2.0;

const TESTS: &str = r"let T = \x y -> x  let F = \x y -> y
eval and1 : and T T =~> T       eval and2 : and F T =~> F
eval add1 : add 0 0 =~> 0       eval add2 : add 2 3 =~> 5
eval mul1 : mul 2 3 =~> 6       eval mul2 : mul 4 5 =*> 20
eval pred1 : pred 4 =~> 3       eval pred2 : pred 0 =~> 0
eval fact1 : fact 0 =~> 1       eval fact2 : fact 4 =~> 24";

/// Every fifth student's `and` is wrong, and every tenth one's `fact` never ends.
fn homework(student: usize) -> String {
    let otherwise = if student.is_multiple_of(5) { "T" } else { "F" };
    let next = if student % 10 == 1 { "(add 1 n)" } else { "(pred n)" };
    // This changes no result, but keeps one student's terms from being another's.
    let own = format!(r"(\unused -> 1) {student}");
    format!(
        r"let T = \x y -> x  let F = \x y -> y
let and = \p q -> p q {otherwise}
let add = \m n f x -> m f (n f x)
let mul = \m n f -> m (n f)
let pred = \n f x -> n (\g h -> h (g f)) (\u -> x) (\u -> u)
let Y = \f -> (\x -> f (x x)) (\x -> f (x x))
let fact = Y (\again n -> n (\x -> F) T ({own}) (mul n (again {next})))
eval swap : (\x y -> y x) y f =a> (\x z -> z x) y f =b> (\z -> z y) f =b> f y
eval first : T a b =d> (\x y -> x) a b =b> (\y -> a) b =b> a"
    )
}

pub fn run(arguments: &Arguments) -> Result<()> {
    eprintln!("grading {STUDENTS} files");
    let folder = arguments.folder()?;
    for student in 0..STUDENTS {
        fs::write(folder.path().join(format!("{student}.lc")), homework(student))?;
    }
    let [class, tests] = ["", "tests"].map(|name| folder.path().join(name).display().to_string());
    fs::write(&tests, TESTS)?;
    let grade = |_| {
        let outcome = arguments.combo.run("grade", Store::Memory, &["--tests", &tests, &class])?;
        match outcome.output.ends_with(b"1,755 valid, 30 invalid, 15 undecided\n") {
            true => Ok(outcome.cost),
            false => Err("the class has got other grades than it should".into()),
        }
    };
    let costs = (0..arguments.runs()).map(grade).collect::<Result<Vec<Cost>>>()?;
    let Cost { seconds, peak_bytes } = Cost::median(&costs);
    let row = vec![time(seconds), bytes(peak_bytes), at_most(seconds, MOST_SECONDS)];
    let heading = format!("Grading {STUDENTS} files of 12 blocks, of which 15 blocks never end");
    table(&heading, &["Time", "Peak", "Seconds, at most 2"], &[row]);
    Ok(())
}
