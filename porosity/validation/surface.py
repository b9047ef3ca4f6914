"""Pomberger's pit distributions, sample size and surface strengths."""

import numpy as np

from porosity.surface import model
from porosity.surface.sample_size import sample_size_study
from porosity.surface.statistics import kt_at_survival
from porosity.validation.row import Row

TOPIC = "Cast surface"
# The name of each series, its Sv_rev in µm (Table 8), and its modelled and tested strength over
# the defect-free one (Table 7).
_SERIES = {
    "t6-p1": ("T6 P1", 114, 0.336, 0.416),
    "hip-p1": ("HIP P1", 145, 0.360, 0.452),
    "hip-p1-2": ("HIP P1(2)", 148, 0.353, 0.411),
    "hip-p2": ("HIP P2", 48, 0.544, 0.614),
}
_OTHER_PITS = (
    "The paper assesses each specimen's own crack origin, mixed cases included, with a notch "
    "sensitivity that it does not give. Ours is the median pit of Table 8 with K_f = K_t. The "
    "tests gave {}."
)
_OTHER_DRAWS = (
    "The paper draws 100 samples for each size, so its count scatters by several specimens, and it "
    "does not say how it fits small samples. Ours draws 400."
)
_OTHER_BOUNDS = (
    "The paper's band is made of the confidence intervals of the refits. Ours is the 10 to 90 % "
    "scatter of the refitted median itself, which is narrower."
)


def rows() -> list[Row]:
    found = []
    for key, (name, sv_rev, _, _) in _SERIES.items():
        median = float(model.SERIES[key][0].quantile(0.5))
        found.append(Row(TOPIC, f"Sv_rev, {name}", "Pomberger Table 8", sv_rev, median, 1, "µm"))
    for key, (name, _, modelled, tested) in _SERIES.items():
        ours = 1 / kt_at_survival(*model.SERIES[key], 0.5)
        quantity = f"Strength over the defect-free one, {name}"
        reason = _OTHER_PITS.format(tested)
        found.append(Row(TOPIC, quantity, "Pomberger Table 7", modelled, ours, 0.0005, "", reason))
    return [*found, *_sample_size_rows()]


def _sample_size_rows() -> list[Row]:
    study, source = sample_size_study(model.SERIES["t6-p1"][0]), "Pomberger section 5.3"
    at_19 = study.table.set_index("specimens").loc[19]
    needed = np.nan if study.needed is None else study.needed
    return [
        Row(TOPIC, "Specimens for a stable fit, T6 P1", source, 19, needed, 0.5, "", _OTHER_DRAWS),
        *(
            Row(
                TOPIC,
                f"Sv_rev from 19 specimens, {side} end",
                source,
                bound,
                at_19[f"sv_rev_{side}_um"],
                0.5,
                "µm",
                _OTHER_BOUNDS,
            )
            for side, bound in (("low", 100), ("high", 128))
        ),
    ]
