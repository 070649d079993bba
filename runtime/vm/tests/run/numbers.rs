//! Every integer primitive at every type, on the edges of its range, against a model in big integers.

use mlc_vm::Options;
use num_bigint::BigInt;
use num_traits::{Signed, Zero};

use crate::{opaque, show_all, shown, value};

#[derive(Clone, Copy)]
struct Numeric {
    name: &'static str,
    bits: Option<u32>,
    signed: bool,
}

const fn numeric(name: &'static str, bits: u32, signed: bool) -> Numeric {
    Numeric { name, bits: if bits == 0 { None } else { Some(bits) }, signed }
}

const TYPES: [Numeric; 8] = [
    numeric("int", 63, true),
    numeric("int32", 32, true),
    numeric("int64", 64, true),
    numeric("intinf", 0, true),
    numeric("word", 63, false),
    numeric("word8", 8, false),
    numeric("word32", 32, false),
    numeric("word64", 64, false),
];

fn power(exponent: u32) -> BigInt {
    BigInt::from(1) << exponent
}

fn floor_mod(left: &BigInt, right: &BigInt) -> BigInt {
    (left % right + right) % right
}

impl Numeric {
    fn wrap(self, number: &BigInt) -> BigInt {
        let Some(bits) = self.bits else { return number.clone() };
        let offset = if self.signed { power(bits - 1) } else { BigInt::zero() };
        floor_mod(&(number + &offset), &power(bits)) - offset
    }

    fn edges(self) -> Vec<BigInt> {
        let top = self.bits.map_or(130, |bits| bits - u32::from(self.signed));
        let mut edges: Vec<BigInt> = [0, 1, -1, 4, 7, -7].map(BigInt::from).into();
        edges.extend([power(30), -power(30), power(62), -power(62), power(top) - 1, -power(top)]);
        edges.retain(|number| self.wrap(number) == *number);
        edges
    }

    fn literal(self, number: &BigInt) -> String {
        if self.name == "int" { number.to_string() } else { format!("{number}_{}", self.name) }
    }

    fn exact(self, number: &BigInt) -> String {
        match self.signed {
            _ if self.wrap(number) != *number => "Overflow".to_owned(),
            true => number.to_string().replace('-', "~"),
            false => format!("0wx{number:X}"),
        }
    }

    fn result(self, number: &BigInt) -> String {
        self.exact(&if self.signed { number.clone() } else { self.wrap(number) })
    }

    /// A call with each operand in turn known to the optimiser, and with neither.
    fn calls(self, prim: &str, left: &BigInt, (other, right): (Numeric, &BigInt)) -> [String; 3] {
        let (left, right) = (self.literal(left), other.literal(right));
        let (hidden_left, hidden_right) = (opaque(self.name, &left), opaque(other.name, &right));
        [(&left, &hidden_right), (&hidden_left, &right), (&hidden_left, &hidden_right)]
            .map(|(left, right)| format!("%{prim} [{}] ({left}, {right})", self.name))
    }
}

fn check(ty: &str, cases: &[(String, String)]) {
    let results = shown(&show_all(ty, cases.iter().map(|case| case.0.clone())), &Options::default());
    assert_eq!(results.len(), cases.len());
    cases.iter().zip(results).for_each(|((term, expected), result)| assert_eq!(result, *expected, "{term}"));
}

#[test]
fn arithmetic_agrees_with_the_model() {
    for ty in TYPES {
        let mut cases = Vec::new();
        for a in &ty.edges() {
            let operand = opaque(ty.name, &ty.literal(a));
            cases.push((format!("%negate [{}] ({operand})", ty.name), ty.result(&-a)));
            cases.extend(ty.signed.then(|| (format!("%abs [{}] ({operand})", ty.name), ty.result(&a.abs()))));
            for b in &ty.edges() {
                let divide = |result: &dyn Fn() -> BigInt| (!b.is_zero()).then(result);
                for (prim, result) in [
                    ("add", Some(a + b)),
                    ("subtract", Some(a - b)),
                    ("multiply", Some(a * b)),
                    ("div", divide(&|| (a - floor_mod(a, b)) / b)),
                    ("mod", divide(&|| floor_mod(a, b))),
                    ("quot", divide(&|| a / b)),
                    ("rem", divide(&|| a % b)),
                    ("andb", Some(a & b)),
                    ("orb", Some(a | b)),
                    ("xorb", Some(a ^ b)),
                ] {
                    let expected = result.map_or("Div".to_owned(), |number| ty.result(&number));
                    cases.extend(ty.calls(prim, a, (ty, b)).map(|call| (call, expected.clone())));
                }
            }
            for count in [0u32, 1, 8, 31, 62, 63, 64, 200] {
                for (prim, result) in [("shift_left", a << count), ("shift_right", a >> count)] {
                    let calls = ty.calls(prim, a, (TYPES[4], &count.into()));
                    cases.extend(calls.map(|call| (call, ty.exact(&ty.wrap(&result)))));
                }
            }
        }
        check(ty.name, &cases);
    }
}

