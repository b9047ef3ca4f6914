"""Results as findings, figures and an HTML page. It computes nothing that a summary holds.

`page` has the blocks, the style and the templates. Every other folder turns one topic into blocks.
Only `results` and what stands above it import them.
"""
