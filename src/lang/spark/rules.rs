//! The catalogue of Spark's rules, in the document's order.
//!
//! `call(ρ, S)` is a running call whose caller has ρ. F is one level of context other than a `try`, and K any context.

#![allow(dead_code, reason = "a definition is never a step, so no code names it")]

crate::machine::rule::catalogue! {
    EUnaryOpStep = "E-UnaryOpStep", Repaired, "Evaluates the operand. As printed it would read the x of `&x`, and lose its location.",
        ["⟨ρ, σ, μ, e⟩ → ⟨ρ′, σ′, μ′, e′⟩", "op e was not written &x"] => "⟨ρ, σ, μ, op e⟩ → ⟨ρ′, σ′, μ′, op e′⟩",
        printed ["⟨ρ, σ, μ, e⟩ → ⟨ρ′, σ′, μ′, e′⟩"] => "⟨ρ, σ, μ, op e⟩ → ⟨ρ′, σ′, μ′, op e′⟩";
    EUnaryOp = "E-UnaryOp", Repaired, "Applies a unary operator. As printed `&v` has no location to give.",
        ["v₂ = op v₁", "σ′, μ′ are σ, μ, but &v₁ adds a constant ℓ that holds v₁"]
        => "⟨ρ, σ, μ, op v₁⟩ → ⟨ρ, σ′, μ′, v₂⟩",
        printed ["v₂ = op v₁"] => "⟨ρ, σ, μ, op v₁⟩ → ⟨ρ, σ, μ, v₂⟩", runs false;
    EBinaryOpLeft = "E-BinaryOpLeft", Document, "Evaluates the left operand.",
        ["⟨ρ, σ, μ, e₁⟩ → ⟨ρ′, σ′, μ′, e₁′⟩"] => "⟨ρ, σ, μ, e₁ op e₂⟩ → ⟨ρ′, σ′, μ′, e₁′ op e₂⟩";
    EBinaryOpRight = "E-BinaryOpRight", Document, "Evaluates the right operand, also of `&&` and `||`.",
        ["⟨ρ, σ, μ, e₂⟩ → ⟨ρ′, σ′, μ′, e₂′⟩"] => "⟨ρ, σ, μ, v₁ op e₂⟩ → ⟨ρ′, σ′, μ′, v₁ op e₂′⟩";
    EBinaryOp = "E-BinaryOp", Repaired, "Applies a binary operator. As printed `+` has nowhere to put a list that it makes.",
        ["v₃ = v₁ op v₂", "σ′ is σ, with v₃ if that is a new list"] => "⟨ρ, σ, μ, v₁ op v₂⟩ → ⟨ρ, σ′, μ, v₃⟩",
        printed ["v₃ = v₁ op v₂"] => "⟨ρ, σ, μ, v₁ op v₂⟩ → ⟨ρ, σ, μ, v₃⟩", runs false;
    ECallStep = "E-CallStep", Document, "Evaluates the function of a call.",
        ["⟨ρ, σ, μ, e⟩ → ⟨ρ′, σ′, μ′, e′⟩"] => "⟨ρ, σ, μ, e(e₁, …, eₙ)⟩ → ⟨ρ′, σ′, μ′, e′(e₁, …, eₙ)⟩";
    ECallArgs = "E-CallArgs", Document, "Evaluates the arguments from left to right.",
        ["⟨ρ, σ, μ, eᵢ⟩ → ⟨ρ′, σ′, μ′, eᵢ′⟩"]
        => "⟨ρ, σ, μ, f(v₁, …, eᵢ, …, eₙ)⟩ → ⟨ρ′, σ′, μ′, f(v₁, …, eᵢ′, …, eₙ)⟩";
    ECall = "E-Call", Repaired, "Enters a closure. As printed the caller's ρ is lost, and it goes on in the callee's.",
        ["f = closure(params, captures, T, S, ρc)", "|params| = n"]
        => "⟨ρ, σ, μ, f(v₁, …, vₙ)⟩ → ⟨ρc[params ↦ (v₁ … vₙ)], σ, μ, call(ρ, S)⟩",
        printed ["f = closure(params, captures, T, S, ρc)", "|params| = n"]
        => "⟨ρ, σ, μ, f(v₁, …, vₙ)⟩ → ⟨ρc[params ↦ (v₁ … vₙ)], σ, μ, S⟩";

    DefSubscript = "Def-Subscript", Document, "Defines `e[e]`. It calls the program's `fn subscript`, if it has one.",
        [] => "e₁[e₂] ≝ subscript(e₁, e₂)", is_step false;

    StLetStep = "ST-LetStep", Document, "Evaluates the value of a `let`.",
        ["⟨ρ, σ, μ, e⟩ → ⟨ρ′, σ′, μ′, e′⟩"] => "⟨ρ, σ, μ, let x = e⟩ → ⟨ρ′, σ′, μ′, let x = e′⟩";
    StLet = "ST-Let", Document, "Binds a name to a fresh location that can be assigned.",
        ["ℓ ∉ dom(σ)", "v ∈ 𝒱"] => "⟨ρ, σ, μ, let x = v; S⟩ → ⟨ρ[x ↦ ℓ], σ[ℓ ↦ v], μ[ℓ ↦ var], S⟩";
    StConstStep = "ST-ConstStep", Document, "Evaluates the value of a `const`.",
        ["⟨ρ, σ, μ, e⟩ → ⟨ρ′, σ′, μ′, e′⟩"] => "⟨ρ, σ, μ, const x = e⟩ → ⟨ρ′, σ′, μ′, const x = e′⟩";
    StConst = "ST-Const", Document, "Binds a name to a fresh location that cannot be assigned.",
        ["ℓ ∉ dom(σ)", "v ∈ 𝒱"] => "⟨ρ, σ, μ, const x = v; S⟩ → ⟨ρ[x ↦ ℓ], σ[ℓ ↦ v], μ[ℓ ↦ const], S⟩";
    StAssignStep = "ST-AssignStep", Document, "Evaluates the right side of an assignment.",
        ["⟨ρ, σ, μ, e⟩ → ⟨ρ′, σ′, μ′, e′⟩"] => "⟨ρ, σ, μ, x = e⟩ → ⟨ρ′, σ′, μ′, x = e′⟩";
    StAssign = "ST-Assign", Document, "Assigns a variable.",
        ["ρ(x) = ℓ", "μ(ℓ) = var", "v ∈ 𝒱"] => "⟨ρ, σ, μ, x = v; S⟩ → ⟨ρ, σ[ℓ ↦ v], μ, S⟩";
    StScope = "ST-Scope", Document, "Runs a block. Once it has bound a name, it is written `do {S}ρ₀ end`, with the ρ₀ in which it began.",
        ["⟨ρ, σ, μ, S⟩ → ⟨ρ′, σ′, μ′, S′⟩"] => "⟨ρ, σ, μ, do S end⟩ → ⟨ρ′, σ′, μ′, do S′ end⟩";
    StScopeExit = "ST-ScopeExit", Repaired, "Leaves a block. As printed its bindings outlive it.",
        [] => "⟨ρ, σ, μ, do {skip}ρ₀ end; S⟩ → ⟨ρ₀, σ, μ, S⟩",
        printed [] => "⟨ρ, σ, μ, do skip end; S⟩ → ⟨ρ, σ, μ, S⟩";
    StFnDefStep = "ST-FnDefStep", Document, "Evaluates the right side of `fn f = e`.",
        ["⟨ρ, σ, μ, e⟩ → ⟨ρ′, σ′, μ′, e′⟩"] => "⟨ρ, σ, μ, fn f = e⟩ → ⟨ρ′, σ′, μ′, fn f = e′⟩";
    StFnDef = "ST-FnDef", Repaired,
        "Defines a function, which sees itself and those defined next to it. As printed nothing says what ρc is.",
        [
            "ℓ ∉ dom(σ)",
            "v = closure(params, captures, T, S₁, ρc)",
            "ρ′ adds the functions next to f, and σ′, μ′ the copies of the captures",
        ]
        => "⟨ρ, σ, μ, fn f(params)[captures] -> T do S₁ end; S⟩ → ⟨ρ′[f ↦ ℓ], σ′[ℓ ↦ v], μ′[ℓ ↦ const], S⟩",
        printed ["ℓ ∉ dom(σ)", "v = closure(params, captures, T, S₁, ρc)"]
        => "⟨ρ, σ, μ, fn f(params)[captures] -> T do S₁ end; S⟩ → ⟨ρ[f ↦ ℓ], σ[ℓ ↦ v], μ[ℓ ↦ const], S⟩", runs false;

    StIf = "ST-If", Document, "Evaluates the condition of an `if` statement or a loop.",
        ["⟨ρ, σ, μ, e⟩ → ⟨ρ′, σ′, μ′, e′⟩"]
        => "⟨ρ, σ, μ, if e do S₁ else S₂ end⟩ → ⟨ρ′, σ′, μ′, if e′ do S₁ else S₂ end⟩";
    StIfTrue = "ST-IfTrue", Repaired, "Takes the first branch. As printed its bindings outlive it.",
        [] => "⟨ρ, σ, μ, if true do S₁ else S₂ end⟩ → ⟨ρ, σ, μ, {S₁}ρ⟩",
        printed [] => "⟨ρ, σ, μ, if true do S₁ else S₂ end⟩ → ⟨ρ, σ, μ, S₁⟩";
    StIfFalse = "ST-IfFalse", Repaired, "Takes the second branch. As printed its bindings outlive it.",
        [] => "⟨ρ, σ, μ, if false do S₁ else S₂ end⟩ → ⟨ρ, σ, μ, {S₂}ρ⟩",
        printed [] => "⟨ρ, σ, μ, if false do S₁ else S₂ end⟩ → ⟨ρ, σ, μ, S₂⟩";
    EIf = "E-If", Document, "Evaluates the condition of an `if` expression.",
        ["⟨ρ, σ, μ, e⟩ → ⟨ρ′, σ′, μ′, e′⟩"]
        => "⟨ρ, σ, μ, if e then e₁ else e₂⟩ → ⟨ρ′, σ′, μ′, if e′ then e₁ else e₂⟩";
    EIfTrue = "E-IfTrue", Document, "Takes the first expression.",
        [] => "⟨ρ, σ, μ, if true then e₁ else e₂⟩ → ⟨ρ, σ, μ, e₁⟩";
    EIfFalse = "E-IfFalse", Document, "Takes the second expression.",
        [] => "⟨ρ, σ, μ, if false then e₁ else e₂⟩ → ⟨ρ, σ, μ, e₂⟩";

    EMatchStep = "E-MatchStep", Document, "Evaluates the subject of a `match` expression.",
        ["⟨ρ, σ, μ, e⟩ → ⟨ρ′, σ′, μ′, e′⟩"]
        => "⟨ρ, σ, μ, match e as x cases end⟩ → ⟨ρ′, σ′, μ′, match e′ as x cases end⟩";
    EMatchCase = "E-MatchCase", Repaired, "Takes a case whose pattern matches. As printed x outlives it.",
        ["v ∈ 𝒱", "v matches p"] => "⟨ρ, σ, μ, match v as x case p => e cases end⟩ → ⟨ρ[x ↦ v], σ, μ, {e}ρ⟩",
        printed ["v ∈ 𝒱", "v matches p"] => "⟨ρ, σ, μ, match v as x case p => e cases end⟩ → ⟨ρ[x ↦ v], σ, μ, e⟩";
    EMatchIfStep = "E-MatchIfStep", Repaired, "Evaluates a guard, which sees x. As printed x outlives it.",
        ["⟨ρ[x ↦ v], σ, μ, g⟩ → ⟨ρ′, σ′, μ′, g′⟩", "ρ″, g″ are ρ, g′, or ρ′, {g′}ρ while a call or a case runs in g′"]
        => "⟨ρ, σ, μ, match v as x case if g => e cases end⟩ → ⟨ρ″, σ′, μ′, match v as x case if g″ => e cases end⟩",
        printed ["⟨ρ[x ↦ v], σ, μ, g⟩ → ⟨ρ′, σ′, μ′, g′⟩"]
        => "⟨ρ, σ, μ, match v as x case if g => e cases end⟩ → ⟨ρ′, σ′, μ′, match v as x case if g′ => e cases end⟩";
    EMatchIfTrue = "E-MatchIfTrue", Repaired, "Takes a case whose guard holds. As printed x outlives it.",
        [] => "⟨ρ, σ, μ, match v as x case if true => e cases end⟩ → ⟨ρ[x ↦ v], σ, μ, {e}ρ⟩",
        printed [] => "⟨ρ, σ, μ, match v as x case if true => e cases end⟩ → ⟨ρ[x ↦ v], σ, μ, e⟩";
    EMatchIfFalse = "E-MatchIfFalse", Document, "Drops a case whose guard fails.",
        [] => "⟨ρ, σ, μ, match v as x case if false => e cases end⟩ → ⟨ρ, σ, μ, match v as x cases end⟩";
    EMatchNext = "E-MatchNext", Document, "Drops a case whose pattern does not match.",
        ["v ∈ 𝒱", "v does not match p"] => "⟨ρ, σ, μ, match v as x case p => e cases end⟩ → ⟨ρ, σ, μ, match v as x cases end⟩";
    EMatchExhausted = "E-MatchExhausted", Repaired,
        "With no case left, throws `MatchFailure`. As printed it is an error at once, which no `catch` can see.",
        ["v ∈ 𝒱", "no match for v"] => "⟨ρ, σ, μ, match v as x end⟩ → ⟨ρ, σ, μ, throw MatchFailure⟩",
        printed ["v ∈ 𝒱", "no match for v"] => "⟨ρ, σ, μ, match v as x … end⟩ → error(ρ, σ, μ, MatchFailure)";

    StMatchStep = "ST-MatchStep", Document, "Evaluates the subject of a `match` statement.",
        ["⟨ρ, σ, μ, e⟩ → ⟨ρ′, σ′, μ′, e′⟩"]
        => "⟨ρ, σ, μ, match e as x cases end⟩ → ⟨ρ′, σ′, μ′, match e′ as x cases end⟩";
    StMatchCase = "ST-MatchCase", Repaired, "Takes a case whose pattern matches. As printed its bindings outlive it.",
        ["v ∈ 𝒱", "v matches p"] => "⟨ρ, σ, μ, match v as x case p do S end cases end⟩ → ⟨ρ[x ↦ v], σ, μ, {S}ρ⟩",
        printed ["v ∈ 𝒱", "v matches p"] => "⟨ρ, σ, μ, match v as x case p do S end cases end⟩ → ⟨ρ[x ↦ v], σ, μ, S⟩";
    StMatchIfStep = "ST-MatchIfStep", Repaired, "Evaluates a guard, which sees x. As printed x outlives it.",
        ["⟨ρ[x ↦ v], σ, μ, g⟩ → ⟨ρ′, σ′, μ′, g′⟩", "ρ″, g″ are ρ, g′, or ρ′, {g′}ρ while a call or a case runs in g′"]
        => "⟨ρ, σ, μ, match v as x case if g do S end cases end⟩ → ⟨ρ″, σ′, μ′, match v as x case if g″ do S end cases end⟩",
        printed ["⟨ρ[x ↦ v], σ, μ, g⟩ → ⟨ρ′, σ′, μ′, g′⟩"]
        => "⟨ρ, σ, μ, match v as x case if g do S end cases end⟩ → ⟨ρ′, σ′, μ′, match v as x case if g′ do S end cases end⟩";
    StMatchIfTrue = "ST-MatchIfTrue", Repaired, "Takes a case whose guard holds. As printed its bindings outlive it.",
        [] => "⟨ρ, σ, μ, match v as x case if true do S end cases end⟩ → ⟨ρ[x ↦ v], σ, μ, {S}ρ⟩",
        printed [] => "⟨ρ, σ, μ, match v as x case if true do S end cases end⟩ → ⟨ρ[x ↦ v], σ, μ, S⟩";
    StMatchIfFalse = "ST-MatchIfFalse", Document, "Drops a case whose guard fails.",
        [] => "⟨ρ, σ, μ, match v as x case if false do S end cases end⟩ → ⟨ρ, σ, μ, match v as x cases end⟩";
    StMatchNext = "ST-MatchNext", Document, "Drops a case whose pattern does not match.",
        ["v ∈ 𝒱", "v does not match p"] => "⟨ρ, σ, μ, match v as x case p do S end cases end⟩ → ⟨ρ, σ, μ, match v as x cases end⟩";
    StMatchExhausted = "ST-MatchExhausted", Document, "With no case left, goes on.",
        ["v ∈ 𝒱", "no match for v"] => "⟨ρ, σ, μ, match v as x cases end; S⟩ → ⟨ρ, σ, μ, S⟩";

    DefWhile = "Def-While", Document,
        "Defines `while`.",
        [] => "while e do S end ≝ if e do (S; while e do S end) else skip", is_step false;
    DefRound = "Def-Round", Implied, "Gives each round of a loop its own bindings, so that rounds do not nest.",
        [] => "{(S; while e do S end)}ρ ≝ ({S}ρ; while e do S end)", is_step false;
    DefFor = "Def-For", Document, "Defines `for`. Its `it` is no name of the program. A `fn` of the program can replace each of the three functions.",
        [] => "for x in e do S end ≝ do const it = iterator(e); while hasNext(it) do const x = next(it); S end end",
        is_step false;

    StThrowStep = "ST-ThrowStep", Document, "Evaluates what is thrown.",
        ["⟨ρ, σ, μ, e⟩ → ⟨ρ′, σ′, μ′, e′⟩"] => "⟨ρ, σ, μ, throw e⟩ → ⟨ρ′, σ′, μ′, throw e′⟩";
    StThrow = "ST-Throw", Repaired, "Makes a throw an error. As printed it could do so anywhere, before a `catch` sees it.",
        ["v ∈ 𝒱", "it is the whole program, or the whole body of try … else"] => "⟨ρ, σ, μ, throw v⟩ → error(ρ, σ, μ, v)",
        printed ["v ∈ 𝒱"] => "⟨ρ, σ, μ, throw v⟩ → error(ρ, σ, μ, v)", runs false;
    ETryElse = "E-TryElse", Repaired, "Evaluates the body of `try … else`. As printed the body cannot step to an error.",
        ["⟨ρ, σ, μ, e⟩ → ⟨ρ′, σ′, μ′, e′⟩, or → error(ρ′, σ′, μ′, v) and e′ = error(v)"]
        => "⟨ρ, σ, μ, try e else d⟩ → ⟨ρ′, σ′, μ′, try e′ else d⟩",
        printed ["⟨ρ, σ, μ, e⟩ → ⟨ρ′, σ′, μ′, e′⟩"] => "⟨ρ, σ, μ, try e else d⟩ → ⟨ρ′, σ′, μ′, try e′ else d⟩", runs false;
    ETryElseNoThrow = "E-TryElseNoThrow", Document, "A body that gave a value needs no fallback.",
        ["v ∈ 𝒱"] => "⟨ρ, σ, μ, try v else d⟩ → ⟨ρ, σ, μ, v⟩";
    ETryElseThrow = "E-TryElseThrow", Repaired,
        "An error in the body leads to the fallback. As printed it starts from a state that no rule gives.",
        ["K has no try … else", "ρ₀ is the ρ around K"] => "⟨ρ, σ, μ, try K[error(v)] else d⟩ → ⟨ρ₀, σ, μ, d⟩",
        printed [] => "error(ρ, σ, μ, try … else d) → ⟨ρ, σ, μ, d⟩", runs false;
    StTryCatch = "ST-TryCatch", Repaired, "Runs the body of a `try`. As printed there must be exactly one handler.",
        ["⟨ρ, σ, μ, S⟩ → ⟨ρ′, σ′, μ′, S′⟩"] => "⟨ρ, σ, μ, try do S end catches⟩ → ⟨ρ′, σ′, μ′, try do S′ end catches⟩",
        printed ["⟨ρ, σ, μ, S⟩ → ⟨ρ′, σ′, μ′, S′⟩"]
        => "⟨ρ, σ, μ, try do S end catch T as x do Sc end⟩ → ⟨ρ′, σ′, μ′, try do S′ end catch T as x do Sc end⟩", runs false;
    StTryCatchNoThrow = "ST-TryCatchNoThrow", Repaired,
        "Leaves a `try` whose body is done. As printed it has one handler, and its bindings outlive it.",
        [] => "⟨ρ, σ, μ, try do {skip}ρ₀ end catches; S⟩ → ⟨ρ₀, σ, μ, S⟩",
        printed [] => "⟨ρ, σ, μ, try do skip end catch T as x do Sc end; S⟩ → ⟨ρ, σ, μ, S⟩";
    StTryCatchThrow = "ST-TryCatchThrow", Repaired,
        "Enters a handler of the right type. As printed it must be the last, and no binding is ever dropped.",
        ["typeof(v) = T"]
        => "⟨ρ, σ, μ, try do {throw v}ρ₀ end catch T as x do Sc end catches⟩ → ⟨ρ₀[x ↦ v], σ, μ, {Sc}ρ₀⟩",
        printed ["typeof(v) = T"] => "⟨ρ, σ, μ, try do throw v end catch T as x do Sc end⟩ → ⟨ρ[x ↦ v], σ, μ, Sc⟩";
    StTryCatchNext = "ST-TryCatchNext", Document, "Drops a handler of another type.",
        ["typeof(v) ≠ T"]
        => "⟨ρ, σ, μ, try do throw v end catch T as x do Sc end catches⟩ → ⟨ρ, σ, μ, try do throw v end catches⟩";
    StTryCatchNotCaught = "ST-TryCatchNotCaught", Repaired,
        "With no handler left, throws again. As printed the bindings of the body outlive it.",
        [] => "⟨ρ, σ, μ, try do {throw v}ρ₀ end⟩ → ⟨ρ₀, σ, μ, throw v⟩",
        printed [] => "⟨ρ, σ, μ, try do throw v end⟩ → ⟨ρ, σ, μ, throw v⟩";
    StSeqStep = "ST-SeqStep", Document, "Runs the first of two statements.",
        ["⟨ρ, σ, μ, S₁⟩ → ⟨ρ′, σ′, μ′, S₁′⟩"] => "⟨ρ, σ, μ, S₁; S₂⟩ → ⟨ρ′, σ′, μ′, S₁′; S₂⟩";
    StSeqSkip = "ST-SeqSkip", Repaired, "Drops a `skip`. As printed it ends in a ρ′, σ′ and μ′ that nothing defines.",
        [] => "⟨ρ, σ, μ, skip; S⟩ → ⟨ρ, σ, μ, S⟩",
        printed [] => "⟨ρ, σ, μ, skip; S⟩ → ⟨ρ′, σ′, μ′, S⟩", runs false;

    DefBraces = "Def-Braces", Implied,
        "`{S}ρ₀` steps by the rule of S. The step that ends S also drops the braces, and goes back to ρ₀.",
        ["S is a value, skip or throw v"] => "⟨ρ, σ, μ, {S}ρ₀⟩ ≝ ⟨ρ₀, σ, μ, S⟩", is_step false;
    DefRest = "Def-Rest", Implied,
        "A rule for `S₁; S` also takes an S₁ in braces, which then end. Where no S follows, it gives `skip`.",
        ["⟨ρ, σ, μ, S₁; S⟩ → ⟨ρ′, σ′, μ′, S⟩"] => "⟨ρ, σ, μ, {S₁}ρ₀; S⟩ → ⟨ρ₀, σ′, μ′, S⟩", is_step false;
    DefError = "Def-Error", Implied, "Lets an error stand inside a term.",
        [] => "⟨ρ, σ, μ, error(v)⟩ ≝ error(ρ, σ, μ, v)", is_step false;
    EVar = "E-Var", Implied, "Reads a name.",
        ["ρ(x) = ℓ and σ(ℓ) = v, or ρ(x) = v"] => "⟨ρ, σ, μ, x⟩ → ⟨ρ, σ, μ, v⟩";
    EAddressOf = "E-AddressOf", Implied, "Takes a name's location. A name that has none gets a fresh constant one.",
        ["ρ(x) = ℓ and σ′, μ′ are σ, μ, or ρ(x) = v and they add a constant ℓ that holds v"]
        => "⟨ρ, σ, μ, &x⟩ → ⟨ρ, σ′, μ′, ℓ⟩";
    EClosure = "E-Closure", Implied, "Makes a closure, and copies its captures to fresh locations.",
        [
            "ρ′ is ρ, with an ℓ ∉ dom(σ) for each function that is defined here or next to here",
            "ρc is ρ′ for the names that a call can look up in it, with copies of the captures in σ′, μ′",
        ] => "⟨ρ, σ, μ, fn(params)[captures] -> T do S end⟩ → ⟨ρ′, σ′, μ′, closure(params, captures, T, S, ρc)⟩";
    StFnDefValue = "ST-FnDefValue", Implied, "Finishes `fn f = v`.",
        ["ℓ ∉ dom(σ)", "typeof(v) = Fn"] => "⟨ρ, σ, μ, fn f = v; S⟩ → ⟨ρ[f ↦ ℓ], σ[ℓ ↦ v], μ[ℓ ↦ const], S⟩";
    ECallBody = "E-CallBody", Implied, "Runs the body of a call.",
        ["⟨ρ, σ, μ, S⟩ → ⟨ρ′, σ′, μ′, S′⟩"] => "⟨ρ, σ, μ, call(ρ₀, S)⟩ → ⟨ρ′, σ′, μ′, call(ρ₀, S′)⟩";
    ECallExit = "E-CallExit", Implied, "Leaves a call with the value of its last expression, or `nil`.",
        ["S = v, or S = skip and v = nil"] => "⟨ρ, σ, μ, call(ρ₀, S)⟩ → ⟨ρ₀, σ, μ, v⟩";
    ECallBuiltin = "E-CallBuiltin", Implied, "Calls a built-in function.",
        ["f is built in", "(v, σ′) = f(σ, v₁, …, vₙ)"] => "⟨ρ, σ, μ, f(v₁, …, vₙ)⟩ → ⟨ρ, σ′, μ, v⟩";
    EListStep = "E-ListStep", Implied, "Evaluates the elements of a list from left to right.",
        ["⟨ρ, σ, μ, eᵢ⟩ → ⟨ρ′, σ′, μ′, eᵢ′⟩"] => "⟨ρ, σ, μ, [v₁, …, eᵢ, …, eₙ]⟩ → ⟨ρ′, σ′, μ′, [v₁, …, eᵢ′, …, eₙ]⟩";
    EList = "E-List", Implied, "Makes a list.",
        ["a ∉ dom(σ)"] => "⟨ρ, σ, μ, [v₁, …, vₙ]⟩ → ⟨ρ, σ[a ↦ [v₁, …, vₙ]], μ, a⟩";
    StDiscard = "ST-Discard", Implied, "Drops the value of an expression that stands as a statement.",
        [] => "⟨ρ, σ, μ, v; S⟩ → ⟨ρ, σ, μ, S⟩";
    StThrowOut = "ST-ThrowOut", Implied, "Passes a throw outward through one level of its context.",
        ["F is no try", "ρ₀ is the ρ around F"] => "⟨ρ, σ, μ, F[throw v]⟩ → ⟨ρ₀, σ, μ, throw v⟩";

    DefAny = "Def-Any", Extension, "Lets `catch Any` and `catch _` take every value.",
        ["T is Any or _"] => "typeof(v) = T", is_step false;
    StReturnStep = "ST-ReturnStep", Extension, "Evaluates what is returned.",
        ["⟨ρ, σ, μ, e⟩ → ⟨ρ′, σ′, μ′, e′⟩"] => "⟨ρ, σ, μ, return e⟩ → ⟨ρ′, σ′, μ′, return e′⟩";
    StReturn = "ST-Return", Extension, "Leaves the innermost call.",
        ["K has no call"] => "⟨ρ, σ, μ, call(ρ₀, K[return v])⟩ → ⟨ρ₀, σ, μ, v⟩";
    StBreak = "ST-Break", Extension, "Leaves the innermost loop.",
        ["K has no loop"] => "⟨ρ, σ, μ, ({K[break]}ρ₀; while e do S end)⟩ → ⟨ρ₀, σ, μ, skip⟩";
    StContinue = "ST-Continue", Extension, "Begins the next round of the innermost loop.",
        ["K has no loop"] => "⟨ρ, σ, μ, ({K[continue]}ρ₀; while e do S end)⟩ → ⟨ρ₀, σ, μ, while e do S end⟩";
    StAssignElementStep = "ST-AssignElementStep", Extension, "Evaluates the list, the index and the value, in that order.",
        ["eᵢ is the first that is no value", "⟨ρ, σ, μ, eᵢ⟩ → ⟨ρ′, σ′, μ′, eᵢ′⟩"]
        => "⟨ρ, σ, μ, e₁[e₂] = e₃⟩ → ⟨ρ′, σ′, μ′, e₁′[e₂′] = e₃′⟩";
    StAssignElement = "ST-AssignElement", Extension, "Assigns an element of a list.",
        ["0 ≤ i < len(a)"] => "⟨ρ, σ, μ, a[i] = v; S⟩ → ⟨ρ, σ[a ↦ σ(a)[i ↦ v]], μ, S⟩";
    EDivisionByZero = "E-DivisionByZero", Extension, "Dividing by zero throws.",
        ["op is / or %", "v₂ = 0"] => "⟨ρ, σ, μ, v₁ op v₂⟩ → ⟨ρ, σ, μ, throw DivisionByZero⟩";
    EIndexOutOfRange = "E-IndexOutOfRange", Extension, "Reading or assigning an element that is not there throws.",
        ["S is subscript(v, i), v[i] = v′ or next(v)", "v has no such element"]
        => "⟨ρ, σ, μ, S⟩ → ⟨ρ, σ, μ, throw IndexOutOfRange⟩";
}
