{ true(V) } :- a(V).
holds(K) :- p(K,V), true(V).
holds(K) :- n(K,V), not true(V).
