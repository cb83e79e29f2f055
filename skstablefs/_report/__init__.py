"""Files out: the page, the tables and the figures."""
