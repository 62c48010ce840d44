"""Other languages, for the ways in and out. The rules give messages and know no language."""
