"""How large each difference is: the table of markers, and what goes into it."""
