"""Fatigue tests, their stress levels, and the series that they fall into."""

from dataclasses import dataclass, fields, replace

import numpy as np

from porosity._notes import Note

# Stresses this close are one level: machines miss their set value by about as much.
_SAME_LEVEL = 0.005
SAME_RATIO = 0.03
SAME_TEMPERATURE_C = 8.0


@dataclass(frozen=True, eq=False)
class FatigueTests:
    """One entry a test. ``cycles`` is NaN in a table of fatigue limits, which has no lives."""

    row: np.ndarray
    range_mpa: np.ndarray
    cycles: np.ndarray
    failed: np.ndarray
    stress_ratio: np.ndarray
    temperature_c: np.ndarray
    series: np.ndarray
    runout_cycles: float

    def __len__(self) -> int:
        return len(self.row)

    def __getitem__(self, chosen: np.ndarray) -> "FatigueTests":
        names = [field.name for field in fields(self) if field.name != "runout_cycles"]
        return replace(self, **{name: getattr(self, name)[chosen] for name in names})

    @property
    def has_lives(self) -> bool:
        return not np.isnan(self.cycles).any()

    @property
    def stopped_early(self) -> np.ndarray:
        """Unbroken, but short of the cycle limit: whether it would have lasted is unknown."""
        return ~self.failed & (self.cycles < 0.95 * self.runout_cycles)

    @property
    def level_mpa(self) -> np.ndarray:
        return np.exp(grouped(np.log(self.range_mpa), _SAME_LEVEL)).round(9)


def grouped(values: np.ndarray, width: float) -> np.ndarray:
    """Each value as the median of its group. No group is wider than ``width``; NaN stays."""
    result = np.full(len(values), np.nan)
    ordered = np.unique(values[~np.isnan(values)])
    while ordered.size:
        members = (values >= ordered[0]) & (values <= ordered[0] + width)
        result[members] = np.median(values[members])
        ordered = ordered[ordered > ordered[0] + width]
    return result


def split_series(tests: FatigueTests) -> tuple[dict[str, FatigueTests], list[str]]:
    """The tests by series name, stress ratio and temperature, under a label each; and warnings."""
    ratios = [f"R = {r:.2g}" for r in grouped(tests.stress_ratio, SAME_RATIO) + 0.0]
    heats = [f"{t:.0f} °C" for t in grouped(tests.temperature_c, SAME_TEMPERATURE_C)]

    def split(*keys: list[str]) -> dict[str, FatigueTests]:
        varied = [key for key in keys if len(set(key)) > 1]
        labels = np.array([", ".join(key[n] for key in varied) for n in range(len(tests))])
        return {label: tests[labels == label] for label in dict.fromkeys(labels.tolist())}

    series = split(tests.series.tolist(), ratios, heats)
    if len(set(ratios)) == 1 or any(np.ptp(part.level_mpa) > 0 for part in series.values()):
        return series, []
    warning = Note.warning(
        "stress-ratio-by-level",
        "Each stress level has its own stress ratio, as in tests at one mean stress, so they form "
        "one curve. It holds for that loading only, not for the median R that is stated.",
    )
    return split(tests.series.tolist(), heats), [warning]
