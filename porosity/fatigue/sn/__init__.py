"""S-N (Wöhler) curves from constant-amplitude fatigue tests.

`table` reads the tests, and `series` splits them. `evaluation` joins each one's `finite_life` and
`long_life`, and checks them against the `likelihood` fit.
"""
