"""One solved pore: the stress on its surface, the section with its secants, the stress below."""

import numpy as np
import plotly.graph_objects as go

from porosity.fatigue.point_method import stress_at_depth
from porosity.notch.pore.case import Solution
from porosity.notch.pore.section import secant_ends
from porosity.report.page import style
from porosity.report.page.scene import frame_scene


def surface_figure(solution: Solution) -> go.Figure:
    points, stress = solution.pore_surface[:, :3] / 1000, solution.pore_surface[:, 3]
    spot = np.array(solution.facts["hot_spot_in_model_um"]) / 1000
    figure = style.new_figure(height=520, margin={"l": 0, "r": 0, "t": 30, "b": 0})
    figure.add_mesh3d(
        **dict(zip("xyz", points.T, strict=True)),
        **dict(zip("ijk", solution.faces.T, strict=True)),
        intensity=stress,
        colorscale="Viridis",
        cmin=0,
        cmax=float(stress.max()),
        colorbar={"title": {"text": "σ₁ / gross stress", "side": "right"}, "len": 0.8},
        # Plotly takes normals below these thresholds for zero, as in any small pore.
        lighting={
            "ambient": 0.75,
            "diffuse": 0.5,
            "specular": 0.1,
            "facenormalsepsilon": 0,
            "vertexnormalsepsilon": 0,
        },
        hovertemplate="%{intensity:.2f}<extra></extra>",
    )
    figure.add_scatter3d(
        **dict(zip("xyz", spot[:, None], strict=True)),
        mode="markers",
        marker={"color": style.RED, "size": 6},
        name="Hot spot",
        showlegend=True,
    )
    bearing = np.arctan2(spot[1], spot[0]) + 0.3
    frame_scene(figure, {"x": 2.2 * np.cos(bearing), "y": 2.2 * np.sin(bearing), "z": 0.8})
    return figure


def section_figure(solution: Solution, secant_um: float) -> go.Figure:
    section = solution.section / 1000
    ahead, behind = secant_ends(section, secant_um / 1000)
    figure = style.new_figure(
        style.axis("Across the load", "mm"),
        style.axis("Along the load", "mm", scaleanchor="x"),
        height=480,
    )
    line = {"color": style.BLUE, "width": 1.5}
    figure.add_scatter(
        x=section[:, 0], y=section[:, 1], mode="lines", line=line, name="Pore surface"
    )
    x, y = np.array([ahead, [0, 0], behind]).T
    line = {"color": style.RED, "width": 2.5}
    figure.add_scatter(
        x=x, y=y, mode="lines+markers", line=line, marker={"size": 5}, name="Secants"
    )
    return figure


def depth_figure(solution: Solution, depth_um: float | None) -> go.Figure:
    depths, stresses = solution.envelope
    shown = depths >= min(depth_um or np.inf, solution.facts["refined_for_um"]) / 40
    figure = style.new_figure(
        style.axis("Depth below the pore surface", "µm", log=True, dtick=1),
        style.axis("Stress / gross stress", rangemode="tozero"),
        height=480,
    )
    curve = {"mode": "lines", "line": style.line(), "name": "Highest stress"}
    figure.add_scatter(x=depths[shown], y=stresses[shown], **curve)
    if depth_um is not None:
        stress = stress_at_depth(solution.envelope, depth_um)
        point = {"mode": "markers", "marker": style.marker(1, 10), "name": "Read at a₀/2"}
        figure.add_scatter(x=[depth_um], y=[stress], **point)
    return figure
