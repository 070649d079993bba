//! Emits the instructions that transfer control.

use rustc_hash::FxHashMap;

use super::Opcode;
use super::emit::{Emitter, Patch, halves, short};
use crate::flow::{Atom, Inst, Local, Target, Test};
use crate::value::Value;

/// Whether a table with this many entries is worth it for this many cases.
fn is_dense(entries: u64, cases: usize) -> bool {
    entries <= 4 * cases as u64 + 24
}

impl Emitter<'_, '_> {
    /// Emits the instruction at `place`, which is not a `Let`.
    pub fn control(&mut self, place: usize) {
        match self.body[place] {
            Inst::Try { handler } => {
                let exception = self.body[self.places.labels[handler.index()]].writes()[0];
                self.put_jump(Opcode::Try, handler, &[self.registers[exception.index()]]);
            }
            Inst::EndTry => self.put(Opcode::EndTry, &[]),
            Inst::Jump { target, args } => self.pass(place, target, args),
            Inst::Branch { test, args, yes, no } => self.branch(place, test, *args, [yes, no]),
            Inst::Switch { value, last, cases, default } => self.switch(place, value, last, cases, default),
            Inst::Return(value) if let Some(short) = short(value) => self.put(Opcode::ReturnConst, &[short]),
            Inst::Return(value) => {
                let value = self.read(value);
                self.put(Opcode::Return, &[value]);
            }
            Inst::Raise { exception, position } => {
                let exception = self.read(exception);
                self.put(if position.is_known() { Opcode::Raise } else { Opcode::Reraise }, &[exception]);
            }
            Inst::Label { .. } | Inst::Let { .. } | Inst::Functions(_) => {}
        }
    }

    fn follows(&self, place: usize, target: Target) -> bool {
        self.places.labels[target.index()] == place + 1
    }

    /// Appends an operand that leads from the instruction at offset `from` to `target`.
    fn put_target(&mut self, from: usize, target: Target) {
        self.jumps.push(Patch { operand: self.words.len(), from, to: self.places.labels[target.index()] });
        self.words.push(0);
    }

    fn put_jump(&mut self, opcode: Opcode, target: Target, operands: &[u32]) {
        self.put(opcode, &[]);
        self.put_target(self.words.len() - 1, target);
        self.words.extend_from_slice(operands);
    }

    fn jump(&mut self, place: usize, target: Target) {
        if !self.follows(place, target) {
            self.put_jump(Opcode::Jump, target, &[]);
        }
    }

    /// Jumps with arguments. If the target starts with a test, as a loop does, that is made here instead.
    fn pass(&mut self, place: usize, target: Target, args: &[Atom]) {
        let label = self.places.labels[target.index()];
        let last_move = self.move_all(self.body[label].writes(), args);
        match (self.body[label + 1], last_move) {
            _ if label == place + 1 => {}
            (Inst::Branch { test, args, yes, no }, _) if label < place => {
                let stays = |target: Target| self.places.labels[target.index()] <= place;
                let later = |target: Target| self.places.labels[target.index()];
                // This block is reached through the later of the two that start before it.
                let outcome = stays(yes) && (!stays(no) || later(yes) > later(no));
                let (likely, other) = if outcome { (yes, no) } else { (no, yes) };
                let from = self.test(test, *args, outcome);
                self.jumps.push(Patch { operand: from + 1, from, to: self.places.labels[likely.index()] });
                self.jump(place, other);
            }
            (_, Some(from)) => {
                let operands = [self.words[from + 1], self.words[from + 2]];
                self.take_back();
                self.put_jump(Opcode::MoveJump, target, &operands);
            }
            _ => self.jump(place, target),
        }
    }

    /// Assigns `args` to `params` all at once. Gives the offset of the last instruction if that is a move.
    fn move_all(&mut self, params: &[Local], args: &[Atom]) -> Option<usize> {
        let (mut sources, mut readers) = (FxHashMap::default(), FxHashMap::<u32, u32>::default());
        let destinations: Vec<u32> = params.iter().map(|param| self.registers[param.index()]).collect();
        for (&to, arg) in destinations.iter().zip(args) {
            self.reserve(to);
            if let Some(from) = arg.local().map(|arg| self.registers[arg.index()]).filter(|&from| from != to)
            {
                sources.insert(to, from);
                *readers.entry(from).or_default() += 1;
            }
        }
        let start = self.words.len();
        // First the chains, from the end that nothing reads; what is left is cycles.
        for mut to in destinations.iter().copied() {
            while let (None | Some(0), Some(&from)) = (readers.get(&to), sources.get(&to)) {
                self.put(Opcode::Move, &[to, from]);
                sources.remove(&to);
                readers.entry(from).and_modify(|count| *count -= 1);
                to = from;
            }
        }
        for &first in &destinations {
            if sources.contains_key(&first) {
                let (saved, mut to) = (self.temporary(), first);
                self.put(Opcode::Move, &[saved, first]);
                while let Some(from) = sources.remove(&to) {
                    self.put(Opcode::Move, &[to, if from == first { saved } else { from }]);
                    to = from;
                }
            }
        }
        let moved = self.words.len();
        for (&to, arg) in destinations.iter().zip(args) {
            arg.constant().into_iter().for_each(|value| self.load(to, value));
        }
        (start < moved && moved == self.words.len()).then(|| moved - 3)
    }

    fn branch(&mut self, place: usize, test: Test, args: [Atom; 2], [yes, no]: [Target; 2]) {
        let (outcome, taken, other) =
            if self.follows(place, yes) { (false, no, yes) } else { (true, yes, no) };
        let from = self.test(test, args, outcome);
        self.jumps.push(Patch { operand: from + 1, from, to: self.places.labels[taken.index()] });
        self.jump(place, other);
    }

