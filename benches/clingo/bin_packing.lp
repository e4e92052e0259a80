% The n-th largest item goes in one of the first n bins, and the bins that the total needs are open.
rank(I,R) :- size(I,S), R = #count { J : size(J,T), (T,J) >= (S,I) }.
{ in(I,B) : bin(B), B <= R } = 1 :- rank(I,R).
:- bin(B), #sum { S,I : in(I,B), size(I,S) } > 100.
open(B) :- in(_,B).
open(B-1) :- open(B), B > 1.
open((T+99)/100) :- T = #sum { S,I : size(I,S) }.
#minimize { 1,B : open(B) }.
