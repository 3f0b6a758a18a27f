//! The catalogue. The notes name no rules; these follow the table of their section 7, then the final state of
//! section 6. What the notes leave out comes after, in the same notation.

use super::syntax::Level;
use crate::machine::rule::catalogue;

catalogue! {
    BinopLeft = "binop-left", Document,
        "Evaluates the left operand first. ⊙ is any arithmetic, bit, shift or comparison operator.",
        [] => "S ; η ⊢ e₁ ⊙ e₂ ▷ K → S ; η ⊢ e₁ ▷ (_ ⊙ e₂, K)";
    BinopRight = "binop-right", Document, "Keeps the left value and evaluates the right operand.",
        [] => "S ; η ⊢ c₁ ▷ (_ ⊙ e₂, K) → S ; η ⊢ e₂ ▷ (c₁ ⊙ _, K)";
    Binop = "binop", Document, "Applies the operator. Integers have 32 bits and wrap around.",
        ["c = c₁ ⊙ c₂"] => "S ; η ⊢ c₂ ▷ (c₁ ⊙ _, K) → S ; η ⊢ c ▷ K";
    BinopArith = "binop-arith", Document,
        "Division and remainder are undefined for 0, and for the least integer with -1; a shift is undefined \
         outside 0 to 31.",
        ["c₁ ⊙ c₂ undefined"] => "S ; η ⊢ c₂ ▷ (c₁ ⊙ _, K) → exception(arith)";

    AndLeft = "and-left", Document, "Evaluates the left operand of && first.",
        [] => "S ; η ⊢ e₁ && e₂ ▷ K → S ; η ⊢ e₁ ▷ (_ && e₂, K)";
    AndFalse = "and-false", Document, "Skips the right operand.",
        [] => "S ; η ⊢ false ▷ (_ && e₂, K) → S ; η ⊢ false ▷ K";
    AndTrue = "and-true", Document, "The right operand decides.",
        [] => "S ; η ⊢ true ▷ (_ && e₂, K) → S ; η ⊢ e₂ ▷ K";

    Var = "var", Document, "Looks a variable up.",
        [] => "S ; η ⊢ x ▷ K → S ; η ⊢ η(x) ▷ K";

    Seq = "seq", Document, "Runs the first statement and keeps the second.",
        [] => "S ; η ⊢ seq(s₁, s₂) ▶ K → S ; η ⊢ s₁ ▶ (s₂, K)";
    Nop = "nop", Document, "Takes the next statement from the continuation.",
        [] => "S ; η ⊢ nop ▶ (s, K) → S ; η ⊢ s ▶ K";

    AssignEval = "assign-eval", Document, "Evaluates the right side of an assignment.",
        [] => "S ; η ⊢ assign(x, e) ▶ K → S ; η ⊢ e ▷ (assign(x, _), K)";
    Assign = "assign", Document, "Gives the variable its value.",
        [] => "S ; η ⊢ c ▷ (assign(x, _), K) → S ; η[x ↦ c] ⊢ nop ▶ K";

    Decl = "decl", Document, "Adds a variable that has no useful value yet.",
        [] => "S ; η ⊢ decl(x, τ, s) ▶ K → S ; η[x ↦ nothing] ⊢ s ▶ K";

    AssertEval = "assert-eval", Document, "Evaluates an assertion.",
        [] => "S ; η ⊢ assert(e) ▶ K → S ; η ⊢ e ▷ (assert(_), K)";
    AssertTrue = "assert-true", Document, "The assertion holds.",
        [] => "S ; η ⊢ true ▷ (assert(_), K) → S ; η ⊢ nop ▶ K";
    AssertFalse = "assert-false", Document, "The assertion fails.",
        [] => "S ; η ⊢ false ▷ (assert(_), K) → exception(abort)";

    IfEval = "if-eval", Document, "Evaluates the condition.",
        [] => "S ; η ⊢ if(e, s₁, s₂) ▶ K → S ; η ⊢ e ▷ (if(_, s₁, s₂), K)";
    IfTrue = "if-true", Document, "Takes the first branch.",
        [] => "S ; η ⊢ true ▷ (if(_, s₁, s₂), K) → S ; η ⊢ s₁ ▶ K";
    IfFalse = "if-false", Document, "Takes the second branch.",
        [] => "S ; η ⊢ false ▷ (if(_, s₁, s₂), K) → S ; η ⊢ s₂ ▶ K";

    While = "while", Document, "Unfolds a loop once.",
        [] => "S ; η ⊢ while(e, s) ▶ K → S ; η ⊢ if(e, seq(s, while(e, s)), nop) ▶ K";

    ExprStmt = "expr-stmt", Document, "Evaluates an expression that stands as a statement.",
        [] => "S ; η ⊢ e ▶ K → S ; η ⊢ e ▷ (discard, K)";
    Discard = "discard", Document, "Drops its value.",
        [] => "S ; η ⊢ v ▷ (discard, K) → S ; η ⊢ nop ▶ K";

    CallFirst = "call-first", Document,
        "Evaluates the first argument. The notes show the call rules for two; they hold for any number.",
        [] => "S ; η ⊢ f(e₁, e₂) ▷ K → S ; η ⊢ e₁ ▷ (f(_, e₂), K)";
    CallNext = "call-next", Document, "Keeps an argument's value and evaluates the next.",
        [] => "S ; η ⊢ c₁ ▷ (f(_, e₂), K) → S ; η ⊢ e₂ ▷ (f(c₁, _), K)";
    Call = "call", Document, "Saves the caller's environment and continuation, and runs the body.",
        ["f is defined as f(x₁, x₂){s}"] => "S ; η ⊢ c₂ ▷ (f(c₁, _), K) → (S, ⟨η, K⟩) ; [x₁ ↦ c₁, x₂ ↦ c₂] ⊢ s ▶ ·";
    CallNullary = "call-nullary", Document, "Calls a function that has no parameters.",
        ["f is defined as f(){s}"] => "S ; η ⊢ f() ▷ K → (S, ⟨η, K⟩) ; · ⊢ s ▶ ·";

    ReturnEval = "return-eval", Document, "Evaluates the result.",
        [] => "S ; η ⊢ return(e) ▶ K → S ; η ⊢ e ▷ (return(_), K)";
    Return = "return", Document, "Passes the result to the caller, and drops what is left of the callee.",
        [] => "(S, ⟨η′, K′⟩) ; η ⊢ v ▷ (return(_), K) → S ; η′ ⊢ v ▷ K′";
    ReturnFinal = "return-final", Document,
        "Returns with no caller. Only statements given with -e do that, since main() is itself a call. \
         c is as in final.",
        [] => "· ; η ⊢ c ▷ (return(_), K) → value(c)";

    Final = "final", Document,
        "Ends the run with the value of the whole expression. c is not nothing, unless -e gave a call of a void \
         function.",
        [] => "· ; η ⊢ c ▷ · → value(c)";

    OrLeft = "or-left", Implied, "Evaluates the left operand of ||, which L3 has and the notes leave out.",
        [] => "S ; η ⊢ e₁ || e₂ ▷ K → S ; η ⊢ e₁ ▷ (_ || e₂, K)";
    OrTrue = "or-true", Implied, "Skips the right operand.",
        [] => "S ; η ⊢ true ▷ (_ || e₂, K) → S ; η ⊢ true ▷ K";
    OrFalse = "or-false", Implied, "The right operand decides.",
        [] => "S ; η ⊢ false ▷ (_ || e₂, K) → S ; η ⊢ e₂ ▷ K";

    CondEval = "cond-eval", Implied, "Evaluates the condition of ?:, which L3 has and the notes leave out.",
        [] => "S ; η ⊢ e ? e₁ : e₂ ▷ K → S ; η ⊢ e ▷ (_ ? e₁ : e₂, K)";
    CondTrue = "cond-true", Implied, "Takes the first branch.",
        [] => "S ; η ⊢ true ▷ (_ ? e₁ : e₂, K) → S ; η ⊢ e₁ ▷ K";
    CondFalse = "cond-false", Implied, "Takes the second branch.",
        [] => "S ; η ⊢ false ▷ (_ ? e₁ : e₂, K) → S ; η ⊢ e₂ ▷ K";

    UnopEval = "unop-eval", Implied, "Evaluates the operand of ⊖, which is one of L3's - ! ~.",
        [] => "S ; η ⊢ ⊖e ▷ K → S ; η ⊢ e ▷ (⊖_, K)";
    Unop = "unop", Implied, "Applies the operator.",
        ["c′ = ⊖c"] => "S ; η ⊢ c ▷ (⊖_, K) → S ; η ⊢ c′ ▷ K";

    Alloc = "alloc", Extension, "Makes a block that holds the default value of its type: 0, false, NULL and so on.",
        ["a fresh"] => "H ; S ; η ⊢ alloc(τ) ▷ K → H[a ↦ default(τ)] ; S ; η ⊢ a ▷ K";
    AllocArrayEval = "alloc-array-eval", Extension, "Evaluates the length of a new array.",
        [] => "H ; S ; η ⊢ alloc_array(τ, e) ▷ K → H ; S ; η ⊢ e ▷ (alloc_array(τ, _), K)";
    AllocArray = "alloc-array", Extension, "Makes an array of n default values.",
        ["n ≥ 0", "a fresh"] => "H ; S ; η ⊢ n ▷ (alloc_array(τ, _), K) → H[a ↦ [default(τ), …]] ; S ; η ⊢ a ▷ K";
    AllocArrayNegative = "alloc-array-negative", Extension, "No array has a negative length.",
        ["n < 0"] => "H ; S ; η ⊢ n ▷ (alloc_array(τ, _), K) → exception(mem)";

    DerefEval = "deref-eval", Extension, "Evaluates the pointer.",
        [] => "H ; S ; η ⊢ *e ▷ K → H ; S ; η ⊢ e ▷ (*_, K)";
    Deref = "deref", Extension, "Reads what it points to.",
        ["a ≠ NULL"] => "H ; S ; η ⊢ a ▷ (*_, K) → H ; S ; η ⊢ H(a) ▷ K";
    DerefNull = "deref-null", Extension, "NULL points to nothing.",
        [] => "H ; S ; η ⊢ NULL ▷ (*_, K) → exception(mem)";

    FieldEval = "field-eval", Extension,
        "Evaluates the pointer to a struct. The field rules also hold for e.f, where e gives the address of a \
         struct, and under &.",
        [] => "H ; S ; η ⊢ e->f ▷ K → H ; S ; η ⊢ e ▷ (_->f, K)";
    Field = "field", Extension, "Reads a field.",
        ["a ≠ NULL"] => "H ; S ; η ⊢ a ▷ (_->f, K) → H ; S ; η ⊢ H(a.f) ▷ K";
    FieldAddress = "field-address", Extension, "Finds a field that is to be assigned, or is itself a struct.",
        ["a ≠ NULL"] => "H ; S ; η ⊢ a ▷ (&_->f, K) → H ; S ; η ⊢ a.f ▷ K";
    FieldNull = "field-null", Extension, "NULL has no fields.",
        [] => "H ; S ; η ⊢ NULL ▷ (_->f, K) → exception(mem)";

    IndexLeft = "index-left", Extension, "Evaluates the array. The index rules also hold under &.",
        [] => "H ; S ; η ⊢ e₁[e₂] ▷ K → H ; S ; η ⊢ e₁ ▷ (_[e₂], K)";
    IndexRight = "index-right", Extension, "Keeps the array and evaluates the index.",
        [] => "H ; S ; η ⊢ a ▷ (_[e₂], K) → H ; S ; η ⊢ e₂ ▷ (a[_], K)";
    Index = "index", Extension, "Reads an element.",
        ["0 ≤ i < length(a)"] => "H ; S ; η ⊢ i ▷ (a[_], K) → H ; S ; η ⊢ H(a[i]) ▷ K";
    IndexAddress = "index-address", Extension, "Finds an element that is to be assigned, or is a struct.",
        ["0 ≤ i < length(a)"] => "H ; S ; η ⊢ i ▷ (&a[_], K) → H ; S ; η ⊢ a[i] ▷ K";
    IndexBounds = "index-bounds", Extension, "The array has no such element.",
        ["i < 0 or i ≥ length(a)"] => "H ; S ; η ⊢ i ▷ (a[_], K) → exception(mem)";

    StoreLeft = "store-left", Extension,
        "Evaluates the destination of an assignment to the heap first, and only once. Likewise with an operator.",
        [] => "H ; S ; η ⊢ store(d, e) ▶ K → H ; S ; η ⊢ d ▷ (store(_, e), K)";
    StoreRight = "store-right", Extension,
        "Keeps the address, which may still be NULL, and evaluates the right side. Likewise with an operator.",
        [] => "H ; S ; η ⊢ a ▷ (store(_, e), K) → H ; S ; η ⊢ e ▷ (store(a, _), K)";
    StoreNull = "store-null", Extension, "*p = e finds that p is NULL only after e. Likewise with an operator.",
        [] => "H ; S ; η ⊢ v ▷ (store(NULL, _), K) → exception(mem)";
    Store = "store", Extension, "Writes the value.",
        ["a ≠ NULL"] => "H ; S ; η ⊢ v ▷ (store(a, _), K) → H[a ↦ v] ; S ; η ⊢ nop ▶ K";
    StoreOp = "store-op", Extension, "d ⊙= e reads the old value after e, and leaves the operator to binop.",
        ["a ≠ NULL"] => "H ; S ; η ⊢ c ▷ (store(a, ⊙, _), K) → H ; S ; η ⊢ c ▷ (H(a) ⊙ _, store(a, _), K)";

    ContractEval = "contract-eval", Extension,
        "Evaluates a contract, under -d. The contract rules also hold for @ensures, @loop_invariant and @assert.",
        [] => "S ; η ⊢ @requires(e) ▶ K → S ; η ⊢ e ▷ (@requires(_), K)";
    ContractTrue = "contract-true", Extension, "The contract holds.",
        [] => "S ; η ⊢ true ▷ (@requires(_), K) → S ; η ⊢ nop ▶ K";
    ContractFalse = "contract-false", Extension, "The contract is broken.",
        [] => "S ; η ⊢ false ▷ (@requires(_), K) → exception(abort)";

    LengthEval = "length-eval", Extension, "Evaluates the array whose length a contract asks for.",
        [] => "S ; η ⊢ \\length(e) ▷ K → S ; η ⊢ e ▷ (\\length(_), K)";
    Length = "length", Extension, "Gives the length.",
        ["n = length(a)"] => "H ; S ; η ⊢ a ▷ (\\length(_), K) → H ; S ; η ⊢ n ▷ K";

    ErrorEval = "error-eval", Extension, "Evaluates the message of an error.",
        [] => "S ; η ⊢ error(e) ▶ K → S ; η ⊢ e ▷ (error(_), K)";
    Error = "error", Extension, "Ends the run with that message.",
        [] => "S ; η ⊢ v ▷ (error(_), K) → exception(error)";

    Library = "library", Extension,
        "Runs a built-in function of a library or of the 15411 header in one step, whatever its number of \
         arguments.",
        ["f is built in", "(H′, v) = f(H, v₁, v₂)"] => "H ; S ; η ⊢ v₂ ▷ (f(v₁, _), K) → H′ ; S ; η ⊢ v ▷ K";
    LibraryFail = "library-fail", Extension,
        "The function refuses its arguments. E is abort, or mem where it would read outside a block.",
        ["f is built in", "f(H, v₁, v₂) fails with E"] => "H ; S ; η ⊢ v₂ ▷ (f(v₁, _), K) → exception(E)";

    LoopEnter = "loop-enter", Extension, "Marks in K where a loop ends. Only a loop that has a break is a loop(s).",
        [] => "S ; η ⊢ loop(s) ▶ K → S ; η ⊢ s ▶ (loop(_), K)";
    LoopExit = "loop-exit", Extension, "The loop has ended without a break.",
        [] => "S ; η ⊢ nop ▶ (loop(_), K) → S ; η ⊢ nop ▶ K";
    Break = "break", Extension, "Leaves the innermost loop.",
        [] => "S ; η ⊢ break ▶ (loop(_), K) → S ; η ⊢ nop ▶ K";
    BreakUnwind = "break-unwind", Extension, "Drops what is left of the loop, one frame at a time.",
        ["φ ≠ loop(_)"] => "S ; η ⊢ break ▶ (φ, K) → S ; η ⊢ break ▶ K";

    RoundEnter = "round-enter", Extension,
        "Marks in K where a loop's body ends. Only a body that has a continue is a round(s).",
        [] => "S ; η ⊢ round(s) ▶ K → S ; η ⊢ s ▶ (round(_), K)";
    RoundExit = "round-exit", Extension, "The body has ended without a continue.",
        [] => "S ; η ⊢ nop ▶ (round(_), K) → S ; η ⊢ nop ▶ K";
    Continue = "continue", Extension, "Ends the body. The step of a for, the invariants and the condition come next.",
        [] => "S ; η ⊢ continue ▶ (round(_), K) → S ; η ⊢ nop ▶ K";
    ContinueUnwind = "continue-unwind", Extension, "Drops what is left of the body, one frame at a time.",
        ["φ ≠ round(_)"] => "S ; η ⊢ continue ▶ (φ, K) → S ; η ⊢ continue ▶ K";

    CastEval = "cast-eval", Extension, "Evaluates the pointer that is cast.",
        [] => "S ; η ⊢ (τ*)e ▷ K → S ; η ⊢ e ▷ ((τ*)_, K)";
    Tag = "tag", Extension,
        "A void* is the same pointer. Its tag, tag(a), is the type that a had when it was made, which H remembers.",
        [] => "S ; η ⊢ a ▷ ((void*)_, K) → S ; η ⊢ a ▷ K";
    Untag = "untag", Extension, "Casts a void* back to the type that it had.",
        ["τ ≠ void", "a = NULL or tag(a) = τ*"] => "H ; S ; η ⊢ a ▷ ((τ*)_, K) → H ; S ; η ⊢ a ▷ K";
    UntagFail = "untag-fail", Extension, "A void* cannot be cast to any other type.",
        ["τ ≠ void", "a ≠ NULL", "tag(a) ≠ τ*"] => "H ; S ; η ⊢ a ▷ ((τ*)_, K) → exception(mem)";

    HastagEval = "hastag-eval", Extension, "Evaluates the pointer whose tag a contract asks about.",
        [] => "S ; η ⊢ \\hastag(τ*, e) ▷ K → S ; η ⊢ e ▷ (\\hastag(τ*, _), K)";
    HastagTrue = "hastag-true", Extension, "The cast to τ* would succeed.",
        ["a = NULL or tag(a) = τ*"] => "H ; S ; η ⊢ a ▷ (\\hastag(τ*, _), K) → H ; S ; η ⊢ true ▷ K";
    HastagFalse = "hastag-false", Extension, "The cast to τ* would fail.",
        ["a ≠ NULL", "tag(a) ≠ τ*"] => "H ; S ; η ⊢ a ▷ (\\hastag(τ*, _), K) → H ; S ; η ⊢ false ▷ K";

    CallPointerEval = "call-pointer-eval", Extension,
        "Evaluates the function pointer first. Its value is NULL or some &f, which is a literal and takes no step.",
        [] => "S ; η ⊢ (*e)(e₁, e₂) ▷ K → S ; η ⊢ e ▷ ((*_)(e₁, e₂), K)";
    CallPointerFirst = "call-pointer-first", Extension,
        "Keeps the pointer, which may still be NULL, and evaluates the first argument.",
        [] => "S ; η ⊢ a ▷ ((*_)(e₁, e₂), K) → S ; η ⊢ e₁ ▷ ((*a)(_, e₂), K)";
    CallPointerNext = "call-pointer-next", Extension, "Keeps an argument's value and evaluates the next.",
        [] => "S ; η ⊢ c₁ ▷ ((*a)(_, e₂), K) → S ; η ⊢ e₂ ▷ ((*a)(c₁, _), K)";
    CallPointer = "call-pointer", Extension, "Calls the function that the pointer leads to.",
        ["f is defined as f(x₁, x₂){s}"]
        => "S ; η ⊢ c₂ ▷ ((*&f)(c₁, _), K) → (S, ⟨η, K⟩) ; [x₁ ↦ c₁, x₂ ↦ c₂] ⊢ s ▶ ·";
    CallPointerNullary = "call-pointer-nullary", Extension, "The same for a function that has no parameters.",
        ["f is defined as f(){s}"] => "S ; η ⊢ &f ▷ ((*_)(), K) → (S, ⟨η, K⟩) ; · ⊢ s ▶ ·";
    CallPointerNull = "call-pointer-null", Extension,
        "NULL is no function, which is found only after the arguments. Likewise with no argument.",
        [] => "S ; η ⊢ c₂ ▷ ((*NULL)(c₁, _), K) → exception(mem)";
}

/// The first level whose programs can fire a rule.
pub fn level(rule: Rule) -> Level {
    use Rule::*;
    let is_among = |first: Rule, last: Rule| (first as u8..=last as u8).contains(&(rule as u8));
    match rule {
        BinopLeft | BinopRight | Binop | BinopArith | Var | Seq | Nop | AssignEval | Assign | Decl | CallNullary
        | ReturnEval | Return | ReturnFinal | Final | UnopEval | Unop => Level::L1,
        AssertEval | AssertTrue | AssertFalse | CallFirst | CallNext | Call | Library | LibraryFail => Level::L3,
        _ if is_among(Alloc, StoreOp) => Level::L4,
        _ if is_among(ContractEval, Error) => Level::C0,
        _ if is_among(LoopEnter, CallPointerNull) => Level::C1,
        _ => Level::L2,
    }
}
