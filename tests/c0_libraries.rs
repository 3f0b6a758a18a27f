//! What C0 adds to L4 at run time: contracts, libraries and programs of several files.

use crate::support::{Folder, Ran, run, semrun};

fn with_libraries(text: &str, options: &[&str]) -> Ran {
    println!("{text}");
    let libraries = ["-lconio", "-lutil", "-lrand", "-lparse", "-largs", "-lfile", "-l", "15411"];
    semrun(&[&["--lang", "c0"], &libraries[..], options, &["-e", text]].concat())
}

#[test]
fn library_functions_give_their_values() {
    for (expression, value) in [
        (r#"string_join("ab" "c", string_sub("hello", 1, 3))"#, r#""abcel""#),
        (r#"string_compare("a", "ab") * 10 + string_compare("z", "b")"#, "-9"),
        (r#"string_tolower("A-z")"#, r#""a-z""#),
        (r#"string_from_chararray(string_to_chararray("a\tb"))"#, r#""a\tb""#),
        (r#"string_terminated(string_to_chararray("ab"), 2)"#, "false"),
        (r#"format("%d%% %s%c", -1, string_frombool(true), char_chr(33))"#, r#""-1% true!""#),
        (r#"string_length(*alloc(string)) + char_ord(*alloc(char))"#, "0"),
        ("int2hex(int_max() - abs(-15) + min(0, max(1, 2)))", r#""7FFFFFF0""#),
        ("rand(init_rand(1))", "1015568748"),
        (r#"*parse_int("-0x1f", 16)"#, "-31"),
        (r#"*parse_int("4294967295", 10)"#, "-1"),
        (r#"parse_int("+1", 10) == NULL && parse_int(" 1", 10) == NULL && parse_int("", 2) == NULL"#, "true"),
        (r#"parse_bool("True") == NULL && *parse_bool("true")"#, "true"),
        (r#"parse_ints(" 1\t11 z ", 36)[1] + num_tokens(" a  b\n")"#, "39"),
        ("itof(1)", "1065353216"),
        ("ftoi(fdiv(itof(0), itof(0)))", "-2147483648"),
        ("dtoi(itod(16777217))", "16777216"),
        ("itod(0) == NULL && dadd(itod(1), itod(2)) == itod(3)", "true"),
    ] {
        with_libraries(expression, &["-d"]).exits(0).prints(&format!("{value}\n"));
    }
    with_libraries("print_hex(255); print_fpt(fdiv(itof(1), itof(3)));", &[]).says(&["0x000000FF\n0.333333\n"]);
}

#[test]
fn some_preconditions_hold_only_with_d_and_the_others_always() {
    for call in ["abs(int_min())", "init_rand(0)", r"string_fromchar('\0')"] {
        with_libraries(call, &[]).exits(0);
        with_libraries(call, &["-d"]).exits(1).says(&["exception(abort)", "@requires", "-e:1:1"]);
    }
    for call in [r#"string_sub("ab", 2, 1)"#, "char_chr(-1)", r#"parse_int("1", 37)"#, "file_closed(NULL)"] {
        with_libraries(call, &[]).exits(1).says(&["exception(abort)"]);
    }
    let unterminated = "string_from_chararray(alloc_array(char, 0))";
    with_libraries(unterminated, &[]).exits(1).says(&["exception(mem)"]);
    with_libraries(unterminated, &["-d"]).exits(1).says(&["exception(abort)"]);
}

#[test]
fn a_string_that_is_built_piece_by_piece_takes_linear_space() {
    let text = r#"string s = "";
        for (int i = 0; i < 10000; i++) s = string_join(string_join(s, string_fromint(1000 + i % 7)), " ");
        string_sub(s, 49990, string_length(s))"#;
    with_libraries(text, &["--max-memory", "2M"]).exits(0).prints("\"1002 1003 \"\n");
}

#[test]
fn printf_prints_each_piece_before_it_evaluates_the_next() {
    with_libraries(r#"printf("a%db%d", 1, 1 / 0);"#, &[]).exits(1).prints("a1b");
}

#[test]
fn the_end_of_input_is_seen_only_after_a_read_meets_it() {
    let echo = "#use <conio>\nint main() { while (!eof()) printf(\"[%s]\", readline()); return 0; }";
    let folder = Folder::with(&[("a.c0", echo)]);
    folder.semrun_with_input(&["-d", "a.c0"], "a\r\nb\0c\n").prints("[a][bc][]0\n");
    folder.semrun_with_input(&["-d", "a.c0"], "a\nb").prints("[a][b]0\n");
}

#[test]
fn arguments_fill_the_options_that_were_registered() {
    let text = r#"bool* v = alloc(bool); int* n = alloc(int); args_flag("-v", v); args_int("-n", n);
        args_t rest = args_parse();
        return rest == NULL ? "bad" : format("%s %d %d %s", string_frombool(*v), *n, rest->argc, rest->argv[0]);"#;
    with_libraries(text, &["-a", "-n", "-a", "-5", "-a", "x", "-a", "-v"]).prints("\"true -5 1 x\"\n");
    with_libraries(text, &["-a", "-n"]).prints("\"bad\"\n");
    for number in ["0x10", "4294967295", "2147483648", "+1", " 1", "1 ", ""] {
        with_libraries(text, &["-a", "-n", "-a", number]).prints("\"bad\"\n");
    }
}

#[test]
fn fpt_and_dub_are_the_halves_of_the_header() {
    run("a.c0", "#use <fpt>\nint dadd() { return 1; }\nint main() { return ftoi(itof(5)); }", &[]).prints("5\n");
    run("a.l4", "int main() { return dtoi(itod(2)) + ftoi(itof(3)); }", &["-lfpt", "-ldub"]).prints("5\n");
}

#[test]
fn stdin_is_a_file_unless_there_is_a_root() {
    let text = r#"file_t f = file_read("/dev/stdin"); return f == NULL ? "none" : file_readline(f);"#;
    let folder = Folder::with(&[]);
    folder.semrun_with_input(&["--lang", "c0", "-lfile", "-e", text], "hi\nthere").prints("\"hi\"\n");
    folder.semrun_with_input(&["--lang", "c0", "-lfile", "--root", ".", "-e", text], "hi\n").prints("\"none\"\n");
}

#[test]
fn a_header_may_declare_functions_of_libc() {
    let header =
        "int abs(int x); int rand(); void srand(int s); void putchar(int c); int strlen(int[] s); int puts(int[] s);";
    let folder = Folder::with(&[("c.h0", header), ("wrong.h0", "int strlen(int s);")]);
    let with_libc = |text: &str| folder.semrun(&["--lang", "l4", "-l", "c.h0", "-e", text]);
    with_libc("abs(-3) + abs(4)").prints("7\n");
    // These are the first number of glibc, and the hundredth after each seed.
    with_libc("rand()").prints("1804289383\n");
    for (seed, number) in
        [(0, 1956297539), (42, 1937498036), (-5, 995354282), (i32::MIN, 2134966570), (i32::MAX, 1242081274)]
    {
        let text = format!("srand({seed}); for (int i = 0; i < 99; i++) rand(); rand()");
        with_libc(&text).prints(&format!("{number}\n"));
    }
    let text =
        "int[] s = alloc_array(int, 2); s[0] = 0x64636261; s[1] = 0x66000065; putchar(0x13E); puts(s); strlen(s)";
    with_libc(text).prints(">abcde\n5\n");
    folder.semrun(&["--lang", "l4", "-l", "wrong.h0", "-e", "strlen(99999)"]).exits(4);
}

#[test]
fn contracts_run_from_the_last_prototype_inward_and_back() {
    let text = r#"#use <conio>
        bool say(string s) { print(s); return true; }
        void f() /*@requires say("b"); ensures say("e"); @*/;
        void f() /*@requires say("c"); ensures say("d"); @*/ { print("-"); }
        void f() /*@requires say("a"); ensures say("f"); @*/;
        int main() {
          f();
          for (int i = 0; say("?") && i < 2; i++) /*@loop_invariant say("I"); @*/ {}
          return 0;
        }"#;
    run("a.c0", text, &["-d"]).exits(0).prints("abc-defI?I?I?0\n");
    run("a.c0", text, &[]).exits(0).prints("-???0\n");
}

#[test]
fn a_failed_contract_says_which_it_was_and_shows_its_values() {
    let ensures = "int f(int n)\n//@ensures \\result > n;\n{\nreturn n;\n}\nf(3)";
    let said = ["the @ensures of `f` failed", "\\result = 3, n = 3", "on returning here"];
    with_libraries(ensures, &["-d"]).exits(1).says(&said);
    let requires = "void f(int[] A) /*@requires \\length(A) > 2; @*/;\nvoid f(int[] A) {}\nf(alloc_array(int, 2));";
    with_libraries(requires, &["-d"]).exits(1).says(&["@requires of `f`", "of length 2", "this call broke it"]);
    let invariant = "for (int i = 0; i < 3; i++) /*@loop_invariant i < 3; @*/ {}";
    with_libraries(invariant, &["-d"]).exits(1).says(&["@loop_invariant failed", "i = 3"]);
}

#[test]
fn used_files_are_relative_to_their_user_and_are_read_once() {
    let folder = Folder::with(&[
        ("main.c0", "#use \"lib/a.c0\"\n#use \"lib/b.c0\"\n#pragma once\nint main() { return a() / b(); }"),
        ("lib/a.c0", "#use \"b.c0\"\nint a() { return 6 + b(); }"),
        ("lib/b.c0", "#use \"../main.c0\"\n#use \"a.c0\"\nint b() { return 2; }"),
        ("one.c0", "typedef int t;\nt one() { return 1 / 0; }"),
        ("two.c0", "t main() { return one(); }"),
    ]);
    folder.semrun(&["main.c0"]).exits(0).prints("4\n").says(&["`#pragma` is ignored"]);
    folder.semrun(&["one.c0", "two.c0"]).exits(1).says(&["one at one.c0:2", "main at two.c0:1"]);
    folder.semrun(&["two.c0", "one.c0"]).exits(3);
    run("a.c0", "#use \"absent.c0\"\n", &[]).exits(3).says(&["a.c0:1:1", "no file absent.c0"]);
}

#[test]
fn a_comment_may_begin_on_a_use_line_and_end_on_a_later_one() {
    let program =
        |comment| format!("#use <conio> {comment}\n#use <util>\nint main() {{ print(\"a\"); return abs(-1); }}");
    for comment in ["/* one\n two */", "/* one */ /* two /* three */\n#use <absent>\n*/", "/* one */", "// not /* open"]
    {
        run("a.c0", &program(comment), &[]).exits(0).prints("a1\n").says_nothing();
    }
    run("a.c0", &program("/* one"), &[]).exits(3).says(&["a.c0:1:14", "never closed"]);
    run("a.c0", "#use \"lib/*.c0\"\n", &[]).exits(3).says(&["no file lib/*.c0"]);
}

#[cfg(unix)]
#[test]
fn nothing_outside_the_root_can_be_reached() {
    let folder = Folder::with(&[("out.c0", "int f() { return 1; }\n"), ("root/in.c0", "int f() { return 1; }\n")]);
    std::os::unix::fs::symlink("../out.c0", folder.path("root/link.c0")).unwrap();
    for (path, is_inside) in [("in.c0", true), ("../root/in.c0", true), ("../out.c0", false), ("link.c0", false)] {
        folder.write("root/use.c0", format!("#use \"{path}\"\nint main() {{ return f(); }}"));
        folder.semrun(&["root/use.c0"]).exits(0);
        folder.semrun(&["--root", "root", "root/use.c0"]).exits(if is_inside { 0 } else { 3 });

        let read = format!("file_read(\"root/{path}\") != NULL");
        let arguments = ["--lang", "c0", "-lfile", "-e", &read, "--root", "root"];
        folder.semrun(&arguments[..5]).prints("true\n");
        folder.semrun(&arguments).prints(&format!("{is_inside}\n"));
    }
}

#[test]
fn a_file_is_read_line_by_line() {
    let text = r#"#use <conio>
        #use <file>
        int main() {
          file_t f = file_read("data");
          while (!file_eof(f)) printf("[%s]", file_readline(f));
          file_close(f);
          printbool(file_closed(f));
          file_close(f);
          return 0;
        }"#;
    let folder = Folder::with(&[("a.c0", text), ("data", "a\r\n\nb\n")]);
    folder.semrun(&["a.c0"]).exits(1).prints("[a][][b]true").says(&["`file_close` needs an open file"]);
}
