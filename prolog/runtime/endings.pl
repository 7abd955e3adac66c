% What becomes of a derivation that the rules of an entry have found. It is compared only with the entry's solutions
% that end at the same position, and if those are many, only with the ones that have its hash.

%!  add_derivation(+Entry, +Search, +Bindings, +End, +Link) is det.
%
%   It is the first derivation of an old solution, found again in a later pass; or it is packed into
%   an old solution; or it makes a new one.

add_derivation(Entry, Search, Bindings, End, Link) :-
    (   known_ending(End, Entry, Ending)
    ->  has_fields(Search, search(findings=Findings)),
        (   ( has_fields(Findings, findings(mode=packed)) ; is_unfinished(Entry) )
        ->  MayPack = true
        ;   MayPack = false
        ),
        (   ( MayPack == true ; has_fields(Entry, entry(is_repeated=true)) )
        ->  ending_variants(Ending, Bindings, Hash, Variants)
        ;   Hash = none,
            Variants = []
        ),
        (   Variants \== [],
            lists:member(Old, Variants),
            has_fields(Old, solution(first_link=First, is_first_known=false)),
            is_same_link(First, Link)
        ->  nb_setarg(solution:is_first_known, Old, true)
        ;   MayPack == true,
            Variants = [Old|_]
        ->  has_fields(Old, solution(other_links=Others)),
            lasting_link(Link, Lasting),
            nb_linkarg(solution:other_links, Old, [Lasting|Others]),
            nb_setarg(findings:has_packed, Findings, true)
        ;   must_be_bounded(Ending, End, Link),
            add_solution(Entry, Bindings, End, Link, Solution),
            extend_ending(Ending, Hash, Solution)
        )
    ;   add_solution(Entry, Bindings, End, Link, Solution),
        new_ending(Entry, End, Solution)
    ).

add_solution(Entry, Bindings, End, Link, Solution) :-
    duplicate_term(Bindings, Copy),
    lasting_link(Link, Lasting),
    new_record(Solution, solution(next=none, bindings=Copy, spare=none, is_lent=false, end=End,
                                  first_link=Lasting, is_first_known=true, other_links=[], count=unknown)),
    has_fields(Entry, entry(last=Last)),
    (   arg(solution:next, Last, awaited)
    ->  leader_of(Entry, Leader),
        nb_setarg(entry:has_grown, Leader, true)
    ;   true
    ),
    nb_linkarg(solution:next, Last, Solution),
    nb_linkarg(entry:last, Entry, Solution).

% In a right recursion many entries end at one position, but each only once: then nothing need be searched.
known_ending(End, Entry, Ending) :-
    has_fields(End, position(index=Index, endings=Endings)),
    has_fields(Entry, entry(nearest=Nearest, furthest=Furthest)),
    (   Nearest == none
    ->  nb_setarg(entry:nearest, Entry, Index),
        nb_setarg(entry:furthest, Entry, Index),
        fail
    ;   Index > Furthest
    ->  nb_setarg(entry:furthest, Entry, Index),
        fail
    ;   Index < Nearest
    ->  nb_setarg(entry:nearest, Entry, Index),
        fail
    ;   ending_of(Endings, Entry, Ending)
    ).

ending_of([First|Endings], Entry, Ending) :-
    has_fields(First, ending(entry=Owner)),
    (   same_term(Owner, Entry)
    ->  Ending = First
    ;   ending_of(Endings, Entry, Ending)
    ).

new_ending(Entry, End, Solution) :-
    new_record(Ending, ending(entry=Entry, size=1, solutions=[Solution], buckets=none)),
    has_fields(End, position(endings=Endings)),
    nb_linkarg(position:endings, End, [Ending|Endings]).

% A hash table that would lack the solution is dropped. The next look-up builds it again.
extend_ending(Ending, Hash, Solution) :-
    has_fields(Ending, ending(size=Size0, solutions=Solutions, buckets=Buckets)),
    Size is Size0 + 1,
    nb_setarg(ending:size, Ending, Size),
    nb_linkarg(ending:solutions, Ending, [Solution|Solutions]),
    (   Hash == none
    ->  nb_setarg(ending:buckets, Ending, none)
    ;   add_to_bucket(Buckets, Hash, Solution)
    ).

%!  ending_variants(+Ending, +Bindings, -Hash, -Variants) is det.
%
%   Variants are the solutions with these bindings, oldest first. Hash is none if there were too few to need one.

