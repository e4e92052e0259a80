#include "clauses.lp".
:- hard(K), not holds(K).
#minimize { W,K : not holds(K), weight(K,W) }.
