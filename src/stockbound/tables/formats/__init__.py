"""One module a kind of file. Readers give raw cells, and know nothing of headers."""
