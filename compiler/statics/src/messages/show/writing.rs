//! The notation of one type: Standard ML's, and that of the extensions.

use mlc_ir::with_stack;
use mlc_solver::{Class, Label, Traits, Ty};
use mlc_syntax::Symbol;
use rustc_hash::{FxHashMap, FxHashSet};

use super::sharing::{nameable_parts, parts_to_define};
use super::{Level, is_tuple, variable_key};
use crate::messages::{EITHER, FIELD, Form, Id, Part, Picture, Printer, RowKind, Tail};

/// The writing of one type.
struct Writing<'w, 'r> {
    printer: &'w mut Printer<'r>,
    parts: &'w [Part],
    out: String,
    /// From this depth on, only the way to a difference is written.
    deepest: usize,
    depth: usize,
    /// Which parts can have names, if the type is recursive. Otherwise it is empty.
    nameable: Vec<bool>,
    /// The parts that the `where`s around this point define, each with its name once it has been mentioned.
    defined: FxHashMap<Id, Option<String>>,
    /// Those that have been mentioned and are yet to be written.
    unwritten: Vec<Mention>,
    /// How often each part is mentioned, and the labels that a row variable is seen to lack.
    mentions: Vec<u32>,
    beside: FxHashSet<(Id, Label)>,
    /// The parts being written, each with its name if it has turned up inside itself.
    open: FxHashMap<Id, Option<String>>,
    /// The free variables that have class constraints.
    constrained: Vec<(String, Traits)>,
    is_in_qualifier: bool,
}

/// The first mention of a defined part. Its definition is compared and cut short as if it stood there.
struct Mention {
    id: Id,
    other: Option<Id>,
    depth: usize,
}

/// The text of `root`, compared with `other`, and its free variables that have class constraints.
pub fn write(
    printer: &mut Printer<'_>,
    picture: &Picture<'_>,
    root: Id,
    other: Option<Id>,
    level: Level,
    deepest: usize,
) -> (String, Vec<(String, Traits)>) {
    let (parts, (out, beside, open, defined, unwritten, constrained)) =
        (&picture.parts[..], Default::default());
    let nameable = if picture.is_cyclic { nameable_parts(parts) } else { Vec::new() };
    let mentions = vec![0; parts.len()];
    let mut writing = Writing {
        printer,
        parts,
        out,
        deepest,
        depth: 0,
        nameable,
        defined,
        unwritten,
        mentions,
        beside,
        open,
        constrained,
        is_in_qualifier: false,
    };
    // What is under a quantifier gets a `where` of its own there.
    let is_scheme = matches!(parts[root].form, Form::Constrained | Form::Qualified | Form::Quantifier { .. })
        && parts.iter().all(|part| !part.children.contains(&root));
    let defined = if is_scheme { Vec::new() } else { writing.define_within(root) };
    if defined.is_empty() {
        writing.survey(root, &mut vec![false; parts.len()]);
    }
    writing.with_definitions(root, other, level, &defined);
    (writing.out, writing.constrained)
}

impl Writing<'_, '_> {
    /// Chooses the parts that a `where` around `id` defines, and counts the mentions in the type written so.
    fn define_within(&mut self, id: Id) -> Vec<Id> {
        if self.nameable.is_empty() {
            return Vec::new();
        }
        let has_name = |id| self.open.contains_key(&id) || self.defined.contains_key(&id);
        let defined = parts_to_define(self.parts, &self.nameable, id, &has_name);
        if !defined.is_empty() {
            self.defined.extend(defined.iter().map(|&part| (part, None)));
            let on_path = &mut vec![false; self.parts.len()];
            self.survey(id, on_path);
            defined.iter().for_each(|&part| self.survey_parts(part, on_path));
        }
        defined
    }

    /// Writes `id`, with a `where` for the parts `defined` if there are any.
    fn with_definitions(&mut self, id: Id, other: Option<Id>, level: Level, defined: &[Id]) {
        if defined.is_empty() {
            return self.ty(id, other, level);
        }
        let (outer, depth) = (std::mem::take(&mut self.unwritten), self.depth);
        let (own, mut for_outer): (FxHashSet<Id>, _) = (defined.iter().copied().collect(), outer);
        self.out.push('(');
        self.ty(id, other, Level::Arrow);
        let mut keyword = " where ";
        while !self.unwritten.is_empty() {
            for mention in std::mem::take(&mut self.unwritten) {
                if !own.contains(&mention.id) {
                    for_outer.push(mention);
                } else if self.out.len() <= self.printer.width {
                    let name = self.defined[&mention.id].as_deref().unwrap_or_default();
                    self.out += &format!("{}{name} = ", std::mem::replace(&mut keyword, " and "));
                    self.depth = mention.depth + 1;
                    with_stack(|| self.form(mention.id, mention.other));
                } else if !self.out.ends_with("...") {
                    self.out.push_str(" ...");
                }
            }
        }
        self.out.push(')');
        defined.iter().for_each(|part| _ = self.defined.remove(part));
        (self.unwritten, self.depth) = (for_outer, depth);
    }

