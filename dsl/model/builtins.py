"""What is known about SWI-Prolog's built-in and library predicates.

A mode says when a goal may be run on less than a top-down parser would know. Its + arguments must be
the same as they would be top-down. Its - arguments are only unified with the results, and are ground
afterwards if the + arguments are. An = argument is a result too, but one that is compared as text if it
is bound: atom_concat(a, b, "ab") holds. So it must also be the same as it would be top-down.
"""

from hornbeam.dsl.model.terms import Functor

# Each line is a list of modes, and the predicates that have them. A ! argument is a + that is ground
# once the goal has succeeded.
_MODES = r"""
    :                   true fail false
    !:                  atom number integer float atomic ground string rational
    +:                  var nonvar compound callable is_list is_set
    !!:                 < > =< >= =:= =\=
    ++:                 \= == \== @< @> @=< @>= =@= \=@= ?= subsumes_term subset
    -!:                 is
    -++:                compare
    !-:                 atom_length string_length atomic_list_concat sum_list sumlist max_list min_list
    !=:                 upcase_atom downcase_atom string_upper string_lower text_to_string char_type code_type
    != =!:              atom_codes atom_chars atom_string name string_chars string_codes string_to_atom
    != =!:              string_to_list
    != -!:              number_codes number_chars number_string
    !- =!:              atom_number
    !- -!:              char_code succ
    +-:                 msort sort keysort length flatten list_to_set last term_variables
    +-:                 pairs_keys pairs_values list_to_assoc assoc_to_list assoc_to_keys assoc_to_values
    +-:                 list_to_ord_set append copy_term clumped
    +- -+:              =.. reverse permutation
    -+:                 member max_member min_member
    !!= ==!:            atom_concat string_concat
    !!- =!!:            atomic_list_concat
    !!- !-! -!!:        plus
    !!-:                between numlist string_code
    !!=:                text_concat
    ++- --+:            append
    +--:                functor pairs_keys_values
    -++:                functor
    -+-:                arg nth0 nth1 select
    ++-:                delete subtract union intersection get_assoc ord_union ord_subtract ord_add_element
    ++:                 memberchk ord_memberchk
    +++:                selectchk
    !---=:              sub_atom sub_string
    !!!-:               split_string
    +++-:               sort put_assoc
    -:                  empty_assoc
"""
MODES: dict[Functor, list[str]] = {}
for _line in _MODES.strip().splitlines():
    _modes, _, _names = _line.strip().partition(": ")
    for _name in _names.split():
        MODES.setdefault((_name, len(_modes.partition(" ")[0])), []).extend(_modes.split() or [""])


def keys(text: str) -> frozenset[Functor]:
    """From entries such as format/1,2,3."""
    entries = (entry.rpartition("/") for entry in text.split())
    return frozenset((name, int(arity)) for name, _, arities in entries for arity in arities.split(","))


# These change what later goals find, so the order of all calls in a parse matters.
STATEFUL = keys("""
    assert/1,2 asserta/1,2 assertz/1,2 retract/1 retractall/1 abolish/1,2 nb_setval/2 b_setval/2 nb_getval/2
    b_getval/2 nb_current/2 flag/3 gensym/2 reset_gensym/0,1 recorda/2,3 recordz/2,3 recorded/2,3
    erase/1 get_flag/2 set_flag/2 nb_delete/1
""")
OUTPUT = keys("""
    write/1,2 writeln/1,2 print/1,2 writeq/1,2 write_canonical/1,2 write_term/2,3 nl/0,1 tab/1,2 put_char/1,2
    put_code/1,2 flush_output/0,1 format/1,2 portray_clause/1,2 put/1,2 display/1,2 displayq/1,2 write_ln/1
    writef/1,2 ttyflush/0 current_output/1
""")
# These must be called just when a top-down parser would call them, and each time. Some change a term in place, or
# make a handle, and so must also run in the same Prolog as the goals around them.
EFFECTFUL = (
    STATEFUL
    | OUTPUT
    | keys("""
    random/1,3 random_between/3 random_member/2 random_select/3 random_permutation/2 maybe/0,1 get_time/1
    setarg/3 nb_setarg/3 shell/1,2 open/3,4 read/1,2 get_char/1,2 halt/0,1 process_create/3 sleep/1
    maybe/2 random_numlist/4 random_perm2/4 random_subseq/3 randseq/3 randset/3 getrand/1 setrand/1 statistics/2
    set_random/1 random_property/1
    add_nb_set/2,3 ht_put/3,5 ht_put_new/3 ht_update/4 ht_del/3 nb_rb_insert/3 nb_rb_set_node_value/2
    b_set_dict/3 nb_set_dict/3 trie_new/1 re_compile/3 crypto_context_new/2
    open_string/2 open_chars_stream/2 open_codes_stream/2
""")
)
CONSTRAINTS = keys(r"""
    dif/2 freeze/2 when/2 put_attr/3 #=/2 #\=/2 #</2 #>/2 #=</2 #>=/2 in/2 ins/2 all_different/1 all_distinct/1
    #<==>/2 #==>/2 #<==/2 #\//2 #/\/2 #\/1 sum/3 sat/1 {}/1 in_set/2 scalar_product/4 tuples_in/2 element/3
    global_cardinality/2,3 lex_chain/1 circuit/1 automaton/3,8 zcompare/3
""")
RANDOM_FUNCTIONS = ("random", "random_float", "cputime", "realtime")

# The predicates of ISO Prolog, which SWI-Prolog does not let a file redefine.
PROTECTED = keys(r"""
    true/0 fail/0 false/0 =/2 \=/2 ==/2 \==/2 @</2 @>/2 @=</2 @>=/2 compare/3 is/2 </2 >/2 =</2 >=/2 =:=/2 =\=/2
    var/1 nonvar/1 atom/1 number/1 atomic/1 compound/1 callable/1 integer/1 float/1 ground/1 functor/3 arg/3 =../2
    copy_term/2 atom_length/2 atom_concat/3 sub_atom/5 atom_chars/2 atom_codes/2 char_code/2 number_chars/2
    number_codes/2 length/2 sort/2 keysort/2 findall/3 bagof/3 setof/3 once/1 call/1,2,3,4,5,6,7,8 catch/3 throw/1
    phrase/2,3 write/1,2 writeq/1,2 nl/0,1 read/1,2 open/3,4 close/1,2 halt/0,1 asserta/1 assertz/1 retract/1
    clause/2 op/3 term_variables/2 repeat/0
""")
