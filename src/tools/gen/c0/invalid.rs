//! The static rules of L1 to L4, each with ways to break it in a valid program.

use crate::lang::c0::syntax::Level::{self, L1, L2, L3, L4};
use crate::tools::r#gen::behaviour::load;
use crate::tools::r#gen::random::Random;

/// A way is statements to put into a function, perhaps after `@` and the declarations that they need. `OLD => NEW`
/// replaces the last OLD instead. The generator uses none of the names `bad`, `other` and `box`.
#[rustfmt::skip]
const RULES: &[(Level, &str, &[&str])] = &[
    (L1, "a variable is declared before it is used", &["bad = 1;", "int other = bad + 1;", "bad = 1; int bad;"]),
    (L1, "a variable is declared once", &["int bad = 1; int bad = 2;", "int bad; int bad;"]),
    (L1, "a variable is assigned before it is read", &["int bad; int other = 0 * bad;", "int bad; bad += 1;"]),
    (L1, "a variable's initialiser does not read it", &["int bad = bad;", "int bad = 1 + bad;"]),
    (L1, "a function with a result returns on every path", &["\n  return  => \n  int bad = "]),
    (L1, "a decimal literal is at most 2147483648", &["int bad = 2147483649;", "int bad = -4294967296;"]),
    (L1, "a hexadecimal literal has at most 32 bits", &["int bad = 0x100000000;"]),
    (L1, "a reserved word is no name", &["int while = 1;", "int alloc = 1;", "int string = 1;", "int assert = 1;"]),
    (L1, "only an lvalue is assigned to", &["1 = 2;", "int bad = 1; bad + 1 = 2;", "int bad = 1; -bad += 2;"]),
    (L2, "a condition is a bool", &["if (1) {}", "while (0) {}", "for (; 0;) {}", "int bad = 1 ? 2 : 3;"]),
    (L2, "arithmetic takes ints", &["int bad = true + 1;", "int bad = -false;", "int bad = 1 << true;"]),
    (L2, "bitwise operators take ints", &["int bad = 1 & true;", "int bad = ~true;", "1 | false;"]),
    (L2, "logical operators take bools", &["bool bad = !1;", "bool bad = true && 1;", "bool bad = 0 || true;"]),
    (L2, "an ordering compares ints", &["bool bad = false < true;", "bool bad = 1 < 2 < 3;"]),
    (L2, "both sides of an equality have one type", &["bool bad = 1 == true;", "bool bad = false != 0;"]),
    (L2, "both branches of ?: have one type", &["true ? 1 : false;", "false ? true : 0;"]),
    (L2, "a value has the type of its destination", &["int bad = true;", "bool bad; bad = 1;"]),
    (L2, "a compound assignment takes ints", &["bool bad = true; bad++;", "int bad = 1; bad += true;"]),
    (L2, "a returned value has the function's type", &["if (false) return true;"]),
    (L2, "a variable does not shadow another", &["int bad = 1; { int bad = 2; }", "int bad = 1; for (int bad = 0; false;) {}"]),
    (L2, "a variable's scope ends with its block", &["{ int bad = 1; } bad = 2;", "for (int bad = 0; false;) {} bad = 1;"]),
    (L2, "the step of a for declares nothing", &["for (; false; int bad = 1) {}"]),
    (L2, "an if assigns only what both branches do", &["int bad; if (true) bad = 1; int other = bad;"]),
    (L2, "a loop's body assigns nothing for what follows", &["int bad; while (false) bad = 1; int other = bad;"]),
    (L3, "a loop does not count as returning", &["int bad() { while (true) return 1; }@"]),
    (L3, "an assertion is a bool", &["assert(1);"]),
    (L3, "a function is declared before it is called", &["bad();", "int other() { return bad(); }\nint bad() { return 1; }@"]),
    (L3, "a function that is called is defined", &["int bad();@if (false) bad();"]),
    (L3, "a function is defined once", &["int bad() { return 1; }\nint bad() { return 1; }@"]),
    (L3, "a function's declarations agree", &["int bad(int x);\nint bad(bool x);@", "int bad();\nvoid bad() {}@"]),
    (L3, "parameters have different names", &["int bad(int x, int x);@", "void bad(int x, bool x) {}@"]),
    (L3, "a variable does not redeclare a parameter", &["void bad(int x) { int x = 1; }@"]),
    (L3, "a call has an argument for each parameter", &["void bad(int x) {}@bad();", "void bad(int x) {}@bad(1, 2);"]),
    (L3, "an argument has its parameter's type", &["void bad(int x) {}@bad(true);"]),
    (L3, "a variable is not called", &["void bad() {}@int bad = 1; bad();"]),
    (L3, "a function is no value", &["void bad() {}@int other = bad;"]),
    (L3, "void is only a result type", &["void bad;", "int bad(void x);@", "typedef void bad;@"]),
    (L3, "a call of a void function is no value", &["void bad() {}@int other = bad();", "void bad() {}@1 + bad();"]),
    (L3, "a void function returns no value", &["void bad() { return 1; }@", "void bad() { return bad(); }@"]),
    (L3, "a function with a result returns a value", &["int bad() { return; }@"]),
    (L3, "a type is defined once", &["typedef int bad;\ntypedef int bad;@"]),
    (L3, "a type's name is no variable's", &["typedef int bad;@int bad = 1;", "typedef int bad;\nint other(int bad);@"]),
    (L3, "a type and a function have different names", &["int bad();\ntypedef int bad;@", "typedef int bad;\nint bad();@"]),
    (L3, "a type is defined before it is used", &["int other(bad x);\ntypedef int bad;@"]),
    (L3, "a function of the header is not defined", &["fpt fdiv(fpt x, fpt y) { return x; }@"]),
    (L3, "main is defined", &["int main( => int bad("]),
    (L3, "main has the type int main()", &["int main( => int main(int bad"]),
    (L4, "only a pointer is dereferenced", &["int bad = 1; int other = *bad;", "int bad = *alloc_array(int, 1);"]),
    (L4, "NULL is not dereferenced", &["int bad = *NULL;", "int bad = *(true ? NULL : NULL);"]),
    (L4, "NULL is no array", &["int[] bad = NULL;"]),
    (L4, "only an array is indexed", &["int* bad = alloc(int); bad[0] = 1;"]),
    (L4, "an index is an int", &["int bad = alloc_array(int, 2)[true];"]),
    (L4, "an array's size is an int", &["int[] bad = alloc_array(int, true);"]),
    (L4, "pointers that meet have one type", &["int* bad = alloc(bool);", "bool bad = alloc(int) == alloc(bool);"]),
    (L4, "pointers have no arithmetic or order", &["alloc(int) + 1;", "alloc(int) < 1;"]),
    (L4, "only a struct has fields", &["int bad = alloc(int)->x;", "struct box { int x; };@int bad = alloc(struct box).x;"]),
    (L4, "a field belongs to its struct", &["struct box { int x; };@int bad = alloc(struct box)->y;"]),
    (L4, "a struct is defined once", &["struct box { int x; };\nstruct box { int x; };@"]),
    (L4, "fields have different names", &["struct box { int x; bool x; };@"]),
    (L4, "a struct is defined before its size or fields are needed", &["struct box;@alloc(struct box);", "struct box* bad = NULL; bad->x = 1;"]),
    (L4, "a struct does not contain itself", &["struct box { int x; struct box y; };@"]),
    (L4, "a variable, parameter or result is no struct", &["struct box { int x; };@struct box bad;", "struct box { int x; };\nint bad(struct box x);@", "struct box { int x; };\nstruct box bad();@"]),
    (L4, "a struct is no value", &["struct box { int x; };@*alloc(struct box);", "struct box { int x; };@struct box* bad = NULL; *bad = *bad;"]),
    (L4, "void is part of no type", &["void* bad;", "void[] bad;", "alloc(void);", "struct box { void x; };@"]),
    (L4, "an lvalue starts from a variable", &["*alloc(int) = 1;", "alloc_array(int, 1)[0] = 1;"]),
    (L4, "*p++ is not allowed", &["int* bad = alloc(int); *bad++;"]),
];

