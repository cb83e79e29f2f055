"""Tables as people save them: text in any common form, and Excel workbooks."""
