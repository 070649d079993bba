//! Each declaration's constraint in the notation of Pottier and Rémy, and then its solved form.

use std::fmt::Write;

use mlc_solver::{Bound, Class, Constraint, Ty, View};
use mlc_syntax::Span;

use super::Reporter;
use super::show::{Printer, Variables};
use super::trace::Event;
use crate::elaborator::Elaborator;
use crate::env::{Binding, Mark, ValueId, ValueType};

const DEEPEST_INDENT: usize = 20;

/// The left side of a `let`, or the whole constraint.
#[derive(Default)]
struct Side {
    rank: u32,
    variables: Vec<String>,
    /// The line that is kept free for its quantifier.
    heading: usize,
    /// Whether the next line is joined to the last by `∧`.
    continues: bool,
}

struct Listing<'l> {
    from: Reporter<'l>,
    printer: Printer<'l>,
    lines: Vec<String>,
    sides: Vec<Side>,
    /// How many of the printer's variables have been given to a quantifier.
    placed: usize,
}

impl Elaborator<'_, '_> {
    fn lists_constraints(&self) -> bool {
        self.mode.warns && self.group.trace.as_ref().is_some_and(|trace| trace.listing.is_some())
    }

    fn add_to_listing(&mut self, text: &str) {
        if let Some(listing) = self.group.trace.as_mut().and_then(|trace| trace.listing.as_mut()) {
            listing.push_str(text);
        }
    }

    /// Lists the constraint that is about to be solved, and gives the names of its variables.
    pub fn list_constraint(&mut self, span: Span) -> Option<Variables> {
        let events = &self.group.trace.as_ref().filter(|_| self.lists_constraints())?.events;
        if events.is_empty() {
            return None;
        }
        let (from, sides) = (self.reporter(), vec![Side::default()]);
        let mut listing =
            Listing { from, printer: from.printer(), lines: vec![String::new()], sides, placed: 0 };
        listing.printer.is_exact = true;
        let mut done = 0;
        for (before, event) in events {
            self.group.constraints[done..*before]
                .iter()
                .for_each(|constraint| listing.constraint(constraint));
            listing.event(event);
            done = *before;
        }
        self.group.constraints[done..].iter().for_each(|constraint| listing.constraint(constraint));

        let location = self.sources.locate(span.start);
        let mut text = format!("(* {}:{} *)\n", self.sources.path(location.file).display(), location.line);
        if !listing.sides[0].variables.is_empty() {
            listing.lines[0] = format!("∃{}.", listing.sides[0].variables.join(" "));
        }
        text.extend(listing.lines.iter().filter(|line| !line.is_empty()).map(|line| format!("{line}\n")));
        let variables = listing.printer.into_variables();
        self.add_to_listing(&text);
        Some(variables)
    }

    /// Lists what the variables have become, and the schemes of the names bound since `mark`.
    pub fn list_solution(&mut self, variables: Variables, mark: Mark, is_solved: bool) {
        let from = self.reporter();
        let (named, mut printer) = (variables.order.clone(), from.printer());
        printer.resume(variables);
        let mut text = String::from(if is_solved { "solved:\n" } else { "no solution\n" });
        for (variable, name) in named.iter().filter(|_| is_solved) {
            if self.solver.resolve(*variable) != *variable {
                let _ = writeln!(text, "  {name} = {}", printer.show(*variable));
            } else if let Some(class) = from.class_of(self.solver.bound(*variable)) {
                let _ = writeln!(text, "  {name} ∈ {class}");
            }
        }
        for (name, binding) in self.scope.bound_since(mark).filter(|_| is_solved) {
            let Binding::Value(value) = binding else { continue };
            let (ty, quantifiers) = match self.tables[value].ty {
                ValueType::Let(binding) => (self.solver.let_type(binding), self.solver.quantifiers(binding)),
                ValueType::Mono(ty) => (ty, &[][..]),
                ValueType::Closed(_) => continue,
            };
            let quantifiers: Vec<String> =
                quantifiers.iter().map(|&variable| printer.show(variable)).collect();
            let prefix = if quantifiers.is_empty() {
                String::new()
            } else {
                format!("∀{}. ", quantifiers.join(" "))
            };
            let _ = writeln!(text, "  {} : {prefix}{}", self.text(name), printer.show(ty));
        }
        text.push('\n');
        self.add_to_listing(&text);
    }
}

impl Reporter<'_> {
    /// The types that an overloaded variable ranges over, by their defaults.
    fn class_of(self, bound: Bound) -> Option<String> {
        (bound.class != Class::ANY).then(|| format!("{{{}}}", self.class_defaults(bound.class).join(", ")))
    }
}

