#include "circuit.lp".
stop(N) :- node(N).
way(A,B;B,A) :- edge(A,B).
