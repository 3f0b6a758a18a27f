//! `advance(n)` must leave the state that n steps do.

use std::collections::BTreeMap;
use std::path::Path;

use super::cache::STEPS_PER_INSTRUCTION;
use crate::lang::c0::options::{Engine, Options};
use crate::lang::c0::rules::RULES;
use crate::lang::c0::state::State;
use crate::lang::c0::{Loaded, load};
use crate::machine::{self, Counting, Counts, Halt, Limits, Profile, Request};
use crate::source::Sources;
use crate::tools::r#gen::c0::{L2, L3, L4};
use crate::tools::r#gen::{Generator, Parameters, Random};

/// Longer runs are compared only this far.
const MAX_STEPS: u64 = 3_000_000;

fn loaded(name: &str, text: &str) -> Option<Loaded> {
    loaded_for(Engine::Native, name, text)
}

fn loaded_for(engine: Engine, name: &str, text: &str) -> Option<Loaded> {
    let mut sources = Sources::default();
    sources.add_text(name, text);
    let options = machine::Options::default().with(Options { engine, runs_contracts: true, ..Options::default() });
    load(&mut sources, &Request { named: None, is_fragment: false, is_check: false, options: &options }).ok()
}

/// Ends units at a smaller size, so that a small program is compiled in parts.
fn in_parts(loaded: Loaded, full_size: usize) -> Loaded {
    loaded.native.as_ref().unwrap().borrow_mut().caches.iter_mut().for_each(|cache| cache.full_size = full_size);
    loaded
}

/// All of a state but its heap.
fn described(state: &State<'_>) -> String {
    let State { control, variables, eta, k, stack, memory, next_collection, collections, .. } = state;
    let span = state.span();
    format!("{control:?} {span:?} {variables:?} {eta} {k:?} {stack:?} {memory:?} {next_collection} {collections}")
}

/// How a run ended, and how often native code took the steps of each rule.
struct Compared {
    halt: Option<Halt>,
    collections: u64,
    native_steps: Vec<u64>,
}

/// Compares the engines with and without counting.
fn compare(name: &str, loaded: &Loaded, limits: Limits, max_stride: usize) -> Compared {
    compare_counting(name, loaded, limits, max_stride, Counting::Profile);
    compare_counting(name, loaded, limits, max_stride, Counting::Nothing)
}

/// All that has been counted, in an order of its own.
fn counted(counts: &Counts) -> impl PartialEq + std::fmt::Debug {
    let Profile { steps, calls, .. } = counts.profile.as_ref().unwrap();
    let name = |routine: usize| (calls.routines[routine].function.clone(), calls.routines[routine].contract);
    let stacks = calls.stacks.iter().enumerate().filter(|(_, stack)| stack.steps > 0);
    let stacks = stacks.map(|(index, stack)| (Vec::from_iter(calls.routines_of(index).map(name)), stack.steps));
    let called = calls.routines.iter().filter(|it| it.calls > 0).map(|it| (it.function.clone(), it.calls));
    let steps = steps.iter().map(|(&(site, rule), &count)| ((site.term, rule), count));
    (counts.rules.clone(), BTreeMap::from_iter(steps), BTreeMap::from_iter(stacks), BTreeMap::from_iter(called))
}

