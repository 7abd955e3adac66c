"""What a grammar may call without --trust. Whatever is not listed here is refused.

Nothing here reaches a file, a process or a connection, or calls a goal that has not been checked. Left out for that
reason, though they look pure: put_attr/3 and the lazy lists (an attribute names a hook), call_with_depth_limit/3 (it
could make a check fail), interpolate_string/4, print_term/2 and print_message/2 (their texts and options hold goals),
continuations, engines, and all that takes a reference to a clause.
"""

from hornbeam.dsl.model.builtins import MODES, keys
from hornbeam.dsl.model.goals import META
from hornbeam.dsl.model.terms import Functor


def _names(text: str) -> frozenset[str]:
    return frozenset(text.split())


# Modules all of whose exports are allowed, unless one takes a module-sensitive argument that is no goal.
MODULES = _names("""
    aggregate apply assoc base32 base64 clpb clpfd ctypes date dicts dif double_metaphone hashtable heaps
    iso_639 lists md5 nb_rbtrees nb_set occurs ordsets oset pairs porter_stem prolog_format random rbtrees simplex
    snowball solution_sequences sort swi_option terms ugraphs unicode unicode_blocks utf8 varnumbers writef xpath
""")
# A compiled module repeats the grammar's use_module/1 for these. SWI-Prolog loads the rest on demand.
LIBRARIES = _names("""
    aggregate apply assoc clp/clpb clp/clpfd clp/clpr clp/simplex clpb clpfd clpr ctypes debug dif error gensym heaps
    http/json lists nb_set occurs option ordsets pairs random rbtrees simplex solution_sequences strings terms
    ugraphs unicode/blocks utf8 varnumbers when yall
""")

# Compiled code calls these, and those that have a mode, as they stand. The goals in their arguments are checked.
_DIRECT = keys(r"""
    !/0 =/2 repeat/0 dif/2 unify_with_occurs_check/2 write/1 writeln/1 writeq/1 nl/0
    ;/2 |/2 ->/2 *->/2 \+/1 not/1 once/1 ignore/1 forall/2 foreach/2 $/1 call/1,2,3,4,5,6,7,8 phrase/2,3 catch/3
    findall/3,4 findnsols/4,5 bagof/3 setof/3 aggregate/3,4 aggregate_all/3,4 freeze/2 when/2
    limit/2 offset/2 distinct/1,2 order_by/2 call_nth/2
    maplist/2,3,4,5 foldl/4,5,6,7 scanl/4,5,6,7 convlist/3 include/3 exclude/3 partition/4,5 predsort/3
    max_member/3 min_member/3 map_assoc/2,3 map_list_to_pairs/3
""") | {(",", 2)}

