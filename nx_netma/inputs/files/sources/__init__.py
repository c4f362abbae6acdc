"""Opening a source: archives, encodings, formats, and the cells of text, workbooks and frames."""
