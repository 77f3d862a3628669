"""The rules of a day: the morning runs them as they are; `training` compiles them.

So that they can be compiled, the functions of `allowances`, `views`, `safety_net`, `decide` and
`step` read and write only the numbers, records and sequences of `state`, and create none.
"""