/// Runs a program with both engines, and compares them after random numbers of steps, up to `max_stride`.
fn compare_counting(name: &str, loaded: &Loaded, limits: Limits, max_stride: usize, counting: Counting) -> Compared {
    let [mut fast_counts, mut slow_counts] = [counting; 2].map(|counting| Counts::new(RULES, counting));
    let mut step = |slow: &mut State<'_>, output: &mut Vec<u8>| match &mut slow_counts {
        Some(counts) => super::run_counting(slow, &mut 1, output, counts, |_| true).map(Option::unwrap),
        None => slow.step_once(output),
    };
    let mut native = loaded.native.as_ref().unwrap().borrow_mut();
    let mut random = Random::new(name.len() as u64);
    let mut fast = State::new(&loaded.program, &loaded.host, &limits);
    let mut slow = fast.clone();
    let mut fast_output = Vec::new();
    let mut slow_output = Vec::new();
    let mut native_steps = vec![0; RULES.len()];
    let mut steps = 0;
    let mut halt = None;
    while steps < MAX_STEPS && halt.is_none() {
        let stride = if random.percent(50) { max_stride } else { 600 };
        let fuel = random.within(1..=stride) as u64;
        native.stretches.clear();
        let (taken, result) = native.advance(&mut fast, fuel, &mut fast_output, fast_counts.as_mut());
        let mut stretches = native.stretches.iter().peekable();
        for fuel in (fuel - taken..fuel).rev() {
            let mut stepped = step(&mut slow, &mut slow_output);
            while stepped == Err(Halt::CheckClock) {
                stepped = step(&mut slow, &mut slow_output);
            }
            while stretches.next_if(|stretch| stretch.start > fuel).is_some() {}
            let is_native = stretches.peek().is_some_and(|stretch| stretch.contains(&fuel));
            native_steps[stepped.unwrap() as usize] += u64::from(is_native);
        }
        steps += taken;
        halt = result.err().filter(|&halt| halt != Halt::CheckClock);
        // A step that only collects or looks at the clock is no step, so the engines may stop on either side of it.
        if result == Err(Halt::CheckClock) {
            continue;
        }
        if let Some(halt) = halt {
            let ending =
                std::iter::repeat_with(|| step(&mut slow, &mut slow_output)).find(|&it| it != Err(Halt::CheckClock));
            assert_eq!(ending, Some(Err(halt)), "{name} after {steps} steps");
        }
        assert_eq!(described(&fast), described(&slow), "{name} after {steps} steps");
        assert!(fast.heap.cells == slow.heap.cells, "the heaps of {name} differ after {steps} steps");
        assert_eq!((fast.heap.count(), &fast_output), (slow.heap.count(), &slow_output), "{name}");
    }
    if let (Some(fast_counts), Some(slow_counts)) = (&mut fast_counts, &mut slow_counts) {
        fast.follow_calls(&mut fast_counts.profile.as_mut().unwrap().calls);
        slow.follow_calls(&mut slow_counts.profile.as_mut().unwrap().calls);
        assert_eq!(counted(fast_counts), counted(slow_counts), "{name}");
    }
    Compared { halt, collections: fast.collections, native_steps }
}

fn compare_text(text: &str, limits: Limits) -> Compared {
    let compared = compare(text, &loaded("a.c1", text).expect(text), limits, 200_000);
    assert!(compared.native_steps.iter().sum::<u64>() > 0, "{text}");
    compared
}

/// `SEMRUN_PROGRAMS` says how many programs to try.
#[test]
fn generated_programs_pass_through_the_same_states() {
    let count = std::env::var("SEMRUN_PROGRAMS").map_or(24, |count| count.parse().unwrap());
    let generators: [&dyn Generator; 4] = [&L2, &L3, &L4, &L4];
    let mut native_steps = 0;
    for (seed, generator) in (0..count).zip(generators.into_iter().cycle()) {
        let parameters = Parameters::usual(generator, seed);
        let mut loaded = loaded(&format!("a.{}", generator.name()), &parameters.program().text).unwrap();
        if seed % 3 == 0 {
            loaded = in_parts(loaded, Random::new(seed).within(20..=400));
        }
        for max_stride in [600, 100_000] {
            let compared = compare(&parameters.to_string(), &loaded, Limits::default(), max_stride);
            native_steps += compared.native_steps.iter().sum::<u64>();
        }
    }
    assert!(native_steps > 100 * count, "{native_steps}");
}

#[test]
fn the_examples_pass_through_the_same_states() {
    let mut count = 0;
    for entry in Path::new(env!("CARGO_MANIFEST_DIR")).join("examples/c0").read_dir().unwrap() {
        let path = entry.unwrap().path();
        let name = path.file_name().unwrap().to_str().unwrap();
        let is_program =
            ["c0", "c1", "l1", "l2", "l3", "l4"].iter().any(|it| path.extension().is_some_and(|ext| ext == *it));
        if is_program && let Some(loaded) = loaded(name, &std::fs::read_to_string(&path).unwrap()) {
            compare(name, &loaded, Limits::default(), 20_000);
            count += 1;
        }
    }
    assert!(count >= 20, "{count}");
}

