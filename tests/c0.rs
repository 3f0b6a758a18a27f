//! The machine of the notes, and what L4 adds to it.

use crate::support::{Folder, Ran, run, semrun};

fn fragment(text: &str, options: &[&str]) -> Ran {
    println!("{text}");
    semrun(&[&["--lang", "c0"], options, &["-e", text]].concat())
}

/// The states of a trace from η on, with the padding taken out.
fn states(trace: &Ran) -> Vec<String> {
    let states = trace.stdout.lines().filter_map(|line| Some(line.split_once("· ; ")?.1));
    states.map(|state| state.split_whitespace().collect::<Vec<_>>().join(" ")).collect()
}

#[test]
fn the_expression_of_section_2_comes_out_state_for_state() {
    let notes = [
        "((4 + 5) * 10) + 2 ▷ ·",
        "(4 + 5) * 10 ▷ _ + 2",
        "4 + 5 ▷ _ * 10, _ + 2",
        "4 ▷ _ + 5, _ * 10, _ + 2",
        "5 ▷ 4 + _, _ * 10, _ + 2",
        "9 ▷ _ * 10, _ + 2",
        "10 ▷ 9 * _, _ + 2",
        "90 ▷ _ + 2",
        "2 ▷ 90 + _",
        "92 ▷ ·",
    ];
    let trace = fragment("((4+5)*10)+2", &["--trace"]);
    assert_eq!(states(trace.exits(0).shows(&["value(92)"])), notes.map(|state| format!("· ⊢ {state}")));
}

#[test]
fn the_loop_of_section_4_comes_out_state_for_state() {
    let notes = [
        "[x ↦ 1] ⊢ while(x > 0, §) ▶ ·",
        "[x ↦ 1] ⊢ if(x > 0, seq(§, while(x > 0, §)), nop) ▶ ·",
        "[x ↦ 1] ⊢ x > 0 ▷ if(_, seq(§, while(x > 0, §)), nop)",
        "[x ↦ 1] ⊢ x ▷ _ > 0, if(_, seq(§, while(x > 0, §)), nop)",
        "[x ↦ 1] ⊢ 1 ▷ _ > 0, if(_, seq(§, while(x > 0, §)), nop)",
        "[x ↦ 1] ⊢ 0 ▷ 1 > _, if(_, seq(§, while(x > 0, §)), nop)",
        "[x ↦ 1] ⊢ true ▷ if(_, seq(§, while(x > 0, §)), nop)",
        "[x ↦ 1] ⊢ seq(§, while(x > 0, §)) ▶ ·",
        "[x ↦ 1] ⊢ § ▶ while(x > 0, §)",
        "[x ↦ 1] ⊢ x + 1 ▷ assign(x, _), while(x > 0, §)",
        "[x ↦ 1] ⊢ x ▷ _ + 1, assign(x, _), while(x > 0, §)",
        "[x ↦ 1] ⊢ 1 ▷ _ + 1, assign(x, _), while(x > 0, §)",
        "[x ↦ 1] ⊢ 1 ▷ 1 + _, assign(x, _), while(x > 0, §)",
        "[x ↦ 1] ⊢ 2 ▷ assign(x, _), while(x > 0, §)",
        "[x ↦ 2] ⊢ nop ▶ while(x > 0, §)",
        "[x ↦ 2] ⊢ while(x > 0, §) ▶ ·",
    ];
    let trace = fragment("while (x > 0) x = x + 1;", &["--trace", "--env", "x=1", "--max-steps", "15"]);
    assert_eq!(states(trace.exits(5)), notes.map(|state| state.replace('§', "assign(x, x + 1)")));
}

