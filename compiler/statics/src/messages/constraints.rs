//! Each declaration's constraint in the notation of Pottier and Rémy, and then its solved form.

use mlc_solver::{Class, Coercion, Constraint, Head, Let, Ty, View};
use mlc_syntax::Symbol;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::messages::{Event, Printer, Reporter, Trace, Variables};
use crate::store::{ValueId, ValueType};

const DEEPEST_INDENT: usize = 20;

/// The left side of a `let`, the body of a `∀`, or the whole constraint.
#[derive(Default)]
struct Side {
    rank: u32,
    rigid: Vec<String>,
    variables: Vec<String>,
    /// The line that is kept free for its quantifier.
    heading: usize,
    /// Whether the next line is joined to the last by `∧`.
    continues: bool,
}

impl Side {
    /// As in `∀'a. ∃'b. `.
    fn prefix(&self) -> String {
        let quantifiers = [('∀', &self.rigid), ('∃', &self.variables)].into_iter();
        let binding = quantifiers.filter(|(_, names)| !names.is_empty());
        binding.map(|(quantifier, names)| format!("{quantifier}{}. ", names.join(" "))).collect()
    }
}

struct Listing<'l> {
    from: Reporter<'l>,
    printer: Printer<'l>,
    lines: Vec<String>,
    sides: Vec<Side>,
    /// How many of the printer's variables have been given to a quantifier.
    placed: usize,
    /// The nodes below this belong to earlier declarations, and are free.
    older_nodes: usize,
    /// A `def` reaches to the end of its side, past its scope in the source. So no two values share a name.
    names: FxHashMap<ValueId, String>,
    spellings: FxHashMap<&'l str, usize>,
}

/// The constraint that is about to be solved, if a listing is wanted, and the names of its variables.
pub fn list_constraint(
    from: Reporter<'_>,
    trace: &Trace,
    constraints: &[Constraint],
) -> Option<(String, Variables)> {
    let Trace { events, older_nodes, listing: Some(_), .. } = trace else { return None };
    if events.is_empty() {
        return None;
    }
    let sides = vec![Side::default()];
    let mut listing = Listing {
        from,
        printer: from.printer(),
        lines: vec![String::new()],
        sides,
        placed: 0,
        older_nodes: *older_nodes,
        names: FxHashMap::default(),
        spellings: FxHashMap::default(),
    };
    listing.printer.is_exact = true;
    let mut done = 0;
    for (before, event) in events {
        constraints[done..*before].iter().for_each(|constraint| listing.constraint(constraint));
        listing.event(event);
        done = *before;
    }
    constraints[done..].iter().for_each(|constraint| listing.constraint(constraint));

    let location = from.sources.locate(from.notes.span.start);
    let mut text = format!("(* {}:{} *)\n", from.sources.path(location.file).display(), location.line);
    listing.lines[0] = listing.sides[0].prefix().trim_end().to_string();
    text.extend(listing.lines.iter().filter(|line| !line.is_empty()).map(|line| format!("{line}\n")));
    Some((text, listing.printer.into_variables()))
}

