"""The order list. docs/method.md gives the method, and docs/architecture.md the map.

``columns`` declares what goes in and what comes out. ``stages`` takes arrays through ``inputs``,
``forecast``, ``levels``, ``rules`` and ``orders``. ``files`` does the same from a planner's tables.
"""
