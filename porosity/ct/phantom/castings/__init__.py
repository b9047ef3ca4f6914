"""Simulated scans of whole castings: a named design, or the user's mesh or STEP file.

In order: ``family`` or ``cad_file`` gives a design, built from ``solids`` and ``features``;
``layout`` poses it and samples it on the ``lattice``; ``defects`` places the pores; ``truth``
measures them; ``scan`` sends it all through the ``beam``.
"""
