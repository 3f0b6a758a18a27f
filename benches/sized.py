"""Programs of a given size, in each language."""

VAPOR_LOOP = "  {i} = {n}\nagain:\n  {i} = Sub({i} 1)\n  if {i} goto :again\n  ret\n"
MAIN = {"vapor": "func Main()\n", "vaporm": "func Main [in 0, out 0, local 0]\n"}


def steps(extension: str, n: int) -> str:
    """A loop of n rounds."""
    return {
        "vapor": MAIN["vapor"] + VAPOR_LOOP.format(i="i", n=n),
        "vaporm": MAIN["vaporm"] + VAPOR_LOOP.format(i="$t0", n=n),
        "c0": f"int main() {{ int s = 0; for (int i = 0; i < {n}; i++) s += i; return s; }}\n",
        "tree": "(let i (Get (Arg (TupleT IntT)) 0))\n(DoWhile (Single (Int 0))\n"
        f"  (Concat Parallel (Single (LessThan i (Int {n}))) (Single (Add i (Int 1)))))\n",
        "spark": f"let s = 0\nlet i = 0\nwhile i < {n} do s += i; i += 1 end\ns\n",
    }[extension]


def depth(extension: str, n: int) -> str:
    """Calls n deep."""
    return {
        "vapor": f"{MAIN['vapor']}  call :F({n})\n  ret\n"
        "func F(n)\n  if0 n goto :done\n  n = Sub(n 1)\n  call :F(n)\ndone:\n  ret n\n",
        "vaporm": f"{MAIN['vaporm']}  $a0 = {n}\n  call :F\n  ret\nfunc F [in 0, out 0, local 1]\n"
        "  if0 $a0 goto :done\n  $a0 = Sub($a0 1)\n  call :F\ndone:\n  ret\n",
        "c0": f"int f(int n) {{ return n == 0 ? 0 : 1 + f(n - 1); }}\nint main() {{ return f({n}); }}\n",
        "tree": f'(let n (Arg IntT))\n(Program (Function "main" (TupleT) IntT (Call "f" (Int {n})))\n'
        '  (Cons (Function "f" IntT IntT (If (LessThan n (Int 1)) n (Add (Int 1) (Call "f" (Sub n (Int 1)))))) Nil))\n',
        "spark": f"fn f(n) do if n == 0 then 0 else 1 + f(n - 1) end\nf({n})\n",
    }[extension]


def heap(extension: str, n: int) -> str:
    """An array of n integers, each of them written."""
    fill = "  {p} = HeapAllocZ({bytes})\n  {i} = {n}\nagain:\n  [{p}] = {i}\n  {p} = Add({p} 4)\n"
    fill += "  {i} = Sub({i} 1)\n  if {i} goto :again\n  ret\n"
    return {
        "vapor": MAIN["vapor"] + fill.format(p="p", i="i", n=n, bytes=4 * n),
        "vaporm": MAIN["vaporm"] + fill.format(p="$t1", i="$t0", n=n, bytes=4 * n),
        "c0": f"int main() {{ int[] a = alloc_array(int, {n}); for (int i = 0; i < {n}; i++) a[i] = i; return 0; }}\n",
        "tree": "(let state (Arg (TupleT (PointerT IntT) IntT)))\n(let a (Get state 0))\n(let i (Get state 1))\n"
        f"(Get (DoWhile (Concat Parallel (Single (Alloc (Int {n}) IntT)) (Single (Int 0)))\n"
        f"  (Concat Sequential (Write (PtrAdd a i) i) (Concat Parallel (Single (LessThan i (Int {n - 1})))\n"
        "    (Concat Parallel (Single a) (Single (Add i (Int 1))))))) 1)\n",
        "spark": f"const a = []\nfor i in 0 ..< {n} do push(a, i) end\nlen(a)\n",
    }[extension]


def source(extension: str, size: int) -> str:
    """About so many bytes of small functions. The C0 is C as well."""
    body = "  {t} = LtS({a} {b})\n  if0 {t} goto :else#\n  {a} = MulS({a} 3)\n  {a} = Add({a} {b})\nelse#:\n"
    function, end = {
        "vapor": ("func F#(a b)\n" + body.format(t="t", a="a", b="b") + "  ret a\n", MAIN["vapor"] + "  ret\n"),
        "vaporm": (
            "func F# [in 0, out 0, local 0]\n" + body.format(t="$t0", a="$a0", b="$a1") + "  $v0 = $a0\n  ret\n",
            MAIN["vaporm"] + "  ret\n",
        ),
        "c0": (
            "int f#(int a, int b) {\n  int c = a * 3 + b;\n  while (c < b) c = c + #;\n  return c - a;\n}\n",
            "int main() { return 0; }\n",
        ),
        "tree": (
            "(let t# (If (LessThan (Int 1) (Int #)) (Add (Mul (Int 2) (Int 3)) (Int #)) (Int 0)))\n",
            "t0\n",
        ),
        "spark": ("fn f#(a, b) do\n  let c = a * 3 + b\n  while c < b do c = c + # end\n  c - a\nend\n", "0\n"),
    }[extension]
    count = size // len(function.replace("#", "12345"))
    return "".join(function.replace("#", str(index)) for index in range(count)) + end
