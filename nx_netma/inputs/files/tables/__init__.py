"""Finding the roles of a table's rows and columns."""
