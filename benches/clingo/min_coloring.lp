#include "k_coloring.lp".
needed(K) :- paint(_,K).
needed(K-1) :- needed(K), K > 1.
#minimize { 1,K : needed(K) }.
