"""What is done with any result: `saving`, `figures`, `export`, `comparing` and `notebook`.

Each of these asks `describe` for the result's `document`. `destination` checks a folder, `folder`
writes it, and `run` says which command did. Only `workflows` and `cli` import them.
"""
