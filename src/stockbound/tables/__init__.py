"""Tables in files, as people save them.

Reading goes file -> ``Sheet`` (raw cells) -> ``Table`` (headers matched to ``Field``s); start at
``reading.read_table``. Writing starts at ``writing.write_tables`` and ``terminal.render``.
"""