const EVERY_RULE: &str = r#"#use <conio>
    #use <string>
    struct inner { int n; char c; };
    struct outer { bool flag; struct inner inner; string name; };
    typedef int binary(int a, int b);
    typedef int nullary();
    int add(int a, int b) { return a + b; }
    int seven() { return 7; }
    void nothing() {}
    int first(int[] A) /*@requires \length(A) > 0; @*/ /*@ensures \result == A[0]; @*/ { return A[0]; }
    int untagged(void* v) /*@requires \hastag(int*, v) && !\hastag(bool*, v); @*/ { return *(int*)v; }
    int main() {
        int[] A = alloc_array(int, 3);
        binary* f = &add;
        nullary* g = &seven;
        for (int i = 0; i < 150; i++) {
            bool odd = i % 2 == 1 && i > 0 || false;
            int* p = alloc(int);
            struct outer* s = alloc(struct outer);
            struct outer[] S = alloc_array(struct outer, 2);
            *p = odd ? -i : ~i;
            *p += add(seven(), *p) / (i + 1) << (i & 3);
            s->inner.n = (*f)(untagged((void*)p), (*g)());
            S[i & 1].inner.n ^= add(s->inner.n, first(A));
            A[i % 3] -= S[1].inner.n;
            s->name = string_fromint(i);
            assert(odd || !odd);
            if (odd && i < 9 || !(i < 148)) print(s->name); else nothing();
            for (int j = 0; true; j++) {
                if (j == 0) { continue; }
                if (j == 2) { break; }
                odd = !odd;
            }
            while (odd) { if (i < 0) break; odd = false; }
        }
        return A[0];
    }"#;

/// So a rule that is changed in the stepper alone makes the engines differ here.
#[test]
fn native_code_takes_every_rule_that_does_not_end_the_run() {
    let compared = compare("every rule", &loaded("a.c1", EVERY_RULE).unwrap(), Limits::default(), 1500);
    assert_eq!(compared.halt, Some(Halt::Final));
    for (rule, steps) in RULES.iter().zip(compared.native_steps) {
        let ends_the_run = ["→ exception(", "→ value("].iter().any(|end| rule.form.conclusion.contains(end));
        assert!(steps > 0 || ends_the_run || rule.name == "error-eval", "{}", rule.name);
    }
}

#[test]
fn a_premise_that_fails_late_is_left_to_the_stepper() {
    for statement in [
        "x = id(1) / n;",
        "x = (0x80000000 + n) % (n - 1);",
        "x = id(x) << (n - 1);",
        "x = A[n - 1];",
        "x = large[n - 1];",
        "large[100000 - n] = id(2);",
        "A[0] /= id(n);",
        "if (n == 0) p = NULL; *p = id(3);",
        "x = (n > 0 ? s : NULL)->f;",
        "alloc_array(int, n - 1);",
        "assert(id(n) > 0);",
        "//@assert n > 0;\n",
        "if (n == 0) error(\"no\");",
        "string_charat(\"a\", n == 0 ? 1 : 0);",
        "x = *(int*)(n > 0 ? (void*)p : (void*)s);",
        "F* f = NULL; if (n > 0) f = &id; (*f)(id(1));",
    ] {
        let text = format!(
            "#use <string>\nstruct s {{ int f; }}; typedef int F(int x); int id(int x) {{ return x; }}
            int main() {{
                int x = 1; int* p = alloc(int); struct s* s = alloc(struct s);
                int[] A = alloc_array(int, 40); int[] large = alloc_array(int, 100000);
                for (int n = 30; true; n--) {{ {statement} }}
                return 0;
            }}"
        );
        assert_eq!(compare_text(&text, Limits::default()).halt, Some(Halt::Final), "{statement}");
    }
}

#[test]
fn inlined_calls_pass_through_the_same_states() {
    let text = "int never(int n) { while (true) { assert(n < 0); } return 0; }
        int odd(int n); int even(int n) /*@requires n >= 0; @*/ { return n == 0 ? 1 : odd(n - 1); }
        int odd(int n) { if (n == 0) return 0; { bool x = true; } { int x = even(n - 1); return x; } }
        int sum(int[] A, int n) { int s = 0; for (int i = 0; i < n; i++) { s += A[i] + sum(A, i / 2); } return s; }
        int main() {
            int[] A = alloc_array(int, 9);
            for (int i = 0; true; i++) { A[odd(i)] += sum(A, i % 9) + even(i); if (i == 90) A[0] = 1 + never(i); }
            return 0;
        }";
    for max_depth in [2, 5, 60, 1000] {
        let halt = compare(text, &loaded("a.c0", text).unwrap(), Limits { max_depth, ..Limits::default() }, 3000).halt;
        assert_eq!(halt, Some(if max_depth < 1000 { Halt::TooDeep } else { Halt::Final }));
    }
}

