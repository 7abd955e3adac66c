:- module(hornbeam_cache, [version_of_compiler/1, cached_text/2, cache_text/2]).

/** <module> The cache of compiled blocks

An entry is Prolog source that will be run. So it is only read if it is whole, belongs to the user, and can be written
by nobody else. The cache is never needed: any other entry is made again in silence.
*/

:- use_module(helper).
:- autoload(library(filesex), [chmod/2, make_directory_path/1]).
:- autoload(library(lists), [member/2]).
:- autoload(library(process), [process_create/3, process_wait/2]).
:- autoload(library(uid), [geteuid/1]).

%!  version_of_compiler(-Times) is det.
%
%   The version is the code that reads and compiles a block, as the times of its files tell it.

version_of_compiler(Times) :-
    installation(Home),
    findall(Name-Time,
            (   member(Part, [compiler, runtime, '../dsl', '../engine/encoding']),
                atomic_list_concat([Home, Part], /, Folder),
                code_file(Folder, Name, File),
                time_file(File, Time)
            ),
            Unsorted),
    msort(Unsorted, Times).

code_file(Folder, Name, File) :-
    exists_directory(Folder),
    directory_files(Folder, Entries),
    member(Entry, Entries),
    \+ memberchk(Entry, ['.', '..', '__pycache__']),
    file_name_extension(_, Extension, Entry),
    atomic_list_concat([Folder, Entry], /, Path),
    (   Extension == ''
    ->  code_file(Path, Name, File)
    ;   memberchk(Extension, [py, pl, so]),
        Name-File = Entry-Path
    ).

%!  cached_text(+Hash, -Text) is semidet.
%
%   An entry begins with a hash of its text, which shows whether it is damaged.

cached_text(Hash, Text) :-
    cache_file(Hash, _, File),
    exists_file(File),
    catch(setup_call_cleanup(open(File, read, In, [encoding(utf8)]),
                             ( is_private(In), read_string(In, 40, Seal), read_string(In, _, Text) ),
                             close(In)),
          error(_, _),
          fail),
    variant_sha1(Hash-Text, Expected),
    atom_string(Expected, Seal).

% SWI-Prolog cannot tell a file's owner, so find(1) is asked. It gets the open file, which nobody can exchange.
is_private(Stream) :-
    geteuid(User),
    Tests = ['-prune', '-type', f, '-user', User, !, '-perm', '-020', !, '-perm', '-002'],
    setup_call_cleanup(process_create(path(find), ['-L', '/dev/fd/0'|Tests],
                                      [stdin(stream(Stream)), stdout(pipe(Out)), stderr(null), process(Process)]),
                       read_string(Out, _, Found),
                       ( close(Out), process_wait(Process, _) )),
    Found == "/dev/fd/0\n".

%!  cache_text(+Hash, +Text) is det.

cache_text(Hash, Text) :-
    (   cache_file(Hash, Folder, File)
    ->  variant_sha1(Hash-Text, Seal),
        draft_file(Folder, Draft),
        catch(( ( exists_directory(Folder) -> true ; make_directory_path(Folder), chmod(Folder, 0o700) ),
                % The draft is created without any permission, whatever the umask is.
                setup_call_cleanup(open(Draft, write, Out, [encoding(utf8), create([])]),
                                   format(Out, "~w~s", [Seal, Text]),
                                   close(Out)),
                chmod(Draft, 0o600),
                rename_file(Draft, File)
              ),
              error(_, _),
              catch(delete_file(Draft), error(_, _), true))
    ;   true
    ).

% library(random) would disturb the program's own random state.
draft_file(Folder, Draft) :-
    current_prolog_flag(pid, Process),
    get_time(Now),
    statistics(cputime, Used),
    variant_sha1(draft(Process, Now, Used), Name),
    atomic_list_concat([Folder, '/.hornbeam-', Name], Draft).

cache_file(Hash, Folder, File) :-
    (   getenv('HORNBEAM_CACHE', Folder), Folder \== ''
    ->  Folder \== off
    ;   getenv('XDG_CACHE_HOME', Caches), is_absolute_file_name(Caches)
    ->  atom_concat(Caches, '/hornbeam', Folder)
    ;   getenv('HOME', Home),
        atom_concat(Home, '/.cache/hornbeam', Folder)
    ),
    atomic_list_concat([Folder, /, Hash, '.entry'], File).
