//! Accurate matching (Pottier, section 4): the result of a rule counts only if each of its tags can arrive.
//!
//! A tag can arrive if its payload's type has a value. The rule binds the payload to a variable of its own, which is
//! the IR's witness for that.

use mlc_solver::{Constraint, Head, Inequality, Label, Site, Ty};
use mlc_syntax::{Span, Symbol, ast};

use crate::elaborator::{Elaborator, Expected};
use crate::env::{Mark, Path, ValueType};
use crate::matches::{Key, Place, Rows};
use crate::report::Reason;
use crate::typed::{Exp, Subsumption};

impl super::Subtyping {
    #[inline]
    pub fn start_patterns(&mut self) {
        self.payloads.clear();
        self.in_pattern = true;
    }
}

impl<'t> Elaborator<'t, '_> {
    /// A literal in a pattern, at an address of its own by which the builder finds its type.
    pub fn typed_literal(&mut self, literal: &'t ast::Literal<'t>, ty: Ty) -> &'t ast::Literal<'t> {
        if !self.solver.is_subtyping() {
            return literal;
        }
        let literal = self.arena.alloc(*literal);
        self.emitter.subsumptions.note_literal(literal, ty);
        literal
    }

    pub fn accurate_tag_pattern(
        &mut self,
        (label, payload): (Label, Option<&'t ast::Pat<'t>>),
        span: Span,
        expected: Expected,
        place: Place,
        start: Mark,
    ) {
        let ty = self.solver.fresh();
        let variant = self.having(Head::Variant, label, ty);
        self.equate(expected, variant, span);
        self.matcher.note_tag(place, label, payload.is_some(), expected, span);
        let (place, within) = (
            self.matcher.test_with_payload(place, Key::Tag(label)),
            Expected::new(ty, Reason::Payload(span)),
        );
        self.subtyping.payloads.push((place, ty));
        match payload {
            None => self.equate(within, Ty::UNIT, span),
            Some(payload) => self.pattern(payload, within, place, start),
        }
    }

    /// The value at `place` is about to be taken apart at type `own`. The IR does that once for all the rules, so their
    /// invariant arguments must be the same: each later rule sees the value at the type of the first.
    pub fn as_first_tested(&mut self, place: Place, expected: Expected, own: Ty) -> Expected {
        let first = *self.matcher.tested.entry(place).or_insert(own);
        let [head, other] = [first, own].map(|ty| self.solver.head(self.solver.resolve(ty)));
        if first != own && head == other { expected.part(first) } else { expected }
    }

    /// The matches within `body` have the same places as the one that it belongs to.
    fn rule_body(&mut self, body: &'t ast::Exp<'t>, expected: Expected) -> &'t Exp<'t> {
        let tested = std::mem::take(&mut self.matcher.tested);
        let exp = self.check(body, expected);
        self.matcher.tested = tested;
        exp
    }

    /// Checks the body of the rule whose patterns have just given `rows`. One with or-patterns always counts.
    pub fn guarded_body(
        &mut self,
        rows: &mut Rows<'t>,
        body: &'t ast::Exp<'t>,
        expected: Expected,
    ) -> &'t Exp<'t> {
        let payloads = std::mem::take(&mut self.subtyping.payloads);
        let ([row], [_, ..]) = (&mut rows[..], &payloads[..]) else { return self.rule_body(body, expected) };
        let (mut ty, mut variables) = (self.solver.fresh(), row.variables.to_vec());
        let (mut exp, site) =
            (self.rule_body(body, expected.part(ty)), self.site(body.span, expected.reason));
        for (place, payload) in payloads {
            let sides = [self.solver.fresh(), self.solver.fresh()];
            let condition = self.solver.app(Head::IfPresent, &sides);
            self.below(ty, sides[0], site);
            self.below(payload, condition, site);
            let witness =
                self.tables.add_variable(Symbol::EMPTY, row.span, Path::TOP, ValueType::Mono(payload));
            variables.push((witness, place));
            for (ty, witness) in [(sides[0], None), (sides[1], Some(witness))] {
                exp = Exp::Subsume(self.arena.alloc(Subsumption { exp, ty, witness })).stored(self.arena);
            }
            ty = sides[1];
        }
        self.below(ty, expected.ty, site);
        row.variables = self.arena.alloc_slice_copy(&variables);
        exp
    }

    /// What is left of the variants of type `whole` without the tags `labels`, and the constraints that put it below `own`.
    pub fn without_tags(
        &mut self,
        [whole, own]: [Ty; 2],
        labels: &[Label],
        site: Site,
    ) -> (Ty, [Constraint; 2]) {
        let tail = self.row_variable(labels);
        let [all, left] = [Head::Top, Head::Bottom].map(|head| {
            let field = self.solver.term(head, &[]);
            self.over_row(Head::Variant, labels.iter().map(|&label| (label, field)).collect(), tail)
        });
        let below = |(lower, upper)| Constraint::Inequality(Inequality::Below { lower, upper, site });
        (left, [(whole, all), (left, own)].map(below))
    }
}
