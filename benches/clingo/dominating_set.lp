near(N,N) :- node(N).
near(A,B;B,A) :- edge(A,B).
{ taken(N) } :- node(N).
:- node(N), not taken(M) : near(N,M).
#minimize { 1,N : taken(N) }.
