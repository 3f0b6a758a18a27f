//! Spark's states as people type them: `--state`, `verify` and the debugger's `why`.

use crate::support::{Folder, Ran, semrun};

fn from(state: &str) -> Ran {
    semrun(&["--lang", "spark", "--state", state])
}

fn verify(program: &str, answer: &str) -> Ran {
    let folder = Folder::with(&[("a.spark", program), ("answer.txt", answer)]);
    folder.semrun(&["verify", "--partial", "answer.txt", "a.spark"])
}

#[test]
fn a_run_starts_from_a_typed_state() {
    for (state, value) in [
        ("⟨{x ↦ ℓ1}, {ℓ1 ↦ 2}, {ℓ1 ↦ var}, x = x * x; x⟩", "4"),
        ("<[x |-> l7], [l7 |-> 2], [l7 |-> var], x < 3>", "true"),
        (r"\langle \{n \mapsto 3\}, \sigma, \mu, n + 1 \rangle", "4"),
        ("1 + 2", "3"),
        ("<1 + 2>", "3"),
        ("let l1: Int = 1\nfn call(n) do n end\nif false do end else if true do l1 += 2 end\ncall(l1)", "3"),
        ("<print>(-1)", "-1"),
        ("fn f(a: Fn<Int, List<Int>>)[] -> Int do 0b11; end /* c */\nlet x = 1 // c\n[f(x), -x];;\nf(x) * 1E1", "30.0"),
        ("if false do else print(2); end; try do end catch _ do end; match 1 case if true do end end", "2"),
        ("⟨ρc[p ↦ ℓa, xs ↦ @xs], {ℓa ↦ len, @xs ↦ [print, 0..<2],}, {ℓa ↦ var}, p(xs)⟩", "2"),
        ("⟨{xs ↦ @1}, {@1 ↦ [1, @1]}, {}, len(xs[1])⟩", "2"),
        ("⟨{x ↦ 2}, {}, {}, {x}{x ↦ 5} + x⟩", "7"),
        ("⟨{n ↦ 1}, {}, {}, call({y ↦ 10}, return n; 0) + y⟩", "11"),
        ("⟨{f ↦ <fn(n) do n + k end, {k ↦ 4}>}, {}, {}, f(1)⟩", "5"),
        ("⟨{}, {}, {}, ({break}{}; while true do print(1) end); 6⟩", "6"),
        ("⟨{}, {}, {}, try error(1) else 8⟩", "8"),
    ] {
        from(state).exits(0).prints(&format!("{value}\n"));
    }
    from("error({}, {}, {}, 3)").exits(1).says(&["uncaught throw: 3"]);
}

#[test]
fn a_file_gives_a_typed_state_its_functions() {
    let folder = Folder::with(&[("a.spark", "fn double(n) do 2 * n end\nprint(0)")]);
    folder.semrun(&["a.spark", "--state", "⟨{x ↦ ℓ1}, {ℓ1 ↦ 4}, {ℓ1 ↦ var}, double(x)⟩"]).exits(0).prints("8\n");
}

#[test]
fn an_ill_formed_state_is_rejected_and_one_that_no_rule_fits_is_stuck() {
    for (state, message) in [
        ("⟨{x ↦ ℓ1}, {}, {}, x⟩", "ℓ1 is not in σ"),
        ("⟨{x ↦ ℓ1}, {ℓ1 ↦ 1}, {}, x⟩", "whether ℓ1 is var or const"),
        ("⟨{x ↦ 1, x ↦ 2}, {}, {}, x⟩", "ρ has `x` twice"),
        ("⟨{}, {}, {}, 1 + ...⟩", "needs to know what stands here"),
        ("⟨{}, {}, {}, x + call({}, 1)⟩", "cannot be running"),
        ("⟨{}, {}, {}, <fn f>(1)⟩", "needs the whole closure"),
        ("⟨{}, {}, {}, return 1⟩", "outside any function"),
        ("⟨{x 1}, {}, {}, x⟩", "unexpected `1`"),
        ("⟨{}, {}, {}, 1 +⟩", "unexpected `⟩`"),
    ] {
        from(state).exits(3).says(&[message]);
    }
    from("⟨{x ↦ ℓ1}, {ℓ1 ↦ 1}, {ℓ1 ↦ const}, x = 2⟩").exits(4).says(&["μ(ℓ) = var"]);
    from("1 + {skip}{}").exits(4).says(&["this is a statement"]);
}

