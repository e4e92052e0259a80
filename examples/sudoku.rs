//! Fills in a sudoku of any size.

npdatalog::npdatalog! {
    struct Sudoku;

    /// The side of one box.
    param side: u32 = 3;
    domain num: u32 = 1..=side * side;
    input given(row: num, column: num, digit: num);

    one[D] cell(R, C, D) <- num(R), num(C), num(D);
    /// Row `R` has the digit `D` once.
    <- cell(R, C1, D), cell(R, C2, D), C1 != C2;
    /// Column `C` has the digit `D` once.
    <- cell(R1, C, D), cell(R2, C, D), R1 != R2;
    /// A box has the digit `D` once.
    <- cell(R1, C1, D), cell(R2, C2, D), (R1 != R2 | C1 != C2),
       (R1 - 1) / side == (R2 - 1) / side, (C1 - 1) / side == (C2 - 1) / side;
    /// Row `R`, column `C` is given as `D`.
    given(R, C, D) => cell(R, C, D);
}

fn main() -> std::process::ExitCode {
    npdatalog::main::<Sudoku>()
}
