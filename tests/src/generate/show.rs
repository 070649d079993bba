//! Code that prints values, so that a wrong one shows in the output.

use super::types::Ty;
use super::{Generator, join};

pub const PRELUDE: &str = r#"fun report f = print ((f () handle e => "raised " ^ exnName e) ^ "\n")
fun showList f xs = "[" ^ concat (map (fn x => f x ^ ",") xs) ^ "]"
fun showWord w = if w < 0w9 then "small" else if w mod 0w2 = 0w0 then "even" else "odd"
fun showReal r = Int.toString (floor (r * 4.0))
"#;

impl Generator {
    pub(super) fn report(&mut self) -> String {
        let (value, ty) = self.any_exp(4);
        format!("val () = report (fn () => {} {value})", self.printer(&ty))
    }

    /// `showN`, which takes a printer for each parameter of datatype `tN`.
    pub(super) fn datatype_printer(&mut self, data: usize) -> String {
        let datatype = self.datatypes[data].clone();
        let printers = join(datatype.params.iter().map(|param| format!("{} ", &param.name[1..])), "");
        let rules = datatype.constructors.iter().map(|(name, payload)| match payload {
            Some(payload) => format!("{name} x => \"{name} \" ^ {} x", self.printer_in(payload, false)),
            None => format!("{name} => \"{name}\""),
        });
        format!("fun show{data} {printers}x = case x of {}", join(rules, " | "))
    }

    fn printer(&mut self, ty: &Ty) -> String {
        self.printer_in(ty, true)
    }

    /// A function from `ty` to `string`. If `calls`, it shows a function by its result on some argument.
    fn printer_in(&mut self, ty: &Ty, calls: bool) -> String {
        let mut printer = |ty: &Ty| self.printer_in(ty, calls);
        match ty {
            Ty::Base("int") => "Int.toString".to_owned(),
            Ty::Base("bool") => "(fn true => \"true\" | false => \"false\")".to_owned(),
            Ty::Base("string") => "(fn s => s ^ \"$\")".to_owned(),
            Ty::Base("char") => "str".to_owned(),
            Ty::Base("word") => "showWord".to_owned(),
            Ty::Base("real") => "showReal".to_owned(),
            Ty::Base(_) => "exnName".to_owned(),
            Ty::Var(var) if var.name.starts_with("'p") => var.name[1..].to_owned(),
            Ty::List(element) => format!("(showList {})", printer(element)),
            Ty::Ref(contents) => format!("({} o !)", printer(contents)),
            Ty::Arrow(parameter, result) if calls => {
                format!("(fn f => {} (f {}))", printer(result), self.exp(parameter, 1))
            }
            Ty::Record(fields, None) => {
                let pattern = join(fields.iter().map(|(label, _)| format!("{label} = v{label}")), ", ");
                let parts = fields.iter().map(|(label, ty)| format!("{} v{label} ^ \";\" ^ ", printer(ty)));
                format!("(fn {{{pattern}}} => \"(\" ^ {}\")\")", join(parts, ""))
            }
            Ty::Variant(tags) => {
                let rules =
                    tags.iter().map(|(tag, ty)| format!("`{tag} v => \"{tag} \" ^ {} v", printer(ty)));
                format!("(fn {})", join(rules, " | "))
            }
            Ty::Data(data, args) => format!("(show{data} {})", join(args.iter().map(printer), " ")),
            Ty::Var(_) | Ty::Arrow(..) | Ty::Record(..) => "(fn _ => \"-\")".to_owned(),
        }
    }
}