pub fn rules(level: Level) -> Vec<&'static str> {
    RULES.iter().filter(|rule| rule.0 <= level).map(|rule| rule.1).collect()
}

/// `text` is a valid program of `language` in the usual layout, after one line of comment.
pub fn break_rule(rule: &str, text: &str, language: &str, random: &mut Random) -> Option<String> {
    let way = random.pick(RULES.iter().find(|it| it.1 == rule)?.2);
    if let Some((old, new)) = way.split_once(" => ") {
        let (before, after) = text.rsplit_once(old)?;
        return Some([before, new, after].concat());
    }
    let (declarations, statements) = way.split_once('@').unwrap_or(("", way));
    // Only in main is it known which type a `return` must have.
    let first = if statements.contains("return") { text.rfind("int main(")? } else { 0 };
    let starts = text.match_indices("\n  ").map(|(at, _)| at + 1).filter(|&at| at > first);
    let at = random.pick_any(&starts.collect::<Vec<_>>())?;
    let indent = &text[at..text.len() - text[at..].trim_start().len()];
    let inserted = |statements: &str| format!("{}{indent}{statements}\n{}", &text[..at], &text[at..]);
    // Statements fit here if harmless ones do.
    load(language, &inserted("int bad = 0; bad = 1;")).ok()?;
    let text = if statements.is_empty() { text.to_owned() } else { inserted(statements) };
    Some(if declarations.is_empty() { text } else { text.replacen('\n', &format!("\n{declarations}\n"), 1) })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::tools::r#gen::c0;
    use crate::tools::r#gen::{Generator, Parameters, observe_rejection};

    #[test]
    fn seeds_take_the_rules_in_turn_and_each_program_has_one_kind_of_error() {
        for generator in [&c0::L1, &c0::L2, &c0::L3, &c0::L4] {
            let rules = generator.static_rules();
            for (seed, rule) in (0..).zip(rules.iter().cycle().take(3 * rules.len())) {
                let program = Parameters { size: 6, is_invalid: true, ..Parameters::usual(generator, seed) }.program();
                assert!(program.text.starts_with("//test error\n") && program.text.contains(rule), "{}", program.text);
                let errors = program.behaviour.rejection.unwrap();
                // Both sides of one operator may be at fault.
                assert!(errors.iter().all(|it| it.message == errors[0].message), "{}{errors:?}", program.text);
            }
        }
    }

    #[test]
    fn every_way_breaks_a_plain_program() {
        for (_, rule, ways) in RULES {
            for seed in 0..8 * ways.len() as u64 {
                let text =
                    break_rule(rule, "//\nint main() {\n  return 0;\n}\n", "l4", &mut Random::new(seed)).unwrap();
                assert!(observe_rejection("l4", &text, None).is_some(), "{text}");
            }
        }
    }
}
