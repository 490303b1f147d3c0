"""The checks that raise doubts, and the gate that weighs them.

A check is a function that takes the `Ledger` and yields `Concern`s. Those of model_doubts.py take
the forecast too. What only a file's rows can show is found by its reader, with `table.doubt`.

To add a check, write it in the module for what it looks at, and name it in that module's `CHECKS`.
A new module must also be named in review.py. Choose its kind with care: an "inconsistent" concern
explains a far value in the same cell, so that one is no longer shown (see causes.py).

Its doubts get ids of their own, from its code, its `facts` and the values that it doubts. A check
that must change what goes into an id gives its earlier form as `Concern.formerly`.
"""
