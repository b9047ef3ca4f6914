"""Build a folder's database of generated pores: start it, resume it or extend it."""

from collections import ChainMap
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, cast

import numpy as np
import pandas as pd

from porosity._errors import InputError
from porosity._folder import RECORD, REPORT, SUMMARY, TABLE, finish_commit
from porosity._notes import Note, without
from porosity._parallel import Workers
from porosity._wording import listed
from porosity.defects.population import Population, defect_table, with_notes
from porosity.defects.record import read_meta, read_record
from porosity.geometry.shape import Shape
from porosity.synthesis.assembly import assemble, grown_pores
from porosity.synthesis.design import COUNT_NOTES
from porosity.synthesis.growth import UnworkableError
from porosity.synthesis.journal import Journal, open_journal, remove_journal
from porosity.synthesis.plan import Plan

# A finite-element result belongs to the pore surface alone, so it outlives a new neighbour.
_OF_THE_SHAPE = (
    "kt",
    "opening_angle",
    "williams_",
    "nsif_",
    "notch_",
    "hot_spot",
    "limit_range_nsif",
)


@dataclass(frozen=True)
class Database:
    """The population to write. The folder held ``earlier`` of its pores as a finished result."""

    population: Population
    earlier: int
    resumed: int
    warnings: tuple[str, ...] = ()


@contextmanager
def building(folder: Path, plan: Plan, workers: Workers) -> Iterator[Database]:
    """Grow the pores that ``folder`` lacks. The block writes them; until it has, they are kept."""
    # Before the journal is made, so that a refused folder stays as it is.
    _check_folder(folder, plan)
    existed, worth_keeping = folder.exists(), True
    try:
        with open_journal(folder) as journal:
            try:
                yield _completed(folder, plan, workers, journal)
            except BaseException as error:
                worth_keeping = len(journal) > 0 and not isinstance(error, UnworkableError)
                raise
            worth_keeping = False
    finally:
        if not worth_keeping:
            remove_journal(folder)
            if not existed:
                with suppress(OSError):
                    folder.rmdir()


def _check_folder(folder: Path, plan: Plan) -> None:
    finish_commit(folder)
    if not (folder / RECORD).exists():
        if others := [name for name in (TABLE, SUMMARY, REPORT) if (folder / name).exists()]:
            raise InputError(
                f"{folder} holds a {others[0]} that is no part of a generated database. Give "
                "another --out, or delete the folder to replace it."
            )
        return
    meta = read_meta(folder / RECORD)
    if "generation" not in meta["provenance"]:
        raise InputError(
            f"{folder} holds the pores of a {meta['origin']}, which generated pores would replace. "
            f"Give another --out; for pores like these, add --like {folder}."
        )
    _check_settings(f"{folder} holds pores", meta["provenance"]["generation"], plan.settings)


def _check_settings(holder: str, before: Mapping[str, Any], now: Mapping[str, Any]) -> None:
    changed = [name for name in {**before, **now} if before.get(name) != now.get(name)]
    if not changed:
        return
    if "version" in changed:
        raise InputError(f"{holder} from another version of the generator. Give another --out.")
    differences = "; ".join(_difference(name, before.get(name), now.get(name)) for name in changed)
    raise InputError(
        f"{holder} made with other settings: {differences}. Repeat the earlier settings to go on "
        "with it, give another --out, or delete the folder to start anew."
    )


def _difference(name: str, before: Any, now: Any) -> str:
    if name in ("like", "hull") and before and now:
        return f"--{name} (or --pore, --where) named something else"
    was, is_now = (
        "not given" if value is None else "given" if name in ("like", "hull") else value
        for value in (before, now)
    )
    return f"--{name.replace('_', '-')} was {was} and is now {is_now}"


def _completed(folder: Path, plan: Plan, workers: Workers, journal: Journal) -> Database:
    # Again, since another run may have finished before this one got the lock.
    _check_folder(folder, plan)
    old = read_record(folder / RECORD) if (folder / RECORD).exists() else None
    earlier = _extendable_count(folder, old, plan)
    unwritten = [number for number in journal if number > earlier]
    if unwritten and (settings := journal.settings()):
        _check_settings(f"{folder} holds an unfinished run", settings, plan.settings)
    if old is not None and earlier == plan.count:
        return Database(old, earlier, 0)
    if unwritten[:1] != [earlier + 1]:
        journal.restart(plan.settings)
        unwritten = []
    # ChainMap only reads here, though its type asks for maps that can be written to.
    shapes: Mapping[int, Shape] = ChainMap(*cast(Any, [old.shapes if old else {}, journal]))
    for row, pore_surface in grown_pores(plan, workers, shapes):
        journal.add(row, pore_surface)
    journal.commit()
    rows = journal.rows(earlier + 1, plan.count)
    resumed = min(len(unwritten), len(rows))
    if old is None:
        return Database(assemble(plan, rows, shapes), 0, resumed)
    own = [name for name in rows[0] if name in old.table]
    population = assemble(plan, old.table[own].to_dict("records") + rows, shapes)
    population, warnings = _with_additions(population, old)
    return Database(population, earlier, resumed, warnings)


def _extendable_count(folder: Path, old: Population | None, plan: Plan) -> int:
    if old is None:
        return 0
    numbers = list(range(1, len(old) + 1))
    if old.table["id"].tolist() != numbers or sorted(old.shapes) != numbers:
        raise InputError(
            f"{folder} holds a selection from a generated database, which cannot be extended. "
            "Give the whole database's folder, or another --out."
        )
    if len(old) > plan.count:
        raise InputError(
            f"{folder} already holds {len(old):,} pores, more than the {plan.count:,} asked for. "
            f"To extend it, give --count above {len(old) // plan.combinations}; for fewer pores, "
            "give another --out."
        )
    return len(old)


def _with_additions(new: Population, old: Population) -> tuple[Population, tuple[str, ...]]:
    """Carry over what other commands added to ``old``, empty wherever it does not hold."""
    added = old.table.drop(columns=list(new.table.columns), errors="ignore")
    before = new.table.iloc[: len(old)]
    disturbed = pd.Series(False, index=before.index)
    for name in ("sqrt_area_effective_um", "location", "cluster_id"):
        disturbed |= before[name] != old.table[name]
    added = added.astype({name: "boolean" for name in added.select_dtypes(np.bool_)})
    for name in added:
        if not str(name).startswith(_OF_THE_SHAPE):
            added[name] = added[name].mask(disturbed)
    merged = replace(
        new,
        table=defect_table(new.table.join(added)),
        provenance={**old.provenance, **new.provenance},
        arrays={**old.arrays, **new.arrays},
    )
    lasting = (without(notes, *COUNT_NOTES) for notes in (old.warnings, old.assumptions))
    merged = with_notes(merged, *lasting)
    if added.columns.empty:
        return merged, ()
    neighbours = f" and for {disturbed.sum():,} that got new neighbours" if disturbed.any() else ""
    return merged, (
        Note.warning(
            "columns-empty-for-new-pores",
            f"The columns {listed(added.columns, 4)} are empty for the {len(new) - len(old):,} new "
            f"pores{neighbours}. Run `porosity assess` or `porosity notch` again to fill them.",
        ),
    )
