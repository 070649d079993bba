//! Patterns. Checking one binds its variables and adds its tests to the current row of the match.

use mlc_ir::with_stack;
use mlc_solver::{Bounds, Constraint, Head, Label, Scheme, Ty};
use mlc_syntax::ast::{self, Name, PatKind};
use mlc_syntax::{Diagnostic, Extension, Span, Symbol};
use smallvec::SmallVec;

use crate::elaborator::{Elaborator, Expected, solver_label};
use crate::env::{Binding, Def, FamilyId, Mark, Path, Space, Status, ValueId, ValueType};
use crate::matches::{Key, Place};
use crate::report::{Event, Reason};

const NIL: Key<'_> = Key::Constructor { family: FamilyId::LIST, index: 0 };
const CONS: Key<'_> = Key::Constructor { family: FamilyId::LIST, index: 1 };

impl<'t> Elaborator<'t, '_> {
    /// Rules 32 to 43, for the value at `place`. The variables bound since `start` belong to the same pattern.
    #[inline]
    pub fn pattern(&mut self, pat: &'t ast::Pat<'t>, expected: Expected, place: Place, start: Mark) {
        match pat.kind {
            PatKind::Wildcard => {}
            PatKind::Name(symbol) => {
                self.name_pattern(Name { symbol, span: pat.span }, expected, place, start)
            }
            _ => with_stack(|| self.compound_pattern(pat, expected, place, start)),
        }
    }

    fn compound_pattern(&mut self, pat: &'t ast::Pat<'t>, expected: Expected, place: Place, start: Mark) {
        match pat.kind {
            PatKind::Wildcard | PatKind::Name(_) => self.pattern(pat, expected, place, start),
            PatKind::Tag(tag, payload) => self.tag_pattern((tag, payload), pat.span, expected, place, start),
            PatKind::RecordRest(rest) => self.rest_pattern(rest, pat.span, expected, place, start),
            PatKind::Or(alternatives) => {
                let chosen = self.matcher.choose(alternatives.len());
                self.pattern(&alternatives[chosen], expected, place, start);
            }
            PatKind::Literal(literal) => {
                let ty = self.literal(literal, Some(expected.ty), pat.span);
                self.equate(expected, ty, pat.span);
                let literal = self.typed_literal(literal, ty);
                self.matcher.test(place, Key::Literal(literal));
            }
            PatKind::Tuple(parts) => {
                let head = self.tuple_head(parts.len());
                let ty = self.shaped(expected, head, parts.len(), pat.span);
                let place = self.matcher.tuple(place, parts.len());
                for (index, part) in parts.iter().enumerate() {
                    let place = self.matcher.field(place, Label(index as u32 + 1));
                    self.pattern(part, expected.part(self.solver.args(ty)[index]), place, start);
                }
            }
            PatKind::Record { fields, flexible } => {
                let labels = fields.iter().map(|field| solver_label(field.label));
                let types: SmallVec<[Ty; 8]> = if flexible {
                    if fields.is_empty() && self.has(Extension::Rows) {
                        let fields = self.quantified_fields(Head::Open, expected.ty).beside(Vec::new());
                        let (ty, _) = self.with_others(Head::Open, fields);
                        self.equate(expected, ty, pat.span);
                    } else if fields.is_empty() {
                        let site = self.site(pat.span, Reason::Field);
                        self.constrain(Constraint::HasField { record: expected.ty, field: None, site });
                    }
                    labels.map(|label| self.field_of(expected.ty, label, pat.span)).collect()
                } else {
                    let known = self.quantified_fields(Head::Open, expected.ty);
                    let field =
                        |label| self.quantified_at(&known, label).unwrap_or_else(|| self.solver.fresh());
                    let types: SmallVec<[Ty; 8]> = labels.clone().map(field).collect();
                    let (head, sorted) = self.record_parts(labels.zip(types.iter().copied()).collect());
                    let ty = self.solver.app(head, &sorted);
                    self.equate(expected, ty, pat.span);
                    types
                };
                let place = self.matcher.record(place);
                for (field, ty) in fields.iter().zip(types) {
                    let place = self.matcher.field(place, solver_label(field.label));
                    self.pattern(&field.value, expected.part(ty), place, start);
                }
            }
            PatKind::List(items) => {
                let ty = self.shaped(expected, Head::Con(self.builtins.list), 1, pat.span);
                let mut rest = place;
                for item in items {
                    let cell = self.matcher.test_with_payload(rest, CONS);
                    let head = self.matcher.field(cell, Label(1));
                    self.pattern(item, expected.part(self.solver.args(ty)[0]), head, start);
                    rest = self.matcher.field(cell, Label(2));
                }
                self.matcher.test(rest, NIL);
            }
            PatKind::Construct(name, argument) => {
                let (place, payload) = self.constructor_pattern(name, argument, expected, place, pat.span);
                self.pattern(argument, Expected::new(payload, Reason::Payload(name.span)), place, start);
            }
            PatKind::Typed(inner, annotation) => {
                // The annotation of a catch-all variable describes what is left for it.
                let is_variable = |this: &mut Self| matches!(inner.kind, PatKind::Name(name) if this.constructor_named(name).is_none());
                let (place, left) = if self.has(Extension::Variants) && is_variable(self) {
                    self.narrow(place, expected.ty, inner.span)
                } else {
                    (place, expected.ty)
                };
                let ty = self.annotation(annotation);
                self.equate(expected.part(left), ty, pat.span);
                self.pattern(inner, Expected::new(ty, Reason::Annotation(annotation.span)), place, start);
            }
            PatKind::Layered(name, inner) => {
                if self.constructor_named(name.symbol).is_some() {
                    let message =
                        format!("`{}` is a constructor, so `as` cannot bind it", self.text(name.symbol));
                    self.error("pattern::constructor_bound", name.span, message);
                } else {
                    self.variable_pattern(name, expected.ty, place, start);
                }
                self.pattern(inner, expected, place, start);
            }
        }
    }

    /// A type with this head, equal to the expected one.
    pub fn shaped(&mut self, expected: Expected, head: Head, arity: usize, span: Span) -> Ty {
        self.known(expected.ty, head).unwrap_or_else(|| {
            let args: SmallVec<[Ty; 8]> = (0..arity).map(|_| self.solver.fresh()).collect();
            let ty = self.solver.app(head, &args);
            self.equate(expected, ty, span);
            ty
        })
    }

    /// The constructor or exception that a name stands for, if it stands for one.
    #[inline]
    pub fn constructor_named(&mut self, name: Symbol) -> Option<ValueId> {
        match self.probe(Space::Value, name)? {
            Binding::Value(value) if self.tables[value].status != Status::Variable => Some(value),
            _ => None,
        }
    }

    /// What to test for, and whether a payload comes with it.
    fn constructor_key(&self, value: ValueId) -> (Key<'t>, bool) {
        match self.tables[value].def {
            Def::Constructor { family, index } => {
                let carries = self.tables[family].constructors[index as usize].payload.is_some();
                (Key::Constructor { family, index }, carries)
            }
            Def::Exception { tag, carries } => (Key::Exception(tag), carries),
            _ => (Key::Ref, true),
        }
    }

    /// Rules 34 and 35.
    fn name_pattern(&mut self, name: Name, expected: Expected, place: Place, start: Mark) {
        let Some(value) = self.constructor_named(name.symbol) else {
            if !self.symbols.parts(name.symbol).is_empty() {
                self.not_a_constructor(name);
            } else if self.may_be_constructor(name.symbol) {
                self.doubts.has_unknown_test = true;
            } else {
                self.variable_pattern(name, expected.ty, place, start);
            }
            return;
        };
        let (key, carries) = self.constructor_key(value);
        if carries {
            let text = self.text(name.symbol);
            let message = format!("the constructor `{text}` needs an argument in this pattern");
            let help =
                format!("write `{text} _` to ignore it; as a parameter of `fun` that needs parentheses");
            return self
                .report(Diagnostic::error("pattern::missing_argument", name.span, message).help(help));
        }
        let ty = self.use_value(value, name.span).ty;
        self.equate(expected, ty, name.span);
        self.matcher.test(place, key);
    }

    /// Rule 41. Gives the place and the type of the payload.
    fn constructor_pattern(
        &mut self,
        name: Name,
        argument: &ast::Pat<'_>,
        expected: Expected,
        place: Place,
        span: Span,
    ) -> (Place, Ty) {
        let Some(value) = self.constructor_named(name.symbol) else {
            self.not_a_constructor(name);
            return (place, Ty::UNKNOWN);
        };
        let (key, carries) = self.constructor_key(value);
        if !carries {
            if matches!(self.tables[value].ty, ValueType::Closed(scheme) if scheme.body == Ty::UNKNOWN) {
                self.doubts.has_unknown_test = true;
                return (place, Ty::UNKNOWN);
            }
            let message = format!("the constructor `{}` takes no argument", self.text(name.symbol));
            self.error("pattern::extra_argument", span, message);
            return (place, Ty::UNKNOWN);
        }
        if let (Some(hidden), ValueType::Closed(scheme)) =
            (self.tables.hidden_by(&self.solver, self.tables[value].def), self.tables[value].ty)
        {
            let place = self.matcher.test_with_payload(place, key);
            let hidden = self.package(place, hidden, name.span);
            let bounds = self.solver.bounds(scheme.params).to_vec();
            let mut args: Vec<Ty> = bounds[..bounds.len() - hidden.len()]
                .iter()
                .map(|&bound| self.solver.fresh_with(bound))
                .collect();
            args.extend(hidden);
            let ty = self.solver.apply(scheme.body, &args);
            let (payload, result) = self.function_parts(ty, name.span, Reason::Free);
            self.equate(expected, result, span);
            return (place, payload);
        }
        let ty = self.use_value(value, name.span).ty;
        let (payload, result) = self.function_parts(ty, name.span, Reason::Free);
        let expected =
            if self.solver.is_subtyping() { self.as_first_tested(place, expected, result) } else { expected };
        self.equate(expected, result, span);
        if let PatKind::Wildcard = argument.kind {
            self.matcher.test(place, key);
            return (place, payload);
        }
        (self.matcher.test_with_payload(place, key), payload)
    }

    /// The rigid variables for what the package at `place` hides. They are one rank deeper than the match, so they
    /// cannot leave it, and all its rules share them.
    fn package(&mut self, place: Place, hidden: Bounds, span: Span) -> &'t [Ty] {
        let packages = self.matcher.packages();
        if let Some(package) = packages.iter().find(|package| package.0 == place) {
            return package.1;
        }
        if packages.is_empty() {
            self.solver.enter();
        }
        let (bounds, arena) = (self.solver.bounds(hidden).to_vec(), self.arena);
        let rigids = &*arena.alloc_slice_fill_iter(bounds.into_iter().map(|bound| self.solver.rigid(bound)));
        self.group.opened_for.extend(rigids.iter().map(|&rigid| (rigid, span)));
        self.matcher.add_package(place, rigids);
        rigids
    }

    fn not_a_constructor(&mut self, name: Name) {
        self.doubts.has_unknown_test = true;
        let before =
            self.sources.slice(Span { start: name.span.start.saturating_sub(4), end: name.span.start });
        let text = self.text(name.symbol);
        let help = match before {
            "val " => Some(format!("to declare a function, write `fun {text} ... = ...`")),
            _ if before.ends_with("fn ") => Some(
                "`fn` takes one parameter: write `fn x => fn y => ...` or `fn (x, y) => ...`".to_string(),
            ),
            _ if self.scope.peek(&self.tables, Space::Value, name.symbol).is_none()
                && !text.contains('.') =>
            {
                Some("if it is a variable, a comma or `::` is missing after it".to_string())
            }
            _ => None,
        };
        if let (Some(help), false) = (help, self.looks_like_constructor(name.symbol)) {
            let message =
                format!("`{text}` is not a constructor, so it cannot take an argument in a pattern");
            self.report(Diagnostic::error("pattern::not_a_constructor", name.span, message).help(help));
            // Its uses are not to blame.
            self.bind_variable(name, ValueType::Mono(Ty::UNKNOWN), self.scope.mark());
        } else if self.lookup_value(name).is_some() {
            let message =
                format!("`{}` is not a constructor, so a pattern cannot match on it", self.text(name.symbol));
            self.error("pattern::not_a_constructor", name.span, message);
        }
    }

    #[inline]
    fn variable_pattern(&mut self, name: Name, ty: Ty, place: Place, start: Mark) {
        let (place, ty) = self.narrow(place, ty, name.span);
        let ty = if self.solver.is_subtyping() { self.lasting(ty, name.span) } else { ty };
        let value = self.bind_variable(name, ValueType::Mono(ty), start);
        self.matcher.variable(place, value);
    }

    /// Binds a new variable, which none since `start` may share its name with.
    #[inline]
    pub fn bind_variable(&mut self, name: Name, ty: ValueType, start: Mark) -> ValueId {
        let value = self.tables.add_variable(name.symbol, name.span, Path::TOP, ty);
        if let ValueType::Mono(ty) = ty {
            self.note(|| Event::Def { value, ty });
        }
        self.bind_once(name, value, start);
        value
    }

    #[inline]
    pub fn bind_once(&mut self, name: Name, value: ValueId, start: Mark) {
        let special = [Symbol::TRUE, Symbol::FALSE, Symbol::NIL, Symbol::CONS, Symbol::REF, Symbol::EQUALS];
        if special.contains(&name.symbol) {
            let message = format!("`{}` has a fixed meaning and cannot be bound", self.text(name.symbol));
            return self.error("name::reserved", name.span, message);
        }
        if self.scope.is_bound_since(start, Space::Value, name.symbol) {
            let message = format!("`{}` is bound twice here", self.text(name.symbol));
            let mut diagnostic = Diagnostic::error("name::duplicate", name.span, message);
            if let Some(Binding::Value(first)) = self.scope.peek(&self.tables, Space::Value, name.symbol) {
                diagnostic =
                    diagnostic.label(name.span, "bound again").label(self.tables[first].span, "first bound");
            }
            self.report(diagnostic);
            // A use may mean either.
            self.tables[value].ty = ValueType::Closed(Scheme::monomorphic(Ty::UNKNOWN));
        }
        self.scope.bind(name.symbol, Binding::Value(value));
    }
}