    /// Writes a child of a quantifier, where the types that mention its variables can be defined.
    fn scope(&mut self, id: Id, other: Option<Id>, index: usize) {
        let (child, other) = (self.parts[id].children[index], self.counterpart(other, index));
        let defined = self.define_within(child);
        self.with_definitions(child, other, Level::Arrow, &defined);
    }

    /// Counts mentions as far as twice, which is all that matters. A part is written out at each of its own, unless it
    /// is defined.
    fn survey(&mut self, id: Id, on_path: &mut [bool]) {
        if !(on_path[id] || self.mentions[id] >= 2 || self.defined.contains_key(&id)) {
            self.survey_parts(id, on_path);
        }
    }

    fn survey_parts(&mut self, id: Id, on_path: &mut [bool]) {
        self.mentions[id] += 1;
        let Part { form, children } = &self.parts[id];
        if let (Form::Row { labels, tail: Tail::Variable, .. }, Some(&tail)) = (form, children.last()) {
            let shown = labels.iter().zip(children).filter(|field| self.parts[*field.1].form != Form::Absent);
            self.beside.extend(shown.map(|field| (tail, *field.0)));
        }
        on_path[id] = self.is_nameable(id);
        with_stack(|| children.iter().for_each(|&child| self.survey(child, on_path)));
        if matches!(form, Form::Qualified | Form::Quantifier { .. }) {
            // A variable in a class constraint needs its name, even if it occurs nowhere else.
            let is_qualifier = |&&child: &&Id| matches!(self.parts[child].form, Form::Named(_));
            let qualifiers: Vec<Id> = children[1..].iter().filter(is_qualifier).copied().collect();
            qualifiers.into_iter().for_each(|child| self.survey(child, on_path));
        }
        on_path[id] = false;
    }

    fn is_nameable(&self, id: Id) -> bool {
        self.nameable.get(id) == Some(&true)
    }

    /// Whether a variable occurs once, and so links nothing to anything.
    fn is_lone(&self, id: Id) -> bool {
        let form = &self.parts[id].form;
        let is_plain = !self.printer.is_exact
            && self.printer.written_name(form).is_none()
            && !self.printer.bound(form).equality
            && !self.printer.is_related(form);
        let is_anonymous = match *form {
            Form::Var { ty, rigid: true, .. } => {
                self.printer.from.notes.opened_for.iter().all(|opened| opened.0 != ty)
            }
            Form::Param(index) => index >= self.printer.declared,
            _ => matches!(form, Form::Var { .. }),
        };
        self.mentions[id] == 1 && is_plain && is_anonymous
    }

    fn ty(&mut self, id: Id, other: Option<Id>, level: Level) {
        let is_too_deep = self.depth >= self.deepest && !self.parts[id].children.is_empty();
        if self.out.len() > self.printer.width
            || is_too_deep
                && !other.is_some_and(|other| self.printer.from.differs_within(self.parts, id, other))
        {
            return self.out.push_str("...");
        }
        if let Some(name) = self.open.get_mut(&id) {
            return self.out.push_str(name.get_or_insert_with(|| self.printer.bound_name(false)));
        }
        let (start, marked) = (self.out.len(), self.printer.differences.len());
        let differs =
            other.is_some_and(|other| other != id && self.printer.from.clashes(self.parts, id, other));
        let other = other.filter(|&other| !differs && self.parts[other].form == self.parts[id].form);
        if let Some(name) = self.defined.get_mut(&id) {
            self.unwritten.extend(name.is_none().then_some(Mention { id, other, depth: self.depth }));
            self.out.push_str(name.get_or_insert_with(|| self.printer.bound_name(false)));
        } else if let Some(closing) = self.unfolded(id, other, level) {
            self.out.insert(start, '(');
            self.out.push_str(&closing);
            self.printer.differences[marked..]
                .iter_mut()
                .for_each(|range| *range = range.start + 1..range.end + 1);
        }
        if differs {
            self.printer.differences.push(start..self.out.len());
        }
    }

    /// Writes a part out. If it needs parentheses, gives the text that closes them.
    fn unfolded(&mut self, id: Id, other: Option<Id>, level: Level) -> Option<String> {
        if self.is_nameable(id) {
            self.open.insert(id, None);
        }
        self.depth += 1;
        let binds = with_stack(|| self.form(id, other));
        self.depth -= 1;
        match self.open.remove(&id).flatten() {
            Some(name) => Some(format!(" as {name})")),
            None => (binds < level).then(|| ")".to_string()),
        }
    }

