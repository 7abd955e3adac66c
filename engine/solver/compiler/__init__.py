"""From a grammar's rules and clauses to the machine's instructions, one procedure at a time, when it is first called.

    sources      the clauses of a predicate, as terms
    expansion    control constructs become procedures, and each call learns what is demanded of it
    unfolding    small procedures are put in place of their calls
    lookahead    which tokens each clause can begin with
    loops        the runs of characters that one instruction can scan
    steps        a clause as steps on single cells, and its first tests
    registers    steps as instructions
    selection    the instructions that choose among a procedure's clauses
    assembly     instructions as the words of an image, which ../search/linker.py loads

program.py holds these together.

Every loop over clauses, goals or steps checks the clock, so OutOfTime can be raised almost anywhere. Whatever outlasts
a call is therefore either stored when it is complete or taken back, and the next run goes on from there.
"""