#[test]
fn elaboration_is_fixed() {
    for (source, elaborated) in [
        ("{ x = 1; x = 2; x = 3; }", "seq(assign(x, 1), seq(assign(x, 2), assign(x, 3)))"),
        ("{ { x++; } {} }", "seq(assign(x, x + 1), nop)"),
        ("int y; x *= 2;", "decl(y, int, assign(x, x * 2))"),
        ("int y = 1; x--;", "decl(y, int, seq(assign(y, 1), assign(x, x - 1)))"),
        ("if (x < 0) x;", "if(x < 0, x, nop)"),
        ("for (x = 1; false; x = 2) x = 3;", "seq(assign(x, 1), while(false, seq(assign(x, 3), assign(x, 2))))"),
    ] {
        let trace = fragment(source, &["--full", "--env", "x=0"]);
        assert_eq!(states(&trace)[0], format!("[x ↦ 0] ⊢ {elaborated} ▶ ·"));
    }
    fragment("void f() {} f()", &["--trace"]).shows(&["return(nothing)"]);
    for rounds in [0, 10] {
        let text = format!("int main(){{int s=0;int i=0;while(i<{rounds}){{s=s+i;i=i+1;}}return s;}}");
        fragment(&text, &["--trace"]).shows(&[&format!("after {} steps", 24 * rounds + 24)]);
    }
}

#[test]
fn statements_end_with_their_environment() {
    fragment("int y = x * 2; b = !b;", &["--env", "x=-3,b=true"]).exits(0).prints("[x ↦ -3, b ↦ false, y ↦ -6]\n");
    fragment("int main() { return 0; }", &["--env", "x=1"]).exits(2).says(&["--env"]);
    fragment("x + y", &["--env", "x=1,x=2,y=10"]).prints("12\n");
    fragment("x", &["--env", "x=one"]).exits(2);
}

#[test]
fn integers_have_32_bits() {
    for (expression, value) in [
        ("2147483647 + 1", "-2147483648"),
        ("-2147483648 == 2147483648", "true"),
        ("65536 * 65537", "65536"),
        ("0xFFFFFFFF", "-1"),
        ("-7 / 2", "-3"),
        ("-7 % 2", "-1"),
        ("7 % -2", "1"),
        ("-8 >> 1", "-4"),
        ("3 << 31", "-2147483648"),
        ("1 | 2 ^ 7 & ~1 << 1 + 0", "7"),
        ("false ? 1 : true ? 2 : 1 / 0", "2"),
        ("true || 1 / 0 == 0 && false", "true"),
    ] {
        fragment(&format!("({expression})"), &[]).exits(0).prints(&format!("{value}\n"));
    }
    for undefined in ["1 / 0", "1 % 0", "0x80000000 / -1", "0x80000000 % -1", "1 << 32", "1 >> -1", "1 / 0; 1"] {
        fragment(undefined, &[]).exits(1).says(&["exception(arith)"]);
    }
}

const HEAP: &str = "struct s { int f; int[] A; }; struct e {}; int set(int* p) { *p = 10; return 1; }
    int[] A = alloc_array(int, 1); struct s* s = NULL; int* p = NULL; int* q = alloc(int);";

#[test]
fn an_assignment_checks_its_destination_in_the_order_of_the_course() {
    for (statement, exception) in [
        ("A[-1] = 1 / 0;", "mem"),
        ("A[1] += 1 / 0;", "mem"),
        ("s->f = 1 / 0;", "mem"),
        ("(*s).f += 1 / 0;", "mem"),
        ("*p = 1 / 0;", "arith"),
        ("*p += 1 / 0;", "arith"),
        ("*p /= 0;", "mem"),
        ("*q /= 0;", "arith"),
        ("*p;", "mem"),
        ("alloc(struct s)->A[1 / 0];", "arith"),
        ("alloc(struct s)->A[0];", "mem"),
    ] {
        fragment(&format!("{HEAP} {statement}"), &[]).exits(1).says(&[&format!("exception({exception})")]);
    }
    fragment(&format!("{HEAP} *q += set(q); return *q;"), &[]).prints("11\n");
    let once = "int next(int* p) { (*p)++; return 0; }";
    fragment(&format!("{once} {HEAP} A[next(q)] += 5; return A[0] + *q;"), &[]).prints("6\n");
}

