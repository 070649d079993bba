//! An example back end. It turns what `mlc --whole-program --pass=prune,mono,closures` emits into one C file.
//!
//! `runtime.c` says how values are represented. Left out are garbage collection, `intinf` values of more than
//! 64 bits, and the primitives in [`SKIPPED`]; a program that comes to one of those stops and names it.

mod equality;
mod terms;

use std::collections::HashSet;

use mlc_ir::{Binding, Decl, Definition, Feature, Prim, Program, Term, Type, Var};

/// The primitives that the run-time system lacks.
pub const SKIPPED: &[Prim] = &[Prim::System, Prim::ExnMessage, Prim::RealSetRounding];

const RUNTIME: &str = include_str!("runtime.c");

/// An error says why the program cannot be translated.
pub type Result<T> = std::result::Result<T, String>;

/// Translates a program that `mlc` has verified.
pub fn translate(program: &mut Program<'_>) -> Result<String> {
    if !program.features.contains(Feature::ClosedCode) {
        return Err(unsupported("functions that are not closed"));
    }
    let known = [Feature::ClosedCode, Feature::Existentials];
    if let Some(feature) = program.features.iter().find(|feature| !known.contains(feature)) {
        return Err(unsupported(&format!("the feature `{}`", feature.name())));
    }
    let (head, body, globals, compared, undefined, split) = Default::default();
    let mut emitter = Emitter { program, head, body, globals, compared, undefined, split, temporaries: 0 };
    let mut main = String::new();
    for (number, decl) in emitter.program.decls.clone().into_iter().enumerate() {
        match decl {
            Decl::Data(_) => {}
            Decl::Binding(binding) => main += &emitter.declaration(number, binding)?,
            _ => return Err(unsupported("externs")),
        }
    }
    while let Some(ty) = emitter.undefined.pop() {
        emitter.define_equality(ty)?;
    }
    Ok(format!("{RUNTIME}\n{}\n{}\nstatic void run_program(void) {{\n{main}}}\n", emitter.head, emitter.body))
}

fn unsupported(what: &str) -> String {
    format!("cannot translate {what}: emit the IR with `--whole-program --pass=prune,mono,closures`")
}

struct Emitter<'p, 'a> {
    program: &'p mut Program<'a>,
    /// C declarations, and the definitions that follow them.
    head: String,
    body: String,
    globals: HashSet<Var>,
    /// The types whose equality function is declared, and those of them for which it is not yet defined.
    compared: HashSet<Type>,
    undefined: Vec<Type>,
    /// The parameter of the function being translated, if it is a pair that arrives as `a` and `b`.
    split: Option<Var>,
    temporaries: usize,
}

fn name(var: Var) -> String {
    format!("v{}", var.index())
}

impl<'a> Emitter<'_, 'a> {
    fn line(&mut self, text: impl AsRef<str>) {
        self.body.extend([text.as_ref(), "\n"]);
    }

    /// Gives the statement, if any, that evaluates the declaration.
    fn declaration(&mut self, number: usize, binding: Binding<'a>) -> Result<String> {
        match binding {
            Binding::Recursive(group) => group.iter().try_for_each(|&each| self.function(each))?,
            Binding::Value(each @ Definition { value: Term::Lambda { .. }, .. }) => self.function(each)?,
            _ => {
                binding.for_each_var(|var| {
                    self.globals.insert(var);
                    self.head += &format!("static V {};\n", name(var));
                });
                self.line(format!("static void declaration{number}(void) {{"));
                self.binding(binding)?;
                self.line("}\n");
                return Ok(format!("declaration{number}();\n"));
            }
        }
        Ok(String::new())
    }

    fn function(&mut self, Definition { var, value }: Definition<'a>) -> Result<()> {
        let Term::Lambda { param, body } = *value else { return Err(unsupported("polymorphism")) };
        let signature = format!("static V {}(V a, V b)", name(var));
        self.head += &format!("{signature};\n");
        self.line(format!("{signature} {{"));
        if self.is_pair(self.program[param].ty) {
            self.split = Some(param);
        } else {
            self.assign(param, "a");
        }
        self.finish(body, None)?;
        self.line("}\n");
        Ok(())
    }

    fn is_pair(&mut self, ty: Type) -> bool {
        let &[a, b] = self.program.types.args(ty) else { return false };
        self.program.types.tuple(&[a, b]) == ty
    }

    fn assign(&mut self, var: Var, value: &str) {
        let declare = if self.globals.contains(&var) { "" } else { "V " };
        self.line(format!("{declare}{} = {value};", name(var)));
    }

    /// Evaluates a C expression now, since C leaves the order of a call's arguments open.
    fn temporary(&mut self, value: &str) -> String {
        self.temporaries += 1;
        self.line(format!("V t{} = {value};", self.temporaries));
        format!("t{}", self.temporaries)
    }
}
