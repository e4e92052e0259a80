% Only open cells are guessed, and each missing symbol must go somewhere in its row and its column.
hole(R,C) :- num(R), num(C), not preassigned(R,C,_).
row_lacks(R,V) :- num(R), num(V), not preassigned(R,_,V).
column_lacks(C,V) :- num(C), num(V), not preassigned(_,C,V).
{ put(R,C,V) : row_lacks(R,V), column_lacks(C,V) } = 1 :- hole(R,C).
:- row_lacks(R,V), not { put(R,C,V) } = 1.
:- column_lacks(C,V), not { put(R,C,V) } = 1.
