"""The one table reader. It knows cells, headers, units and numbers, but no meaning.

`delimited`, `workbook` or `frame` gives a grid, `layout` finds its header, `headers` and
`numbers` read the text, and `sheet` hands out `columns`.

Other stages may import: columns, frame, headers, numbers, sheet.
"""