#[test]
fn floating_point_passes_through_the_same_states() {
    let text = "int main() {
            dub x = itod(0); dub third = ddiv(itod(1), itod(3)); fpt y = itof(1); int n = 0;
            for (int i = 0; i < 30000; i++) {
                x = dadd(dmul(x, third), itod(i < 20000 ? i : i % 7));
                y = fsub(fmul(fdiv(y, itof(i % 5)), itof(2)), fadd(y, y));
                if (dless(dsub(x, x), ddiv(itod(i % 2), itod(0))) && x != third || fless(y, itof(0))) n++;
                if (i % 4 == 0) y = itof(i);
            }
            return n;
        }";
    let compared = compare("floats", &loaded("a.l4", text).unwrap(), Limits::default(), 200_000);
    assert!(compared.collections >= 1 && compared.native_steps.iter().sum::<u64>() > 1_000_000);
}

#[test]
fn what_is_computed_before_a_loop_fails_where_the_stepper_does() {
    let text = "int f(int a, int b, int rounds) {
            int sum = 0;
            for (int i = 0; i < rounds; i++) { if (i > 8) sum += (a * 3 << b + 2) / b % (a / 4 + 1); sum -= a * a; }
            return sum;
        }
        int main() { int sum = f(1, 0, 5); for (int b = 29; true; b--) sum += f(b, b, 20); return sum; }";
    assert_eq!(compare_text(text, Limits::default()).halt, Some(Halt::Final));
}

#[test]
fn a_long_chain_of_fields_is_compiled() {
    let structs: String = (1..700).map(|n| format!("struct s{n} {{ struct s{} f; }};", n - 1)).collect();
    let place = format!("p->f{}", ".f".repeat(699));
    let main =
        format!("int main() {{ struct s699* p = alloc(struct s699); while ({place} < 99) {place}++; return 0; }}");
    let compared = compare_text(&format!("struct s0 {{ int f; }}; {structs} {main}"), Limits::default());
    assert!(compared.native_steps.iter().sum::<u64>() > 100_000);
}

#[test]
fn limits_are_met_at_the_same_step() {
    let down =
        "int down(int n) { int[] A = alloc_array(int, 2); return 1 + down(n + 1); } int main() { return down(0); }";
    let list = "struct s { struct s* next; }; int main() { struct s* all = NULL;
        while (true) { struct s* s = alloc(struct s); alloc_array(int, 99); s->next = all; all = s; } return 0; }";
    let shallow = Limits { max_depth: 30_000, ..Limits::default() };
    let small = Limits { max_memory: 1 << 20, ..Limits::default() };
    assert_eq!(compare_text(down, shallow).halt, Some(Halt::TooDeep));
    assert_eq!(compare_text(down, small).halt, Some(Halt::OutOfMemory));
    assert_eq!(compare_text(list, Limits { max_memory: 100_000, ..small }).halt, Some(Halt::OutOfMemory));
}

#[test]
fn collections_and_pages_come_at_the_same_steps() {
    let text = "#use <string>
        struct s { int n; string name; int[] A; };
        int[] fresh(int n) { int[] A = alloc_array(int, n); A[n - 1] = n; return A; }
        int main() {
            struct s[] S = alloc_array(struct s, 40000);
            int sum = 0;
            for (int i = 0; i < 3000; i++) {
                S[i * 13].A = fresh(1 + i % 7 * 1000);
                S[i * 13].name = string_fromint(i);
                sum += S[i / 2 * 13].A[0] + S[39999 - i].n + string_length(S[i / 3 * 13].name) + fresh(900)[899];
            }
            return sum;
        }";
    let compared = compare_text(text, Limits::default());
    assert_eq!(compared.halt, Some(Halt::Final));
    assert!(compared.collections >= 3);
}

#[test]
fn long_expressions_and_statements_look_at_their_fuel() {
    let left = format!("x{}", " + id(x) * 3 - x".repeat(60));
    let right = format!("{}x{}", "(x - ".repeat(300), ")".repeat(300));
    let tests = "x != 5 && ".repeat(40);
    let text = format!(
        "int id(int x) {{ return x; }} int main() {{ int x = 1;
        for (int i = 0; i < 20; i++) {{ x = {left}; x = {right}; if ({tests} true) {{ {} }} }} return x; }}",
        "x++;".repeat(200)
    );
    let compared = compare("long", &loaded("a.c0", &text).unwrap(), Limits::default(), 9000);
    assert!(compared.native_steps.iter().sum::<u64>() > 10_000);
}

