{ taken(N) } :- node(N).
:- not taken(A), not taken(B), edge(A,B).
#minimize { 1,N : taken(N) }.
