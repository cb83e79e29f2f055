"""Pictures as plain data, which matplotlib and the page of a report both draw."""
