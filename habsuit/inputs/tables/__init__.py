"""Tables: text and workbooks, their cells, and the finding of their columns."""
