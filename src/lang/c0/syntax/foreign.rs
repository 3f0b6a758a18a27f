//! Words of C, Java and Python that C0 lacks, with what it has instead.

type Table = &'static [(&'static str, &'static str)];

/// Words that begin a declaration or a statement, or stand as an operator.
const KEYWORDS: Table = &[
    ("float double", "the only numbers are those of type `int`"),
    ("long short unsigned signed byte size_t Integer", "the only integer type is `int`, which has 32 bits and a sign"),
    ("int8_t int16_t int32_t int64_t uint8_t uint16_t uint32_t uint64_t", "the only integer type is `int`"),
    ("boolean Boolean Bool _Bool", "the type is called `bool`"),
    ("String str", "the type is called `string`"),
    ("const static final extern inline register volatile public private protected", "leave this word out"),
    ("var let auto", "a declaration begins with its type, as in `int x = 0;`"),
    ("def function func fn lambda", "a function is written `int f(int x) { … }`, outside any other"),
    ("class interface", "there are only structs and functions, and a program starts at `int main()`"),
    ("enum", "use `int`, and a function for each constant: `int red() { return 0; }`"),
    ("union", "use a struct with a field for each case"),
    ("import from package using include", "a file begins with lines such as `#use <conio>` and `#use \"file.c0\"`"),
    ("new", ALLOCATION),
    ("delete del", NO_FREE),
    ("switch case default match", "write `if (…) { … } else if (…) { … } else { … }`"),
    ("elif elsif elseif", "write `else if (…)`"),
    ("do", "there are only `while` and `for` loops; run the body once before a `while`"),
    ("foreach", COUNTING_LOOP),
    ("then", "leave it out: `if (…) { … }`"),
    ("goto", "use a loop, or `return`"),
    ("try catch except finally throw throws raise", "there are no exceptions; `error(\"why\");` ends the program"),
    ("pass", "an empty statement is written `{}`"),
    ("and", "write `&&`"),
    ("or", "write `||`"),
    ("not", "write `!`"),
    ("is", "write `==`"),
];

/// Constants and functions.
const NAMES: Table = &[
    ("null None nullptr nil Null", "write `NULL`"),
    ("True TRUE", "write `true`"),
    ("False FALSE", "write `false`"),
    ("INT_MAX MAX_VALUE", "`#use <util>` has int_max()"),
    ("INT_MIN MIN_VALUE", "`#use <util>` has int_min()"),
    ("this self", "there are no methods: pass the struct's pointer as a parameter"),
    ("malloc calloc realloc sizeof", ALLOCATION),
    ("free", NO_FREE),
    ("len length size", "keep an array's length in a variable; only a contract has `\\length(A)`"),
    ("append push push_back", "an array keeps the length that `alloc_array` gave it"),
    ("range", COUNTING_LOOP),
    ("strlen", "`#use <string>` has string_length(s)"),
    ("strcmp equals compareTo", "`#use <string>` has string_equal(a, b) and string_compare(a, b)"),
    ("strcat concat", "`#use <string>` has string_join(a, b)"),
    ("strcpy strdup", "a string never changes, so `=` copies it"),
    ("charAt", "`#use <string>` has string_charat(s, i)"),
    ("substring substr", "`#use <string>` has string_sub(s, start, end)"),
    ("str toString itoa sprintf", "`#use <string>` has string_fromint(n) and format(\"%d\", n)"),
    ("ord chr", "`#use <string>` has char_ord(c) and char_chr(n)"),
    ("atoi parseInt", "`#use <parse>` has parse_int(s, 10)"),
    ("System cout puts putchar fprintf", "`#use <conio>` has print(s), println(s), printint(n) and printf(…)"),
    (
        "scanf input gets fgets getchar cin Scanner",
        "`#use <conio>` has readline(), and `#use <parse>` parse_int(s, 10)",
    ),
    ("exit abort", "`return` from main, or end the program with `error(\"why\");`"),
    ("pow sqrt Math math", "`#use <util>` has abs, min and max; write the others as loops"),
    ("srand random", "`#use <rand>` has init_rand(seed) and rand(generator)"),
];

pub const ALLOCATION: &str = "`alloc(int)` makes a cell, and `alloc_array(int, n)` an array; neither needs a cast";
pub const COUNTING_LOOP: &str = "a loop over numbers is written `for (int i = 0; i < n; i++) { … }`";
const NO_FREE: &str = "leave it out: memory is reclaimed when nothing leads to it any more";

fn find(table: Table, word: &str) -> Option<&'static str> {
    table.iter().find(|(words, _)| words.split(' ').any(|each| each == word)).map(|&(_, instead)| instead)
}

/// What to write in place of another language's keyword or type.
pub fn instead_of_keyword(word: &str) -> Option<&'static str> {
    find(KEYWORDS, word)
}

/// What to write in place of any word of another language.
pub fn instead_of(word: &str) -> Option<&'static str> {
    find(NAMES, word).or_else(|| instead_of_keyword(word))
}
