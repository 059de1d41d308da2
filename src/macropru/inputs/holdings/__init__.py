"""Holdings in any known layout, one module a layout."""
