"""What is learned from the values of attributes: fitted once, saved, and only applied after."""
