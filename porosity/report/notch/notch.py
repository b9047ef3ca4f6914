"""The report of a notch study: the worst pores close up, all pores on the GKD, and the sweep."""

import pandas as pd

from porosity.fatigue.limits import NSIF_LIMIT
from porosity.notch import statistics
from porosity.notch.jobs.checkpoint import stored_solution
from porosity.notch.study import NotchStudy, Plan
from porosity.report.fatigue.assessment import material_section
from porosity.report.notch import notch_charts, notch_pore
from porosity.report.page.blocks import Block, Figure, Section, Table, Text
from porosity.report.page.cells import heading

_CLOSE_UPS = 3
_FEWEST_FOR_A_DISTRIBUTION = 3
_SHOWN = (
    *("id", "ecd_um", "kt", "opening_angle_deg", "williams_eigenvalue", "nsif_mm_gamma"),
    *(NSIF_LIMIT, "notch_mesh_error_percent", "notch_flags", "notch_status"),
)


def notch_sections(study: NotchStudy, plan: Plan) -> list[Section]:
    studied = study.table[study.table["notch_status"].notna()]
    studied = studied.sort_values([NSIF_LIMIT, "kt"], ascending=[True, False])
    solved = statistics.solved(studied)
    caption = "The worst first. The NSIF is per MPa of gross stress."
    results = studied[list(_SHOWN)].dropna(axis=1, how="all")
    sections = [Section("Notch results", [Table(results, caption)])] if len(studied) else []
    sections += [_close_up(study, row, plan) for _, row in solved.head(_CLOSE_UPS).iterrows()]
    material = plan.material if solved[NSIF_LIMIT].notna().any() else None
    if material is not None:
        caption = (
            f"The generalized Kitagawa diagram (GKD) at R = {plan.stress_ratio:g}. The lines are "
            "its stand-in notches, of depth ECD/4 and ECD/2. Each pore stands at its own limit."
        )
        figure = notch_charts.gkd_figure(solved, material, plan.stress_ratio)
        sections.append(
            Section("The pores on the GKD", [Figure(figure, caption, wide=True, name="gkd")])
        )
    if len(solved) > 1:
        sections.append(_scatter(study, solved))
    if study.sweep is not None and len(means := statistics.by_choice(study.sweep)):
        sections.append(_sweep(means))
    return sections + ([material_section(material, plan.stress_ratio)] if material else [])


def _close_up(study: NotchStudy, row: pd.Series, plan: Plan) -> Section:
    solution = stored_solution(study.pores.arrays, int(row["id"]))
    assert solution is not None
    settings = plan.model({})
    secant_um = settings.secant.in_ecds(row["ecd_um"]) * row["ecd_um"]
    pore_surface = (
        "The largest principal stress on the meshed pore surface, over the gross stress. The load "
        "is along z, and the origin is the pore's centroid. Drag to turn it."
    )
    section = (
        "The section through the hot spot's normal and the load axis. Secants of "
        f"{secant_um:.4g} µm open by {row['opening_angle_deg']:.1f}°."
    )
    depth = (
        "The highest crack-opening stress at each depth below the pore surface, over the gross "
        "stress. The limit is the defect-free one over the value at a₀/2."
    )
    figures = [
        Figure(notch_pore.surface_figure(solution), pore_surface, wide=True, name="stress_3d"),
        Figure(notch_pore.section_figure(solution, secant_um), section, name="notch_section"),
        Figure(
            notch_pore.depth_figure(solution, settings.depth_um), depth, name="stress_below_notch"
        ),
    ]
    limit = "" if pd.isna(row[NSIF_LIMIT]) else f", limit range {row[NSIF_LIMIT]:.0f} MPa"
    return Section(f"Pore {row['id']}: Kt {row['kt']:.2f}{limit}", figures)


def _scatter(study: NotchStudy, solved: pd.DataFrame) -> Section:
    twins = study.summary["twins_of"]
    numbers = pd.DataFrame(study.summary["statistics"]).T.rename(index=heading)
    blocks: list[Block] = [Table(numbers.rename_axis("quantity").reset_index())]
    if twins is not None:
        text = (
            f"These are twins of pore {twins}. The mean of their limits stands for that pore "
            "(Schuscha, equation 10); their scatter is what its unknown fine shape leaves open."
        )
        blocks.insert(0, Text(text))
    if (groups := statistics.by_group(study.pores)) is not None:
        blocks.append(Table(groups.dropna(axis=1, how="all"), "The means of each group."))
    if len(solved) >= _FEWEST_FOR_A_DISTRIBUTION:
        blocks += notch_charts.distribution_figures(solved)
    return Section("Mean and scatter", blocks)


def _sweep(means: pd.DataFrame) -> Section:
    caption = "Means over the pores; the ratio is to the first row. sweep.csv has every pore."
    means = means.dropna(axis=1, how="all")
    table = means.rename(columns=lambda name: name.removeprefix("sweep_"))
    return Section("Sweep", [Table(table, caption), *notch_charts.sweep_figures(means)])
