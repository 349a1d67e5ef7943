"""Users' tables. Every line is used, refused with its number and cause, or reported as passed over.

text, workbook   a file becomes text
cells, lines     text becomes rows, each with the kinds of its cells
layout, names    the rows that are the table, and those that name its columns
table, times     columns become exact numbers
account          what was read, and what was passed over
meanings         which columns are a sample, a curve, moments or a recurrence
typeset          numbers as books print them become plain
source, arrays   the arrays in source code, and those among them that are a rule
published        someone's nodes and weights, by either way
"""
