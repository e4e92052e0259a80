#include "clauses.lp".
#maximize { 1,K : holds(K) }.
