"""The papers' figures, recomputed."""

from porosity import validation
from porosity._public import public
from porosity.validation.row import Validation


@public("validate")
def validate(*, quick: bool = False) -> Validation:
    """Recompute the papers' figures, and set ours beside the published ones.

    Parameters
    ----------
    quick
        Leave out the rows that take long, such as FE runs.

    Returns
    -------
    Validation
        With one row a figure in ``table``.

    References
    ----------
    docs/validation.md lists the papers, and why some figures differ.

    Examples
    --------
    >>> import porosity
    >>> porosity.validate(quick=True).passed
    True
    """
    rows, left_out = validation.all_rows(quick=quick)
    return Validation(tuple(left_out), tuple(rows))
