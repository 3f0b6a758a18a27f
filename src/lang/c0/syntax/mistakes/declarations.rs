//! Declarations as C, Java or Python would have them.

use super::Site;
use crate::lang::c0::syntax::lexer::Token;
use crate::lang::c0::syntax::{Level, foreign, headers, not_a_type};
use crate::source::Diagnostic;

const PROTOTYPE: &str = "each parameter has a type and a name, as in `int f(int a, int b)`";

impl Site<'_> {
    pub(super) fn declaration(&self) -> Option<Diagnostic> {
        self.array().or_else(|| self.function()).or_else(|| self.unknown_type()).or_else(|| self.other_declaration())
    }

    fn array(&self) -> Option<Diagnostic> {
        if self.text(0) == "[" && self.is_declared_at(-1) {
            let ty = self.quote(self.type_ending_at(-2)?, -2);
            let name = self.quote(-1, -1);
            let close = (1..).take_while(|&offset| self.get(offset).is_some()).find(|&it| self.text(it) == "]")?;
            let help = if name == "argv" {
                "write `int main()`; `#use <args>` reads the command line".to_owned()
            } else if close == 1 || self.open_bracket().is_some() || !self.expects("=") {
                format!("write `{ty}[] {name}`")
            } else if self.text(close + 1) == "[" {
                format!(
                    "write `{ty}[][] {name} = alloc_array({ty}[], {});`, and allocate each row",
                    self.quote(1, close - 1)
                )
            } else {
                format!("write `{ty}[] {name} = alloc_array({ty}, {});`", self.quote(1, close - 1))
            };
            return self.mistake(0, "the `[]` of an array belongs to its type, and holds no length", help);
        }
        if self.text(-1) == "[" && self.expects("]") && self.text(-2) != "void" {
            let ty = self.quote(self.type_ending_at(-2)?, -2);
            return self.mistake(
                0,
                "an array's type holds no length",
                format!("write `{ty}[] A = alloc_array({ty}, n);`"),
            );
        }
        if matches!(self.text(0), "{" | "[") && matches!(self.text(-1), "=" | "(" | ",") && self.expects("integer") {
            let help = "allocate it with `alloc_array(int, n)` or `alloc(struct s)`, and then assign each part";
            return self.lacks(0, "literals for arrays or structs", help);
        }
        None
    }

    fn function(&self) -> Option<Diagnostic> {
        let start = self.start();
        if [self.text(-2), self.text(-1), self.text(0)] == ["(", "void", ")"] && self.is_declared_at(-3) {
            let help = format!("write `{}()`", self.quote(-3, -3));
            return self.mistake(-1, "a function with no parameters has nothing between its parentheses", help);
        }
        if self.text(0) == "(" && self.text(1) == "*" && self.type_ending_at(-1).is_some() {
            let help = "C1 names the function type first: `typedef int F(int x);`, and then `F* f`";
            return self.lacks(0, "declarations of the form `int (*f)(int)`", help);
        }
        if self.is_name(start) && self.text(start + 1) == "(" {
            let is_definition = self.text(0) == "{" && self.text(-1) == ")"
                || self.is_type_word(0) && start == -2 && self.text(start - 1) != ";" && !self.is_in_braces();
            if is_definition {
                let help =
                    format!("write `int {0}(…)`, or `void {0}(…)` if it gives nothing", self.quote(start, start));
                return self.mistake(start, "a function begins with the type of its result", help);
            }
        }
        let bracket = self.open_bracket()?;
        if self.is_declared_at(bracket - 1) && matches!(self.text(0), "," | ")") && !matches!(self.text(-1), "," | "(")
        {
            let lacking = if self.type_ending_at(-1).is_some() { "name" } else { "type" };
            return self.mistake(-1, format!("this parameter has no {lacking}"), PROTOTYPE);
        }
        if self.is_declared_at(bracket - 1) && self.text(0) == "=" {
            return self.lacks(0, "default arguments", "give every argument in each call");
        }
        None
    }

    fn is_in_braces(&self) -> bool {
        let count = |text| self.backwards().filter(|&offset| self.text(offset) == text).count();
        count("{") > count("}")
    }

    /// A name in the place of a type.
    fn unknown_type(&self) -> Option<Diagnostic> {
        let start = self.start();
        let is_allocation = matches!(self.text(-2), "alloc" | "alloc_array") && self.text(-1) == "(";
        let word = if self.expected.is_empty() && self.is_name(0) && self.is_name(1) || is_allocation && self.is_name(0)
        {
            0
        } else if self.is_name(-1) && matches!(self.text(0), "*" | "[") && self.expected.len() == 1 {
            -1
        } else if self.is_name(-2) && [self.text(-1), self.text(0)] == ["[", "]"] && !self.is_declared_at(-2) {
            -2
        } else if self.is_name(start) && self.text(start + 1) == "*" && self.text(start + 3) == "(" {
            start
        } else {
            return None;
        };
        let name = self.quote(word, word);
        let error = not_a_type(self.file, self.span(word));
        let mut all = -self.at..self.tokens.len() as isize - self.at;
        Some(if all.any(|offset| self.text(offset) == "struct" && self.text(offset + 1) == name) {
            error.help(format!("write `struct {name}`, or first `typedef struct {name} {name};`"))
        } else if is_allocation {
            headers::with_hint(error.help(foreign::ALLOCATION), &name, self.level)
        } else {
            headers::with_hint(error, &name, self.level)
        })
    }

    fn other_declaration(&self) -> Option<Diagnostic> {
        let start = self.start();
        let is_keyword = self.text(0).starts_with(char::is_alphabetic)
            && !matches!(self.token(0), Some(Token::Name(_) | Token::TypeName(_)));
        if self.text(0) == "{" && [self.text(start), self.text(start + 1)] == ["typedef", "struct"] {
            let help = "write `struct s { … };`, and then `typedef struct s t;`";
            return self.mistake(start, "a typedef cannot define a struct", help);
        }
        if is_keyword && self.type_ending_at(-1).is_some() && matches!(self.text(1), "=" | ";" | "," | ")" | "(") {
            let what = format!("`{}` is a reserved word", self.text(0));
            return self.mistake(0, what, "choose another name");
        }
        let is_in_declaration = match self.open_bracket() {
            Some(bracket) => {
                let declares_next = matches!(self.text(2), "=" | "," | ";") || self.begins_type(1);
                self.text(bracket - 1) == "for" && bracket > start && self.begins_type(bracket + 1) && declares_next
            }
            None => self.begins_type(start),
        };
        if self.text(0) == ":" && start == -1 && self.is_name(-1) && self.begins_type(1) {
            let help = format!("write `{} {}`", self.quote(1, 1), self.quote(-1, -1));
            return self.mistake(-1, "a type stands before its variable", help);
        }
        if self.text(-1) == "<" && self.is_name(-2) && self.begins_type(0) {
            return self.lacks(-2, "generic types", "use an array, such as an `int[]`, or define a struct");
        }
        if self.text(0) == "," && is_in_declaration {
            let help = match self.open_bracket() {
                Some(_) => "declare the others before the loop",
                None => "give each its own: `int x = 1; int y = 2;`",
            };
            return self.mistake(0, "a declaration declares one name", help);
        }
        if self.text(0) == "=" && self.is_declared_at(-1) && self.level >= Level::L4 && self.open_bracket().is_none() {
            return self.mistake(0, "a field has no initial value", "`alloc` fills a struct with 0, false and NULL");
        }
        None
    }

    fn begins_type(&self, offset: isize) -> bool {
        self.is_type_word(offset) || self.text(offset) == "struct"
    }
}
