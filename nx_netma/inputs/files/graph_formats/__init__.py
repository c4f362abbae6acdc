"""The parsers of graph formats. Each module's docstring shows its format.

Each parser takes a file's text, the user's hints and a list of notes to add to, and returns
`FileContents`. It raises a `FileError` for a fault that it can explain. It need not check the
rest: `dispatch` reports any other exception, with its message, as a file that is not valid.
"""
