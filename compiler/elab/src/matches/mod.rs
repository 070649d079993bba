//! Match compilation: nested patterns become decision trees, which also show what is missing or redundant.
//!
//! The method is that of Maranget ("Compiling Pattern Matching to Good Decision Trees") with sparse rows. A pattern
//! is a list of *tests*, each of which asks whether the value at a [`Place`] has a [`Key`]. For example
//!
//! ```text
//! fn (nil, _) => 1            #1 is nil
//!  | (_, nil) => 2            #2 is nil
//!  | (x :: _, y :: _) => 3    #1 is ::, #2 is ::
//! ```
//!
//! The first test of the first row gives the place to switch on, here `#1`. Each row then goes, without that test,
//! to the branch of its key, or to every branch if it does not test that place. A first row with no test left is a
//! leaf. A rule at no leaf is redundant, and a branch with no row is a value that no rule matches.

mod alike;
mod place;
mod tags;
mod tree;
mod witness;

use bumpalo::Bump;
use mlc_solver::{Label, Ty};
use mlc_syntax::{Diagnostic, Span, Symbol};
pub use place::{Derivation, Key, Place, Places, Step};
use smallvec::SmallVec;
pub use tree::{Branch, Tree};

use crate::elaborator::{Elaborator, MOST_ERRORS};
use crate::env::{Space, ValueId};
use crate::typed::{Exp, Match, Rule};

/// After this many selections in a row, the value reached is given a name, so that paths stay short.
const LONGEST_PATH: u32 = 8;

#[derive(Clone, Copy, Debug)]
pub struct Test<'t> {
    place: Place,
    key: Key<'t>,
    /// Where the payload goes, if the pattern looks at it.
    payload: Option<Place>,
    /// A variable bound to the whole payload.
    binder: Option<ValueId>,
}

#[derive(Clone, Copy, Debug)]
pub struct Row<'t> {
    /// Each comes after those of the places above it.
    pub tests: &'t [Test<'t>],
    pub variables: &'t [(ValueId, Place)],
    pub body: &'t Exp<'t>,
    pub span: Span,
    pub first_alternative: Option<u32>,
}

impl Row<'_> {
    /// The places that it looks at, each with the variable that it binds there, if it does.
    fn places(&self) -> impl Iterator<Item = (Place, Option<ValueId>)> {
        let bound = self.variables.iter().map(|&(value, place)| (place, Some(value)));
        bound.chain(self.tests.iter().map(|test| (test.place, None)))
    }
}

/// The rows of one rule.
pub type Rows<'t> = SmallVec<[Row<'t>; 1]>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MatchKind {
    Fn,
    Fun(Symbol),
    Case,
    Handle,
    Val,
}

/// Where a match's entries start, on stacks that the matches nested in it share.
#[derive(Clone, Copy, Debug, Default)]
pub struct Started {
    rows: usize,
    tuples: usize,
    tagged: usize,
    narrowed: usize,
    packages: usize,
}

/// Gathers the rows of the matches being checked.
#[derive(Debug, Default)]
pub struct Matcher<'t> {
    pub places: Places<'t>,
    /// Those of the current row. Patterns hold no matches, so there is only one.
    tests: Vec<Test<'t>>,
    variables: Vec<(ValueId, Place)>,
    rows: Vec<Row<'t>>,
    /// The places matched as tuples and their widths, to show a missing pattern in the same way.
    tuples: Vec<(Place, u32)>,
    tagged: Vec<tags::Tagged>,
    narrowed: Vec<tags::Narrowed>,
    packages: Vec<(Place, &'t [Ty])>,
    /// The match that the current row belongs to, and how many rows of the same rule came before it.
    current: Started,
    alternatives: usize,
    /// For each or-pattern on the current row's way: the alternative taken, and how many there are.
    choices: Vec<(usize, usize)>,
    choices_made: usize,
    /// Under `subtyping`, the type at which the current match first took each place apart.
    pub tested: rustc_hash::FxHashMap<Place, Ty>,
    /// The steps taken so far to build trees.
    work: usize,
}

impl<'t> Matcher<'t> {
    pub fn start(&self) -> Started {
        Started {
            rows: self.rows.len(),
            tuples: self.tuples.len(),
            tagged: self.tagged.len(),
            narrowed: self.narrowed.len(),
            packages: self.packages.len(),
        }
    }

    /// Whether no match is being checked.
    pub fn is_idle(&self) -> bool {
        self.rows.is_empty() && self.packages.is_empty()
    }