#[test]
fn comparisons_agree_with_the_model() {
    for ty in TYPES {
        let mut cases = Vec::new();
        for (a, b) in ty.edges().iter().flat_map(|a| ty.edges().into_iter().map(move |b| (a.clone(), b))) {
            for (prim, truth) in [
                ("equal", a == b),
                ("less", a < b),
                ("less_equal", a <= b),
                ("greater", a > b),
                ("greater_equal", a >= b),
            ] {
                for call in ty.calls(prim, &a, (ty, &b)) {
                    cases.push((format!("if {call} then false else true"), (!truth).to_string()));
                    cases.push((call, truth.to_string()));
                }
            }
        }
        check("bool", &cases);
    }
}

#[test]
fn conversions_agree_with_the_model() {
    for to in TYPES {
        let mut cases = Vec::new();
        for (from, number) in TYPES.iter().flat_map(|from| from.edges().into_iter().map(move |it| (from, it)))
        {
            for operand in [from.literal(&number), opaque(from.name, &from.literal(&number))] {
                let call = |prim| format!("%{prim} [{}, {}] ({operand})", from.name, to.name);
                cases.extend([
                    (call("convert"), to.exact(&number)),
                    (call("wrap"), to.exact(&to.wrap(&number))),
                ]);
            }
        }
        check(to.name, &cases);
    }
}

#[test]
fn reals_convert_to_and_from_integers() {
    let cases = [
        ("int", "%real_truncate [int] (-2.9)", "~2"),
        ("int", "%real_truncate [int] (4611686018427387904.0)", "Overflow"),
        ("int", "%real_truncate [int] (%real_divide (0.0, 0.0))", "Overflow"),
        ("word64", "%real_truncate [word64] (9223372036854775808.0)", "0wx8000000000000000"),
        ("intinf", "%real_truncate [intinf] (1e22)", "10000000000000000000000"),
        ("intinf", "%real_truncate [intinf] (+inf)", "Overflow"),
        ("real", "%real_from [word] (9223372036854775807_word)", "9.223372036854776e18"),
        ("real", "%real_from [intinf] (18446744073709553665_intinf)", "1.8446744073709556e19"),
        ("real", "%real_from_bits (%real_to_bits (-1.5))", "~1.5"),
        ("int * string", "(%intinf_log2 (0_intinf), %intinf_to_string (-255_intinf, 16))", r#"(~1, "~FF")"#),
    ];
    cases.iter().for_each(|(ty, term, expected)| assert_eq!(value("", ty, term), *expected, "{term}"));
}

#[test]
fn reals_have_correctly_rounded_digits() {
    let digits = [
        ("0.1, 0, 0", r#"("1", 0)"#),
        ("-1200.0, 0, 0", r#"("12", 4)"#),
        ("0.0, 1, 5", r#"("", 0)"#),
        ("2.5, 1, 1", r#"("2", 1)"#),
        ("99.96, 1, 3", r#"("1", 3)"#),
        ("0.125, 2, 2", r#"("12", 0)"#),
        ("0.5, 2, 0", r#"("", 0)"#),
        ("0.00375, 2, 1000000", r#"("37499999999999998612221219218554324470460414886474609375", ~2)"#),
    ];
    check(
        "string * int",
        &digits.map(|(args, expected)| (format!("%real_digits ({args})"), expected.to_owned())),
    );
    let parses = [
        (r#""0015", 3"#, "1.5"),
        (r#""", 9"#, "0.0"),
        (r#""1", 4000000000000"#, "inf"),
        (r#""1x", 0"#, "nan"),
    ];
    check("real", &parses.map(|(args, expected)| (format!("%real_parse ({args})"), expected.to_owned())));
}
