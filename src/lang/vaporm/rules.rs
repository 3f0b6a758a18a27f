//! The catalogue of Vapor-M's rules.

crate::lang::vapor_common::rules::catalogue_with_extensions! {
    "R", ", S, ";

    R20 = "20", Document, "Copies an operand.",
        [] => "(G, H, R, S, id = o  b′) ↦ (G, H, R·[id ↦ R*(o)], S, b′)";
    R21 = "21", Document, "Adds two integers.",
        ["R*(o₁) = c₁", "R*(o₂) = c₂"] => "(G, H, R, S, id = Add(o₁ o₂)  b′) ↦ (G, H, R·[id ↦ (c₁+c₂)], S, b′)";
    R22 = "22", Document, "Moves an address forward by whole words.",
        ["R*(o₁) = (l, c₁)", "R*(o₂) = c₂", "c₂ ≥ 0 and c₂ is divisible by 4"]
        => "(G, H, R, S, id = Add(o₁ o₂)  b′) ↦ (G, H, R·[id ↦ (l, c₁+c₂)], S, b′)";
    R23 = "23", Document, "Subtracts two integers.",
        ["R*(o₁) = c₁", "R*(o₂) = c₂"] => "(G, H, R, S, id = Sub(o₁ o₂)  b′) ↦ (G, H, R·[id ↦ (c₁−c₂)], S, b′)";
    R24 = "24", Document, "Multiplies two integers.",
        ["R*(o₁) = c₁", "R*(o₂) = c₂"] => "(G, H, R, S, id = MulS(o₁ o₂)  b′) ↦ (G, H, R·[id ↦ (c₁×c₂)], S, b′)";
    R25 = "25", Document, "Equal integers give 1.",
        ["R*(o₁) = c₁", "R*(o₂) = c₂", "c₁ = c₂"] => "(G, H, R, S, id = Eq(o₁ o₂)  b′) ↦ (G, H, R·[id ↦ 1], S, b′)";
    R26 = "26", Document, "Unequal integers give 0.",
        ["R*(o₁) = c₁", "R*(o₂) = c₂", "c₁ ≠ c₂"] => "(G, H, R, S, id = Eq(o₁ o₂)  b′) ↦ (G, H, R·[id ↦ 0], S, b′)";
    R27 = "27", Document, "A smaller integer gives 1.",
        ["R*(o₁) = c₁", "R*(o₂) = c₂", "c₁ < c₂"] => "(G, H, R, S, id = LtS(o₁ o₂)  b′) ↦ (G, H, R·[id ↦ 1], S, b′)";
    R28 = "28", Document, "An integer that is not smaller gives 0.",
        ["R*(o₁) = c₁", "R*(o₂) = c₂", "c₁ ≥ c₂"] => "(G, H, R, S, id = LtS(o₁ o₂)  b′) ↦ (G, H, R·[id ↦ 0], S, b′)";
    R29 = "29", Document, "Loads a word from the heap or from a constant.",
        ["R*(id′) = (l, c′)", "c ≥ 0 and c is divisible by 4",
         "H(l) or else G(l) = ⟨v₀, v₄, …, v_{c′+c}, …, vₙ⟩", "c′+c ≤ n"]
        => "(G, H, R, S, id = [id′+c]  b′) ↦ (G, H, R·[id ↦ v_{c′+c}], S, b′)";
    R30 = "30", Document, "Loads a word of `in`.",
        ["S = S′ ⊙ t_{in} ⊙ t_{local} ⊙ t_{out}", "t_{in} = ⟨vₘ … v_c … v₁, v₀⟩"]
        => "(G, H, R, S, id = in[c]  b′) ↦ (G, H, R·[id ↦ v_c], S, b′)";
    R31 = "31", Document, "Loads a word of `out`.",
        ["S = S′ ⊙ t_{in} ⊙ t_{local} ⊙ t_{out}", "t_{out} = ⟨vₘ … v_c … v₁, v₀⟩"]
        => "(G, H, R, S, id = out[c]  b′) ↦ (G, H, R·[id ↦ v_c], S, b′)";
    R32 = "32", Document, "Loads a word of `local`.",
        ["S = S′ ⊙ t_{in} ⊙ t_{local} ⊙ t_{out}", "t_{local} = ⟨vₘ … v_c … v₁, v₀⟩"]
        => "(G, H, R, S, id = local[c]  b′) ↦ (G, H, R·[id ↦ v_c], S, b′)";
    R33 = "33", Repaired, "Stores a word. As printed it tests c′+c but stores at c, so a store and a load through one address would miss each other.",
        ["R*(id) = (l, c′)", "c ≥ 0 and c is divisible by 4", "H(l) = ⟨v₀, v₄, …, vₙ⟩",
         "t′ = ⟨v₀, v₄, …, v_{c′+c−4}, R*(id′), v_{c′+c+4}, …, vₙ⟩", "c′+c ≤ n"]
        => "(G, H, R, S, [id+c] = id′  b′) ↦ (G, H[l ↦ t′], R, S, b′)",
        printed ["R*(id) = (l, c′)", "c ≥ 0 and c is divisible by 4", "H(l) = ⟨v₀, v₄, …, vₙ⟩",
                 "t′ = ⟨v₀, v₄, …, v_{c−4}, R*(id′), v_{c+4}, …, vₙ⟩", "c′+c ≤ n"]
        => "(G, H, R, S, [id+c] = id′  b′) ↦ (G, H[l ↦ t′], R, S, b′)";
    R34 = "34", Repaired, "Stores a word of `in`. As printed it rebuilds on S, not S′, so each store would grow the stack.",
        ["S = S′ ⊙ t_{in} ⊙ t_{local} ⊙ t_{out}", "t_{in} = ⟨vₘ … v_c … v₁, v₀⟩", "t′_{in} = ⟨vₘ … R*(id) … v₁, v₀⟩"]
        => "(G, H, R, S, in[c] = id  b′) ↦ (G, H, R, S′ ⊙ t′_{in} ⊙ t_{local} ⊙ t_{out}, b′)",
        printed ["S = S′ ⊙ t_{in} ⊙ t_{local} ⊙ t_{out}", "t_{in} = ⟨vₘ … v_c … v₁, v₀⟩", "t′_{in} = ⟨vₘ … R*(id) … v₁, v₀⟩"]
        => "(G, H, R, S, in[c] = id  b′) ↦ (G, H, R, S ⊙ t′_{in} ⊙ t_{local} ⊙ t_{out}, b′)", runs false;
    R35 = "35", Repaired, "Stores a word of `out`. As printed it rebuilds on S, not S′, so each store would grow the stack.",
        ["S = S′ ⊙ t_{in} ⊙ t_{local} ⊙ t_{out}", "t_{out} = ⟨vₘ … v_c … v₁, v₀⟩", "t′_{out} = ⟨vₘ … R*(id) … v₁, v₀⟩"]
        => "(G, H, R, S, out[c] = id  b′) ↦ (G, H, R, S′ ⊙ t_{in} ⊙ t_{local} ⊙ t′_{out}, b′)",
        printed ["S = S′ ⊙ t_{in} ⊙ t_{local} ⊙ t_{out}", "t_{out} = ⟨vₘ … v_c … v₁, v₀⟩", "t′_{out} = ⟨vₘ … R*(id) … v₁, v₀⟩"]
        => "(G, H, R, S, out[c] = id  b′) ↦ (G, H, R, S ⊙ t_{in} ⊙ t_{local} ⊙ t′_{out}, b′)", runs false;
    R36 = "36", Repaired, "Stores a word of `local`. As printed it rebuilds on S, not S′, so each store would grow the stack.",
        ["S = S′ ⊙ t_{in} ⊙ t_{local} ⊙ t_{out}", "t_{local} = ⟨vₘ … v_c … v₁, v₀⟩", "t′_{local} = ⟨vₘ … R*(id) … v₁, v₀⟩"]
        => "(G, H, R, S, local[c] = id  b′) ↦ (G, H, R, S′ ⊙ t_{in} ⊙ t′_{local} ⊙ t_{out}, b′)",
        printed ["S = S′ ⊙ t_{in} ⊙ t_{local} ⊙ t_{out}", "t_{local} = ⟨vₘ … v_c … v₁, v₀⟩", "t′_{local} = ⟨vₘ … R*(id) … v₁, v₀⟩"]
        => "(G, H, R, S, local[c] = id  b′) ↦ (G, H, R, S ⊙ t_{in} ⊙ t′_{local} ⊙ t_{out}, b′)", runs false;
    R37 = "37", Document, "`if0` jumps at 0.",
        ["R*(o) = 0", "G(l) = b″", "l b″ and if0 o goto l are in the body of the same function"]
        => "(G, H, R, S, if0 o goto l  b′) ↦ (G, H, R, S, b″)";
    R38 = "38", Document, "`if0` goes on at any other integer.",
        ["R*(o) = c", "c ≠ 0"] => "(G, H, R, S, if0 o goto l  b′) ↦ (G, H, R, S, b′)";
    R39 = "39", Document, "Calls a function. Its premise is a whole run, so it takes two steps: into the callee, and back.",
        ["(G, H, R, S ⊙ inittuple(c₃) ⊙ inittuple(c₂), b₁) ↦ (G, H′, R′, S′ ⊙ t₃ ⊙ t₂, ret)", "R*(o) = l",
         "G(l) = func l [in c₁, out c₂, local c₃] l₁ b₁ … l_q b_q"]
        => "(G, H, R, S, call o  b′) ↦ (G, H′, R′, S′, b′)";
    R40 = "40", Document, "Allocates a block of zeros.",
        ["l ∉ dom(G, H)", "R*(o) is a positive integer that is divisible by 4", "t = inittuple(R*(o)/4)"]
        => "(G, H, R, S, id = HeapAllocZ(o)  b′) ↦ (G, H ∪ [l ↦ t], R·[id ↦ (l, 0)], S, b′)";
    R41 = "41", Document, "Prints an integer.",
        ["R*(o) = c", "display c on the screen"] => "(G, H, R, S, PrintIntS(o)  b′) ↦ (G, H, R, S, b′)";
    R42 = "42", Repaired, "Prints a string and stops. As printed it also steps on to b′.",
        ["display s on the screen and stop execution"] => "(G, H, R, S, Error(s)  b′)",
        printed ["display s on the screen and stop execution"] => "(G, H, R, S, Error(s)  b′) ↦ (G, H, R, S, b′)", runs false;
    R43 = "43", Document, "Jumps.",
        ["G(l) = b′", "l b′ and goto l are in the body of the same function"] => "(G, H, R, S, goto l) ↦ (G, H, R, S, b′)";
    R44 = "44", Document, "Joins steps into a run. It is never a step itself.",
        ["(G, H, R, S, b) ↦ (G′, H′, R′, S′, b′)", "(G′, H′, R′, S′, b′) ↦ (G″, H″, R″, S″, b″)"]
        => "(G, H, R, S, b) ↦ (G″, H″, R″, S″, b″)", is_step false;

    StoreSlotAny = "store-slot-any", Extension, "Stores a constant in `in`, `out` or `local`.",
        ["m is in[c], out[c] or local[c]", "S″ is S with R*(o) in that word"]
        => "(G, H, R, S, m = o  b′) ↦ (G, H, R, S″, b′)";
}