#[test]
fn every_allocation_is_distinct() {
    for (expression, value) in [
        ("alloc(struct e) == alloc(struct e)", "false"),
        ("alloc_array(int, 0) == alloc_array(int, 0)", "false"),
        ("alloc_array(int, 0) == *alloc(int[])", "false"),
        ("*alloc(int[]) == *alloc(int[])", "true"),
    ] {
        fragment(&format!("{HEAP} {expression}"), &[]).exits(0).prints(&format!("{value}\n"));
    }
}

#[test]
fn unchecked_programs_get_stuck_with_the_reason() {
    for (text, reason) in [
        ("1 + true", "rule binop needs two integers for `+`, but here they are 1 and true"),
        ("int x; return x + 1;", "has not been assigned"),
        ("1 && true", "needs true or false, but here the value is 1"),
        ("int f() {} f()", "`f` has ended without returning"),
        ("int f(int a) { return a; } f(1, 2)", "needs 1 argument for `f`, but the call has 2"),
        ("int* p = alloc(bool); *p", "of type `bool*`"),
        ("int[] A = alloc(int); A[0]", "needs a value of type `int[]`"),
        ("int* p = alloc(int); *p = true;", "needs a value of type `int`"),
        ("#use <conio>\nprint(1);", "to have their declared types"),
    ] {
        fragment(text, &[]).exits(3);
        fragment(text, &["--unchecked"]).exits(4).says(&[reason]);
    }
}

#[test]
fn deep_recursion_ends_or_meets_the_limit() {
    let down = "int down(int n) { return n == 0 ? 0 : 1 + down(n - 1); }";
    fragment(&format!("{down} down(500000)"), &[]).exits(0).prints("500000\n");
    fragment(&format!("{down} down(9)"), &["--max-depth", "10"]).exits(0);
    fragment(&format!("{down} down(10)"), &["--max-depth", "10"]).exits(5);
    fragment(&format!("{down} down(-1)"), &[]).exits(5).says(&["--max-depth", "that call 999,999 more times"]);
}

#[test]
fn memory_is_bounded() {
    for text in [
        "alloc_array(int, 2147483647)",
        "struct s { struct s* next; }; struct s* all = NULL;
        while (true) { struct s* s = alloc(struct s); s->next = all; all = s; }",
        "int f(int n) { return f(n) + 1; } f(0)",
        "#use <string>\nstring s = \"ab\"; while (true) s = string_join(s, s);",
    ] {
        fragment(text, &["--max-memory", "1M"]).exits(5).says(&["--max-memory"]);
    }
    fragment("alloc_array(int, 1000000)[999999]", &["--max-memory", "5M"]).exits(0);
}

#[test]
fn garbage_is_collected_and_what_is_reachable_stays() {
    let text = r#"#use <string>
        struct inner { string name; int* p; };
        struct node { int n; struct inner inner; struct node* next; };
        int* boxed(int n) { alloc_array(int, 3000); int* p = alloc(int); *p = n; return p; }
        struct node[] table = alloc_array(struct node, 200000);
        struct node* list = NULL;
        string all = "";
        for (int i = 0; i < 2000; i++) {
            struct node* node = alloc(struct node);
            node->inner.p = boxed(i);
            node->inner.name = string_sub(string_join("abc", string_fromint(i)), 2, 4);
            node->next = list;
            if (i % 10 == 0) list = node;
            table[i % 5 * 40959].inner.p = boxed(*boxed(i) + 1);
            all = string_join(all, "xy");
        }
        int sum = string_length(all) + *table[4 * 40959].inner.p;
        for (struct node* p = list; p != NULL; p = p->next) sum += *p->inner.p;
        string_join(list->inner.name, string_fromint(sum))"#;
    for engine in ["rules", "native"] {
        // 4,000 characters, 1,999 + 1, and 0 + 10 + … + 1,990.
        fragment(text, &["--max-memory", "1M", "--engine", engine]).exits(0).prints("\"c1205000\"\n");
    }
    let strings = "#use <string>\nfor (int i = 0; i < 100000; i++) string_join(\"garbage \", string_fromint(i)); 0";
    fragment(strings, &["--max-memory", "100K"]).exits(0);
    let images =
        "#use <img>\nalloc(int); image_t kept = image_create(3, 2); int[] pixels = image_data(kept); pixels[5] = 7;
        pixels = alloc_array(int, 0); for (int i = 0; i < 300; i++) image_create(30, 30); image_data(kept)[5]";
    fragment(images, &["--max-memory", "200K"]).exits(0).prints("7\n");
    let doubles = "dub x = NULL; for (int i = 0; i < 20000; i++) x = dadd(x, itod(1)); dtoi(x)";
    fragment(doubles, &["-l15411", "--max-memory", "100K"]).exits(0).prints("20000\n");
}

