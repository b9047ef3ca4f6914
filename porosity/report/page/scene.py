"""The box and the camera of a 3D figure in mm."""

import numpy as np
import plotly.graph_objects as go

from porosity.report.page import style

CORNER_VIEW = {"x": 1.3, "y": -1.75, "z": 0.8}
FRONT_VIEW = {"x": 0.4, "y": -1.75, "z": 0.35}


def frame_scene(figure: go.Figure, eye: dict[str, float] = CORNER_VIEW) -> None:
    """True proportions, with the whole box in view however long or flat it is."""
    values = [np.concatenate([trace[name] for trace in figure.data]) for name in "xyz"]
    low = np.array([np.nanmin(along) for along in values], float)
    high = np.array([np.nanmax(along) for along in values], float)
    margin = 0.03 * ((high - low).max() or 1.0)
    low, high = low - margin, high + margin
    sides = 1.8 * (high - low) / np.linalg.norm(high - low)
    # The view is wider than high, so a tall box needs the camera further off.
    distance = max(1.0, 1.25 * float(sides[2] / np.linalg.norm(sides)))
    eye = {name: distance * value for name, value in eye.items()}
    axes = {
        f"{name}axis": style.axis(name, "mm", range=[low[i], high[i]], nticks=int(3 + 5 * sides[i]))
        for i, name in enumerate("xyz")
    }
    figure.update_layout(
        showlegend=True,
        legend={"itemsizing": "constant"},
        scene={
            **axes,
            "aspectmode": "manual",
            "aspectratio": dict(zip("xyz", sides.tolist(), strict=True)),
            "camera": {"eye": eye, "center": {"z": -0.1}},
        },
    )
