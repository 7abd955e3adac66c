"""What is known about SWI-Prolog's built-in and library predicates.

A mode says when a goal may be run on less than a top-down parser would know. Its + arguments must be
the same as they would be top-down. Its - arguments are only unified with the results, and are ground
afterwards if the + arguments are. An = argument is a result too, but one that is compared as text if it
is bound: atom_concat(a, b, "ab") holds. So it must also be the same as it would be top-down.
"""

from hornbeam.dsl.model.goals import META
from hornbeam.dsl.model.terms import Key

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
MODES: dict[Key, list[str]] = {}
for _line in _MODES.strip().splitlines():
    _modes, _, _names = _line.strip().partition(": ")
    for _name in _names.split():
        MODES.setdefault((_name, len(_modes.partition(" ")[0])), []).extend(_modes.split() or [""])


def _names_in(text: str) -> frozenset[str]:
    return frozenset(text.split())


def _keys(text: str) -> frozenset[Key]:
    entries = (entry.rpartition("/") for entry in text.split())
    return frozenset((name, int(arity)) for name, _, arities in entries for arity in arities.split(","))


# These change what later goals find, so the order of all calls in a parse matters.
STATEFUL = _keys("""
    assert/1,2 asserta/1,2 assertz/1,2 retract/1 retractall/1 abolish/1,2 nb_setval/2 b_setval/2 nb_getval/2
    b_getval/2 nb_current/2 flag/3 gensym/2 reset_gensym/0,1 recorda/2,3 recordz/2,3 erase/1
""")
OUTPUT = _keys("""
    write/1,2 writeln/1,2 print/1,2 writeq/1,2 write_canonical/1,2 write_term/2,3 nl/0,1 tab/1,2 put_char/1,2
    put_code/1,2 flush_output/0,1 format/1,2 portray_clause/1
""")
# These must be called just when a top-down parser would call them, and each time.
EFFECTFUL = (
    STATEFUL
    | OUTPUT
    | _keys("""
    random/1,3 random_between/3 random_member/2 random_select/3 random_permutation/2 maybe/0,1 get_time/1
    setarg/3 nb_setarg/3 shell/1,2 open/3,4 read/1,2 get_char/1,2 halt/0,1 process_create/3 sleep/1
""")
)
CONSTRAINTS = _keys(r"""
    dif/2 freeze/2 when/2 put_attr/3 #=/2 #\=/2 #</2 #>/2 #=</2 #>=/2 in/2 ins/2 all_different/1 all_distinct/1
    #<==>/2 #==>/2 #<==/2 #\//2 #/\/2 #\/1 sum/3 sat/1 {}/1
""")
RANDOM_FUNCTIONS = ("random", "random_float", "cputime", "realtime")

# The predicates of ISO Prolog, which SWI-Prolog does not let a file redefine.
PROTECTED = _keys(r"""
    true/0 fail/0 false/0 =/2 \=/2 ==/2 \==/2 @</2 @>/2 @=</2 @>=/2 compare/3 is/2 </2 >/2 =</2 >=/2 =:=/2 =\=/2
    var/1 nonvar/1 atom/1 number/1 atomic/1 compound/1 callable/1 integer/1 float/1 ground/1 functor/3 arg/3 =../2
    copy_term/2 atom_length/2 atom_concat/3 sub_atom/5 atom_chars/2 atom_codes/2 char_code/2 number_chars/2
    number_codes/2 length/2 sort/2 keysort/2 findall/3 bagof/3 setof/3 once/1 call/1,2,3,4,5,6,7,8 catch/3 throw/1
    phrase/2,3 write/1,2 writeq/1,2 nl/0,1 read/1,2 open/3,4 close/1,2 halt/0,1 asserta/1 assertz/1 retract/1
    clause/2 op/3 term_variables/2 repeat/0
""")
# The libraries all of whose predicates may be called, and those that may be loaded.
HARMLESS_MODULES = _names_in("""
    aggregate apply assoc clpb clpfd ctypes dif gensym heaps lists nb_set occurs ordsets pairs random rbtrees
    solution_sequences swi_option terms ugraphs utf8 varnumbers
""")
HARMLESS_LIBRARIES = HARMLESS_MODULES - {"swi_option"} | _names_in(
    "clp/clpb clp/clpfd debug error option strings when yall"
)
_ALSO_HARMLESS = _keys("!/0 =/2 repeat/0 dif/2 unify_with_occurs_check/2 write/1 writeln/1 writeq/1 nl/0")


def harmless_keys() -> list[Key]:
    return sorted(
        key for key in {*MODES, *META, *_ALSO_HARMLESS, *CHECKED} if is_harmless(key) or key in CHECKED
    )


def is_harmless(key: Key) -> bool:
    """Whether a predicate can reach nothing outside the parse, but through the goals that it is given."""
    return (
        key in MODES
        or key in _ALSO_HARMLESS
        or (key in META and key[0] not in ("with_output_to", "assertion", "time"))
    )


# Harmless once prolog/runtime/sandbox.pl has looked at their arguments, or wrapped those that are goals.
CHECKED = _keys("""
    assert/1 asserta/1 assertz/1 retract/1 retractall/1 clause/2 b_setval/2 nb_setval/2 b_getval/2 nb_getval/2
    >>/2,3,4,5,6,7,8,9 format/1,2,3 with_output_to/2 term_to_atom/2 term_string/2 atom_to_term/3 print/1 tab/1
    put_char/1 write_canonical/1 flag/3 get_time/1 sleep/1 setarg/3 nb_setarg/3 compound_name_arguments/3
    compound_name_arity/3 numbervars/3 term_hash/2 variant_sha1/2 term_attvars/2
    truncate/2 trunc/2 divmod/4 nth_integer_root_and_remainder/4
    sub_atom_icasechk/3 collation_key/2 unifiable/3 acyclic_term/1 cyclic_term/1 same_term/2 attvar/1 frozen/2
    copy_term_nat/2 duplicate_term/2 current_op/3 current_prolog_flag/2 is_assoc/1 ^/2
    get_string_code/3 wildcard_match/2 date_time_stamp/2 stamp_date_time/3 term_variables/3
    throw/1 must_be/2 is_of_type/2 type_error/2 domain_error/2 existence_error/2 permission_error/3 syntax_error/1
    instantiation_error/1 assertion/1 debug/3 write/2 writeln/2 writeq/2 print/2 nl/1 tab/2 portray_clause/1
    normalize_space/2 format_time/3 parse_time/2,3 concat_atom/2,3 string_lines/2 atomic_concat/3 copy_term/3
    nb_current/2 blob/2 hex_bytes/2 rational/3 concat/3 put_code/1 flush_output/0 existence_error/3 debugging/1
    flush_output/1 put_char/2 put_code/2 write_canonical/2 write_term/2,3 term_string/3 read_term_from_atom/3
    representation_error/1 resource_error/1 uninstantiation_error/1
    is_dict/1,2 get_dict/3,5 put_dict/3,4 del_dict/4 dict_pairs/3 dict_create/3 select_dict/3 :</2 >:</2
    dict_keys/2 dict_size/2 dcg_translate_rule/2
""")
