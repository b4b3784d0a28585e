"""One module a command.

Each has ``register(commands)``, which adds its parser and sets ``run``: a function from the parsed
arguments to the exit status. A module imports numpy and the rest inside ``run``, so that
``--help`` stays quick.
"""
