"""From a grammar's rules and clauses to the machine's instructions, one procedure at a time, when it is first called.

    sources      the clauses of a predicate, as terms
    expansion    control constructs become procedures, and each call learns what is demanded of it
    unfolding    small procedures are put in place of their calls
    lookahead    which tokens each clause can begin with
    steps        a clause as steps on single cells, and its first tests
    registers    steps as instructions
    selection    the instructions that choose among a procedure's clauses

program.py holds these together.
"""
