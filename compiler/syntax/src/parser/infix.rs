//! Infix expressions and patterns, resolved with a stack of pending operators (Definition, section 2.6).

use super::combinators::{Input, Items, Parsed, Rule, rule};
use super::state::State;
use super::steer::Steer;
use crate::ast::Name;
use crate::fixity::Fixity;
use crate::lexer::Kind;
use crate::{Diagnostic, Span};

pub(super) trait Operand<'a>: Copy {
    /// Whether `=` is an operator here, rather than the end of the phrase.
    const EQUALS: bool;

    fn join(arena: &'a bumpalo::Bump, operator: Name, operands: [Self; 2], span: Span) -> Self;
}

/// An operator that waits for its right operand.
struct Pending<T> {
    left: T,
    start: usize,
    operator: Name,
    fixity: Fixity,
}

pub(super) fn infixed<'t, 'a: 't, T: Operand<'a>>(operand: impl Rule<'t, 'a, T>) -> impl Rule<'t, 'a, T> {
    rule(move |input| {
        let start = input.position();
        let first = input.parse(operand)?;
        if next_operator::<T>(input).is_none() { Ok(first) } else { chain(input, first, start, operand) }
    })
}

#[inline]
pub(super) fn next_operator<'t, 'a: 't, T: Operand<'a>>(input: &mut Input<'t, '_, 'a>) -> Option<Fixity> {
    if T::EQUALS || input.kind() != Kind::Equals { input.fixity() } else { None }
}

#[inline(never)]
fn chain<'t, 'a: 't, T: Operand<'a>>(
    input: &mut Input<'t, '_, 'a>,
    mut right: T,
    mut start: usize,
    operand: impl Rule<'t, 'a, T>,
) -> Parsed<T> {
    let mut pending: Items<Pending<T>> = Items::new();
    let (mut links, mut deepest) = (0, input.state().deepest);
    loop {
        let next = next_operator::<T>(input);
        while let Some(top) = pending.last() {
            if let Some(next) = next {
                if next.precedence == top.fixity.precedence && next.to_right != top.fixity.to_right {
                    let second = input.take_name();
                    return Err(mixed_associativity(input.state(), top, second));
                }
                if next.precedence + u8::from(next.to_right) > top.fixity.precedence {
                    break;
                }
            }
            start = top.start;
            right =
                T::join(input.state().arena, top.operator, [top.left, right], input.span_from_token(start));
            pending.pop();
        }
        let Some(fixity) = next else { break };
        pending.push(Pending { left: right, start, operator: input.take_name(), fixity });
        start = input.position();
        // Operands stand side by side, so the depth of one does not add to the next one's.
        input.state().deepest = input.state().depth;
        right = input.parse(operand)?;
        deepest = deepest.max(input.state().deepest);
        links += 1;
    }
    let span = input.span_from_token(start);
    input.state().deepest = deepest;
    input.state().deepen(links, span)?;
    Ok(right)
}

#[cold]
fn mixed_associativity<T>(state: &mut State, first: &Pending<T>, second: Name) -> chumsky::error::EmptyErr {
    let side = |to_right| if to_right { "groups to the right" } else { "groups to the left" };
    let message = format!(
        "`{}` and `{}` have the same precedence but group in opposite directions",
        state.spelling(first.operator),
        state.spelling(second)
    );
    let error = Diagnostic::error("syntax::associativity", second.span, message)
        .label(first.operator.span, side(first.fixity.to_right))
        .label(second.span, side(!first.fixity.to_right));
    state.abort(error.help("add parentheses to say which applies first"))
}
