% Each line of attack is listed once, so grounding stays quadratic.
on(sum(R+C),R,C;gap(R-C),R,C) :- num(R), num(C).
diagonal(D) :- on(D,_,_).
{ at(R,C) : num(C) } = 1 :- num(R).
:- num(C), not { at(R,C) : num(R) } = 1.
:- diagonal(D), { at(R,C) : on(D,R,C) } > 1.
