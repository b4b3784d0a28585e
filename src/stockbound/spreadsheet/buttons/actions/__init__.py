"""The buttons. Each module is discovered, and lists its own in ``BUTTONS``.

A module imports anything heavy inside the function that needs it.
"""