#[test]
fn parts_of_any_size_pass_through_the_same_states() {
    for full_size in [1, 40, 250] {
        let compared =
            compare("parts", &in_parts(loaded("a.c1", EVERY_RULE).unwrap(), full_size), Limits::default(), 9000);
        assert_eq!(compared.halt, Some(Halt::Final));
        assert!(compared.native_steps.iter().sum::<u64>() > 10_000, "{full_size}");
    }
}

#[test]
fn long_chains_of_conditions_are_compiled() {
    let chain =
        |test: &str, operator: &str| (0..150).map(|c| format!("i {test} {c}")).collect::<Vec<_>>().join(operator);
    for condition in [chain("!=", " && "), chain("==", " || "), format!("{}(i < 99)", "!".repeat(151))] {
        let text = format!("int main() {{ int x = 0; for (int i = 0; i < 200; i++) if ({condition}) x++; return x; }}");
        let compared = compare("chain", &loaded("a.c0", &text).unwrap(), Limits::default(), 3000);
        assert_eq!(compared.halt, Some(Halt::Final));
        assert!(compared.native_steps.iter().sum::<u64>() > 20_000, "{condition}");
    }
}

/// What a run under `--engine auto` has spent, with units that end at 200 instructions.
struct Spent {
    steps: u64,
    stepped: u64,
    instructions: u64,
    /// The most instructions that were compiled between two looks at the clock.
    most_at_once: usize,
}

fn spent_on_rounds(rounds: u32, body: &str) -> Spent {
    let text = format!("int main() {{ int x = 1; for (int i = 0; i < {rounds}; i++) {{ {body} }} return x; }}");
    let loaded = in_parts(loaded_for(Engine::Auto, "a.c0", &text).unwrap(), 200);
    let mut native = loaded.native.as_ref().unwrap().borrow_mut();
    let mut state = State::new(&loaded.program, &loaded.host, &Limits::default());
    let (mut steps, mut most_at_once) = (0, 0);
    while !state.is_final() {
        let before = native.caches[0].instructions();
        steps += native.advance(&mut state, u64::MAX, &mut Vec::new(), None).0;
        most_at_once = most_at_once.max(native.caches[0].instructions() - before);
    }
    Spent {
        steps,
        stepped: native.caches[0].stepped,
        instructions: native.caches[0].instructions() as u64,
        most_at_once,
    }
}

#[test]
fn a_large_loop_is_compiled_in_parts_with_looks_at_the_clock_between() {
    let branch = "x += i / (i + 1);".repeat(20);
    let spent = spent_on_rounds(60_000, &format!("if (i % 2 == 0) {{ {branch} }} else {{ {branch} }} {branch}"));
    assert!(spent.instructions > 1200 && spent.most_at_once < 600, "{} {}", spent.instructions, spent.most_at_once);
    assert!(spent.stepped < spent.steps / 10, "{} of {}", spent.stepped, spent.steps);
}

#[test]
fn nested_loops_that_turn_hot_together_are_not_all_compiled() {
    let heads: String = (0..60).map(|j| format!("for (int j{j} = 0; j{j} < 1; j{j}++)")).collect();
    let spent = spent_on_rounds(1000, &format!("{heads} x++;"));
    // The last unit has not been paid for.
    let allowed = spent.stepped / STEPS_PER_INSTRUCTION + 400;
    assert!((1..=allowed).contains(&spent.instructions), "{} against {allowed}", spent.instructions);
}

#[test]
fn an_expression_that_is_too_large_is_left_to_the_stepper() {
    let nested = format!("{}x{}", "(id(x) + ".repeat(400), ")".repeat(400));
    let parameters: Vec<String> = (0..1100).map(|x| format!("int x{x}")).collect();
    let wide = format!("first({})", ["x"; 1100].join(", "));
    for e in [nested, wide] {
        let text = format!(
            "int id(int x) {{ return x; }} int first({}) {{ return x0; }} int main() {{ int x = 1; x = {e}; return x; }}",
            parameters.join(", ")
        );
        let loaded = loaded("a.c0", &text).unwrap();
        assert_eq!(compare("large", &loaded, Limits::default(), 3000).halt, Some(Halt::Final));
        assert!(loaded.native.as_ref().unwrap().borrow().caches[0].instructions() < 10_000);
    }
}
