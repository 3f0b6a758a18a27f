//! Typedefs, structs and functions.

use indexmap::IndexMap;

use super::{Checker, Declared, Global, Role, also_at};
use crate::lang::c0::ast::types::{Field, Shape, Struct, Ty};
use crate::lang::c0::ast::{Body, Slot};
use crate::lang::c0::syntax::Symbol;
use crate::lang::c0::syntax::headers::{self, Library};
use crate::lang::c0::syntax::tree::{self, Item, Name, Stmt, Type, TypeId, Typed};
use crate::source::{Diagnostic, Span};

impl Checker<'_> {
    /// Checks the current file, but for the statements of a fragment.
    pub(super) fn declarations(&mut self) {
        let is_fragment = matches!(self.role, Role::Fragment);
        if let Role::Library(&Library { formatter: Some(formatter), .. }) = self.role {
            let name = self.program.names.intern(formatter.name());
            self.globals.entry(name).or_insert(Global::Formatter(formatter));
        }
        for (item, span) in &self.tree.items {
            match item {
                Item::Typedef(typedef) => self.typedef(*typedef),
                Item::FunctionType(prototype) => self.function_type(prototype),
                Item::Struct(tag, fields) => self.struct_definition(*tag, fields),
                Item::Function(function) => self.function(function),
                Item::Statement(s) if !is_fragment => {
                    let message = match self.tree.stmts[*s] {
                        Stmt::Declare(..) => "C0 has no global variables",
                        Stmt::Annotation(_) => "a function's contracts stand between its `)` and its body or `;`",
                        _ => "a statement can only stand in a function",
                    };
                    let help = match self.tree.stmts[*s] {
                        Stmt::Declare(..) => {
                            "pass it as a parameter; for a constant, use a function: `int size() { return 10; }`"
                        }
                        Stmt::Annotation(_) => "move it below the line with the function's name",
                        _ => "put it in `int main() { … }`, or run the file with --snippet",
                    };
                    self.error(Diagnostic::error(message).at(*span, "outside any function").help(help));
                }
                Item::Directive | Item::StructDeclaration(_) | Item::Statement(_) => {}
            }
        }
        if let Some(e) = self.tree.result.filter(|_| !is_fragment) {
            self.error_at(
                self.tree.exprs.span(e),
                "an expression can only stand in a function",
                "outside any function",
            );
        }
    }

    /// A type as it may be a function's result.
    fn type_or_void(&mut self, ty: TypeId) -> Ty {
        let span = self.tree.types.span(ty);
        let shape = self.nested(1, span, |this| match this.tree.types[ty] {
            Type::Int => Shape::Int,
            Type::Bool => Shape::Bool,
            Type::Char => Shape::Char,
            Type::String => Shape::String,
            Type::Void => Shape::Void,
            Type::Struct(tag) => Shape::Struct(tag),
            Type::Pointer(to) if matches!(this.tree.types[to], Type::Void) => Shape::Pointer(Ty::VOID),
            Type::Pointer(to) => Shape::Pointer(this.ty(to)),
            Type::Array(of) => Shape::Array(this.ty(of)),
            Type::Named(name) => match this.globals.get(&name) {
                Some(&Global::Type(ty, _)) => this.program.types.shape(ty),
                // Its typedef has been refused.
                _ => Shape::Unknown,
            },
        });
        self.program.types.intern(shape.unwrap_or(Shape::Unknown))
    }

    pub(super) fn ty(&mut self, ty: TypeId) -> Ty {
        match self.type_or_void(ty) {
            Ty::VOID => {
                self.error_at(
                    self.tree.types.span(ty),
                    "only a function's result can be `void`",
                    "no value has this type",
                );
                Ty::UNKNOWN
            }
            ty => ty,
        }
    }

    /// The type of a variable or a parameter.
    pub(super) fn small_type(&mut self, ty: TypeId) -> Ty {
        let resolved = self.ty(ty);
        self.small(resolved, self.tree.types.span(ty))
    }

    /// A type whose size must be known here: that of a field, or of what is allocated.
    pub(super) fn sized_type(&mut self, ty: TypeId) -> Ty {
        let resolved = self.ty(ty);
        match self.program.types.shape(resolved) {
            Shape::Function(_) => self.small(resolved, self.tree.types.span(ty)),
            _ => self.defined(resolved, self.tree.types.span(ty)),
        }
    }

    pub(super) fn small(&mut self, ty: Ty, span: Span) -> Ty {
        if !self.program.types.is_large(ty) {
            return ty;
        }
        let name = self.program.type_name(ty);
        if let Shape::Function(_) = self.program.types.shape(ty) {
            let error = Diagnostic::error(format!("no value has the function type `{name}`"));
            self.error(error.at(span, "this is a function").help(format!("use a pointer to it, a `{name}*`")));
            return Ty::UNKNOWN;
        }
        let error =
            Diagnostic::error(format!("a whole `{name}` cannot be used as a value")).at(span, "this is a struct");
        self.error(
            error.help(format!("a struct lives only in the heap: use its fields, or a `{name}*` from `alloc({name})`")),
        );
        Ty::UNKNOWN
    }

    pub(super) fn defined(&mut self, ty: Ty, span: Span) -> Ty {
        if !matches!(self.program.types.shape(ty), Shape::Struct(_)) || self.program.types.definition(ty).is_some() {
            return ty;
        }
        let message = format!("`{}` has not been defined yet", self.program.type_name(ty));
        self.error_at(span, message, "its fields must be known here");
        Ty::UNKNOWN
    }

    fn typedef(&mut self, Typed { ty, name }: Typed) {
        let ty = self.ty(ty);
        self.name_type(name, ty);
    }

    pub(super) fn name_type(&mut self, name: Name, ty: Ty) {
        match self.globals.get(&name.symbol) {
            Some(&earlier) => self.clash(name, "a type", earlier),
            None => _ = self.globals.insert(name.symbol, Global::Type(ty, name.span)),
        }
    }

    /// Reports that a name cannot become `wanted`, since it means something else.
    fn clash(&mut self, name: Name, wanted: &str, earlier: Global) {
        let (meaning, span) = match earlier {
            Global::Type(_, span) => ("a type", Some(span)),
            Global::Function(declared) => ("a function", declared.declaration),
            Global::Formatter(_) => ("a library function", None),
        };
        let error = Diagnostic::error(format!("`{}` is already the name of {meaning}", self.name(name.symbol)));
        self.error(also_at(error.at(name.span, format!("declared as {wanted} here")), span, "the earlier declaration"));
    }

    fn repeated(&mut self, what: String, again: Span, first: Span) {
        self.error(Diagnostic::error(what).at(again, "again here").at(first, "first here"));
    }

    fn struct_definition(&mut self, tag: Name, declared: &[Typed]) {
        let mut definition =
            Struct { fields: IndexMap::default(), size: 0, referring_parts: Vec::new(), span: tag.span };
        for &Typed { ty, name } in declared {
            let field = Field { ty: self.sized_type(ty), offset: definition.size, span: name.span };
            definition.size = definition.size.saturating_add(self.program.types.size(field.ty));
            definition.referring_parts.extend(self.program.types.referring_part(field));
            if let Some(first) = definition.fields.insert(name.symbol, field) {
                self.repeated(
                    format!("the field `{}` is declared twice", self.name(name.symbol)),
                    name.span,
                    first.span,
                );
            }
        }
        if let Some(first) = self.program.types.structs.insert(tag.symbol, definition) {
            self.repeated(format!("`struct {}` is defined twice", self.name(tag.symbol)), tag.span, first.span);
        }
    }

    /// Brings a variable or a parameter into scope.
    pub(super) fn declare(&mut self, name: Name, ty: Ty, is_assigned: bool) -> Slot {
        if let Some(&earlier @ Global::Type(..)) = self.globals.get(&name.symbol) {
            self.clash(name, "a variable", earlier);
        } else if let Some((&mut first, _)) = self.locals.find(name.symbol) {
            let message = format!("`{}` is already declared, and C0 allows no shadowing", self.name(name.symbol));
            let error = Diagnostic::error(message).at(name.span, "again here").at(first.name.span, "first here");
            self.error(error.help("choose another name; to assign the first, leave the type out"));
        }
        self.locals.declare(name, ty, is_assigned)
    }

    /// Begins a function with its parameters in scope, and gives their types and that of its result.
    pub(super) fn function_head(&mut self, function: &tree::Function) -> (Box<[Ty]>, Ty) {
        let result_span = self.tree.types.span(function.result);
        let result = self.type_or_void(function.result);
        let result = self.small(result, result_span);
        self.begin_function(result, Some(result_span));
        let parameter = |&Typed { ty, name }| {
            let ty = self.small_type(ty);
            self.declare(name, ty, true);
            ty
        };
        (function.parameters.iter().map(parameter).collect(), result)
    }

    fn function(&mut self, function: &tree::Function) {
        let name = function.name;
        let (parameters, result) = self.function_head(function);
        let Some(mut declared) = self.declaration(name, parameters, result) else { return };

        match (function.body, self.role) {
            (Some(_), Role::Header) => self.error_at(name.span, "a header cannot define a function", "this has a body"),
            (Some(_), _) | (None, Role::Library(_)) => self.definition(name, &mut declared),
            (None, Role::Header) if !declared.is_external => self.definition(name, &mut declared),
            (None, _) => {}
        }
        self.globals.insert(name.symbol, Global::Function(declared));
        if function.body.is_some() && matches!(self.role, Role::Source | Role::Fragment) {
            self.purity.definitions.insert(name.symbol, declared.own);
            self.has_pure_contracts = true;
        }
        let preconditions = self.function_contracts(&function.contracts);
        match function.body {
            Some(body) => {
                let body = self.function_body(name, preconditions, body);
                self.end_function(declared.own, body);
            }
            None => self.wrap_in_contracts(name, preconditions),
        }
    }

    /// What is known of a function that is declared with this type, unless that contradicts what came before.
    fn declaration(&mut self, name: Name, parameters: Box<[Ty]>, result: Ty) -> Option<Declared> {
        let declared = match self.globals.get(&name.symbol) {
            None => {
                let function = self.add_function(name.symbol, parameters, result, name.span);
                return Some(Declared::new(function, Some(name.span)));
            }
            Some(&Global::Function(declared)) => declared,
            Some(&earlier) => {
                self.clash(name, "a function", earlier);
                return None;
            }
        };
        let first = &self.program.functions[declared.own];
        if first.result != result || first.parameters != parameters {
            let expected = self.signature(name.symbol, &first.parameters, first.result);
            let found = self.signature(name.symbol, &parameters, result);
            let error = Diagnostic::error(format!("conflicting types: expected `{expected}`, found `{found}`"));
            let error = also_at(error.at(name.span, "declared differently here"), declared.declaration, "first here");
            let help = match name.symbol {
                Symbol::MAIN => "write `int main()`; `#use <args>` reads the command line",
                _ => "a name stands for one function, so each declaration must have the same types",
            };
            self.error(error.help(help));
            // Its body and its calls are still worth checking.
            let function = self.add_function(name.symbol, parameters, result, name.span);
            return Some(Declared::new(function, Some(name.span)));
        }
        Some(declared)
    }

    pub(super) fn signature(&self, name: Symbol, parameters: &[Ty], result: Ty) -> String {
        const MAX_SHOWN: usize = 20;
        let mut shown: Vec<_> = parameters.iter().take(MAX_SHOWN).map(|&ty| self.program.type_name(ty)).collect();
        shown.extend((parameters.len() > MAX_SHOWN).then(|| "…".to_owned()));
        format!("{} {}({})", self.program.type_name(result), self.name(name), shown.join(", "))
    }

    /// Notes that this declaration defines its function: by a body, or by standing in a header or a library.
    fn definition(&mut self, name: Name, declared: &mut Declared) {
        if let Some(first) = declared.definition {
            let reason = if declared.is_external { "belongs to a header or a library" } else { "is defined twice" };
            self.repeated(format!("the function `{}` {reason}", self.name(name.symbol)), name.span, first);
        }
        let library = match self.role {
            Role::Library(library) => Some(library),
            Role::Header => Some(&headers::COURSE),
            Role::Source | Role::Used | Role::Fragment => None,
        };
        (declared.definition, declared.is_external) = (Some(name.span), library.is_some());
        if let Some(library) = library
            && let Some(builtin) = (self.settings.find_builtin)(library, self.program.names.text(name.symbol))
        {
            self.program.functions[declared.own].body = Body::Builtin(builtin);
        }
    }

    pub(super) fn check_that_called_functions_are_defined(&mut self) {
        for (name, global) in self.globals.clone() {
            if let Global::Function(Declared { definition: None, first_use: Some((span, used)), declaration, .. }) =
                global
            {
                let error =
                    Diagnostic::error(format!("the function `{}` is {used} but never defined", self.name(name)));
                let error = also_at(error.at(span, format!("{used} here")), declaration, "only declared here");
                self.error(headers::with_hint(error, &self.name(name), self.tree.level));
            }
        }
    }
}
