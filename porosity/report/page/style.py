"""One look for every figure. Series differ in marker or dash too, so that they survive print."""

import html
from typing import Any

import numpy as np
import plotly.graph_objects as go
from numpy.typing import ArrayLike

from porosity.defects.population import CUT, INTERNAL, NEAR_SURFACE, SURFACE

# Okabe and Ito's colours, which readers with any common colour blindness can tell apart.
BLUE = "#0072B2"
ORANGE = "#E69F00"
GREEN = "#009E73"
RED = "#D55E00"
PURPLE = "#CC79A7"
SKY = "#56B4E9"
INK = "#1c2430"
GREY = "#76808c"
PALETTE = (BLUE, RED, GREEN, ORANGE, PURPLE, SKY, INK)

# A line that marks a value, such as the stress in service.
GUIDE = {"color": INK, "width": 1, "dash": "dot"}

LOCATION_COLOURS = {INTERNAL: BLUE, NEAR_SURFACE: ORANGE, SURFACE: RED, CUT: GREY}
# Only these few symbols also exist in plotly's 3D view.
LOCATION_SYMBOLS = {INTERNAL: "circle", NEAR_SURFACE: "diamond", SURFACE: "square", CUT: "cross"}

_DASHES = ("solid", "dash", "dashdot", "dot", "longdash", "longdashdot")
_SYMBOLS = ("circle", "square", "diamond", "triangle-up", "cross", "triangle-down", "x")
_GRID = "#e6e9ed"
_AXIS = {
    "showline": True,
    "linecolor": GREY,
    "gridcolor": _GRID,
    "ticks": "outside",
    "tickcolor": GREY,
    "zeroline": False,
    "automargin": True,
    "exponentformat": "power",
    "minexponent": 4,
    "title": {"standoff": 8},
}
_SCENE_AXIS = {"gridcolor": _GRID, "showbackground": False, "showspikes": False, "zeroline": False}

TEMPLATE = go.layout.Template(
    layout={
        "font": {"family": "system-ui, 'Segoe UI', Arial, sans-serif", "size": 14, "color": INK},
        "colorway": PALETTE,
        "colorscale": {"sequential": "Cividis"},
        "paper_bgcolor": "white",
        "plot_bgcolor": "white",
        "margin": {"l": 60, "r": 20, "t": 30, "b": 50},
        "legend": {"orientation": "h", "x": 0, "y": 1.01, "yanchor": "bottom"},
        "hovermode": "closest",
        "hoverlabel": {"namelength": -1},
        "modebar": {"orientation": "v"},
        "xaxis": _AXIS,
        "yaxis": _AXIS,
        "scene": {"xaxis": _SCENE_AXIS, "yaxis": _SCENE_AXIS, "zaxis": _SCENE_AXIS},
    }
)


def axis(quantity: str, unit: str = "", *, log: bool = False, **options: Any) -> dict[str, Any]:
    """An axis titled ``quantity (unit)``. ``options`` are plotly's, such as ``range``."""
    scale = {"type": "log", "minorloglabels": "complete", "tickformat": ",~g"} if log else {}
    return {"title": {"text": f"{quantity} ({unit})" if unit else quantity}, **scale, **options}


def new_figure(
    x: dict[str, Any] | None = None, y: dict[str, Any] | None = None, **layout: Any
) -> go.Figure:
    """An empty figure with two :func:`axis` settings. The title belongs in the block's caption."""
    return go.Figure(layout={"template": TEMPLATE, "xaxis": x, "yaxis": y, **layout})


def line(series: int = 0, width: float = 2) -> dict[str, Any]:
    """The colour and dash of a figure's n-th curve."""
    colour, dash = PALETTE[series % len(PALETTE)], _DASHES[series % len(_DASHES)]
    return {"color": colour, "dash": dash, "width": width}


def marker(series: int = 0, size: float = 7) -> dict[str, Any]:
    """The colour and symbol of a figure's n-th set of points."""
    colour, symbol = PALETTE[series % len(PALETTE)], _SYMBOLS[series % len(_SYMBOLS)]
    return {"color": colour, "symbol": symbol, "size": size}


def location_marker(location: str, size: float = 6) -> dict[str, Any]:
    """The colour and symbol that a location has in every figure."""
    return {
        "color": LOCATION_COLOURS.get(location, INK),
        "symbol": LOCATION_SYMBOLS.get(location, "circle"),
        "size": size,
        "opacity": 0.8,
    }


def band(colour: str, opacity: float = 0.18) -> str:
    """A see-through fill in one of the palette's colours."""
    red, green, blue = bytes.fromhex(colour.removeprefix("#"))
    return f"rgba({red},{green},{blue},{opacity})"


def add_band(
    figure: go.Figure, x: np.ndarray, y: np.ndarray, name: str | None, colour: str = BLUE
) -> None:
    """Fill between two curves. ``x`` and ``y`` broadcast to two rows, one for each."""
    x, y = np.broadcast_arrays(x, y)
    figure.add_scatter(
        x=np.append(x[0], x[1][::-1]),
        y=np.append(y[0], y[1][::-1]),
        mode="lines",
        line={"width": 0},
        fill="toself",
        fillcolor=band(colour),
        hoverinfo="skip",
        name=name,
        showlegend=name is not None,
    )


def plain(text: object) -> str:
    """Users' text for a plotly label, which would otherwise read tags and ``%{}`` in it."""
    return html.escape(str(text), quote=False).replace("%{", "&#37;{")


def thinned(*columns: ArrayLike, most: int = 2000) -> np.ndarray:
    """The positions, ascending, of at most ``most`` rows to draw in place of them all.

    Rows with a value that is not finite are left out. A quarter of the places go to the lowest and
    highest values of each column, and the rest to an even sample.
    """
    values = np.column_stack([np.asarray(column, float) for column in columns])
    rows = np.flatnonzero(np.isfinite(values).all(axis=1))
    if len(rows) <= most:
        return rows
    tail = max(most // (8 * len(columns)), 1)
    order = np.argsort(values[rows], axis=0, kind="stable")
    extremes = np.unique([order[:tail], order[-tail:]])
    others = order[~np.isin(order[:, 0], extremes), 0]
    sample = np.linspace(0, len(others) - 1, max(most - len(extremes), 0)).astype(int)
    return rows[np.union1d(extremes, others[sample])]
