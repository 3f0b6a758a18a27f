//! The catalogue of Vapor's rules.

crate::lang::vapor_common::rules::catalogue_with_extensions! {
    "E", ", ";

    R1 = "1", Document, "Copies an operand.",
        [] => "(G, H, E, id = o  b′) ↦ (G, H, E·[id ↦ E*(o)], b′)";
    R2 = "2", Document, "Adds two integers.",
        ["E*(o₁) = c₁", "E*(o₂) = c₂"] => "(G, H, E, id = Add(o₁ o₂)  b′) ↦ (G, H, E·[id ↦ (c₁+c₂)], b′)";
    R3 = "3", Document, "Moves an address forward by whole words.",
        ["E*(o₁) = (l, c₁)", "E*(o₂) = c₂", "c₂ ≥ 0 and c₂ is divisible by 4"]
        => "(G, H, E, id = Add(o₁ o₂)  b′) ↦ (G, H, E·[id ↦ (l, c₁+c₂)], b′)";
    R4 = "4", Document, "Subtracts two integers.",
        ["E*(o₁) = c₁", "E*(o₂) = c₂"] => "(G, H, E, id = Sub(o₁ o₂)  b′) ↦ (G, H, E·[id ↦ (c₁−c₂)], b′)";
    R5 = "5", Document, "Multiplies two integers.",
        ["E*(o₁) = c₁", "E*(o₂) = c₂"] => "(G, H, E, id = MulS(o₁ o₂)  b′) ↦ (G, H, E·[id ↦ (c₁×c₂)], b′)";
    R6 = "6", Document, "Equal integers give 1.",
        ["E*(o₁) = c₁", "E*(o₂) = c₂", "c₁ = c₂"] => "(G, H, E, id = Eq(o₁ o₂)  b′) ↦ (G, H, E·[id ↦ 1], b′)";
    R7 = "7", Document, "Unequal integers give 0.",
        ["E*(o₁) = c₁", "E*(o₂) = c₂", "c₁ ≠ c₂"] => "(G, H, E, id = Eq(o₁ o₂)  b′) ↦ (G, H, E·[id ↦ 0], b′)";
    R8 = "8", Document, "A smaller integer gives 1.",
        ["E*(o₁) = c₁", "E*(o₂) = c₂", "c₁ < c₂"] => "(G, H, E, id = LtS(o₁ o₂)  b′) ↦ (G, H, E·[id ↦ 1], b′)";
    R9 = "9", Document, "An integer that is not smaller gives 0.",
        ["E*(o₁) = c₁", "E*(o₂) = c₂", "c₁ ≥ c₂"] => "(G, H, E, id = LtS(o₁ o₂)  b′) ↦ (G, H, E·[id ↦ 0], b′)";
    R10 = "10", Document, "Loads a word from the heap or from a constant.",
        ["E*(id′) = (l, c′)", "c ≥ 0 and c is divisible by 4",
         "H(l) or else G(l) = ⟨v₀, v₄, …, v_{c′+c}, …, vₙ⟩", "c′+c ≤ n"]
        => "(G, H, E, id = [id′+c]  b′) ↦ (G, H, E·[id ↦ v_{c′+c}], b′)";
    R11 = "11", Repaired, "Stores a word. As printed it tests c′+c but stores at c, so a store and a load through one address would miss each other.",
        ["E*(id) = (l, c′)", "c ≥ 0 and c is divisible by 4", "H(l) = ⟨v₀, v₄, …, vₙ⟩",
         "t′ = ⟨v₀, v₄, …, v_{c′+c−4}, E*(id′), v_{c′+c+4}, …, vₙ⟩", "c′+c ≤ n"]
        => "(G, H, E, [id+c] = id′  b′) ↦ (G, H[l ↦ t′], E, b′)",
        printed ["E*(id) = (l, c′)", "c ≥ 0 and c is divisible by 4", "H(l) = ⟨v₀, v₄, …, vₙ⟩",
                 "t′ = ⟨v₀, v₄, …, v_{c−4}, E*(id′), v_{c+4}, …, vₙ⟩", "c′+c ≤ n"]
        => "(G, H, E, [id+c] = id′  b′) ↦ (G, H[l ↦ t′], E, b′)";
    R12 = "12", Document, "`if0` jumps at 0.",
        ["E*(o) = 0", "G(l) = b″", "l b″ and if0 o goto l are in the body of the same function"]
        => "(G, H, E, if0 o goto l  b′) ↦ (G, H, E, b″)";
    R13 = "13", Document, "`if0` goes on at any other integer.",
        ["E*(o) = c", "c ≠ 0"] => "(G, H, E, if0 o goto l  b′) ↦ (G, H, E, b′)";
    R14 = "14", Document, "Calls a function. Its premise is a whole run, so it takes two steps: into the callee, and back.",
        ["(G, H, E^{init}, b₁) ↦ (G, H′, E′, ret o′)", "E*(o) = l", "G(l) = func l (id₁ … id_f) l₁ b₁ … l_q b_q",
         "E^{init} = [id₁ ↦ E*(o₁), …, id_f ↦ E*(o_f)]·initmap(a)", "a = (defined(b₁) ∪ … ∪ defined(b_q)) ∖ {id₁, …, id_f}"]
        => "(G, H, E, id = call o (o₁ … o_f)  b′) ↦ (G, H′, E·[id ↦ E′*(o′)], b′)";
    R15 = "15", Repaired, "Allocates a block of zeros. As printed the new state has E twice.",
        ["l ∉ dom(G, H)", "E*(o) is a positive integer that is divisible by 4", "t = inittuple(E*(o)/4)"]
        => "(G, H, E, id = HeapAllocZ(o)  b′) ↦ (G, H ∪ [l ↦ t], E·[id ↦ (l, 0)], b′)",
        printed ["l ∉ dom(G, H)", "E*(o) is a positive integer that is divisible by 4", "t = inittuple(E*(o)/4)"]
        => "(G, H, E, id = HeapAllocZ(o)  b′) ↦ (G, H ∪ [l ↦ t], E·[id ↦ (l, 0)], E, b′)", runs false;
    R16 = "16", Document, "Prints an integer.",
        ["E*(o) = c", "display c on the screen"] => "(G, H, E, PrintIntS(o)  b′) ↦ (G, H, E, b′)";
    R17 = "17", Document, "Prints a string and stops.",
        ["display s on the screen and stop execution"] => "(G, H, E, Error(s)  b′)";
    R18 = "18", Document, "Jumps.",
        ["G(l) = b′", "l b′ and goto l are in the body of the same function"] => "(G, H, E, goto l) ↦ (G, H, E, b′)";
    R19 = "19", Document, "Joins steps into a run. It is never a step itself.",
        ["(G, H, E, b) ↦ (G′, H′, E′, b′)", "(G′, H′, E′, b′) ↦ (G″, H″, E″, b″)"]
        => "(G, H, E, b) ↦ (G″, H″, E″, b″)", is_step false;

    ReturnNothing = "return-nothing", Extension, "The second step of (14) where the callee ends in a bare `ret`.",
        ["(G, H, E^{init}, b₁) ↦ (G, H′, E′, ret)", "the side conditions of (14)"]
        => "(G, H, E, id = call o (o₁ … o_f)  b′) ↦ (G, H′, E·[id ↦ 0], b′)";
}
