"""Tables as people save them: text in any common form, and Excel workbooks.

A file becomes one ``Grid`` of cells for each separator or worksheet. A ``Layout`` is a
grid whose header is known, and a ``Table`` holds its columns. ``peaks`` finds samples
and features in a grid.
"""