    /// Sets `result` to the outcome of a test.
    pub fn materialise(&mut self, result: u32, test: Test, args: [Atom; 2]) {
        let from = self.test(test, args, true);
        self.load(result, Value::bool(false));
        let skip = self.words.len();
        self.put(Opcode::Jump, &[0]);
        self.words[from + 1] = (self.words.len() - from) as u32;
        self.load(result, Value::bool(true));
        self.words[skip + 1] = (self.words.len() - skip) as u32;
    }

    /// Emits a jump that is taken if the test has this outcome, and gives its offset. Its target is left open.
    fn test(&mut self, test: Test, [left, right]: [Atom; 2], outcome: bool) -> usize {
        use Opcode::*;
        let either = |yes, no| if outcome { yes } else { no };
        let (opcode, first, constant) = match (test, short(left), short(right)) {
            (Test::IsObject, ..) => (either(IfObject, IfNotObject), left, None),
            (Test::Same, _, Some(k)) => (either(IfSameConst, IfNotSameConst), left, Some(k)),
            (Test::Same, Some(k), _) => (either(IfSameConst, IfNotSameConst), right, Some(k)),
            // Values are even, so an odd bound makes a strict comparison of a loose one.
            (Test::Less | Test::LessEqual, _, Some(k)) if k as i32 != i32::MIN => {
                let bound = if test == Test::Less { k.wrapping_sub(1) } else { k.wrapping_add(1) };
                (either(IfLessConst, IfGreaterConst), left, Some(bound))
            }
            (Test::Less | Test::LessEqual, Some(k), _) if k as i32 != i32::MIN => {
                let bound = if test == Test::Less { k.wrapping_add(1) } else { k.wrapping_sub(1) };
                (either(IfGreaterConst, IfLessConst), right, Some(bound))
            }
            _ => return self.test_registers(test, [left, right], outcome),
        };
        let register = self.read(first);
        let from = self.words.len();
        self.put(opcode, &[0, register]);
        self.words.extend(constant);
        from
    }

    fn test_registers(&mut self, test: Test, args: [Atom; 2], outcome: bool) -> usize {
        use Opcode::*;
        let [a, b] = args.map(|arg| self.read(arg));
        let from = self.words.len();
        let flagged = [0, a, b, u32::from(outcome)];
        match (test, outcome) {
            (Test::Same, true) => self.put(IfSame, &[0, a, b]),
            (Test::Same, false) => self.put(IfNotSame, &[0, a, b]),
            (Test::Less, true) => self.put(IfLess, &[0, a, b]),
            (Test::Less, false) => self.put(IfLessEqual, &[0, b, a]),
            (Test::LessEqual, true) => self.put(IfLessEqual, &[0, a, b]),
            (Test::LessEqual, false) => self.put(IfLess, &[0, b, a]),
            (Test::Below, true) => self.put(IfBelow, &[0, a, b]),
            (Test::Below, false) => self.put(IfBelowEqual, &[0, b, a]),
            (Test::BelowEqual, true) => self.put(IfBelowEqual, &[0, a, b]),
            (Test::BelowEqual, false) => self.put(IfBelow, &[0, b, a]),
            (Test::Equal, _) => self.put(IfEqual, &flagged),
            (Test::StringLess, _) => self.put(IfStringLess, &flagged),
            (Test::StringLessEqual, _) => self.put(IfStringLess, &[0, b, a, u32::from(!outcome)]),
            (Test::RealLess, _) => self.put(IfRealLess, &flagged),
            (Test::RealLessEqual, _) => self.put(IfRealLessEqual, &flagged),
            (Test::RealEqual, _) => self.put(IfRealEqual, &flagged),
            (Test::IsObject, _) => unreachable!("it reads one register"),
        }
        from
    }

    fn switch(
        &mut self,
        place: usize,
        value: Atom,
        last: Option<u32>,
        cases: &[(i64, Target)],
        default: Target,
    ) {
        let mut value = self.read(value);
        let from = self.words.len();
        match (last, cases) {
            (Some(last), &[(rank, target)]) if self.follows(place, target) => {
                return self.put_jump(Opcode::IfNotRank, default, &[value, last, rank as u32]);
            }
            (Some(last), &[(rank, target)]) => {
                self.put_jump(Opcode::IfRank, target, &[value, last, rank as u32]);
                return self.jump(place, default);
            }
            (Some(last), _) if is_dense(last.into(), cases.len()) => {
                self.put(Opcode::RankTable, &[value, last]);
                return self.table(from, 0..=last.into(), cases, default);
            }
            (Some(last), _) => {
                let object = std::mem::replace(&mut value, self.temporary());
                self.put(Opcode::Rank, &[value, object, last]);
            }
            (None, _) => {}
        }
        let from = self.words.len();
        match (cases.first(), cases.last()) {
            (Some(&(low, _)), Some(&(high, _))) if is_dense(high.abs_diff(low), cases.len()) => {
                let [low_half, high_half] = halves(Value::int(low));
                self.put(Opcode::Table, &[value, low_half, high_half, (high - low + 1) as u32]);
                self.table(from, low..=high + 1, cases, default);
            }
            _ => {
                self.put(Opcode::Search, &[value, cases.len() as u32]);
                self.put_target(from, default);
                for &(key, target) in cases {
                    self.words.extend(halves(Value::int(key)));
                    self.put_target(from, target);
                }
            }
        }
    }

    fn table(
        &mut self,
        from: usize,
        keys: std::ops::RangeInclusive<i64>,
        cases: &[(i64, Target)],
        default: Target,
    ) {
        let mut cases = cases.iter().peekable();
        for key in keys {
            self.put_target(from, cases.next_if(|case| case.0 == key).map_or(default, |case| case.1));
        }
    }
}
