//! The simplifier's rules for one instruction whose operands are known.

use mlc_ir::Position;
use smallvec::SmallVec;

use super::simplify::{Exit, Fact, Simplifier};
use super::{Atom, Atoms, Inst, Local, Op, Target, Test};
use crate::value::{Kind, Value};

/// How many blocks in a row one jump may skip.
const MAX_SHORTCUTS: u32 = 6;

/// The widest record that is rebuilt from its fields rather than copied.
const MAX_REBUILT: u32 = 16;

/// How far back a load looks for another from the same record.
const MAX_LOADS: usize = 12;

impl<'a> Simplifier<'a, '_> {
    /// The result of `op`, which is appended unless that is already known.
    pub fn operation(&mut self, op: Op, args: &[Atom], position: Position) -> Atom {
        if let Some(result) = self.fold(op, args) {
            return result;
        }
        let place = match self.place_among_loads(op, args) {
            Ok(loaded) => return Atom::Local(loaded),
            Err(place) => place,
        };
        let args = &*self.arena.alloc_slice_copy(args);
        let local = self.fresh(match op {
            Op::New(Kind::Record, _) | Op::Retag { .. } | Op::Test(_) => Fact::Result(op, args),
            _ => Fact::Nothing,
        });
        self.out.insert(place, Inst::Let { local, op, args, position });
        Atom::Local(local)
    }

    /// A pattern gives a run of loads. Finds the same load in the latest run, or else where `op` should go: a load
    /// joins the others from its record, so that one instruction can do them all.
    fn place_among_loads(&self, op: Op, args: &[Atom]) -> Result<Local, usize> {
        let mut place = None;
        if let Op::Field(_) = op {
            for at in (self.function_start..self.out.len()).rev().take(MAX_LOADS) {
                let Inst::Let { local, op: other @ Op::Field(_), args: record, .. } = self.out[at] else {
                    break;
                };
                if record == args && other == op {
                    return Ok(local);
                }
                place = place.or((record == args).then_some(at + 1));
            }
        }
        Err(place.unwrap_or(self.out.len()))
    }

    fn fold(&mut self, op: Op, args: &[Atom]) -> Option<Atom> {
        match op {
            Op::New(Kind::Record, tag) => {
                let fields: SmallVec<[Value; 6]> =
                    args.iter().map(|it| it.constant()).collect::<Option<_>>()?;
                Some(Atom::Const(self.statics.object(Kind::Record, tag, &fields)))
            }
            Op::Field(index) => match self.fact(args[0]) {
                Fact::Result(Op::Retag { .. }, original) => {
                    Some(self.operation(op, original, Position::NONE))
                }
                _ => self.known_field(args[0], index),
            },
            Op::Retag { tag, length } => match self.fact(args[0]) {
                Fact::Result(Op::Retag { .. }, original) => {
                    Some(self.operation(op, original, Position::NONE))
                }
                _ if length > MAX_REBUILT => None,
                _ => {
                    let fields: Atoms =
                        (0..length).map(|it| self.known_field(args[0], it)).collect::<Option<_>>()?;
                    Some(self.operation(Op::New(Kind::Record, tag), &fields, Position::NONE))
                }
            },
            Op::Test(test) => self.decide(test, [args[0], args[1]]).map(|it| Atom::Const(Value::bool(it))),
            Op::Within => {
                let number = |index: usize| args[index].constant().map(|value| value.0 as i64);
                (number(1)?..=number(2)?).contains(&number(0)?).then_some(args[0])
            }
            _ => None,
        }
    }

    /// Code that can never run may ask for a field that is not there, so this checks.
    fn known_field(&self, record: Atom, index: u32) -> Option<Atom> {
        match (record, self.fact(record)) {
            (Atom::Const(value), _) if value.is_object() && value.header().is(Kind::Record) => {
                value.fields().get(index as usize).copied().map(Atom::Const)
            }
            (_, Fact::Result(Op::New(..), fields)) => fields.get(index as usize).copied(),
            _ => None,
        }
    }

    /// The tag in the header of `atom`, if it is known to be an object.
    fn known_tag(&self, atom: Atom) -> Option<u32> {
        match (atom, self.fact(atom)) {
            (Atom::Const(value), _) => value.is_object().then(|| value.header().tag()),
            (_, Fact::Result(Op::New(_, tag) | Op::Retag { tag, .. }, _)) => Some(tag),
            _ => None,
        }
    }

    fn decide(&self, test: Test, args: [Atom; 2]) -> Option<bool> {
        let numbers = args.map(number);
        let is_object = args.map(|arg| self.known_tag(arg).is_some());
        match (test, numbers) {
            (Test::IsObject, [Some(_), _]) => Some(false),
            (Test::IsObject, _) => is_object[0].then_some(true),
            (Test::Same | Test::Equal, _) if args[0] == args[1] => Some(true),
            (Test::Same | Test::Equal, [Some(_), Some(_)]) => Some(false),
            (Test::Same | Test::Equal, [Some(_), _] | [_, Some(_)]) => {
                is_object.contains(&true).then_some(false)
            }
            (Test::Less, [Some(left), Some(right)]) => Some(left < right),
            (Test::LessEqual, [Some(left), Some(right)]) => Some(left <= right),
            _ => None,
        }
    }

    /// Rebuilds an instruction that ends a block, `skipped` blocks after the one being built.
    pub fn transfer(&mut self, inst: &Inst<'a>, exit: Exit, skipped: u32) {
        let args = self.atoms(inst.operands());
        match (*inst, exit) {
            (Inst::Return(_), Exit::Return) => self.out.push(Inst::Return(args[0])),
            (Inst::Return(_), Exit::Jump(target)) => {
                let arity = self.block(target).arity as usize;
                self.jump(target, &args[..arity], skipped);
            }
            (Inst::Raise { position, .. }, _) => self.out.push(Inst::Raise { exception: args[0], position }),
            (Inst::Jump { target, .. }, _) => self.jump(self.targets[target.index()], &args, skipped),
            (Inst::Branch { test, yes, no, .. }, _) => {
                let targets = [yes, no].map(|old| self.targets[old.index()]);
                self.branch(test, [args[0], args[1]], targets, skipped);
            }
            (Inst::Switch { last, cases, default, .. }, _) => {
                self.switch(args[0], last, cases, default, skipped)
            }
            _ => unreachable!("the instruction ends a block"),
        }
    }

    pub fn jump(&mut self, target: Target, args: &[Atom], skipped: u32) {
        let place = self.out.len() as u32;
        let block = self.block(target);
        match block.shortcut {
            Some((param, inst, exit)) if skipped < MAX_SHORTCUTS => {
                if let Some(param) = param {
                    self.values[param.index()] = args[0];
                }
                self.transfer(inst, exit, skipped + 1);
            }
            _ => {
                block.entries += 1;
                block.jump = Some(place);
                self.out.push(Inst::Jump { target, args: self.arena.alloc_slice_copy(args) });
            }
        }
    }

    fn branch(&mut self, mut test: Test, args: [Atom; 2], [yes, no]: [Target; 2], skipped: u32) {
        if let Some(outcome) = self.decide(test, args) {
            return self.jump(if outcome { yes } else { no }, &[], skipped);
        }
        // Each number has one representation, so a small one equals nothing but itself.
        if test == Test::Equal && args.iter().any(|&arg| number(arg).is_some()) {
            test = Test::Same;
        }
        if let (Test::Same, Fact::Result(Op::Test(inner), &[left, right]), Some(truth)) =
            (test, self.fact(args[0]), number(args[1]))
            && skipped < 2 * MAX_SHORTCUTS
        {
            return self.branch(
                inner,
                [left, right],
                if truth == 0 { [no, yes] } else { [yes, no] },
                skipped + 1,
            );
        }
        let (yes, no) = (self.enter(yes), self.enter(no));
        self.out.push(Inst::Branch { test, args: self.arena.alloc(args), yes, no });
    }

    fn switch(
        &mut self,
        value: Atom,
        last: Option<u32>,
        cases: &[(i64, Target)],
        default: Target,
        skipped: u32,
    ) {
        let rank = || Some(i64::from(self.known_tag(value)?.min(last?)));
        if let Some(known) = number(value).or_else(rank) {
            let chosen = cases.binary_search_by_key(&known, |case| case.0).map_or(default, |it| cases[it].1);
            return self.jump(self.targets[chosen.index()], &[], skipped);
        }
        let arena = self.arena;
        let mut enter = |old: Target| self.enter(self.targets[old.index()]);
        let cases = arena.alloc_slice_fill_iter(cases.iter().map(|&(key, old)| (key, enter(old))));
        let default = enter(default);
        self.out.push(Inst::Switch { value, last, cases, default });
    }

    /// Counts a conditional transfer to a block, or to the one that it only passes control on to.
    fn enter(&mut self, mut target: Target) -> Target {
        for _ in 0..MAX_SHORTCUTS {
            let Some((None, &Inst::Jump { target: old, args: [] }, _)) = self.block(target).shortcut else {
                break;
            };
            let next = self.targets[old.index()];
            if self.block(next).is_loop {
                break;
            }
            target = next;
        }
        self.block(target).entries += 1;
        target
    }
}

fn number(atom: Atom) -> Option<i64> {
    atom.constant().filter(|value| !value.is_object()).map(Value::to_int)
}
