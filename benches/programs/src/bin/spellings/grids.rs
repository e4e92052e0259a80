//! Problems on square boards.

use npdatalog::npdatalog;

npdatalog! {
    pub struct QueensByCounts;
    domain num: u32;
    subset at(R, C) <- num(R), num(C);
    rising(R + C) <- num(R), num(C);
    relation falling(i64);
    falling(R - C) <- num(R), num(C);
    num(R) => count { at(R, _) } == 1;
    <- num(C), count { at(_, C) } > 1;
    <- rising(D), count { at(R, C), R + C == D } > 1;
    <- falling(D), count { at(R, C), R - C == D } > 1;
}

npdatalog! {
    pub struct QueensByHelper;
    domain num: u32;
    one[R] at(R, C) <- num(C), num(R);
    at(R, C1), at(R, C2) => C1 == C2;
    attack(C1, C2) <- at(R1, C1), at(R2, C2), C1 < C2, C2 - C1 == R2 - R1;
    attack(C1, C2) <- at(R1, C1), at(R2, C2), C1 < C2, C2 - C1 == R1 - R2;
    <- attack(_, _);
}

npdatalog! {
    pub struct LatinByCounts;
    domain num: u32;
    input preassigned(num, num, num);
    subset put(R, C, V) <- num(R), num(C), num(V);
    num(R), num(C) => count { put(R, C, _) } == 1;
    <- num(R), num(V), count { put(R, _, V) } > 1;
    <- num(C), num(V), count { put(_, C, V) } > 1;
    <- preassigned(R, C, V), !put(R, C, V);
}

npdatalog! {
    pub struct LatinByImplication;
    domain num: u32;
    input preassigned(num, num, num);
    one[C] put(V, R, C) <- num(V), num(R), num(C);
    put(V1, R, C), put(V2, R, C) => V1 == V2;
    <- put(V1, R1, C1), put(V2, R2, C2), V1 == V2, C1 == C2, R1 > R2;
    preassigned(R, C, V), put(V, R, C2) => C == C2;
}