#[test]
fn a_collection_finds_the_pointers_in_deep_and_wide_structs() {
    // 2¹⁸ pointers, each inside 50,000 structs: far too many fields to visit one by one.
    let mut text = "struct d0 { int* p; };".to_owned();
    text.extend((1..=50_000).map(|n| format!("struct d{n} {{ struct d{} d; }};\n", n - 1)));
    text += "struct w0 { int before; struct d50000 d; }; struct one { int before; struct w0 w; };";
    text.extend((1..=18).map(|n| format!("struct w{n} {{ struct w{0} l; int between; struct w{0} r; }};", n - 1)));
    text += "struct all { int before; struct one one; struct w18 w; };";
    let inner = ".d".repeat(50_001) + ".p";
    let (near, far) = (format!("all->one.w{inner}"), format!("all->w{}{inner}", ".r.l".repeat(9)));
    text += &format!(
        "int main() {{ alloc(int); struct all* all = alloc(struct all);
           {near} = alloc(int); *{near} = 30; {far} = alloc(int); *{far} = 4;
           for (int i = 0; i < 5000; i++) alloc_array(int, 999);
           return *{near} + *{far}; }}"
    );
    Folder::with(&[("a.c0", &text)]).semrun(&["a.c0"]).exits(0).prints("34\n");
}

#[test]
fn a_block_keeps_its_name_through_collections() {
    let text = "int* a = alloc(int); int* b; for (int i = 0; i < 5000; i++) { alloc_array(int, 999); if (i == 7) b = alloc(int); }
        int* c = alloc(int);";
    let last = fragment(text, &["--last", "1", "--full"]);
    last.exits(0).shows(&["[@1 ↦ 0, …, @10 ↦ 0, …", "[a ↦ @1, b ↦ @10, i ↦ 5000, c ↦ @5003]"]);
}

#[test]
fn memory_that_is_never_written_is_not_charged() {
    let kept = "int[][] A = alloc_array(int[], 2000);
        for (int i = 0; i < 2000; i++) { A[i] = alloc_array(int, 100000); A[i][i * 50] = i; }
        A[1999][99950] + A[1999][0] + A[7][350]";
    fragment(kept, &["--max-memory", "12M"]).exits(0).prints("2006\n");
    fragment("alloc_array(int, 1 << 30)[-1]", &["--max-memory", "5M"]).exits(1).says(&["exception(mem)"]);
    let written = "int[] A = alloc_array(int, 1 << 28); for (int i = 0; true; i += 1024) A[i] = 1;";
    fragment(written, &["--max-memory", "5M"]).exits(5).says(&["--max-memory"]);
}

#[test]
fn a_state_shows_all_that_decides_its_next_step() {
    let minus = states(&fragment("-3", &["--trace"]));
    assert_eq!(minus, ["· ⊢ -(3) ▷ ·", "· ⊢ 3 ▷ -_", "· ⊢ -3 ▷ ·"]);
    fragment("ddiv(itod(5), itod(2))", &["-l15411", "--full"]).shows(&["[@1 ↦ 5.0, @2 ↦ 2.0, @3 ↦ 2.5]"]);
    let reading = "#use <file>\nfile_readline(file_read(\"lines\"))";
    let folder = Folder::with(&[("lines", "ab\ncd\n")]);
    folder.semrun(&["--lang", "c0", "--full", "-e", reading]).shows(&["at byte 0 of 6", "at byte 3 of 6"]);
}

