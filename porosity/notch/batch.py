"""Solve many pores, each only once."""

from collections.abc import Iterable, Mapping

from porosity._errors import InputError
from porosity._parallel import Workers
from porosity.defects.population import Population
from porosity.fatigue.point_method import OK
from porosity.notch.jobs.checkpoint import Store, stored_solution
from porosity.notch.jobs.runner import run_case, solving
from porosity.notch.places import SKIPPED_BY_PLACE, case_of, reasons_to_skip
from porosity.notch.pore.case import TOO_FINE, TOO_MUCH_CLOSING, TOO_WIDE, Outcome
from porosity.notch.pore.settings import Settings


def solve_rows(
    pores: Population, rows: Iterable[int], settings: Settings, pool: Workers, store: Store
) -> dict[int, Outcome]:
    """Each row's outcome. Solutions come from ``store`` where it has them, and go into it."""
    reasons = reasons_to_skip(pores)
    outcomes, pending = {}, {}
    for row in rows:
        if (reason := reasons[row]) is not None:
            outcomes[row] = Outcome(reason)
            continue
        case = case_of(pores, pores.table.iloc[row], settings)
        if (solution := store.get(case.key)) is not None:
            outcomes[row] = Outcome(OK, solution)
        else:
            pending[row] = case
    if pending:
        store.open()
        results = pool.map(run_case, list(pending.values()), solving(len(pending)))
        for outcome, (row, case) in zip(results, pending.items(), strict=True):
            outcomes[row] = outcome
            if outcome.solution is not None:
                store.add(case.key, outcome.solution)
    return outcomes


def check_options_suit(outcomes: Mapping[int, Outcome], settings: Settings) -> None:
    """A length that suits none of the pores is a slip of the unit, not a result."""
    tried = {outcome.status for outcome in outcomes.values()} - set(SKIPPED_BY_PLACE.values())
    if len(tried) != 1:
        return
    cause = tried.pop().removeprefix("skipped: ")
    if cause in (TOO_FINE, TOO_MUCH_CLOSING):
        raise InputError(
            f"No pore can be solved: {cause}. Give it as a fraction of the ECD, such as ECD/24, or "
            "check the pores' unit."
        )
    if cause == TOO_WIDE:
        place = " at that --offset" if settings.offset_um else ""
        raise InputError(
            f"No pore fits in a bar of {(settings.specimen_diameter_um or 0) / 1000:g} mm{place}: "
            "each would be open to the surface. Give a larger --specimen-diameter, or check the "
            "pores' unit."
        )


def with_earlier(
    pores: Population, outcomes: Mapping[int, Outcome], settings: Settings
) -> tuple[dict[int, Outcome], list[int]]:
    """Add the stored results of rows that were not chosen; list those of another model."""
    merged, of_other_models = dict(outcomes), []
    for row, number in enumerate(pores.table["id"].tolist()):
        if row not in merged and (solution := stored_solution(pores.arrays, number)) is not None:
            merged[row] = Outcome(OK, solution)
            if solution.facts["key"] != case_of(pores, pores.table.iloc[row], settings).key:
                of_other_models.append(row)
    return merged, of_other_models
