//! Why an assertion or a contract is false.

use crate::support::{Folder, run};

#[test]
fn the_calls_and_operands_of_the_false_conjunct_have_their_values() {
    let program = "int twice(int n) { return 2 * n + 1; }
        int main() { int x = 2; assert(x > 0 && twice(x) + 1 == 5 && twice(0) == 7); return 0; }";
    let ran = run("a.c0", program, &[]);
    ran.exits(1).says(&["this is false for x = 2", "`twice(x) + 1` is 6\n", "`twice(x)` is 5\n"]);
    assert!(!ran.stderr.contains("`twice(0)`"), "{}", ran.stderr);
}

#[test]
fn a_false_result_is_followed_through_its_returns() {
    let program = "bool positive(int[] A, int n)
        //@ensures \\result || n > 0;
        { for (int i = 0; i < n; i++) {
            if (A[i] <= 0) return false;
          }
          return true; }
        bool valid(int[] A) { return A[0] > 0 && positive(A, 2); }
        int main() { int[] A = alloc_array(int, 2); A[0] = 4; assert(valid(A)); return 0; }";
    let ran = run("a.c0", program, &["-d"]);
    ran.says(&[
        "`valid` returned false at ",
        "since `positive(A, 2)` is false",
        "a.c0:4:28, with A = @1, n = 2, i = 1\n",
    ]);
    ran.says(&["since `A[i] <= 0` is true, and `A[i]` is 0\n"]);
}

#[test]
fn effects_count_once_and_neither_input_nor_output_is_repeated() {
    let program = "#use <conio>\n#use <string>
        int next(int* p) { *p += string_length(readline()); println(\"read\"); return *p; }
        int main() { int* p = alloc(int); for (int i = 0; i < 1000000; i++) {} assert(next(p) == next(p)); return 0; }";
    let ran = Folder::with(&[("a.c0", program)]).semrun_with_input(&["a.c0"], "ab\ncde\nunread\n");
    ran.prints("read\nread\n").says(&["`next(p)` is 2\n", "`next(p)` is 5\n"]);
}

#[test]
fn a_long_chain_of_returns_keeps_both_ends() {
    let program = "bool even(int n) { if (n < 2) return n == 0; return even(n - 2); }
        int main() { assert(even(20001)); return 0; }";
    run("a.c0", program, &[]).says(&["with n = 20001\n", "… 9,995 more returns …", "with n = 1\n"]);
}

#[test]
fn an_object_file_keeps_its_secrets_and_cc0_has_its_own_words() {
    let library = "bool fine(int x) { int secret = 41; return x == secret; }\n/* Interface */\nbool fine(int x);\n";
    let folder = Folder::with(&[("lib.c0", library), ("a.c0", "int main() { //@assert fine(1);\nreturn 0; }\n")]);
    folder.semrun(&["cc0", "--genobj", "lib.c0", "-o", "lib.o0"]).exits(0);
    let ran = folder.semrun(&["cc0", "-d", "-x", "-c-pg", "lib.o0", "a.c0"]);
    ran.says(&["-c has no effect", ": @assert annotation failed\n"]);
    assert!(!ran.stderr.contains("secret") && !ran.stderr.contains("41"), "{}", ran.stderr);
}

#[test]
fn util_has_hexdig2char_and_a_stray_word_before_use_is_named() {
    run("a.c0", "#use <util>\nint main() { return char_ord(hexdig2char(11)); }", &[]).prints("66\n");
    run("a.c0", "zz#use <conio>\nint main() { return 0; }", &[]).exits(3).says(&["`zz` is no declaration"]);
}