ending_variants(Ending, Bindings, Hash, Variants) :-
    has_fields(Ending, ending(size=Size, solutions=Solutions)),
    (   Size < 8
    ->  Hash = none,
        solution_variants(Solutions, Bindings, [], Variants)
    ;   ending_buckets(Ending, Buckets),
        bindings_hash(Bindings, Hash),
        hash_bucket(Buckets, Hash, _, Bucket),
        bucket_variants(Bucket, Hash, Bindings, [], Variants)
    ).

solution_variants([], _, Variants, Variants).
solution_variants([Solution|Solutions], Bindings, Later, Variants) :-
    has_fields(Solution, solution(bindings=Other)),
    (   Other =@= Bindings
    ->  solution_variants(Solutions, Bindings, [Solution|Later], Variants)
    ;   solution_variants(Solutions, Bindings, Later, Variants)
    ).

bucket_variants([], _, _, Variants, Variants).
bucket_variants([Other-Solution|Bucket], Hash, Bindings, Later, Variants) :-
    (   Other == Hash
    ->  solution_variants([Solution], Bindings, Later, Found),
        bucket_variants(Bucket, Hash, Bindings, Found, Variants)
    ;   bucket_variants(Bucket, Hash, Bindings, Later, Variants)
    ).

% variant_hash/2 takes neither attributes nor cycles.
bindings_hash(Bindings, Hash) :-
    (   catch(variant_hash(Bindings, Digest), error(type_error(_, _), _), fail)
    ->  term_hash(Digest, Hash)
    ;   acyclic_term(Bindings)
    ->  copy_term_nat(Bindings, Plain),
        variant_hash(Plain, Digest),
        term_hash(Digest, Hash)
    ;   Hash = 0
    ).

hash_bucket(Buckets, Hash, Slot, Bucket) :-
    functor(Buckets, _, Width),
    Slot is Hash mod Width + 1,
    arg(Slot, Buckets, Bucket).

add_to_bucket(Buckets, Hash, Solution) :-
    hash_bucket(Buckets, Hash, Slot, Bucket),
    nb_linkarg(Slot, Buckets, [Hash-Solution|Bucket]).

% The table is made when it is first needed, and made wider when its buckets hold four solutions on average.
ending_buckets(Ending, Buckets) :-
    has_fields(Ending, ending(size=Size, solutions=Solutions, buckets=Old)),
    (   functor(Old, _, Width),
        Size =< 4 * Width
    ->  Buckets = Old
    ;   Wider is 2 * Size,
        findall([], between(1, Wider, _), Empty),
        Buckets =.. [buckets|Empty],
        (   Old == none
        ->  fill_buckets(Solutions, Buckets)
        ;   forall(arg(_, Old, Bucket), move_bucket(Bucket, Buckets))
        ),
        nb_linkarg(ending:buckets, Ending, Buckets)
    ).

% Both add the oldest first.
move_bucket([], _).
move_bucket([Hash-Solution|Older], Buckets) :-
    move_bucket(Older, Buckets),
    add_to_bucket(Buckets, Hash, Solution).

fill_buckets([], _).
fill_buckets([Solution|Older], Buckets) :-
    fill_buckets(Older, Buckets),
    has_fields(Solution, solution(bindings=Bindings)),
    bindings_hash(Bindings, Hash),
    add_to_bucket(Buckets, Hash, Solution).

%!  must_be_bounded(+Ending, +End, +Link) is det.
%
%   Ambiguity alone may give any number of solutions. They are only taken to be endless if they come from
%   goals alone, or from one another with no further word.

must_be_bounded(Ending, End, link(_, Uses)) :-
    has_fields(Ending, ending(entry=Entry, size=Size)),
    (   is_too_many(Size),
        is_unfinished(Entry),
        ( Uses == [] ; uses_ending(Uses, End, Ending) )
    ->  has_fields(Entry, entry(key=key(_, Call, _, _, _))),
        refuse_growth(Call)
    ;   true
    ).

uses_ending(Uses, End, Ending) :-
    lists:member(Use, Uses),
    arg(1, Use, Solution),
    has_fields(Solution, solution(bindings=Bindings, end=Same, first_link=link(_, Inner))),
    same_term(Same, End),
    (   ending_variants(Ending, Bindings, _, Variants),
        lists:member(Variant, Variants),
        same_term(Variant, Solution)
    ;   uses_ending(Inner, End, Ending)
    ).