#[test]
fn long_and_deep_programs_load_run_and_print() {
    let main = |body: String| format!("int main() {{ int x = 0; {body} return x; }}");
    let nest = |open: &str, inside: &str, close: &str, depth| [open.repeat(depth), inside.into(), close.repeat(depth)];
    run("a.l2", &main("x++;\n".repeat(200_000)), &[]).exits(0).prints("200000\n");
    for (body, value) in [
        (format!("x = {};", nest("(1 + ", "0", ")", 100_000).concat()), "100000"),
        (nest("if (x == 0) {", "x = 7;", "}", 100_000).concat(), "7"),
    ] {
        run("a.l2", &main(body.clone()), &[]).exits(0).prints(&format!("{value}\n"));
        run("a.l2", &main(body), &["--full", "--max-steps", "1"]).exits(5).says(&["--max-steps"]);
    }
    let returns = "if (x == 1) return 1;".repeat(2000);
    let ensured = format!("int f(int x) /*@ensures {}x != 1; @*/ {{ {returns} return 2; }}", "x + ".repeat(2000));
    run("a.c0", &(ensured + &main("f(0);".into())), &["-d"]).exits(0).prints("0\n");
    let too_deep = main(nest("{", "", "}", 1_001_000).concat());
    run("a.l2", &too_deep, &[]).exits(5).says(&["1,000,000 levels"]);
    let parentheses = nest("(", "1 / 0", ")", 330_000).concat();
    run("a.l1", &main(format!("x = {parentheses};")), &[]).exits(1).says(&["exception(arith)"]);
}

#[test]
fn a_run_at_full_speed_passes_through_the_states_of_its_trace() {
    let text = "int f(int n) { return n > 0 && (n < 3 || false) ? 1 : 2; }
        int s = 0; for (int i = 0; i < 2; i++) { if (f(i) == 1) s += 1; else s -= 2; } assert(s > 0);";
    let trace = fragment(text, &["--format", "json"]).json_lines();
    assert_eq!(trace[trace.len() - 2]["rule"], "assert-false");
    for step in 1..trace.len() - 1 {
        let from = fragment(text, &["--format", "json", "--from", &step.to_string()]).json_lines();
        assert_eq!(from[1..], trace[step..]);
    }
}

#[test]
fn a_line_of_a_trace_is_short_however_large_the_state() {
    let trace = semrun(&["-d", "--trace", "examples/c0/binary-search.c0"]);
    let longest = trace.exits(0).stdout.lines().map(|line| line.chars().count()).max().unwrap();
    assert!(longest < 240, "{longest}");
}

#[test]
fn a_json_trace_has_the_parts_of_the_state() {
    let lines = fragment("int* p = alloc(int); *p = 3;", &["--format", "json"]).json_lines();
    let store = lines.iter().find(|line| line["rule"] == "store").unwrap();
    assert_eq!((&store["line"], &store["column"]), (&1.into(), &22.into()));
    assert_eq!(store["state"]["heap"]["@1"], "3");
    assert_eq!(store["state"]["environment"]["p"], "@1");
    assert_eq!(store["state"]["statement"], "nop");
}

#[test]
fn a_file_gives_the_same_result_however_it_was_saved() {
    let clean = "#use <conio>\n// café\nint main()\n//@requires true;\n{\n\tprintln(\"a\");\n\treturn 1 / 0;\n}";
    let windows = clean.replace('\n', "\r\n");
    let folder = Folder::with(&[]);
    for bytes in [
        format!("\u{FEFF}{clean}").into_bytes(),
        format!("\u{FEFF}{windows}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        clean.replace('\n', "\r").into_bytes(),
        windows.chars().map(|c| c as u8).collect(),
    ] {
        folder.write("é a.C0", bytes);
        folder.semrun(&["-d", "é a.C0"]).exits(1).prints("a\n").says(&["é a.C0:7:9"]);
    }
}
