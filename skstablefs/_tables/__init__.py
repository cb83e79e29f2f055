"""Tables as people save them: text in any common form, and Excel workbooks.

A file becomes one ``RawTable`` for each separator or worksheet. A ``Layout`` is a raw
table whose header is known, and a ``Table`` holds its columns. ``peaks`` finds samples
and features in a raw table.
"""
