//! Statements and expressions as C, Java or Python would have them.

use super::Site;
use crate::lang::c0::syntax::Level;
use crate::lang::c0::syntax::foreign::{ALLOCATION, COUNTING_LOOP};
use crate::lang::c0::syntax::lexer::Token;
use crate::source::Diagnostic;

impl Site<'_> {
    pub(super) fn statement(&self) -> Option<Diagnostic> {
        let owner = self.bracket_owner();
        match (self.text(-1), self.text(0)) {
            ("for", _) => self.advise(COUNTING_LOOP),
            (_, ":" | "in") if owner == "for" => self.lacks(0, "loop over the elements of an array", COUNTING_LOOP),
            (";", ";") if owner == "for" => self.mistake(0, "a `for` needs a condition", "write `true` for none"),
            (_, ",") if owner == "for" => self.lacks(
                0,
                "comma operator",
                "a `for` has three parts with `;` between them, and each does one thing",
            ),
            (keyword @ ("if" | "while"), _) => self.advise(format!("write `{keyword} (…) {{ … }}`")),
            (keyword @ ("assert" | "error"), _) if self.expects("(") && !self.expects("name") => {
                self.advise(format!("write `{keyword}(…);`"))
            }
            (")" | "else", ":") => self.mistake(0, "a body does not begin with `:`", "put it between `{` and `}`"),
            (")", "{") if [self.text(self.start()), self.text(self.start() + 1)] == ["else", "("] => {
                self.mistake(0, "an `else` takes no condition", "write `else if (…)`, or only `else`")
            }
            (_, ",") if matches!(owner, "assert" | "error") => {
                self.advise("`assert` takes only a condition, and `error` only one string")
            }
            (_, "else") if self.expects("if") => {
                let help = "a branch of several statements needs `{` and `}` around them";
                self.mistake(0, "this `else` follows no `if`", help)
            }
            (_, directive) if directive.starts_with("#define") => self.lacks(0, "`#define`", "declare a variable"),
            (word, directive) if directive.starts_with("#use") && self.start() == -1 && word != "}" && word != ";" => {
                self.mistake(-1, format!("`{word}` is no declaration"), "nothing may stand before `#use` on its line")
            }
            (_, directive) if directive.starts_with("#use") => {
                self.mistake(0, "`#use` must come before all declarations", "move it to the top of the file")
            }
            (_, directive) if directive.starts_with('#') => self.lacks(0, "`#` comments", "a comment begins with `//`"),
            (_, _) if self.token(-1) == Some(Token::AnnotationStart) => {
                self.advise("a contract begins with @requires, @ensures, @loop_invariant or @assert")
            }
            ("print" | "println", _) if self.expects("(") => self.advise("a call has parentheses: `print(\"text\");`"),
            _ => self.assignment(),
        }
    }

    /// An assignment, `++` or `--` that does not stand as a statement.
    fn assignment(&self) -> Option<Diagnostic> {
        let found = self.text(0);
        let is_increment = matches!(found, "++" | "--");
        let sign = found.get(..1).unwrap_or_default();
        if is_increment && self.expects("integer") {
            let name = if self.is_name(1) && matches!(self.text(2), ";" | ")") { self.quote(1, 1) } else { "i".into() };
            let help = match self.token(1) {
                Some(Token::Integer(_)) => "two signs in a row need a space between them".to_owned(),
                _ if self.level == Level::L1 => format!("write `{name} {sign}= 1`, as a statement by itself"),
                _ => format!("write `{name}{found}`, as a statement by itself"),
            };
            return self.lacks(0, &format!("prefix `{found}`"), help);
        }
        let is_operand = |offset| matches!(self.token(offset), Some(Token::Integer(_) | Token::Name(_)));
        if found == "--" && is_operand(1) && !self.starts_line(1) {
            return self.advise("`--` is one token: to subtract a negative number, write `a - -b`");
        }
        if is_increment && !self.is_declared_at(-1) {
            let what = format!("`{found}` is a statement, and has no value");
            let name =
                if self.is_name(-1) && !matches!(self.text(-2), "." | "->") { self.quote(-1, -1) } else { "i".into() };
            return self.mistake(0, what, format!("write `{name}{found};` before or after this statement"));
        }
        let is_assignment = matches!(self.token(0), Some(Token::Assign | Token::AssignOp(_)));
        let follows_value = !self.expects("name") && !self.is_declared_at(-1);
        if !is_assignment || !follows_value || self.operator().is_some() {
            return None;
        }
        let is_condition = matches!(self.bracket_owner(), "if" | "while" | "assert" | "for")
            || matches!(
                self.text(self.start()),
                "requires" | "ensures" | "loop_invariant" | "assert" | "return" | "if"
            );
        let help = match found {
            "=" if is_condition => "write `==` to compare",
            _ => "give each assignment a statement of its own; `==` compares",
        };
        self.mistake(0, "an assignment is a statement, and has no value", help)
    }

    /// An operator of another language, which is two tokens here, and what stands for it.
    fn operator(&self) -> Option<(isize, &'static str)> {
        [-1, 0].into_iter().filter(|&first| self.is_attached(first + 1)).find_map(|first| {
            let instead = match (self.text(first), self.text(first + 1)) {
                ("=", "<") => "write `<=`",
                ("=", ">") => "write `>=`",
                ("==", "=") => "write `==`",
                ("!=", "=") | ("<", ">") => "write `!=`",
                (":", "=") => "write `=`",
                (">>", ">") => "`>>` keeps the sign; clear the upper bits with `&` afterwards",
                _ => return None,
            };
            Some((first, instead))
        })
    }

    pub(super) fn expression(&self) -> Option<Diagnostic> {
        let is_number = |offset| matches!(self.token(offset), Some(Token::Integer(_)));
        if let Some((first, instead)) = self.operator() {
            return self.lacks(first, &format!("`{}`", self.quote(first, first + 1)), instead);
        }
        if self.text(-1) == "." && (is_number(-2) || is_number(0)) || self.text(0) == "." && is_number(1) {
            let help = "the only numbers are those of type `int`; to keep two decimals, count in hundredths";
            return self.lacks(if is_number(-2) { -2 } else { 0 }, "floating-point numbers", help);
        }
        if let Some(first) =
            [-1, 0].into_iter().find(|&it| is_number(it) && self.is_name(it + 1) && self.is_attached(it + 1))
        {
            let help = "a number is decimal, such as 1000, or hexadecimal, such as 0xFF; a name begins with a letter";
            return self.mistake(
                first,
                format!("`{}` is neither a number nor a name", self.quote(first, first + 1)),
                help,
            );
        }
        if matches!(self.bracket_owner(), "alloc" | "alloc_array") || matches!(self.text(-1), "alloc" | "alloc_array") {
            return self.bracket().or_else(|| self.advise(ALLOCATION));
        }
        let is_in_index = self.open_bracket().is_some_and(|bracket| self.text(bracket) == "[");
        match self.text(0) {
            "+" if self.expects("name") => self.lacks(0, "unary `+`", "leave it out"),
            ":" if is_in_index => {
                self.lacks(0, "slices", "copy the elements in a loop; `#use <string>` has string_sub")
            }
            "," if is_in_index => self.mistake(0, "an array has one index", "index an array of arrays as `A[i][j]`"),
            "," if self.open_bracket().is_none() && self.expects(";") => {
                self.lacks(0, "tuples or comma operator", "use a statement for each value, or a struct")
            }
            text if text.starts_with('"') && self.text(-1) == "f" && self.is_attached(0) => {
                self.lacks(-1, "f-strings", "`#use <string>` has format(\"%d\", n), and `#use <conio>` has printf")
            }
            "if" if self.expects("?") || self.expects("integer") => {
                self.advise("a choice between values is written `c ? a : b`")
            }
            _ if let Some(name) =
                [0, -1].into_iter().find(|&it| matches!(self.token(it), Some(Token::TypeName(_))))
                && matches!(self.text(name + 1), "(" | "=") =>
            {
                let what = format!("`{}` is the name of a type", self.quote(name, name));
                self.mistake(name, what, "after its typedef, no variable or function can have that name")
            }
            "(" if self.is_type_word(-1) => self.conversion(-1),
            _ if self.is_type_word(0) && self.text(1) == "(" => self.conversion(0),
            _ if self.is_type_word(0) && self.expects("integer") && self.open_bracket().is_some() => {
                self.advise("a call gives only values, without their types: `f(x, y)`")
            }
            _ => None,
        }
    }

    fn conversion(&self, offset: isize) -> Option<Diagnostic> {
        let help = "`#use <string>` has char_ord, char_chr and string_fromint, and `#use <parse>` has parse_int";
        self.lacks(offset, &format!("conversion `{}(…)`", self.quote(offset, offset)), help)
    }
}
