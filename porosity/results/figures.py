"""A result's figures, as its report shows them."""

import base64
import re
from typing import Any

from porosity._public import public
from porosity.report.page.blocks import Figure, Gallery
from porosity.results.describe import describe

_PICTURES_A_ROW, _ROW_PIXELS = 3, 300


@public()
def figures(result: object) -> dict[str, Any]:
    """The figures of a result's report, to show, change or save.

    Parameters
    ----------
    result
        What any function returned.

    Returns
    -------
    dict of plotly.graph_objects.Figure
        By name, in the report's order. Where a name recurs, the later ones end in ``_2``, ``_3``
        and so on. Each figure's caption is its ``layout.meta``.

    References
    ----------
    docs/python.md lists the names.

    Examples
    --------
    >>> import pandas as pd, porosity
    >>> result = porosity.assess(pd.DataFrame({"sqrt_area_um": [80, 400]}), "g21mn5")
    >>> diagram = porosity.figures(result)["kitagawa"]
    >>> diagram.layout.yaxis.title.text
    'Stress range (MPa)'
    >>> diagram.write_html("kitagawa.html")
    """
    found: dict[str, Any] = {}
    for section in describe(result).sections():
        for block in section.blocks:
            if isinstance(block, Figure):
                figure = block.figure.update_layout(meta=block.caption)
            elif isinstance(block, Gallery) and block.pictures:
                figure = _picture_grid(block)
            else:
                continue
            stem = re.sub(r"\W+", "_", (block.name or section.title).lower()).strip("_")
            names = (stem, *(f"{stem}_{number}" for number in range(2, len(found) + 2)))
            found[next(name for name in names if name not in found)] = figure
    return found


def _picture_grid(gallery: Gallery) -> Any:
    from plotly.subplots import make_subplots

    from porosity.report.page import style

    pictures = gallery.pictures
    columns = min(len(pictures), _PICTURES_A_ROW)
    rows = -(-len(pictures) // columns)
    titles = [style.plain(picture.caption) for picture in pictures]
    figure = make_subplots(rows, columns, subplot_titles=titles, vertical_spacing=0.12 / rows)
    for place, picture in enumerate(pictures):
        source = "data:image/png;base64," + base64.b64encode(picture.png).decode("ascii")
        row, column = divmod(place, columns)
        figure.add_image(source=source, hoverinfo="skip", row=row + 1, col=column + 1)
    figure.update_xaxes(visible=False).update_yaxes(visible=False).update_annotations(font_size=12)
    return figure.update_layout(template=style.TEMPLATE, height=rows * _ROW_PIXELS + 60)