    /// Writes a part without parentheses, and says how tightly it binds.
    fn form(&mut self, id: Id, other: Option<Id>) -> Level {
        let (Part { form, children }, solver) = (&self.parts[id], self.printer.from.solver);
        match form {
            Form::Var { bound, .. } if bound.class != Class::ANY && !self.printer.is_exact => {
                let default = solver.members(bound.class).next().unwrap_or(Ty::UNKNOWN);
                self.out += &self.printer.from.show(default);
            }
            Form::Var { .. } | Form::Param(_) | Form::Quantified(..) => {
                let variable = (self.printer.variable(form), self.printer.bound(form).traits);
                self.out += &variable.0;
                if (variable.1 != Traits::NONE || self.is_in_qualifier)
                    && !matches!(form, Form::Quantified(..))
                    && !self.constrained.contains(&variable)
                {
                    self.constrained.push(variable);
                }
            }
            Form::Arrow => {
                self.child(id, other, 0, Level::Tuple);
                self.out.push_str(" -> ");
                self.child(id, other, 1, Level::Arrow);
                return Level::Arrow;
            }
            Form::Con(con) => {
                let name = |this: &mut Self| this.printer.con(*con);
                self.applied(id, other, name);
            }
            Form::Alias(alias) => {
                let name = self.printer.from.symbols.text(Symbol::from_index(*alias));
                self.applied(id, other, |_| name.to_string());
            }
            Form::Named(name) => {
                self.applied(id, other, |this| this.printer.from.symbols.text(*name).to_string())
            }
            Form::Word(word) => self.applied(id, other, |_| word.to_string()),
            Form::Constrained => {
                self.constrained_scheme(id);
                return Level::Arrow;
            }
            Form::Each => self.applied(id, other, |_| "each".to_string()),
            Form::Optional => self.applied(id, other, |_| "optional".to_string()),
            Form::Qualified => {
                self.scope(id, other, 0);
                self.is_in_qualifier = true;
                self.printer.qualifiers = self.qualifiers(id, 1);
                self.is_in_qualifier = false;
                return Level::Arrow;
            }
            Form::Quantifier { universal } => {
                let is_variable = |&&id: &&Id| matches!(self.parts[id].form, Form::Quantified(..));
                let count = children[1..].iter().take_while(is_variable).count();
                let variable = |&id: &Id| {
                    (
                        self.printer.variable(&self.parts[id].form),
                        self.printer.bound(&self.parts[id].form).traits,
                    )
                };
                let variables: Vec<(String, Traits)> = children[1..=count].iter().map(variable).collect();
                let qualifiers = self.qualifiers(id, 1 + count);
                self.out += &format!(
                    "{} {}. ",
                    if *universal { "forall" } else { "exists" },
                    self.printer.binder(&variables, qualifiers)
                );
                self.scope(id, other, 0);
                return Level::Arrow;
            }
            Form::Row { kind: RowKind::Record, labels, tail: Tail::Closed } if labels.is_empty() => {
                self.out.push_str("unit")
            }
            Form::Row { kind: RowKind::Record, labels, tail: Tail::Closed }
                if is_tuple(labels)
                    && children.iter().all(|&field| self.parts[field].form == Form::Present) =>
            {
                self.list(0..labels.len(), " * ", |this, index| this.field(id, other, index, Level::Operand));
                return Level::Tuple;
            }
            Form::Row { kind, labels, tail } => self.row(id, other, *kind, labels, *tail),
            Form::Present => self.child(id, other, 0, Level::Operand),
            Form::Absent | Form::Flag(false) => self.out.push_str("absent"),
            Form::Flag(true) => self.out.push_str("present"),
            Form::Cut => self.out.push_str("..."),
            Form::Unknown => self.out.push('_'),
        }
        Level::Operand
    }

    /// The text of each child from `first` on, without repeats.
    fn qualifiers(&mut self, id: Id, first: usize) -> Vec<String> {
        let (start, mut texts) = (self.out.len(), Vec::new());
        for index in first..self.parts[id].children.len() {
            self.child(id, None, index, Level::Arrow);
            let text = self.out.split_off(start);
            texts.extend((!texts.contains(&text)).then_some(text));
        }
        texts
    }