/// What the variables have become if there is a solution, and the schemes of the values that the declaration has `bound`.
pub fn list_solution(
    from: Reporter<'_>,
    variables: Option<Variables>,
    bound: impl Iterator<Item = (Symbol, ValueId)>,
) -> String {
    let Some(variables) = variables else { return "no solution\n\n".to_string() };
    let (named, mut printer) = (variables.order.clone(), from.printer());
    printer.resume(variables);
    let mut lines = Vec::new();
    for (variable, name) in named.iter().filter(|named| from.solver.resolve(named.0) != named.0) {
        lines.push(format!("{name} = {}", from.solution(&mut printer, *variable)));
    }
    let (mut schemes, mut quantified) = (Vec::new(), FxHashSet::<Ty>::default());
    for (name, value) in bound {
        let scheme = match from.tables[value].ty {
            // A scheme with subtyping constraints shows its own quantifier.
            ValueType::Let(binding)
                if !from.solver.constraints_of(from.solver.let_type(binding)).0.is_empty() =>
            {
                quantified.extend(from.solver.quantifiers(binding));
                printer.show(from.solver.let_type(binding))
            }
            ValueType::Let(binding) => {
                quantified.extend(from.solver.quantifiers(binding));
                from.scheme(&mut printer, binding)
            }
            ValueType::Mono(ty) => printer.show(ty),
            ValueType::Closed(_) => continue,
        };
        schemes.push(format!("{} : {scheme}", identifier(from.symbols.text(name))));
    }
    for (variable, name) in printer.variable_order() {
        if from.solver.resolve(*variable) == *variable && !quantified.contains(variable) {
            lines.extend(from.predicates(*variable, name));
        }
    }
    lines.extend(schemes);
    let body = if lines.is_empty() { "true".to_string() } else { lines.join("\n  ") };
    format!("solved:\n  {body}\n\n")
}

/// An operator is in parentheses, to keep it apart from the notation.
fn identifier(name: &str) -> String {
    match name.chars().next() {
        None => "_".to_string(),
        Some(first) if first.is_alphabetic() => name.to_string(),
        Some(_) => format!("({name})"),
    }
}

impl Reporter<'_> {
    /// What a variable must satisfy, beyond what its name says.
    fn predicates(self, variable: Ty, name: &str) -> Vec<String> {
        let (bound, mut predicates) = (self.solver.bound(variable), Vec::new());
        if bound.class != Class::ANY {
            let mut members = self.class_defaults(bound.class);
            members.extend(self.solver.members(bound.class).nth(members.len()).map(|_| "...".to_string()));
            predicates.push(format!("{name} ∈ {{{}}}", members.join(", ")));
        } else if bound.equality && !name.starts_with("''") {
            predicates.push(format!("{name} eq"));
        }
        let classes = self.solver.traits(bound.traits).iter();
        predicates.extend(classes.map(|&class| format!("{name} {}", self.class_name(class))));
        predicates
    }

    /// What a variable stands for. A row or a field is not to be taken for a type.
    fn solution(self, printer: &mut Printer<'_>, variable: Ty) -> String {
        let text = printer.show(variable);
        match self.solver.head(self.solver.resolve(variable)) {
            Some(Head::Present) => format!("present {text}"),
            Some(Head::Row(_) | Head::Uniform | Head::LiftedPresent | Head::LiftedArrow)
                if text == "unit" =>
            {
                "<>".to_string()
            }
            Some(Head::Row(_) | Head::Uniform | Head::LiftedPresent | Head::LiftedArrow) => {
                match text.strip_prefix('{').and_then(|text| text.strip_suffix('}')) {
                    Some(fields) => format!("<{fields}>"),
                    None => format!("<{text}>"),
                }
            }
            _ => text,
        }
    }

    fn scheme(self, printer: &mut Printer<'_>, binding: Let) -> String {
        let (solver, variables) = (self.solver, self.solver.quantifiers(binding));
        let names: Vec<String> = variables.iter().map(|&variable| printer.show(variable)).collect();
        let mut predicates: Vec<String> = variables
            .iter()
            .zip(&names)
            .flat_map(|(&variable, name)| self.predicates(variable, name))
            .collect();
        for relation in solver.relations_at(solver.let_relations(binding), variables) {
            predicates.push(format!("{} <: {}", printer.show(relation.lower), printer.show(relation.upper)));
        }
        let (qualifiers, body) = solver.qualifiers(solver.let_type(binding));
        predicates.extend(qualifiers.into_iter().map(|(class, subject)| printer.predicate(class, subject)));
        let (names, body) = (names.join(" "), printer.show(body));
        match (names.is_empty(), predicates.is_empty()) {
            (true, _) => body,
            (_, true) => format!("∀{names}. {body}"),
            _ => format!("∀{names} [{}]. {body}", predicates.join(" ∧ ")),
        }
    }
}

