%!  reading_guard(+Goal, -Guarded) is semidet.
%
%   Goal reads a term or a stream. A grammar may only read the streams that it has opened on a text.

% own_stream(Stream, Sample): Sample is the part of its text that plain_text/1 would refuse, if any.
:- dynamic own_stream/2.

reading_guard(term_to_atom(Term, Text), term_to_atom(Term, Text)) :-
    plain_text(Text).
reading_guard(term_string(Term, Text), term_string(Term, Text)) :-
    plain_text(Text).
reading_guard(atom_to_term(Text, Term, Names), atom_to_term(Text, Term, Names)) :-
    plain_text(Text).
reading_guard(read_from_codes(Text, Term), read_from_codes(Text, Term)) :-
    plain_text(Text).
reading_guard(term_string(Term, Text, Options), term_string(Term, Text, Options)) :-
    plain_text(Text),
    plain_options(Options).
reading_guard(read_term_from_atom(Text, Term, Options), read_term_from_atom(Text, Term, Options)) :-
    plain_text(Text),
    plain_options(Options).
reading_guard(open_string(Text, Stream), open_own(Text, Stream)).
reading_guard(close(Stream), ( retractall(own_stream(Stream, _)), close(Stream) )) :-
    must_be_own(Stream, close/1).
reading_guard(read(Stream, Term), read(Stream, Term)) :-
    plain_stream(Stream, read/2).
reading_guard(read_term(Stream, Term, Options), read_term(Stream, Term, Options)) :-
    plain_stream(Stream, read_term/3),
    plain_options(Options).
reading_guard(Goal, Goal) :-
    functor(Goal, Name, Arity),
    memberchk(Name, [ at_end_of_stream, get, get0, get_char, get_code, peek_char, peek_code, peek_string, skip,
                      read_string, read_line_to_codes, read_line_to_string, read_stream_to_codes, line_count,
                      line_position, character_count, json_read, json_read_dict ]),
    arg(1, Goal, Stream),
    must_be_own(Stream, Name/Arity).
reading_guard(Goal, Wrapped) :-
    regex_call(Goal, Regex, Text, Options),
    (   captures_only_text(Regex, Options)
    ->  true
    ;   plain_text(Text)
    ),
    wrapped(Goal, Wrapped).

must_be_own(Stream, What) :-
    (   nonvar(Stream),
        own_stream(Stream, _)
    ->  true
    ;   blob(Stream, stream),
        \+ is_stream(Stream)
    ->  throw(error(existence_error(stream, Stream), _))
    ;   refuse(What)
    ).

open_own(Text, Stream) :-
    open_string(Text, Stream),
    (   quasi_quotation_in(Text)
    ->  assertz(own_stream(Stream, "{|"))
    ;   assertz(own_stream(Stream, ""))
    ).

plain_stream(Stream, What) :-
    must_be_own(Stream, What),
    own_stream(Stream, Sample),
    plain_text(Sample).

% Reading a quasi-quotation calls a goal.
plain_text(Text) :-
    (   quasi_quotation_in(Text)
    ->  refuse('reading a quasi-quotation')
    ;   true
    ).

quasi_quotation_in(Text) :-
    (   is_list(Text)
    ->  ground(Text),
        text_to_string(Text, String)
    ;   atomic(Text),
        String = Text
    ),
    sub_string(String, _, _, _, "{|"),
    !.

regex_call(re_matchsub(Regex, Text, _), Regex, Text, []).
regex_call(re_matchsub(Regex, Text, _, Options), Regex, Text, Options).
regex_call(re_foldl(_, Regex, Text, _, _, Options), Regex, Text, Options).
regex_call(re_split(Regex, Text, _), Regex, Text, []).
regex_call(re_split(Regex, Text, _, Options), Regex, Text, Options).
regex_call(re_replace(Regex, _, Text, _), Regex, Text, []).
regex_call(re_replace(Regex, _, Text, _, Options), Regex, Text, Options).

% A group is read as a term under the flag t or the option capture_type(term), or if its name has a type suffix.
captures_only_text(Regex, Options) :-
    Options == [],
    nonvar(Regex),
    (   Regex = Pattern/Flags
    ->  atom(Flags),
        \+ sub_atom(Flags, _, _, _, t)
    ;   Pattern = Regex
    ),
    ( string(Pattern) ; atom(Pattern) ),
    \+ ( lists:member(Suffix, ['_T', '_I', '_F', '_N']), sub_atom(Pattern, _, _, _, Suffix) ).
