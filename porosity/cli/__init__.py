"""The `porosity` command: parse, call one public function, save, print.

`main` registers one file a command. Each takes shared `options`, imports its work late so that
--help is quick, and ends in `output`. Nothing imports this package.
"""