impl<'l> Listing<'l> {
    fn name(&mut self, value: ValueId) -> String {
        self.name_as(value, self.from.symbols.text(self.from.tables[value].name))
    }

    /// Its name so far, or else one made of `spelling`.
    fn name_as(&mut self, value: ValueId, spelling: &'l str) -> String {
        let name = self.names.entry(value).or_insert_with(|| {
            match *self.spellings.entry(spelling).and_modify(|count| *count += 1).or_insert(1) {
                1 => identifier(spelling),
                count => format!("{}/{count}", identifier(spelling)),
            }
        });
        name.clone()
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
            let solver = self.from.solver;
            let side = self.sides.iter().rposition(|side| side.rank <= solver.rank(variable)).unwrap_or(0);
            if variable.index() >= self.older_nodes {
                let is_rigid = matches!(solver.view(variable), View::Rigid(_));
                let side = &mut self.sides[side];
                (if is_rigid { &mut side.rigid } else { &mut side.variables }).push(name.clone());
            }
            self.from.predicates(variable, &name).iter().for_each(|predicate| self.line(predicate, true));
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
            Constraint::Coercion(Coercion::Subtype { expected, found, .. }) => {
                self.equation(found, "<:", expected)
            }
            Constraint::Inequality(mlc_solver::Inequality::Below { lower, upper, .. }) => {
                self.equation(lower, "<:", upper)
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
            // `subtyping` gathers what a declaration has just bound, to generalise it. That is no use in the source.
            Event::Use { span, .. } if self.from.solver.is_subtyping() && span == self.from.notes.span => {}
            Event::Use { value, ty, span } => {
                let written = self.from.sources.slice(span).rsplit(' ').next().unwrap_or_default();
                let name = self.name_as(value, written.trim_matches(['(', ')']));
                let text = format!("{name} ≼ {}", self.printer.show(ty));
                self.line(&text, true);
            }
            Event::Instantiate { forall, instance } => {
                let text = format!("({}) ≼ {}", self.printer.show(forall), self.printer.show(instance));
                self.line(&text, true);
            }
            Event::Open { rank } => self.open("let ", false, rank),
            Event::Enter { rank } => self.open("", true, rank),
            Event::Leave => {
                if let Some(side) = self.end_side() {
                    self.lines[side.heading] += &format!("{}(", side.prefix());
                    self.lines.push(format!("{}  )", self.indent()));
                }
            }
            Event::Close { ref values } => self.close(values),
            Event::Phrase { .. } => {}
        }
    }

    fn open(&mut self, keyword: &str, continues: bool, rank: u32) {
        self.line(keyword, continues);
        self.sides.push(Side { rank, heading: self.lines.len() - 1, ..Side::default() });
    }

    fn end_side(&mut self) -> Option<Side> {
        let side = self.sides.pop()?;
        // The variables of a `val`'s own pattern scope over nothing here.
        while self.lines.last().is_some_and(|line| line.trim_start_matches([' ', '∧']).starts_with("def "))
        {
            self.lines.pop();
        }
        if self.lines.len() == side.heading + 1 || self.lines.last().is_some_and(|line| line.ends_with(" in"))
        {
            self.lines.push(format!("{}      true", self.indent()));
        }
        Some(side)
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
        let Some(side) = self.end_side() else { return };
        let names: Vec<String> =
            side.rigid.iter().map(|name| format!("{name}!")).chain(side.variables).collect();
        let quantifier = if names.is_empty() { String::new() } else { format!("∀{} ", names.join(" ")) };
        self.lines[side.heading] += &format!("{quantifier}[");
        let end = if self.sides.len() > 1 { " in" } else { "" };
        self.lines.push(format!("{}  ]. ({}){end}", self.indent(), bindings.join("; ")));
    }
}
