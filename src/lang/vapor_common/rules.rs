//! The catalogue of the rules beyond the paper. They are the same in both languages. Each extension does what
//! vapor.jar does.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Extension {
    If0Address,
    IfTrue,
    IfFalse,
    Lt,
    AddAddress,
    SubAddress,
    EqAddress,
    LoadAny,
    StoreAny,
    AllocZero,
    GotoComputed,
    DebugPrint,
    PrintResult,
}

/// Declares a catalogue of the given rules followed by the shared extensions. `$e` is the language's name for its
/// variables, and `$s` what stands between them and the block in a state.
macro_rules! catalogue_with_extensions {
    ($e:literal, $s:literal; $($rules:tt)*) => {
        $crate::machine::rule::catalogue! {
            $($rules)*

            NoSteps = "no-steps", Implied, "A run of no steps. A call needs it for its premise if the callee begins with `ret`.",
                [] => concat!("(G, H, ", $e, $s, "b) ↦ (G, H, ", $e, $s, "b)"), is_step false;

            If0Address = "if0-address", Extension, "An address, a label or a string is not 0. Every null check needs this.",
                [concat!($e, "*(o) is not an integer")]
                => concat!("(G, H, ", $e, $s, "if0 o goto l  b′) ↦ (G, H, ", $e, $s, "b′)");
            IfTrue = "if-true", Extension, "`if` jumps on anything but 0.",
                [concat!($e, "*(o) ≠ 0"), "G(l) = b″"]
                => concat!("(G, H, ", $e, $s, "if o goto l  b′) ↦ (G, H, ", $e, $s, "b″)");
            IfFalse = "if-false", Extension, "`if` goes on at 0.",
                [concat!($e, "*(o) = 0")]
                => concat!("(G, H, ", $e, $s, "if o goto l  b′) ↦ (G, H, ", $e, $s, "b′)");
            Lt = "lt", Extension, "Unsigned comparison, of integers or of offsets in one block. Bounds checks use it.",
                [concat!($e, "*(oᵢ) = cᵢ for both i, or ", $e, "*(oᵢ) = (l, cᵢ) for both"), "c = 1 if c₁ < c₂ unsigned, else 0"]
                => concat!("(G, H, ", $e, $s, "id = Lt(o₁ o₂)  b′) ↦ (G, H, ", $e, "·[id ↦ c]", $s, "b′)");
            AddAddress = "add-address", Extension, "Adds any integer to an address, in either order.",
                [concat!("{", $e, "*(o₁), ", $e, "*(o₂)} = {(l, c₁), c₂}")]
                => concat!("(G, H, ", $e, $s, "id = Add(o₁ o₂)  b′) ↦ (G, H, ", $e, "·[id ↦ (l, c₁+c₂)]", $s, "b′)");
            SubAddress = "sub-address", Extension, "Subtracts an integer, or an address in the same block, from an address.",
                [concat!($e, "*(o₁) = (l, c₁)"), concat!($e, "*(o₂) = c₂ or (l, c₂)")]
                => concat!("(G, H, ", $e, $s, "id = Sub(o₁ o₂)  b′) ↦ (G, H, ", $e, "·[id ↦ (l, c₁−c₂)]", $s, "b′)");
            EqAddress = "eq-address", Extension, "Compares two addresses or labels of one kind, or one of them with 0.",
                [concat!($e, "*(oᵢ) = vᵢ"), "v₁ and v₂ are of one kind, or one is 0", "c = 1 if v₁ = v₂, else 0"]
                => concat!("(G, H, ", $e, $s, "id = Eq(o₁ o₂)  b′) ↦ (G, H, ", $e, "·[id ↦ c]", $s, "b′)");
            LoadAny = "load-any", Extension, "Loads from any base and offset whose sum is a word of the block.",
                [concat!($e, "*(o) = (l, c′)"), "H(l) or else G(l) = ⟨v₀, v₄, …, vₙ⟩", "k = c′+c is divisible by 4", "0 ≤ k ≤ n"]
                => concat!("(G, H, ", $e, $s, "id = [o+c]  b′) ↦ (G, H, ", $e, "·[id ↦ vₖ]", $s, "b′)");
            StoreAny = "store-any", Extension, "Stores any operand, at any such base and offset, also into a `var` segment.",
                [concat!($e, "*(o) = (l, c′)"), "H(l) = ⟨v₀, v₄, …, vₙ⟩", "k = c′+c is divisible by 4", "0 ≤ k ≤ n",
                 concat!("t′ is H(l) with ", $e, "*(o′) for vₖ")]
                => concat!("(G, H, ", $e, $s, "[o+c] = o′  b′) ↦ (G, H[l ↦ t′], ", $e, $s, "b′)");
            AllocZero = "alloc-zero", Extension, "Allocating 0 bytes gives the integer 0.",
                [concat!($e, "*(o) = 0")]
                => concat!("(G, H, ", $e, $s, "id = HeapAllocZ(o)  b′) ↦ (G, H, ", $e, "·[id ↦ 0]", $s, "b′)");
            GotoComputed = "goto-computed", Extension, "Jumps to a label that is held as a value.",
                [concat!($e, "*(id) = l"), "G(l) = b′", "l b′ and goto id are in the body of the same function"]
                => concat!("(G, H, ", $e, $s, "goto id) ↦ (G, H, ", $e, $s, "b′)");
            DebugPrint = "debug-print", Extension, "Prints any values on one line, as vapor.jar writes them.",
                [concat!("display ", $e, "*(o₁) … ", $e, "*(oₙ) on the screen"), concat!($e, "′ is ", $e, ", with 0 for any destination")]
                => concat!("(G, H, ", $e, $s, "DebugPrint(o₁ … oₙ)  b′) ↦ (G, H, ", $e, "′", $s, "b′)");
            PrintResult = "print-result", Extension, "Prints an integer, and gives the destination a zero that nobody wrote.",
                [concat!($e, "*(o) = c"), "display c on the screen"]
                => concat!("(G, H, ", $e, $s, "id = PrintIntS(o)  b′) ↦ (G, H, ", $e, "·[id ↦ 0]", $s, "b′)");
        }

        impl From<$crate::lang::vapor_common::rules::Extension> for Rule {
            #[inline]
            fn from(rule: $crate::lang::vapor_common::rules::Extension) -> Self {
                // Both enums list the extensions in the same order.
                ALL[Self::If0Address as usize + rule as usize]
            }
        }
    };
}
pub(crate) use catalogue_with_extensions;
