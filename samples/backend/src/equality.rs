//! `%equal` becomes one C function for each type. After `mono` the types are closed, and finitely many.

use mlc_ir::{Builtin, Data, Head, Type};

use crate::{Emitter, Result, unsupported};

impl Emitter<'_, '_> {
    /// The C condition that two values of type `ty` are equal.
    pub fn equal(&mut self, ty: Type, left: &str, right: &str) -> String {
        match self.program.types.head(ty) {
            Head::Builtin(Builtin::String) => format!("compare(T_string, {left}, {right}) == 0"),
            Head::Builtin(builtin) if builtin != Builtin::Vector => format!("{left} == {right}"),
            _ => {
                if self.compared.insert(ty) {
                    self.undefined.push(ty);
                    self.head += &format!("static int equal{}(V a, V b);\n", ty.index());
                }
                format!("equal{}({left}, {right})", ty.index())
            }
        }
    }

    pub fn define_equality(&mut self, ty: Type) -> Result<()> {
        let args = self.program.types.args(ty).to_vec();
        self.line(format!("static int equal{}(V a, V b) {{", ty.index()));
        match self.program.types.head(ty) {
            Head::Record(_) => {
                let fields = args.iter().enumerate().map(|(place, &field)| self.equal_at(field, place));
                let all = fields.fold("return 1".to_owned(), |all, next| all + " && " + &next);
                self.line(all + ";");
            }
            Head::Builtin(Builtin::Vector) => {
                let same = self.equal_at(args[0], "i");
                self.line("if (AT(a, 0) != AT(b, 0)) return 0;");
                self.line(format!("for (V i = 1; i <= AT(a, 0); i++) if (!({same})) return 0;\nreturn 1;"));
            }
            Head::Data(data) if args.is_empty() || data == Data::LIST => {
                self.line("if (index_of(a) != index_of(b)) return 0;");
                for (index, constructor) in self.program[data].constructors.clone().into_iter().enumerate() {
                    if let Some(payload) = self.program[constructor].payload {
                        let payload = self.program.types.instantiate(payload, &args);
                        let same = self.equal_at(payload, 1);
                        self.line(format!("if (index_of(a) == {index}) return {same};"));
                    }
                }
                self.line("return 1;");
            }
            _ => return Err(unsupported("polymorphic equality")),
        }
        self.line("}\n");
        Ok(())
    }

    fn equal_at(&mut self, ty: Type, place: impl std::fmt::Display) -> String {
        self.equal(ty, &format!("AT(a, {place})"), &format!("AT(b, {place})"))
    }
}
