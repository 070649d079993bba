//! Building the decision tree of a list of rows.

use bumpalo::Bump;
use mlc_ir::with_stack;
use mlc_syntax::Sources;
use mlc_syntax::ast::Literal;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::tags::Closed;
use super::{Key, Place, Places, Row, Test};
use crate::env::{Tables, ValueId};
use crate::typed::Rule;

/// Up to this many keys are told apart by a scan.
const FEW_BRANCHES: usize = 12;
/// What a node of the tree counts for, against one for each row or test that is handled.
const NODE_WORK: usize = 16;

/// The steps that all the matches of a program may take. Trees can be exponential in the width of their patterns.
pub fn work_limit(sources: &Sources) -> usize {
    20_000_000 + 16 * sources.total_size()
}

#[derive(Clone, Copy, Debug)]
pub enum Tree<'t> {
    Fail,
    Rule(u32),
    /// There is a default unless the keys are all that there can be.
    Switch {
        place: Place,
        branches: &'t [Branch<'t>],
        default: Option<&'t Tree<'t>>,
    },
}

#[derive(Clone, Copy, Debug)]
pub struct Branch<'t> {
    pub key: Key<'t>,
    /// Where the payload goes, if any rule looks at it, and a variable to name it after.
    pub payload: Option<Place>,
    pub binder: Option<ValueId>,
    /// Fields of the payload to take out before further tests, likewise. It only makes the IR easier to read.
    pub fields: &'t [(Place, Option<ValueId>)],
    pub tree: Tree<'t>,
}

pub struct Outcome<'t> {
    pub tree: Tree<'t>,
    pub can_fail: bool,
    /// If this is over the budget, the tree is unfinished.
    pub work: usize,
}

/// A rule, and the tests it has yet to pass.
type Candidate<'t> = (u32, &'t [Test<'t>]);
type Candidates<'t> = SmallVec<[Candidate<'t>; 4]>;

/// The candidates for each key.
type Groups<'t> = SmallVec<[(Test<'t>, Candidates<'t>); 2]>;

struct Compiler<'c, 't> {
    rules: &'c mut [Rule<'t>],
    rows: &'c [Row<'t>],
    tables: &'c Tables,
    places: &'c Places<'t>,
    closed: &'c Closed,
    arena: &'t Bump,
    budget: usize,
    work: usize,
    can_fail: bool,
}

/// Also counts the uses of each of `rules`.
pub fn compile<'t>(
    rows: &[Row<'t>],
    rules: &mut [Rule<'t>],
    (tables, places, closed): (&Tables, &Places<'t>, &Closed),
    arena: &'t Bump,
    budget: usize,
) -> Outcome<'t> {
    let mut compiler =
        Compiler { rules, rows, tables, places, closed, arena, budget, work: 0, can_fail: false };
    let candidates: Candidates<'t> = (0..).zip(rows).map(|(rule, row)| (rule, row.tests)).collect();
    let tree = compiler.decide(&candidates);
    Outcome { tree, can_fail: compiler.can_fail, work: compiler.work }
}

impl<'t> Compiler<'_, 't> {
    fn decide(&mut self, candidates: &[Candidate<'t>]) -> Tree<'t> {
        self.work += NODE_WORK;
        match candidates.first() {
            Some(&(rule, [])) => {
                self.rules[rule as usize].uses += 1;
                Tree::Rule(rule)
            }
            Some((_, [test, ..])) if self.work <= self.budget => {
                with_stack(|| self.switch(test.place, candidates))
            }
            _ => {
                self.can_fail = true;
                Tree::Fail
            }
        }
    }

    fn switch(&mut self, place: Place, candidates: &[Candidate<'t>]) -> Tree<'t> {
        let (mut groups, mut others) = self.partition(place, candidates);
        let complete = match groups.first().map(|group| group.0.key) {
            Some(Key::Constructor { family, .. }) => groups.len() >= self.tables[family].constructors.len(),
            Some(Key::Literal(Literal::Char(_))) if groups.len() == 256 => {
                // The IR wants a default after constants, so the last of them serves as one.
                others = groups.pop().map(|group| group.1).unwrap_or_default();
                false
            }
            Some(Key::Tag(_)) => self.closed.get(&place).is_some_and(|tags| tags.len() == groups.len()),
            Some(Key::Ref | Key::Name) => true,
            _ => false,
        };
        let arena = self.arena;
        let branches = arena.alloc_slice_fill_iter(groups.iter().map(|(test, candidates)| {
            let tree = self.decide(candidates);
            let payload = test.payload.filter(|_| matches!(tree, Tree::Switch { .. }));
            let fields = payload.map_or(&[][..], |payload| self.payload_fields(payload, candidates));
            Branch { key: test.key, payload: test.payload, binder: test.binder, fields, tree }
        }));
        let default = (!complete).then(|| &*arena.alloc(self.decide(&others)));
        Tree::Switch { place, branches, default }
    }

    fn payload_fields(&self, payload: Place, candidates: &[Candidate<'t>]) -> &'t [(Place, Option<ValueId>)] {
        let rows = candidates.iter().take(FEW_BRANCHES).map(|candidate| &self.rows[candidate.0 as usize]);
        let used = rows.flat_map(|row| row.places().take(2 * FEW_BRANCHES));
        self.arena.alloc_slice_copy(&self.places.fields_used(used, |place| place == payload))
    }

    /// The candidates for each key that is tested at `place`, and those for any other.
    #[inline(always)]
    fn partition(&mut self, place: Place, candidates: &[Candidate<'t>]) -> (Groups<'t>, Candidates<'t>) {
        let mut groups = Groups::new();
        let mut by_key: FxHashMap<Key<'t>, usize> = FxHashMap::default();
        let mut others = Candidates::new();
        for &(rule, tests) in candidates {
            if self.work > self.budget {
                break;
            }
            let Some(position) = tests.iter().position(|test| test.place == place) else {
                self.work += tests.len() + groups.len() + 1;
                groups.iter_mut().for_each(|group| group.1.push((rule, tests)));
                others.push((rule, tests));
                if tests.is_empty() {
                    break;
                }
                continue;
            };
            let test = tests[position];
            let known = if groups.len() <= FEW_BRANCHES {
                groups.iter().position(|group| group.0.key == test.key)
            } else {
                by_key.extend(
                    groups.iter().enumerate().skip(by_key.len()).map(|(index, group)| (group.0.key, index)),
                );
                by_key.get(&test.key).copied()
            };
            let index = known.unwrap_or_else(|| {
                self.work += others.len();
                groups.push((test, others.clone()));
                groups.len() - 1
            });
            let (first, members) = &mut groups[index];
            (first.payload, first.binder) = (first.payload.or(test.payload), first.binder.or(test.binder));
            members.push((rule, self.without(tests, position)));
        }
        (groups, others)
    }

    fn without(&mut self, tests: &'t [Test<'t>], position: usize) -> &'t [Test<'t>] {
        self.work += 1;
        if position == 0 {
            return &tests[1..];
        }
        self.work += tests.len();
        self.arena
            .alloc_slice_fill_with(tests.len() - 1, |index| tests[index + usize::from(index >= position)])
    }
}
