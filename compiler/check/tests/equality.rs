//! Equality at data types agrees with its meaning: no instance that a comparison can reach holds a real.

use std::collections::HashSet;

use mlc_ir::{Arena, text};

const GROUP: usize = 3;

/// A type in the payload of one of `GROUP` mutually recursive data types, each of two parameters.
enum Payload {
    Parameter(usize),
    Int,
    Real,
    Ref(Box<Payload>),
    Pair(Box<[Payload; 2]>),
    Data(usize, Box<[Payload; 2]>),
}

/// A data type, and which of its arguments admit equality.
type Instance = (usize, [bool; 2]);

impl Payload {
    fn random(seed: &mut u64, depth: u32) -> Payload {
        *seed = seed.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        let (form, choice) = ((*seed >> 33) % if depth == 0 { 8 } else { 20 }, (*seed >> 50) as usize);
        let mut part = || Payload::random(seed, depth - 1);
        match form {
            0..4 => Payload::Parameter(choice % 2),
            4..7 => Payload::Int,
            7 => Payload::Real,
            8..10 => Payload::Ref(Box::new(part())),
            10..13 => Payload::Pair(Box::new([part(), part()])),
            _ => Payload::Data(choice % GROUP, Box::new([part(), part()])),
        }
    }

    fn text(&self) -> String {
        match self {
            Payload::Parameter(index) => format!("p{index}"),
            Payload::Int => "int".to_owned(),
            Payload::Real => "real".to_owned(),
            Payload::Ref(part) => format!("(ref {})", part.text()),
            Payload::Pair(parts) => format!("({} * {})", parts[0].text(), parts[1].text()),
            Payload::Data(data, parts) => format!("(t{data} {} {})", parts[0].text(), parts[1].text()),
        }
    }

    fn admits(&self, arguments: [bool; 2], refuted: &HashSet<Instance>) -> bool {
        match self {
            Payload::Parameter(index) => arguments[*index],
            Payload::Int | Payload::Ref(_) => true,
            Payload::Real => false,
            Payload::Pair(parts) => parts.iter().all(|part| part.admits(arguments, refuted)),
            Payload::Data(data, parts) => {
                !refuted.contains(&(*data, parts.each_ref().map(|part| part.admits(arguments, refuted))))
            }
        }
    }
}

#[test]
fn random_groups_agree_with_a_naive_fixpoint() {
    let choices = [[true, true], [true, false], [false, true], [false, false]];
    let instances: Vec<Instance> = (0..GROUP).flat_map(|data| choices.map(|choice| (data, choice))).collect();
    let (mut seed, mut verdicts) = (1, [0, 0]);
    for _ in 0..300 {
        let payloads: [Payload; GROUP] = std::array::from_fn(|_| Payload::random(&mut seed, 3));
        let mut refuted = HashSet::new();
        for _ in &instances {
            let fails = |&(data, arguments): &Instance| !payloads[data].admits(arguments, &refuted);
            refuted = instances.iter().copied().filter(fails).collect();
        }
        let group: Vec<_> =
            (0..GROUP).map(|i| format!("t{i} p0 p1 = C{i} of {}", payloads[i].text())).collect();
        for instance @ (data, arguments) in &instances {
            let [first, second] = arguments.map(|admits| if admits { "int" } else { "real" });
            let source = format!(
                "ir version 1 datatype {} extern f : forall (a : eq). int let n : int = f [t{data} {first} {second}]",
                group.join(" and ")
            );
            let arena = Arena::new();
            let verdict =
                mlc_check::check(&mut text::read(&arena, &source).unwrap()).map_err(|error| error.code());
            assert_eq!(
                verdict,
                if refuted.contains(instance) { Err("ir::kind") } else { Ok(()) },
                "{source}"
            );
            verdicts[usize::from(verdict.is_ok())] += 1;
        }
    }
    assert!(verdicts.iter().all(|&count| count > 500), "{verdicts:?}");
}
