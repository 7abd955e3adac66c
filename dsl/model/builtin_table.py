"""The table of SWI-Prolog's built-in and library predicates. builtins.py reads it, and explains each column.

A predicate stands here once. A heading gives the Effect and the Trust of the predicates under it. What stands before
a colon holds for the predicates of that line: their modes in brackets, and their flags. A predicate is written as
name/arity, or as name(marks) if it calls some of its arguments.

A predicate that is missing here needs --trust, and is taken to read and change anything. Some look pure but are left
out, as they can hide a goal from the check: the lazy lists (an attribute names a hook), call_with_depth_limit/3 (it
could make a check fail), interpolate_string/4 and print_term/2 (their texts and options hold goals),
continuations, engines, and all that takes a reference to a clause.
"""

TABLE = r"""
[pure direct]
() total iso             : true/0 fail/0 false/0
(!) iso                  : ground/1
(!) total                : string/1 rational/1
(!) total iso            : atom/1 number/1 integer/1 float/1 atomic/1
(+)                      : is_list/1 is_set/1
(+) total iso            : var/1 nonvar/1 compound/1 callable/1
(-)                      : empty_assoc/1
(!!) evaluates iso       : </2 >/2 =</2 >=/2 =:=/2 =\=/2
(!-)                     : string_length/2 atomic_list_concat/2
(!-) evaluates           : sum_list/2 sumlist/2 max_list/2 min_list/2
(!-) iso                 : atom_length/2
(!=)                     : upcase_atom/2 downcase_atom/2 string_upper/2 string_lower/2 text_to_string/2
(!=)                     : char_type/2 code_type/2
(++)                     : =@=/2 \=@=/2 ?=/2 subsumes_term/2 subset/2 memberchk/2 ord_memberchk/2
(++) total iso           : \=/2 ==/2 \==/2 @</2 @>/2 @=</2 @>=/2
(+-)                     : msort/2 flatten/2 list_to_set/2 last/2 pairs_keys/2 pairs_values/2
(+-)                     : list_to_assoc/2 assoc_to_list/2 assoc_to_keys/2 assoc_to_values/2
(+-)                     : list_to_ord_set/2 append/2 clumped/2
(+-) iso                 : sort/2 keysort/2 length/2 term_variables/2 copy_term/2
(-!) evaluates iso       : is/2
(-+)                     : member/2 max_member/2 min_member/2
(!!-)                    : between/3 numlist/3 string_code/3
(!!=)                    : text_concat/3
(+++)                    : selectchk/3
(++-)                    : delete/3 subtract/3 union/3 intersection/3 get_assoc/3 ord_union/3
(++-)                    : ord_subtract/3 ord_add_element/3
(+--)                    : pairs_keys_values/3
(-++) iso                : compare/3
(-+-)                    : nth0/3 nth1/3 select/3
(-+-) iso                : arg/3
(!!!-)                   : split_string/4
(+++-)                   : sort/4 put_assoc/4
(!---=)                  : sub_string/5
(!---=) iso              : sub_atom/5
(!-) (-!)                : succ/2
(!-) (-!) iso            : char_code/2
(!-) (=!)                : atom_number/2
(!=) (-!)                : number_string/2
(!=) (-!) iso            : number_codes/2 number_chars/2
(!=) (=!)                : atom_string/2 name/2 string_chars/2 string_codes/2 string_to_atom/2
(!=) (=!)                : string_to_list/2
(!=) (=!) iso            : atom_codes/2 atom_chars/2
(+-) (-+)                : reverse/2 permutation/2
(+-) (-+) iso            : =../2
(!!-) (=!!)              : atomic_list_concat/3
(!!=) (==!)              : string_concat/3
(!!=) (==!) iso          : atom_concat/3
(++-) (--+)              : append/3
(+--) (-++) iso          : functor/3
(!!-) (!-!) (-!!)        : plus/3
    !/0 unify_with_occurs_check/2 $(0) call_nth(0?) convlist(2??) distinct(0) distinct(?0) exclude(1??)
    findall(?0??) findnsols(??0?) findnsols(??0??) foldl(3???) foldl(4????) foldl(5?????) foldl(6??????)
    forall(00) foreach(00) ignore(0) include(1??) limit(?0) map_assoc(1?) map_assoc(2??)
    map_list_to_pairs(2??) maplist(1?) maplist(2??) maplist(3???) maplist(4????) max_member(2??)
    min_member(2??) not(0) offset(?0) order_by(?0) partition(1???) partition(2????) predsort(3??)
    scanl(3???) scanl(4????) scanl(5?????) scanl(6??????)
control                  : *->(00) ,(00) ->(00) ;(00) \+(0) |(00)
evaluates                : aggregate(?^?) aggregate(??^?) aggregate_all(?0?) aggregate_all(??0?)
iso                      : repeat/0 bagof(?^?) call(0) call(1?) call(2??) call(3???) call(4????)
iso                      : call(5?????) call(6??????) call(7???????) catch(0?0) findall(?0?) once(0)
iso                      : phrase(/?) phrase(/??) setof(?^?)
total iso                : =/2

[pure checked]
# Control
    ^/2 current_arithmetic_function/1 garbage_collect/0 trim_stacks/0 /(?0) /(?1?) /(?2??) /(?3???)
    /(?4????) /(?5?????) /(?6??????) /(?7???????) call_residue_vars(0?) call_with_inference_limit(0??)
# From the libraries backcomp, charsio, codesio, edinburgh and quintus
    C/3 atom_char/2 atom_to_chars/2,3 concat/3 concat_atom/2,3 convert_time/2,8 free_variables/2 genarg/3
    hash_term/2 merge/3 merge_set/3 midstring/3,4,5,6 number_to_chars/2,3 otherwise/0 proper_list/1 simple/1
    write_to_chars/2,3 write_to_codes/2,3 checklist(1?) sublist(1??) with_output_to_chars(0?)
    with_output_to_chars(0??) with_output_to_codes(0?) with_output_to_codes(0??)
evaluates                : abs/2 acos/2 asin/2 atan/2 atan2/3 ceiling/2 cos/2 floor/2 log/2 log10/2 pow/3
evaluates                : round/2 sign/2 sin/2 sqrt/2 substring/4 tan/2
# Numbers
    bb_inf/3,5 bounded_number/3 crypto_is_prime/2 crypto_modular_inverse/3 divmod/4 entailed/1 float_class/2
    float_parts/4 inf/2,4 maximize/1 minimize/1 nth_integer_root_and_remainder/4 rational/3 sup/2,4
evaluates                : trunc/2 truncate/2
# Terms, errors and dicts
    :</2 >:</2 acyclic_term/1 attvar/1 blob/2 comma_list/2 compound_name_arguments/3 compound_name_arity/3
    copy_term/3,4 copy_term_nat/2,4 cyclic_term/1 dcg_translate_rule/2 del_dict/4 dict_create/3 dict_pairs/3
    domain_error/2 duplicate_term/2 existence_error/2,3 extend_goal/3 frozen/2 functor/4 get_dict/3,5
    head_name_arity/3 instantiation_error/1 is_assoc/1 is_control_goal/1 is_dict/1,2 is_lambda/1
    is_most_general_term/1 is_of_type/2 is_predicate_indicator/1 is_trie/1 mkconj/3 mkdisj/3
    most_general_goal/2 must_be/2 nonground/2 numbervars/3,4 permission_error/3 pi_head/2 put_dict/3,4
    representation_error/1 resource_error/1 same_term/2 select_dict/3 semicolon_list/2 size_abstract_term/3
    strip_module/3 syntax_error/1 term_attvars/2 term_hash/2,4 term_singletons/2 term_variables/3
    type_error/2 unifiable/3 uninstantiation_error/1 var_number/2 variant_hash/2 variant_sha1/2
# Text, hashes and addresses
    atom_json_dict/3 atom_json_term/3 atom_prefix/2 atomic_concat/3 atomics_to_string/2,3 collation_key/2
    crypto_context_hash/2 crypto_data_context/3 crypto_data_hash/3 crypto_data_hkdf/4 csv/3,4
    date_time_stamp/2 dedent_lines/3 dwim_match/2,3 file_base_name/2 file_directory_name/2
    file_name_extension/3 get_string_code/3 global_url/3 hex_bytes/2 hmac_sha/4 http_location/2
    indent_lines/3 iri_normalized/2,3 iri_xml_namespace/2,3 is_absolute_file_name/1 is_absolute_url/1
    is_json_term/1,2 isub/4 parse_url/2,3 parse_url_search/2 re_match/2,3 sha_hash/3 stamp_date_time/3
    string_bytes/3 string_lines/2 sub_atom_icasechk/3 uri_authority_components/2 uri_authority_data/3
    uri_components/2 uri_data/3,4 uri_encoded/3 uri_iri/2 uri_is_global/1 uri_normalized/2,3
    uri_normalized_iri/2,3 uri_query_components/2 uri_resolve/3 url_iri/2 uuid_property/2 wildcard_match/2,3
    www_form_encode/2 xml_basechar/1 xml_combining_char/1 xml_digit/1 xml_extender/1 xml_ideographic/1
    xml_is_dom/1 xml_name/1,2 xml_quote_attribute/2,3 xml_quote_cdata/2,3 xsd_number_string/2
    xsd_time_string/3 indent_lines(1???)
evaluates                : hash_atom/2

[pure guarded]
    >>/2,3,4,5,6,7,8,9 apply/2 atom_to_term/3 debug/3 format_time/3,4 normalize_space/2 raise_exception/1
    re_matchsub/3,4 re_replace/4,5 re_split/3,4 read_from_chars/2 read_from_codes/2 read_term_from_atom/3
    read_term_from_chars/3 read_term_from_codes/3 sformat/2 term_string/2,3 term_to_atom/2 write_length/3
    write_term_to_codes/3,4 assertion(0) call_cleanup(00) call_cleanup(0?0) call_dcg(/??)
    catch_with_backtrace(0?0) on_exception(?00) re_foldl(3?????) setup_and_call_cleanup(000)
    setup_and_call_cleanup(00?0) setup_call_catcher_cleanup(00?0) setup_call_cleanup(000) with_output_to(?0)
evaluates                : format/3 format_to_chars/3,4 format_to_codes/3,4 sformat/3
iso                      : throw/1

[pure library]
# aggregate
    free_variables/4
# assoc
    del_assoc/4 del_max_assoc/4 del_min_assoc/4 gen_assoc/3 get_assoc/5 max_assoc/3 min_assoc/3
    ord_list_to_assoc/2
# base32
    base32/2
evaluates                : base32/3
# base64
    base64/2 base64_encoded/3 base64url/2
evaluates                : base64/3 base64_encoded/4 base64url/3
# clpb
    labeling/1 sat_count/2 taut/2 weighted_maximum/3
# clpfd
    #\/2 empty_fdset/1 fd_degree/2 fd_dom/2 fd_inf/2 fd_set/2 fd_size/2 fd_sup/2 fd_var/1
    fdset_add_element/3 fdset_complement/2 fdset_del_element/3 fdset_disjoint/2 fdset_eq/2 fdset_intersect/2
    fdset_intersection/3 fdset_interval/3 fdset_max/2 fdset_member/2 fdset_min/2 fdset_parts/4
    fdset_singleton/2 fdset_size/2 fdset_subset/2 fdset_subtract/3 fdset_to_list/2 fdset_to_range/2
    fdset_union/2,3 indomain/1 is_fdset/1 label/1 labeling/2 range_to_fdset/2 transpose/2
evaluates                : empty_interval/2 list_to_fdset/2
# ctypes
    is_alnum/1 is_alpha/1 is_ascii/1 is_cntrl/1 is_csym/1 is_csymf/1 is_digit/1,3 is_endfile/1 is_endline/1
    is_graph/1 is_lower/1 is_newline/1 is_newpage/1 is_paren/2 is_period/1 is_print/1 is_punct/1 is_quote/1
    is_space/1 is_upper/1 is_white/1 to_lower/2 to_upper/2 upper_lower/2
# date
    date_time_value/3 day_of_the_week/2 day_of_the_year/2 parse_time/2,3
# dicts
    dict_fill/4 dict_keys/2 dict_no_fill/3 dict_size/2 dicts_join/3,4 dicts_same_keys/2 dicts_same_tag/2
    dicts_slice/3 dicts_to_compounds(??3?) dicts_to_same_keys(?3?)
# double_metaphone
    double_metaphone/2,3
# hashtable
    ht_gen/3 ht_get/3 ht_is_hashtable/1 ht_keys/2 ht_new/1 ht_pairs/2 ht_size/2
# heaps
    add_to_heap/4 delete_from_heap/4 empty_heap/1 get_from_heap/4 heap_size/2 heap_to_list/2 is_heap/1
    list_to_heap/2 merge_heaps/3 min_of_heap/3,5 singleton_heap/3
# iso_639
    iso_639/2 iso_639_2/2 iso_639_3/2
# lists
    nextto/3 nth0/4 nth1/4 prefix/2 proper_length/2 same_length/2 select/4 selectchk/4
# md5
    md5_hash/3
# mimetype
    file_content_type/2,3 file_mime_type/2
# nb_rbtrees
    nb_rb_get_node/3 nb_rb_node_value/2
# nb_set
    empty_nb_set/1 gen_nb_set/2 nb_set_to_list/2 size_nb_set/2
# occurs
    contains_term/2 contains_var/2 free_of_term/2 free_of_var/2 occurrences_of_term/3 occurrences_of_var/3
    sub_term/2 sub_term_shared_variables/3 sub_var/2
# ordsets
    is_ordset/1 ord_del_element/3 ord_disjoint/2 ord_empty/1 ord_intersect/2,3 ord_intersection/2,3,4
    ord_selectchk/3 ord_seteq/2 ord_subset/2 ord_symdiff/3 ord_union/2,4
# oset
    oset_addel/3 oset_delel/3 oset_diff/3 oset_dint/2 oset_dunion/2 oset_int/3 oset_is/1 oset_power/2
    oset_union/3
# pairs
    group_pairs_by_key/2 transpose_pairs/2
# porter_stem
    atom_to_stem_list/2 porter_stem/2 tokenize_atom/2 unaccent_atom/2
# prolog_format
    format_spec/2,3 format_types/2
# rbtrees
    is_rbtree/1 list_to_rbtree/2 ord_list_to_rbtree/2 rb_clone/3 rb_del_max/4 rb_del_min/4 rb_delete/3,4
    rb_empty/1 rb_in/3 rb_insert/4 rb_insert_new/4 rb_keys/2 rb_lookup/3 rb_max/3 rb_min/3 rb_new/1
    rb_next/4 rb_previous/4 rb_size/2 rb_update/4,5 rb_visit/2 rb_apply(??2?) rb_fold(3???) rb_map(?1)
    rb_map(?2?) rb_partial_map(??2?)
# simplex
    assignment/2 constraint/3,4 constraint_add/4 gen_state/1 gen_state_clpr/1,2 maximize/3 minimize/3
    objective/2 shadow_price/3 transportation/4 variable_value/3
# snowball
    snowball/3 snowball_current_algorithm/1
# solution_sequences
    group_by(??0?) reduced(0) reduced(?0?)
# sort
    locale_sort/2
# swi_option
    dict_options/2 merge_options/3 option/2,3 select_option/3,4
# terms
    same_functor/2,3,4 subsumes/2 subsumes_chk/2 term_factorized/3 term_size/2 term_subsumer/3 variant/2
    foldsubterms(3???) foldsubterms(4????) mapargs(2??) mapsubterms(2??) mapsubterms_var(2??)
# ugraphs
    add_edges/3 add_vertices/3 complement/2 compose/3 connect_ugraph/3 del_edges/3 del_vertices/3 edges/2
    neighbors/3 neighbours/3 reachable/3 top_sort/2,3 transitive_closure/2 transpose_ugraph/2 ugraph_union/3
    vertices/2 vertices_edges_to_ugraph/3
# unicode
    unicode_map/3 unicode_nfc/2 unicode_nfd/2 unicode_nfkc/2 unicode_nfkd/2 unicode_property/2
# unicode_blocks
    unicode_block/3
# utf8
evaluates                : utf8_codes/3
# varnumbers
    max_var_number/3 numbervars/1 varnumbers/2 varnumbers_names/3
evaluates                : varnumbers/3
# writef
    swritef/2,3
# xpath
    xpath/3 xpath_chk/3
# xsdp_type
    xsdp_convert/3 xsdp_numeric_uri/2 xsdp_subtype_of/2 xsdp_type/1 xsdp_uri_type/2

[reads checked]
    current_char_conversion/2 current_op/3 current_prolog_flag/2 debugging/1 feature/2 prolog_flag/2

[reads guarded]
    current_predicate/1,2 expand_goal/2 expand_term/2 predicate_property/2
iso                      : clause/2

[state guarded]
    abolish/1,2 assert/1 b_getval/2 b_setval/2 erase/1 flag/3 gensym/2 get_flag/2 nb_current/2 nb_delete/1
    nb_getval/2 nb_setval/2 recorda/2,3 recorded/2,3 recordz/2,3 reset_gensym/0,1 retractall/1 set_flag/2
iso                      : asserta/1 assertz/1 retract/1

[state trusted]
    assert/2 asserta/2 assertz/2

[mutable checked]
    b_set_dict/3 crypto_context_new/2 nb_set_dict/3 nb_setarg/3 re_compile/3 setarg/3 trie_delete/3
    trie_gen/2,3 trie_insert/2,3 trie_lookup/3 trie_new/1 trie_update/3

[mutable guarded]
    open_chars_stream/2 open_codes_stream/2 open_string/2
stream                   : at_end_of_stream/1 character_count/2 get/2 get0/2 get_char/2 get_code/2
stream                   : json_read/2,3 json_read_dict/2,3 line_count/2 line_position/2 peek_char/2
stream                   : peek_code/2 peek_string/3 read_line_to_codes/2,3 read_line_to_string/2
stream                   : read_stream_to_codes/2,3 read_string/3,5 read_term/3 skip/2
stream iso               : close/1 read/2

[mutable library]
    add_nb_set/2,3 ht_del/3 ht_put/3,5 ht_put_new/3 ht_update/4 nb_rb_insert/3 nb_rb_set_node_value/2

[random checked]
    random_property/1

[random guarded]
    set_random/1

[random library]
    getrand/1 maybe/0,1,2 random/1,3 random_between/3 random_member/2 random_numlist/4 random_perm2/4
    random_labeling/2 random_permutation/2 random_select/3 random_subseq/3 randseq/3 randset/3 setrand/1

[output direct]
    writeln/1
iso                      : nl/0 write/1 writeq/1

[output checked]
    current_output/1 display/1 displayq/1 flush/0 flush_output/0 portray_clause/1 print/1 put/1 put_char/1
    put_code/1 ttyflush/0 write_canonical/1 write_ln/1
evaluates                : tab/1

[output guarded]
    display/2 displayq/2 flush_output/1 format/1 portray_clause/2 print/2 put/2 put_char/2 put_code/2
    write_canonical/2 write_term/2,3 writeln/2
evaluates                : format/2 print_message/2 tab/2
iso                      : nl/1 write/2 writeq/2

[output library]
    writef/1,2

[constraint direct]
    dif/2 freeze(?0) when(?0)

[constraint checked]
    {}/1

[constraint library]
    #/\/2 #</2 #<==/2 #<==>/2 #=/2 #=</2 #==>/2 #>/2 #>=/2 #\/1 #\//2 #\=/2 all_different/1 all_distinct/1
    automaton/3,8 chain/2 circuit/1 cumulative/1,2 disjoint2/1 element/3 global_cardinality/2,3 in/2
    in_set/2 ins/2 lex_chain/1 sat/1 scalar_product/4 serialized/2 sum/3 tuples_in/2 zcompare/3

[constraint trusted]
    put_attr/3

[clock checked]
    date/1 get_time/1 sleep/1 statistics/2

[clock trusted]
    time(0)

[outside trusted]
    get_char/1 process_create/3 shell/1,2
iso                      : close/2 halt/0,1 op/3 open/3,4 read/1
"""
