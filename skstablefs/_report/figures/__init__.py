"""The pictures of a report, as descriptions that the page and the files share."""
