% A city pays its shortest way out, then each gap up to the way that it takes.
#include "circuit.lp".
stop(N) :- city(N).
way(A,B) :- distance(A,B,_).
length(A,L) :- distance(A,_,L).
shorter(A,L,M) :- length(A,L), M = #max { 0; K : length(A,K), K < L }.
pays(A,L) :- step(A,B), distance(A,B,L).
pays(A,M) :- pays(A,L), shorter(A,L,M).
#minimize { L-M,A,L : pays(A,L), shorter(A,L,M) }.
