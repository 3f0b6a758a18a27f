//! The catalogue of the tree IR's rules.

crate::machine::rule::catalogue! {
    Add = "E-Add", Document, "Adds two integers, left operand first. Integers have 64 bits and wrap.",
        ["⟨e₁, α, σ⟩ ⇓ ⟨v₁, σ′⟩", "⟨e₂, α, σ′⟩ ⇓ ⟨v₂, σ″⟩"] => "⟨Add e₁ e₂, α, σ⟩ ⇓ ⟨v₁ + v₂, σ″⟩";
    IfTrue = "E-IfTrue", Repaired, "Takes the first branch. As printed it evaluates e where it means c, and its conclusion has no α.",
        ["⟨c, α, σ⟩ ⇓ ⟨⊤, σ′⟩", "⟨t, α, σ′⟩ ⇓ ⟨v, σ″⟩"] => "⟨If c t e, α, σ⟩ ⇓ ⟨v, σ″⟩",
        printed ["⟨e, α, σ⟩ ⇓ ⟨⊤, σ′⟩", "⟨t, α, σ′⟩ ⇓ ⟨v, σ″⟩"] => "⟨If c t e, σ⟩ ⇓ ⟨v, σ″⟩", runs false;
    IfFalse = "E-IfFalse", Repaired, "Takes the second branch. As printed it evaluates e where it means c, and its conclusion has no α.",
        ["⟨c, α, σ⟩ ⇓ ⟨⊥, σ′⟩", "⟨e, α, σ′⟩ ⇓ ⟨v, σ″⟩"] => "⟨If c t e, α, σ⟩ ⇓ ⟨v, σ″⟩",
        printed ["⟨e, α, σ⟩ ⇓ ⟨⊥, σ′⟩", "⟨e, α, σ′⟩ ⇓ ⟨v, σ″⟩"] => "⟨If c t e, σ⟩ ⇓ ⟨v, σ″⟩", runs false;
    Switch = "E-Switch", Repaired, "Takes branch i, counted from 0 as eggcc's programs expect. As printed it counts from 1.",
        ["⟨k, α, σ⟩ ⇓ ⟨i, σ′⟩", "⟨eᵢ, α, σ′⟩ ⇓ ⟨v, σ″⟩"] => "⟨Switch k (e₀, …, eₙ), α, σ⟩ ⇓ ⟨v, σ″⟩",
        printed ["⟨k, α, σ⟩ ⇓ ⟨i, σ′⟩", "⟨eᵢ, α, σ′⟩ ⇓ ⟨v, σ″⟩"] => "⟨Switch k (e₁, …, eₙ), α, σ⟩ ⇓ ⟨v, σ″⟩";
    Assume = "E-Assume", Document, "Evaluates the expression. The assumption is neither run nor checked.",
        ["⟨e, α, σ⟩ ⇓ ⟨v, σ′⟩"] => "⟨Assume e a, α, σ⟩ ⇓ ⟨v, σ′⟩";
    Let = "E-Let", Document, "Evaluates o with the value of i as its argument.",
        ["⟨i, α, σ⟩ ⇓ ⟨α′, σ′⟩", "⟨o, α′, σ′⟩ ⇓ ⟨v, σ″⟩"] => "⟨Let i o, α, σ⟩ ⇓ ⟨v, σ″⟩";
    Print = "E-Print", Document, "Adds a value to the log.",
        ["⟨e, α, σ⟩ ⇓ ⟨v, (M, L)⟩"] => "⟨Print e, α, σ⟩ ⇓ ⟨[], (M, L ++ v)⟩";
    Load = "E-Load", Document, "Reads a cell that has been written.",
        ["⟨e, α, σ⟩ ⇓ ⟨v, (M, L)⟩"] => "⟨Load e, α, σ⟩ ⇓ ⟨M[v], (M, L)⟩";
    Store = "E-Store", Document, "Writes a cell that has been allocated. Figure 1 calls the constructor `Write`.",
        ["⟨p, α, σ⟩ ⇓ ⟨vₚ, σ′⟩", "⟨e, α, σ′⟩ ⇓ ⟨vₑ, (M, L)⟩"] => "⟨Store p e, α, σ⟩ ⇓ ⟨[], (M[vₚ → vₑ], L)⟩";
    Single = "E-Single", Document, "Makes a tuple of one value.",
        ["⟨e, α, σ⟩ ⇓ ⟨v, σ′⟩"] => "⟨Single e, α, σ⟩ ⇓ ⟨[v], σ′⟩";
    ConcatSeq = "E-ConcatSeq", Document, "Joins two tuples, left operand first.",
        ["⟨e₁, α, σ⟩ ⇓ ⟨v₁, σ′⟩", "⟨e₂, α, σ′⟩ ⇓ ⟨v₂, σ″⟩"] => "⟨Concat Sequential e₁ e₂, α, σ⟩ ⇓ ⟨v₁ ++ v₂, σ″⟩";
    DoWhileFalse = "E-DoWhileFalse", Repaired, "The last round of a loop. Where α′ is a tuple, the body may give the flat [pred, o₁, …, oₙ] for v = [o₁, …, oₙ], as eggcc's loops do; if o₁ is a tuple and n is 1, v is o₁. As printed it gives exactly [⊥, v]. A bare `--as-printed` keeps flat loops: name this rule, or add `--strict`.",
        ["⟨e_{in}, α, σ⟩ ⇓ ⟨α′, σ′⟩", "⟨e_{pred_out}, α′, σ′⟩ ⇓ ⟨[⊥, v], σ″⟩, or ⟨[⊥] ++ v, σ″⟩ if α′ is a tuple"]
        => "⟨DoWhile e_{in} e_{pred_out}, α, σ⟩ ⇓ ⟨v, σ″⟩",
        printed ["⟨e_{in}, α, σ⟩ ⇓ ⟨α′, σ′⟩", "⟨e_{pred_out}, α′, σ′⟩ ⇓ ⟨[⊥, v], σ″⟩"]
        => "⟨DoWhile e_{in} e_{pred_out}, α, σ⟩ ⇓ ⟨v, σ″⟩";
    DoWhileTrue = "E-DoWhileTrue", Repaired, "A round that another follows. As printed the loop's input runs again in each round, which changes most of eggcc's loops. The body's result may be flat unless E-DoWhileFalse runs as printed too.",
        ["⟨e_{in}, α, σ⟩ ⇓ ⟨α′, σ′⟩", "⟨e_{pred_out}, α′, σ′⟩ ⇓ ⟨[⊤, α″], σ″⟩, or ⟨[⊤] ++ α″, σ″⟩ if α′ is a tuple", "⟨DoWhile Arg e_{pred_out}, α″, σ″⟩ ⇓ ⟨v, σ‴⟩"]
        => "⟨DoWhile e_{in} e_{pred_out}, α, σ⟩ ⇓ ⟨v, σ‴⟩",
        printed ["⟨e_{in}, α, σ⟩ ⇓ ⟨α′, σ′⟩", "⟨e_{pred_out}, α′, σ′⟩ ⇓ ⟨[⊤, α″], σ″⟩", "⟨DoWhile e_{in} e_{pred_out}, α″, σ″⟩ ⇓ ⟨v, σ‴⟩"]
        => "⟨DoWhile e_{in} e_{pred_out}, α, σ⟩ ⇓ ⟨v, σ‴⟩";

    Arg = "E-Arg", Implied, "The argument in force, whatever the type says.",
        [] => "⟨Arg τ, α, σ⟩ ⇓ ⟨α, σ⟩";
    Int = "E-Int", Implied, "An integer literal.",
        [] => "⟨Int n, α, σ⟩ ⇓ ⟨n, σ⟩";
    Bool = "E-Bool", Implied, "A truth literal.",
        [] => "⟨Bool b, α, σ⟩ ⇓ ⟨b, σ⟩";
    Empty = "E-Empty", Implied, "The tuple of nothing.",
        [] => "⟨Empty, α, σ⟩ ⇓ ⟨[], σ⟩";
    Sub = "E-Sub", Implied, "Subtracts two integers.",
        ["⟨e₁, α, σ⟩ ⇓ ⟨v₁, σ′⟩", "⟨e₂, α, σ′⟩ ⇓ ⟨v₂, σ″⟩"] => "⟨Sub e₁ e₂, α, σ⟩ ⇓ ⟨v₁ − v₂, σ″⟩";
    Mul = "E-Mul", Implied, "Multiplies two integers.",
        ["⟨e₁, α, σ⟩ ⇓ ⟨v₁, σ′⟩", "⟨e₂, α, σ′⟩ ⇓ ⟨v₂, σ″⟩"] => "⟨Mul e₁ e₂, α, σ⟩ ⇓ ⟨v₁ × v₂, σ″⟩";
    LessThan = "E-LessThan", Implied, "Compares two integers.",
        ["⟨e₁, α, σ⟩ ⇓ ⟨v₁, σ′⟩", "⟨e₂, α, σ′⟩ ⇓ ⟨v₂, σ″⟩"] => "⟨LessThan e₁ e₂, α, σ⟩ ⇓ ⟨v₁ < v₂, σ″⟩";
    And = "E-And", Implied, "Conjunction. Both operands always run.",
        ["⟨e₁, α, σ⟩ ⇓ ⟨v₁, σ′⟩", "⟨e₂, α, σ′⟩ ⇓ ⟨v₂, σ″⟩"] => "⟨And e₁ e₂, α, σ⟩ ⇓ ⟨v₁ ∧ v₂, σ″⟩";
    Or = "E-Or", Implied, "Disjunction. Both operands always run.",
        ["⟨e₁, α, σ⟩ ⇓ ⟨v₁, σ′⟩", "⟨e₂, α, σ′⟩ ⇓ ⟨v₂, σ″⟩"] => "⟨Or e₁ e₂, α, σ⟩ ⇓ ⟨v₁ ∨ v₂, σ″⟩";
    Not = "E-Not", Implied, "Negation.",
        ["⟨e, α, σ⟩ ⇓ ⟨v, σ′⟩"] => "⟨Not e, α, σ⟩ ⇓ ⟨¬v, σ′⟩";
    Get = "E-Get", Implied, "An element of a tuple, counted from 0.",
        ["⟨e, α, σ⟩ ⇓ ⟨[v₀, …, vₙ], σ′⟩", "0 ≤ i ≤ n"] => "⟨Get e i, α, σ⟩ ⇓ ⟨vᵢ, σ′⟩";
    Alloc = "E-Alloc", Implied, "Makes a block of n cells, none of them written.",
        ["⟨e, α, σ⟩ ⇓ ⟨n, (M, L)⟩", "n ≥ 0", "ℓ ∉ dom(M)"] => "⟨Alloc e τ, α, σ⟩ ⇓ ⟨ℓ, (M[ℓ → n cells], L)⟩";
    Call = "E-Call", Implied, "Evaluates a function's body with the operand's value as its argument.",
        ["⟨e, α, σ⟩ ⇓ ⟨α′, σ′⟩", "⟨b, α′, σ′⟩ ⇓ ⟨v, σ″⟩"] => "⟨Call (Function τ b) e, α, σ⟩ ⇓ ⟨v, σ″⟩";
    ConcatPar = "E-ConcatPar", Implied, "Joins two tuples whose order of evaluation is left open. The left one runs first.",
        ["⟨e₁, α, σ⟩ ⇓ ⟨v₁, σ′⟩", "⟨e₂, α, σ′⟩ ⇓ ⟨v₂, σ″⟩"] => "⟨Concat Parallel e₁ e₂, α, σ⟩ ⇓ ⟨v₁ ++ v₂, σ″⟩";

    PtrAdd = "E-PtrAdd", Extension, "Moves a pointer by n cells. Only a load or a store checks the bounds.",
        ["⟨e₁, α, σ⟩ ⇓ ⟨ℓ+i, σ′⟩", "⟨e₂, α, σ′⟩ ⇓ ⟨n, σ″⟩"] => "⟨PtrAdd e₁ e₂, α, σ⟩ ⇓ ⟨ℓ+(i + n), σ″⟩";
    Div = "E-Div", Extension, "Divides two integers, rounding toward zero.",
        ["⟨e₁, α, σ⟩ ⇓ ⟨v₁, σ′⟩", "⟨e₂, α, σ′⟩ ⇓ ⟨v₂, σ″⟩", "v₂ ≠ 0"] => "⟨Div e₁ e₂, α, σ⟩ ⇓ ⟨v₁ / v₂, σ″⟩";
    Eq = "E-Eq", Extension, "Whether two integers are equal.",
        ["⟨e₁, α, σ⟩ ⇓ ⟨v₁, σ′⟩", "⟨e₂, α, σ′⟩ ⇓ ⟨v₂, σ″⟩"] => "⟨Eq e₁ e₂, α, σ⟩ ⇓ ⟨v₁ = v₂, σ″⟩";
    GreaterThan = "E-GreaterThan", Extension, "Compares two integers.",
        ["⟨e₁, α, σ⟩ ⇓ ⟨v₁, σ′⟩", "⟨e₂, α, σ′⟩ ⇓ ⟨v₂, σ″⟩"] => "⟨GreaterThan e₁ e₂, α, σ⟩ ⇓ ⟨v₁ > v₂, σ″⟩";
    ConcatRev = "E-ConcatRev", Extension, "Joins two tuples, right operand first. They keep their positions.",
        ["⟨e₂, α, σ⟩ ⇓ ⟨v₂, σ′⟩", "⟨e₁, α, σ′⟩ ⇓ ⟨v₁, σ″⟩"] => "⟨Concat Reversed e₁ e₂, α, σ⟩ ⇓ ⟨v₁ ++ v₂, σ″⟩";
    OuterArg = "E-OuterArg", Extension, "The argument of a function, loop or `Let` that is not the innermost of the three. One version of eggcc has this.",
        ["s is FuncScope, LoopScope or LetScope", "α′ is the argument of the innermost such term in this call"]
        => "⟨Arg s τ, α, σ⟩ ⇓ ⟨α′, σ⟩";
}
