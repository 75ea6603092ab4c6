"""One module a page: layout and thin callbacks."""
