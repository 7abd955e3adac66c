% The rules run as they are written.

top_down_solution(Start, Words, Rest) :-
    search(plain(Start, Words, Rest), Start, Words).
