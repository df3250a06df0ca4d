"""Any user's table or file: containers, encodings, separators, numbers and dates.

`sources` opens a file, `layout` finds the table in it, and `times` and `numbers` read the cells. Only `text` loads
without pandas.
"""
