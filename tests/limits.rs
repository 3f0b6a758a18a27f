//! `--max-memory`, and what the system allows.

use chacha20::ChaCha8Rng;
use chacha20::rand_core::{Rng, SeedableRng};

use crate::support::{Folder, run};

const KEEPS_ARRAYS: &str = r#"#use <string>
#use <conio>
struct list { char[] A; struct list* next; };
int main() {
  string s = "ab";
  for (int i = 0; i < 13; i++) s = string_join(s, s);
  struct list* kept = NULL;
  for (int i = -2000; true; i++) {
    struct list* cell = alloc(struct list);
    cell->A = string_to_chararray(i < 0 ? "warm" : s);
    if (i >= 0 && i % 2 == 0) { cell->next = kept; kept = cell; printint(i); }
  }
  return 0;
}"#;

#[test]
fn the_engines_agree_under_any_limit_on_memory() {
    let mut random = ChaCha8Rng::seed_from_u64(0);
    for _ in 0..12 {
        let limit = format!("--max-memory={}K", 50 + random.next_u32() % 6000);
        let [rules, auto] =
            ["--engine=rules", "--engine=auto"].map(|engine| run("a.c0", KEEPS_ARRAYS, &[&limit, engine]));
        assert_eq!(rules.exits(5), &auto, "{limit}");
        if cfg!(feature = "native") {
            assert_eq!(rules, run("a.c0", KEEPS_ARRAYS, &[&limit, "--engine=native"]), "{limit}");
        }
    }
}

#[test]
fn garbage_makes_way_for_the_stack() {
    let c0 = "void fill(int n) { int[] A = alloc_array(int, n); for (int i = 0; i < n; i++) A[i] = i; }
        int down(int n) { if (n == 0) return 0; return 1 + down(n - 1); }
        int main() { fill(2000000); return down(60000); }";
    run("a.c0", c0, &["--max-memory=10M"]).prints("60000\n");
    let vapor = "func Main()\np = HeapAllocZ(480000)\np = 0\ncall :down(10000)\nret\n\
        func down(n)\nif0 n goto :end\nn = Sub(n 1)\ncall :down(n)\nend:\nret\n";
    run("a.vapor", vapor, &["--max-memory=1M"]).exits(0);
}

#[test]
fn input_that_is_read_beside_garbage_is_not_lost() {
    let program = "#use <conio>\n#use <string>
        void fill(int n) { int[] A = alloc_array(int, n); for (int i = 0; i < n; i++) A[i] = i; }
        int main() { fill(200000); return string_length(readline()); }";
    let folder = Folder::with(&[("a.c0", program)]);
    folder.semrun_with_input(&["a.c0", "--max-memory=1M"], &("x".repeat(300_000) + "\n")).prints("300000\n");
}

#[cfg(target_os = "linux")]
#[test]
fn a_huge_state_is_refused_under_a_cap() {
    let program = "int main() { int[] A = alloc_array(int, 2000000000); return A[5]; }";
    let folder = Folder::with(&[("a.c0", program), ("answer.txt", "->* [alloc-array]\n-> 7 |> .\n")]);
    let capped = |words: &str| crate::files::shell(&folder, &format!("ulimit -v 1000000; $SEMRUN {words}"));
    for words in ["a.c0 --last 2 --full", "a.c0 --full --format html"] {
        capped(words).exits(5).says(&["too large to show in full"]);
    }
    // An answer is compared only with as much of the state as it writes.
    capped("verify answer.txt a.c0").exits(1).says(&["the state is wrong"]);
}

#[test]
fn a_prompt_keeps_many_variables_through_a_collection() {
    let declared: String = (0..100).map(|i| format!("int* p{i} = alloc(int);\n*p{i} = {i};\n")).collect();
    let input = declared + "for (int i = 0; i < 20000; i++) alloc_array(int, 100);\n*p7 + *p99;\nint p3;\n";
    Folder::with(&[]).semrun_with_input(&["coin"], &input).shows(&["106 (int)", "`p3`"]);
}
