"""The checks that raise doubts, and the gate that weighs them.

A check is a function that yields `Concern`s. To add one, write it in the module for what it looks
at, and name it in that module's `CHECKS`. What only a file's rows can show is found by its reader.
Its doubts get ids of their own, from its code, its `facts` and the values that it doubts.
A check that must change what goes into an id gives its earlier form as `Concern.formerly`.
"""
