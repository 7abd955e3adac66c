%!  with_file_places(?Input, :Goal) is nondet.
%
%   A block may read all of a lazy list ahead. Then syntax_error//1 finds no stream at its end, and can only say how
%   much is left. This turns that into the file and line that it gives in any other grammar.

with_file_places(Input, Goal) :-
    catch(Goal, error(syntax_error(Error), end_of_file-Left), throw_placed(Error, Left, Input)).

throw_placed(Error, Left, Input) :-
    (   Input = [First|_], integer(First)
    ->  pure_input:lazy_list_location(Start, Input, _),
        read_ahead(Input),
        % If it is a token rule that throws, then it has counted characters.
        catch(characters_before(Input, Left, Count),
              error(syntax_error(_), _),
              ( length(Input, Length), Count is max(0, Length - Left) )),
        place_from(Start, Input, Count, Place)
    ;   Place = end_of_file-Left
    ),
    throw(error(syntax_error(Error), Place)).

place_from(end_of_file-All, _, Count, end_of_file-Left) :-
    !,
    Left is All - Count.
place_from(Start, Input, Count, Place) :-
    length(Read, Count),
    lists:append(Read, _, Input),
    Start =.. [Kind, Source, Line0, Column0, Offset0],
    place_after(Read, Line0, Column0, Line, Column),
    Offset is Offset0 + Count,
    Place =.. [Kind, Source, Line, Column, Offset].

characters_before(Input, Left, Count) :-
    length(Input, Length),
    (   Left > 0,
        explained_tokens([], Input, Tokens, bounds(Starts, _), _, Shift)
    ->  compound_name_arity(Tokens, _, All),
        Number is All - Left + 1,
        arg(Number, Starts, Start),
        Count is Start + Shift
    ;   Count is max(0, Length - Left)
    ).

place_after([], Line, Column, Line, Column).
place_after([Code|Codes], Line0, Column0, Line, Column) :-
    (   Code == 0'\n
    ->  Line1 is Line0 + 1, Column1 = 0
    ;   Line1 = Line0, Column1 is Column0 + 1
    ),
    place_after(Codes, Line1, Column1, Line, Column).
