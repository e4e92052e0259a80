//! Packs items into as few bins as possible.

npdatalog::npdatalog! {
    struct BinPacking;

    /// What one bin holds.
    param capacity: u64 = 100;
    domain bin: u32;
    input size(item: u32, size: u64);

    one[B] packed(I, B) <- size(I, _), bin(B);
    /// Bin `B` is not overfull.
    <- bin(B), sum { S : size(I, S), packed(I, B) } > capacity;
    used(B) <- packed(_, B);

    min |used(B)|;
}

fn main() -> std::process::ExitCode {
    npdatalog::main::<BinPacking>()
}