impl<'l> Listing<'l> {
    fn name(&self, value: ValueId) -> &'l str {
        self.from.symbols.text(self.from.tables[value].name)
    }

    fn indent(&self) -> String {
        "    ".repeat((self.sides.len() - 1).min(DEEPEST_INDENT))
    }

    /// Adds a line, which the next one continues unless it ends in `in`.
    fn line(&mut self, text: &str, continues: bool) {
        let indent = self.indent();
        let Some(side) = self.sides.last_mut() else { return };
        let joint = if std::mem::replace(&mut side.continues, continues) { "∧ " } else { "  " };
        self.lines.push(format!("{indent}{joint}{text}"));
        self.place_variables();
    }

    /// Gives each variable that has just been named to the quantifier of its rank, and states its predicates.
    fn place_variables(&mut self) {
        while let Some((variable, name)) = self.printer.variable_order().get(self.placed).cloned() {
            self.placed += 1;
            let (solver, bound) = (self.from.solver, self.from.solver.bound(variable));
            let side = self.sides.iter().rposition(|side| side.rank <= solver.rank(variable)).unwrap_or(0);
            let is_rigid = matches!(solver.view(variable), View::Rigid(_));
            self.sides[side].variables.push(if is_rigid { format!("{name}!") } else { name.clone() });
            let classes = solver
                .traits(bound.traits)
                .iter()
                .map(|&class| format!("{name} {}", self.from.class_name(class)));
            let predicates: Vec<String> = self
                .from
                .class_of(bound)
                .map(|class| format!("{name} ∈ {class}"))
                .into_iter()
                .chain(classes)
                .collect();
            predicates.iter().for_each(|predicate| self.line(predicate, true));
        }
    }

    fn equation(&mut self, left: Ty, relation: &str, right: Ty) {
        let text = format!("{} {relation} {}", self.printer.show(left), self.printer.show(right));
        self.line(&text, true);
    }

    fn has_field(&mut self, record: Ty, field: Option<(mlc_solver::Label, Ty)>) {
        let record = self.printer.show(record);
        let field =
            field.map(|(label, ty)| format!("{} : {}, ", self.from.label_text(label), self.printer.show(ty)));
        self.line(&format!("{record} = {{{}...}}", field.unwrap_or_default()), true);
    }

    fn constraint(&mut self, constraint: &Constraint) {
        match *constraint {
            Constraint::Equal { expected, found, .. } => self.equation(found, "=", expected),
            Constraint::HasField { record, field, .. } => self.has_field(record, field),
            Constraint::HasRowField { record, label, field, .. } => {
                self.has_field(record, Some((label, field)))
            }
            // The events tell of the others.
            _ => {}
        }
    }

    fn event(&mut self, event: &Event) {
        match *event {
            Event::Def { value, ty } => {
                let text = format!("def {} : {} in", self.name(value), self.printer.show(ty));
                self.line(&text, false);
            }
            Event::Use { ty: Ty::UNKNOWN, .. } => {}
            Event::Use { ty, span, .. } => {
                let name = self.from.sources.slice(span).rsplit(' ').next().unwrap_or_default();
                let text = format!("{name} ≼ {}", self.printer.show(ty));
                self.line(&text, true);
            }
            Event::Open { rank } => {
                self.line("let ", false);
                self.sides.push(Side { rank, heading: self.lines.len() - 1, ..Side::default() });
            }
            Event::Close { ref values } => self.close(values),
            Event::Restrict { .. } => {}
        }
    }

    fn close(&mut self, values: &[ValueId]) {
        let (mut bindings, solver) = (Vec::new(), self.from.solver);
        for &value in values {
            let ty = match self.from.tables[value].ty {
                ValueType::Let(binding) => solver.let_type(binding),
                ValueType::Mono(ty) => ty,
                ValueType::Closed(scheme) => scheme.body,
            };
            bindings.push(format!("{} : {}", self.name(value), self.printer.show(ty)));
        }
        self.place_variables();
        let Some(side) = self.sides.pop() else { return };
        // The variables of a `val`'s own pattern scope over nothing here.
        while self.lines.last().is_some_and(|line| line.trim_start_matches([' ', '∧']).starts_with("def "))
        {
            self.lines.pop();
        }
        if self.lines.len() == side.heading + 1 || self.lines.last().is_some_and(|line| line.ends_with(" in"))
        {
            self.lines.push(format!("{}      true", self.indent()));
        }
        let quantifier = if side.variables.is_empty() {
            String::new()
        } else {
            format!("∀{} ", side.variables.join(" "))
        };
        self.lines[side.heading] += &format!("{quantifier}[");
        let end = if self.sides.len() > 1 { " in" } else { "" };
        self.lines.push(format!("{}  ]. ({}){end}", self.indent(), bindings.join("; ")));
    }
}
