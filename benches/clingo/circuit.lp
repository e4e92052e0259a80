% One step out of and into each stop, no step straight back, and all reached from the first.
{ step(A,B) : way(A,B) } = 1 :- stop(A).
:- stop(B), not { step(A,B) } = 1.
:- step(A,B), step(B,A), A < B.
visited(1).
visited(B) :- visited(A), step(A,B).
:- stop(A), not visited(A).