    pub fn abandon(&mut self, started: Started) {
        self.rows.truncate(started.rows);
        self.tuples.truncate(started.tuples);
        self.tagged.truncate(started.tagged);
        self.narrowed.truncate(started.narrowed);
        self.packages.truncate(started.packages);
        if !self.tested.is_empty() {
            self.tested = Default::default();
        }
    }

    #[inline]
    pub fn start_row(&mut self, started: Started, alternatives: usize) {
        (self.current, self.alternatives, self.choices_made) = (started, alternatives, 0);
    }

    /// The row, as yet without a body.
    pub fn finish_row(&mut self, arena: &'t Bump, span: Span) -> Row<'t> {
        let (tests, variables) =
            (arena.alloc_slice_copy(&self.tests), arena.alloc_slice_copy(&self.variables));
        self.tests.clear();
        self.variables.clear();
        Row { tests, variables, body: &Exp::Error, span, first_alternative: None }
    }

    pub fn add_rows(&mut self, rows: Rows<'t>, body: &'t Exp<'t>, started: Started) {
        let first_alternative = (rows.len() > 1).then_some((self.rows.len() - started.rows) as u32);
        self.rows.extend(rows.iter().map(|&row| Row { body, first_alternative, ..row }));
    }

    /// Which of an or-pattern's alternatives the current row takes.
    pub fn choose(&mut self, count: usize) -> usize {
        if self.choices_made == self.choices.len() {
            self.choices.push((0, count));
        }
        self.choices_made += 1;
        self.choices[self.choices_made - 1].0
    }

    /// Moves on to the next way through the or-patterns, if there is one.
    #[inline]
    pub fn next_alternative(&mut self) -> bool {
        while let Some((taken, count)) = self.choices.pop() {
            if taken + 1 < count {
                self.choices.push((taken + 1, count));
                return true;
            }
        }
        false
    }

    /// The existential packages that the current match opens.
    pub fn packages(&self) -> &[(Place, &'t [Ty])] {
        &self.packages[self.current.packages..]
    }

    pub fn add_package(&mut self, place: Place, hidden: &'t [Ty]) {
        self.packages.push((place, hidden));
    }

    pub fn root(&mut self, index: usize) -> Place {
        self.places.root(index)
    }

    /// A field of the rest of a record is that field of the whole.
    pub fn field(&mut self, mut record: Place, label: Label) -> Place {
        while let (whole, Step::Derived(_)) = self.places.last_step(record) {
            record = whole;
        }
        self.places.child(record, Step::Field(label))
    }

    /// The place to take the fields of the record at `place` from.
    pub fn record(&mut self, place: Place) -> Place {
        if self.places.selections(place) < LONGEST_PATH {
            place
        } else {
            self.test_with_payload(place, Key::Name)
        }
    }

    pub fn tuple(&mut self, place: Place, width: usize) -> Place {
        let place = self.record(place);
        self.tuples.push((place, width as u32));
        place
    }

    pub fn test(&mut self, place: Place, key: Key<'t>) {
        self.tests.push(Test { place, key, payload: None, binder: None });
    }

    pub fn test_with_payload(&mut self, place: Place, key: Key<'t>) -> Place {
        let payload = self.places.child(place, Step::Payload(key));
        self.tests.push(Test { place, key, payload: Some(payload), binder: None });
        payload
    }

    pub fn variable(&mut self, place: Place, value: ValueId) {
        if let Some(test) = self.tests.last_mut()
            && test.payload == Some(place)
        {
            test.binder.get_or_insert(value);
        }
        self.variables.push((value, place));
    }
}

impl<'t> Elaborator<'t, '_> {
    /// Compiles the rows added since `started`.
    pub fn compile_match(
        &mut self,
        started: Started,
        subjects: &'t [Ty],
        result: Ty,
        kind: MatchKind,
        span: Span,
    ) -> Match<'t> {
        if self.solver.is_subtyping() {
            self.require_like_tests(started);
        }
        // A handler passes on what it does not match, as a catch-all would.
        let closed = if kind == MatchKind::Handle { Default::default() } else { self.close_tags(started) };
        let rows = &self.matcher.rows[started.rows..];
        let rule = |row: &Row<'t>| Rule {
            variables: row.variables,
            body: row.body,
            uses: 0,
            first_alternative: row.first_alternative,
        };
        let rules = self.arena.alloc_slice_fill_iter(rows.iter().map(rule));
        let budget = tree::work_limit(self.sources).saturating_sub(self.matcher.work);
        let outcome =
            tree::compile(rows, rules, (&self.tables, &self.matcher.places, &closed), self.arena, budget);
        for index in 0..rules.len() {
            if let Some(first) = rules[index].first_alternative {
                let uses = std::mem::take(&mut rules[index].uses);
                rules[first as usize].uses += uses;
            }
        }
        self.matcher.work += outcome.work;
        let fields = match outcome.tree {
            Tree::Switch { .. } => {
                let places = &self.matcher.places;
                let is_root = |place| matches!(places.last_step(place).1, Step::Root(_));
                &*self.arena.alloc_slice_copy(&places.fields_used(rows.iter().flat_map(Row::places), is_root))
            }
            _ => &[],
        };
        if outcome.work > budget {
            let message = "this match needs more tests than the limit on the size of decision trees allows";
            self.halt(
                Diagnostic::error("limit::match", span, message)
                    .help("split it into smaller, nested matches"),
            );
        } else if self.mode.warns {
            if outcome.can_fail && kind != MatchKind::Handle {
                self.warn_of_missing((started, &closed), &outcome.tree, subjects.len(), kind, span);
            }
            self.warn_of_redundant(started, rules);
        }
        self.narrow_variables(started, &outcome.tree);
        let mut packages = &[][..];
        if self.matcher.packages.len() > started.packages {
            packages = self.arena.alloc_slice_copy(&self.matcher.packages[started.packages..]);
            self.solver.leave();
        }
        self.matcher.abandon(started);
        Match { subjects, fields, packages, tree: outcome.tree, rules, result, at: span.start }
    }

    fn warn_of_missing(
        &mut self,
        (started, closed): (Started, &tags::Closed),
        tree: &Tree<'t>,
        subjects: usize,
        kind: MatchKind,
        span: Span,
    ) {
        let witness =
            witness::Witness::new(tree, &self.matcher, (started, closed), &self.tables, self.symbols);
        let (subject, exception, missing) = match kind {
            MatchKind::Fun(name) => {
                let (name, parameters) = (self.text(name), witness.parameters(subjects));
                (format!("the clauses of `{name}` do"), "Match", format!("{name} {parameters}"))
            }
            MatchKind::Val => ("this pattern does".to_string(), "Bind", witness.pattern(subjects)),
            _ => ("this match does".to_string(), "Match", witness.pattern(subjects)),
        };
        let warning =
            Diagnostic::warning("match::inexhaustive", span, format!("{subject} not cover `{missing}`"));
        self.group.warnings.push(warning.help(format!("such a value raises `{exception}` at run time")));
    }

    fn warn_of_redundant(&mut self, started: Started, rules: &[Rule<'t>]) {
        let rows = &self.matcher.rows[started.rows..];
        let mut catch_all: Option<&Row<'t>> = None;
        for (index, (row, rule)) in (0..).zip(rows.iter().zip(rules)) {
            if rule.uses == 0 && rule.first_alternative.is_none_or(|first| first == index) {
                let message = "this rule is never used: the rules before it match all that it does";
                let mut warning = Diagnostic::warning("match::redundant", row.span, message);
                if let Some(earlier) = catch_all {
                    warning = warning
                        .label(row.span, "never reached")
                        .label(earlier.span, "this matches everything");
                    warning.help = self.misspelt_constructor(earlier.variables);
                }
                warning.help = self.reporter().swallowed_rule(row.span).or(warning.help);
                self.group.warnings.push(warning);
            } else if row.tests.is_empty() {
                catch_all = Some(row);
            }
        }
    }

    fn misspelt_constructor(&self, variables: &[(ValueId, Place)]) -> Option<String> {
        let mut names = variables.iter().map(|&(value, _)| self.tables[value].name);
        let name = names.find(|&name| self.text(name).starts_with(char::is_uppercase))?;
        // A guess goes through the whole scope, and warnings have no limit.
        let guesses = self.diagnostics.len() + self.group.warnings.len() < MOST_ERRORS;
        let guess = guesses.then(|| self.similar_name(name, &self.scope.names(&self.tables, Space::Value)));
        let guess = guess.flatten().map_or(String::new(), |guess| format!("; {guess}"));
        Some(format!("no constructor `{}` is in scope, so there it is a variable{guess}", self.text(name)))
    }
}