    /// `forall 'a [lower <: upper]. body`, with the variables named in the order of the body.
    fn constrained_scheme(&mut self, id: Id) {
        let (start, count) = (self.out.len(), self.parts[id].children.len() - 1);
        self.scope(id, None, count);
        let body = self.out.split_off(start);
        self.list((0..count).step_by(2), ", ", |this, index| {
            this.scope(id, None, index);
            this.out.push_str(" <: ");
            this.scope(id, None, index + 1);
        });
        let constraints = self.out.split_off(start);
        let named = |part: &Part| self.printer.variables.names.get(&variable_key(&part.form));
        let mut names: Vec<&str> = self.parts.iter().filter_map(named).map(String::as_str).collect();
        names.sort_by_key(|name| (name.trim_start_matches('\'').len(), name.trim_start_matches('\'')));
        names.dedup();
        self.out += &format!("forall {} [{constraints}]. {body}", names.join(" "));
    }

    fn applied(&mut self, id: Id, other: Option<Id>, name: impl FnOnce(&mut Self) -> String) {
        match self.parts[id].children.len() {
            0 => {}
            1 => {
                self.child(id, other, 0, Level::Operand);
                self.out.push(' ');
            }
            count => {
                self.out.push('(');
                self.list(0..count, ", ", |this, index| this.child(id, other, index, Level::Arrow));
                self.out.push_str(") ");
            }
        }
        let name = name(self);
        self.out += &name;
    }

    fn child(&mut self, id: Id, other: Option<Id>, index: usize, level: Level) {
        self.ty(self.parts[id].children[index], self.counterpart(other, index), level);
    }

    fn counterpart(&self, other: Option<Id>, index: usize) -> Option<Id> {
        other.and_then(|other| self.parts[other].children.get(index).copied())
    }

    fn list(
        &mut self,
        items: impl Iterator<Item = usize>,
        separator: &str,
        mut item: impl FnMut(&mut Self, usize),
    ) {
        for (position, index) in items.enumerate() {
            if position > 0 {
                self.out.push_str(separator);
            }
            if self.out.len() > self.printer.width {
                return self.out.push_str("...");
            }
            item(self, index);
        }
    }

    /// The type in a field that is there, or whose flag is of no interest.
    fn payload(&self, field: Id) -> Option<Id> {
        let Part { form, children } = &self.parts[field];
        let is_plain = |flag: Id| {
            self.mentions[flag] <= 1 && self.printer.written_name(&self.parts[flag].form).is_none()
        };
        (*form == Form::Present || (*form == Form::Optional && is_plain(children[0])))
            .then(|| children[children.len() - 1])
    }

    fn field(&mut self, row: Id, other: Option<Id>, index: usize, level: Level) {
        let field = self.parts[row].children[index];
        if let Some(payload) = self.payload(field) {
            return self.ty(
                payload,
                other.and_then(|other| self.payload(self.parts[other].children[index])),
                level,
            );
        }
        self.ty(field, None, level);
        if !matches!(self.parts[field].form, Form::Absent | Form::Optional | Form::Cut | EITHER | FIELD) {
            self.out.push_str(" field");
        }
    }

    fn row(&mut self, id: Id, other: Option<Id>, kind: RowKind, labels: &[Label], tail: Tail) {
        let children = &self.parts[id].children;
        let variable = children.last().copied().filter(|_| tail == Tail::Variable);
        let says_nothing = |index: usize| match variable {
            Some(variable) if self.parts[children[index]].form == Form::Absent => {
                self.beside.contains(&(variable, labels[index]))
            }
            Some(variable) => self.is_lone(variable) && self.is_lone(children[index]),
            None => false,
        };
        let mut shown: Vec<usize> = (0..labels.len()).filter(|&index| !says_nothing(index)).collect();
        shown.extend((tail != Tail::Closed).then_some(labels.len()));
        let (open, separator, close) =
            if kind == RowKind::Record { ('{', ", ", '}') } else { ('[', " | ", ']') };
        self.out.push(open);
        self.list(shown.into_iter(), separator, |this, index| match labels.get(index) {
            None if tail == Tail::Unsettled || variable.is_some_and(|variable| this.is_lone(variable)) => {
                this.out.push_str("...")
            }
            None => {
                this.out.push_str(if tail == Tail::Total { "_ : " } else { "... : " });
                this.child(id, other, index, Level::Arrow);
            }
            Some(&label) => {
                let label = this.printer.from.label_text(label);
                let unit = Form::Row { kind: RowKind::Record, labels: Vec::new(), tail: Tail::Closed };
                if kind == RowKind::Variant
                    && this.payload(children[index]).is_some_and(|payload| this.parts[payload].form == unit)
                {
                    return this.out.push_str(&format!("`{label}"));
                }
                this.out +=
                    &if kind == RowKind::Record { format!("{label} : ") } else { format!("`{label} of ") };
                this.field(id, other, index, Level::Arrow);
            }
        });
        self.out.push(close);
    }
}
