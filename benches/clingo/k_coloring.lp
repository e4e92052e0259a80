% A colour's first node comes after the first node of the colour before it.
{ paint(N,K) : color(K) } = 1 :- node(N).
:- paint(A,K), paint(B,K), edge(A,B).
opened(N+1,K) :- paint(N,K).
opened(N+1,K) :- opened(N,K), node(N).
:- paint(N,K), K > 1, not opened(N,K-1).