# Harmless whatever their arguments are, once those that are goals have been wrapped.
_TERMS = """
    acyclic_term/1 attvar/1 blob/2 compound_name_arguments/3 compound_name_arity/3 copy_term/3,4 copy_term_nat/2,4
    cyclic_term/1 duplicate_term/2 frozen/2 functor/4 is_most_general_term/1 nb_setarg/3 nonground/2 numbervars/3,4
    same_term/2 setarg/3 size_abstract_term/3 strip_module/3 term_attvars/2 term_hash/2,4 term_singletons/2
    term_variables/3 unifiable/3 var_number/2 variant_hash/2 variant_sha1/2 dcg_translate_rule/2
    comma_list/2 semicolon_list/2 mkconj/3 mkdisj/3 extend_goal/3 head_name_arity/3 pi_head/2 most_general_goal/2
    is_control_goal/1 is_predicate_indicator/1 is_lambda/1 is_assoc/1 must_be/2 is_of_type/2 instantiation_error/1
    type_error/2 domain_error/2 existence_error/2,3 permission_error/3 syntax_error/1 representation_error/1
    resource_error/1 uninstantiation_error/1
    is_dict/1,2 get_dict/3,5 put_dict/3,4 del_dict/4 dict_create/3 dict_pairs/3 select_dict/3 :</2 >:</2
    b_set_dict/3 nb_set_dict/3
    is_trie/1 trie_new/1 trie_insert/2,3 trie_update/3 trie_lookup/3 trie_delete/3 trie_gen/2,3
"""
_CONTROL = """
    ^/2 //2,3,4,5,6,7,8,9 call_residue_vars/2 call_with_inference_limit/3 debugging/1 current_op/3
    current_prolog_flag/2 current_arithmetic_function/1 current_char_conversion/2 get_time/1 sleep/1
    statistics/2 random_property/1 garbage_collect/0 trim_stacks/0
"""
_NUMBERS = """
    bounded_number/3 divmod/4 float_class/2 float_parts/4 nth_integer_root_and_remainder/4 rational/3 trunc/2
    truncate/2 crypto_is_prime/2 crypto_modular_inverse/3
    {}/1 bb_inf/3,5 entailed/1 inf/2,4 sup/2,4 maximize/1 minimize/1
"""
_TEXT = """
    atom_prefix/2 atomic_concat/3 atomics_to_string/2,3 collation_key/2 dwim_match/2,3 get_string_code/3
    string_bytes/3 sub_atom_icasechk/3 wildcard_match/2,3 string_lines/2 dedent_lines/3 indent_lines/3,4 isub/4
    file_base_name/2 file_directory_name/2 file_name_extension/3 is_absolute_file_name/1
    date_time_stamp/2 stamp_date_time/3 re_compile/3 re_match/2,3
    hex_bytes/2 crypto_data_hash/3 crypto_data_hkdf/4 crypto_context_new/2 crypto_data_context/3
    crypto_context_hash/2 sha_hash/3 hmac_sha/4 hash_atom/2 uuid_property/2
    iri_normalized/2,3 uri_authority_components/2 uri_authority_data/3 uri_components/2 uri_data/3,4 uri_encoded/3
    uri_iri/2 uri_is_global/1 uri_normalized/2,3 uri_normalized_iri/2,3 uri_query_components/2 uri_resolve/3
    global_url/3 http_location/2 is_absolute_url/1 parse_url/2,3 parse_url_search/2 url_iri/2 www_form_encode/2
    iri_xml_namespace/2,3 xml_basechar/1 xml_combining_char/1 xml_digit/1 xml_extender/1 xml_ideographic/1
    xml_is_dom/1 xml_name/1,2 xml_quote_attribute/2,3 xml_quote_cdata/2,3 xsd_number_string/2 xsd_time_string/3
    csv/3,4 atom_json_dict/3 atom_json_term/3 is_json_term/1,2
"""
_OUTPUT = """
    current_output/1 flush_output/0 portray_clause/1 print/1 put/1 put_char/1 put_code/1 tab/1 ttyflush/0
    write_canonical/1
"""
# From the libraries backcomp, charsio, codesio, edinburgh and quintus.
_OLD = """
    C/3 checklist/2 concat/3 concat_atom/2,3 convert_time/2,8 displayq/1 feature/2 flush/0 free_variables/2
    hash_term/2 merge/3 merge_set/3 proper_list/1 sublist/3 substring/4 write_ln/1 display/1
    atom_to_chars/2,3 number_to_chars/2,3 write_to_chars/2,3 write_to_codes/2,3 with_output_to_chars/2,3
    with_output_to_codes/2,3
    abs/2 acos/2 asin/2 atan/2 atan2/3 ceiling/2 cos/2 floor/2 log/2 log10/2 pow/3 round/2 sign/2 sin/2 sqrt/2 tan/2
    atom_char/2 date/1 genarg/3 midstring/3,4,5,6 otherwise/0 prolog_flag/2 simple/1
"""

# Harmless once a guard in prolog/runtime has looked at their arguments, or has put another goal in their place.
GUARDED = keys("""
    assert/1 asserta/1 assertz/1 retract/1 retractall/1 abolish/1,2 clause/2 current_predicate/1,2
    predicate_property/2 b_setval/2 nb_setval/2 b_getval/2 nb_getval/2 nb_current/2 nb_delete/1
    gensym/2 reset_gensym/0,1 set_random/1 expand_term/2 expand_goal/2 call_dcg/3
    flag/3 get_flag/2 set_flag/2 recorda/2,3 recordz/2,3 recorded/2,3 erase/1
    >>/2,3,4,5,6,7,8,9 apply/2 assertion/1 debug/3 catch_with_backtrace/3 on_exception/3
    call_cleanup/2,3 setup_call_cleanup/3 setup_call_catcher_cleanup/4 setup_and_call_cleanup/3,4
    throw/1 raise_exception/1
    format/1,2,3 sformat/2,3 format_to_chars/3,4 format_to_codes/3,4 format_time/3,4 normalize_space/2
    with_output_to/2 write/2 writeln/2 writeq/2 print/2 nl/1 tab/2 put/2 put_char/2 put_code/2
    flush_output/1 write_canonical/2 display/2 displayq/2 portray_clause/2
    write_term/2,3 write_length/3 write_term_to_codes/3,4
    term_to_atom/2 term_string/2,3 atom_to_term/3 read_term_from_atom/3
    read_from_chars/2 read_from_codes/2 read_term_from_chars/3 read_term_from_codes/3
    re_matchsub/3,4 re_foldl/6 re_split/3,4 re_replace/4,5
    open_string/2 open_chars_stream/2 open_codes_stream/2 close/1 at_end_of_stream/1 read/2 read_term/3
    get/2 get0/2 get_char/2 get_code/2 peek_char/2 peek_code/2 peek_string/3 skip/2 read_string/3,5
    read_line_to_codes/2,3 read_line_to_string/2 read_stream_to_codes/2,3 line_count/2 line_position/2
    character_count/2 json_read/2,3 json_read_dict/2,3
""")
ALLOWED = frozenset(MODES) | _DIRECT | GUARDED | keys(_TERMS + _CONTROL + _NUMBERS + _TEXT + _OUTPUT + _OLD)


def is_direct(key: Functor, given: int) -> bool:
    """Whether a call needs no check when it is made, if the goals among its first `given` arguments have theirs."""
    return (key in MODES or key in _DIRECT) and not META.get(key, "")[given:].strip("?")