#[test]
fn a_right_state_passes_however_it_is_spelled() {
    let program = "let x = 2; if x > 0 do x = -1 end; x";
    for answer in [
        "-> ⟨{x ↦ ℓ1}, {ℓ1 ↦ 2}, {ℓ1 ↦ var}, if x > 0 do x = -(1) else skip end; x⟩",
        "-> <[x |-> l9], [l9 |-> 2], [l9 |-> var], if (x > 0) do x = -1 end; x>",
        "-> ⟨ρ[x ↦ ℓ], σ[ℓ ↦ 2], μ[ℓ ↦ var], ...⟩",
        "-> if x > 0 do ... end; ...",
        "->* {x = -(1)}ρ; x",
        "->* ⟨{x ↦ ℓ1}, ..., ..., x = -(1); x⟩",
        "->* ⟨ρ, {ℓ1 ↦ -1}, μ, -1⟩",
    ] {
        verify(program, answer).exits(0);
    }
    verify("let l1 = [1]; l1[0]", "->* ⟨{l1 ↦ ℓ1}, {@7 ↦ [1], ℓ1 ↦ @7}, μ, l1[0]⟩").exits(0);
    verify("while false do skip end", "while false do skip end\n-> [ST-IfFalse] skip").exits(0);
    verify("let y = 1; fn f(n) do n end; f(2)", "->* ⟨{y ↦ ℓ1, f ↦ ℓ2, n ↦ 2}, σ, μ, call(ρ, n)⟩").exits(0);
    verify("for i in [5] do i end", "->* ⟨{it ↦ ℓ1, i ↦ ℓ2}, {ℓ2 ↦ 5, ...}, μ, do i; while ... do ... end end⟩")
        .exits(0);
}

#[test]
fn a_wrong_state_is_told_which_part_differs() {
    let program = "let x = 2; if true do let x = 3; x end";
    for (answer, part) in [
        ("-> ⟨{}, {ℓ1 ↦ 2}, {ℓ1 ↦ var}, ...⟩", "the environment ρ"),
        ("-> ⟨{x ↦ ℓ1}, {ℓ1 ↦ 3}, {ℓ1 ↦ var}, ...⟩", "the storage σ"),
        ("-> ⟨{x ↦ ℓ1}, {ℓ1 ↦ 2}, {ℓ1 ↦ const}, ...⟩", "the reassignability table μ"),
        ("-> if false do ... end", "the term S"),
        ("-> [ST-Let]\n-> {let x = 3; x}{}", "the term S"),
    ] {
        verify(program, answer).exits(1).says(&[part]);
    }
}

#[test]
fn a_wrong_rule_is_told_which_premise_fails() {
    for (program, rule, why) in [
        ("if true do end", "ST-IfFalse", "to be `if false do S₁ else S₂ end`"),
        ("match 2 case 1 => 0 end", "E-MatchCase", "`v matches p`, but here v is `2` and p is `1`"),
        (
            "try do throw 1 end catch Bool do end",
            "ST-TryCatchThrow",
            "`typeof(v) = T`, but here v is `1` and T is `Bool`",
        ),
        ("let x = 1 + 2", "ST-Let", "`let x = v; S`"),
    ] {
        verify(program, &format!("-> [{rule}]")).exits(1).says(&[why]);
    }
}

/// Its blanks are doubled, since a line that is just as a trace prints it is not read at all.
#[test]
fn a_printed_state_reads_back_and_goes_on_alike() {
    let program =
        "let k = 1; fn f(n)[k] do g(n) end; fn g(n) do match n as m case if (fn() do m > 0 end)() => -m end end
        for i in 1 ... 2 do try do k += f(i); continue end catch _ do end end; [k, \"é\", 0.5][0]";
    let trace = semrun(&["--lang", "spark", "--trace", "--full", "-e", program]);
    let text = format!("{}{}", trace.stdout, trace.stderr);
    let states: Vec<_> = text.lines().filter_map(|line| Some(line[line.find('⟨')?..].replace(", ", ",  "))).collect();
    assert!(states.len() > 50);
    verify(program, &states.iter().step_by(3).cloned().collect::<Vec<_>>().join("\n->* ")).exits(0);
    for state in states.iter().step_by(7) {
        from(state).exits(0).prints("-2\n");
    }
}
