"""What a reader must know about a surface's numbers: assumptions, and the model's range."""

from collections.abc import Iterator

from porosity._notes import Note
from porosity._wording import figures, in_mm2
from porosity.defects.population import Population
from porosity.fatigue.notes import assumed_inputs, material_assumptions
from porosity.surface import model
from porosity.surface.map_notes import map_assumptions, map_warnings
from porosity.surface.mixed import ABOVE
from porosity.surface.pits import Distribution, Pits
from porosity.surface.result import SurfaceAssessment
from porosity.surface.statistics import LEAST_FOR_SHAPE

# The chance of a negative radius over the stressed area from which a fit's lower tail governs.
_NEGATIVE_RADII = 1e-3
_FARTHEST_AREA_RATIO = 10
_UNEXPECTED = 0.05


def warnings(result: SurfaceAssessment, pores: Population | None) -> Iterator[str]:
    yield from map_warnings(result.specimens, result.procedure, result.pits)
    if result.pits is not None:
        yield from _range_warnings(result, result.pits)
        if result.pits.distribution is not None:
            yield from _fit_warnings(result, result.pits, result.pits.distribution)
    if (training := result.interaction.training) and not training.beats_mean:
        yield Note.warning(
            "network-no-better",
            "The network predicts unseen tests no better than their mean does (errors in ψ of "
            f"{training.rms_error(training.held_out):.3f} and "
            f"{training.rms_error(training.held_out_mean):.3f}), so the mean is used.",
        )
    if result.mixed and result.mixed.outside_training:
        yield Note.warning(
            "network-extrapolated",
            f"{result.mixed.outside_training:,} of {len(result.mixed.table):,} pores lie "
            "outside the range that the network was trained on. They take the ψ at its edge, "
            "and at least the tests' mean.",
        )
    if pores is not None and result.mixed is None:
        lacking = "a map or a distribution of pits" if result.pits is None else None
        yield Note.warning(
            "mixed-case-skipped",
            f"The mixed case is skipped: it needs {lacking or '--material with hardness_hv'}.",
        )
    if (cut := result.machining) and cut.layer_um and cut.allowance_um is None:
        yield Note.warning(
            "layer-reaches-core",
            "The porous layer's pores reach the middle of the part. No cut removes them.",
        )


def assumptions(result: SurfaceAssessment) -> Iterator[str]:
    yield from map_assumptions(result.specimens, result.procedure)
    if (pits := result.pits) is not None:
        yield Note.assumption(
            "notch-sensitivity",
            f"K_f,s = 1 + q·(K_t,mod − 1) with q = {pits.notch_sensitivity:g}. Pomberger does "
            "not publish his q; 1 is the safe side.",
        )
        if (spread := pits.distribution) is not None:
            yield Note.assumption(
                "stressed-area",
                f"The stressed area of {in_mm2(spread.area_mm2)} holds "
                f"{figures(spread.count, 3)} of the deepest pits, independent of each other, "
                "and the worst of them governs. Survival covers the scatter of the pits, and "
                "not that of the metal or of the fits.",
            )
            if spread.depth.kind == "given":
                yield Note.assumption(
                    "given-pit-distributions",
                    "The given distributions are taken as those of the five deepest pits in "
                    f"{model.SPECIMEN_AREA_MM2:g} mm², as in Pomberger's Table 8."
                    + (" They replace a fit to the maps." if len(pits.sub_areas) else ""),
                )
        if result.material is not None:
            yield Note.assumption(
                "surface-limit",
                "The limit is the defect-free limit over the notch factor, at any stress "
                "ratio. Pomberger tested in bending at R = 0.",
            )
    if result.material is not None:
        yield from material_assumptions(result.material, result.stress_ratio)
    if result.mixed is not None:
        yield from _mixed_assumptions(result)
    if result.machining is not None:
        yield Note.assumption(
            "depth-of-cut",
            "Depths of cut count from the local cast surface: add the casting's form "
            "tolerance. A pore keeps its whole size until the cut passes its far end. The "
            "machined surface is smooth and free of residual stress, and the stress stays as "
            "it was.",
        )


def _range_warnings(result: SurfaceAssessment, pits: Pits) -> Iterator[str]:
    low, high = model.TESTED_SV_UM
    depths = pits.deepest["sv_um"]
    tested = f"outside the {low:g} to {high:g} µm for which Pomberger's model was tested"
    if outside := int((~depths.between(low, high)).sum()):
        yield Note.warning(
            "pit-depth-range",
            f"{outside} of the {len(depths)} deepest pits have an Sv {tested}. They run from "
            f"{figures(depths.min(), 3)} to {figures(depths.max(), 4)} µm.",
        )
    elif not low <= pits.sv_rev_um <= high:
        yield Note.warning(
            "reference-depth-range", f"Sv_rev = {figures(pits.sv_rev_um, 4)} µm lies {tested}."
        )
    if pits.sv_rev_um < low:
        yield Note.warning(
            "shallow-reference-depth",
            f"With an Sv_rev under {low:g} µm, equation (1) would make a deep pit too "
            "harmless. Pits deeper than Sv_rev count with their whole depth.",
        )
    if pits.distribution is None:
        yield Note.warning(
            "few-pits",
            f"A distribution needs {model.DEEPEST} pits, and the maps have {len(depths)}. "
            "Sv_rev is their median depth, and there is no probabilistic strength. Measure "
            "more surface.",
        )
    if (material := result.material) is None:
        return
    if material.group != "cast-aluminium":
        yield Note.warning(
            "pit-model-material",
            f"Pomberger's exponents were fitted to sand cast aluminium, not {material.group}.",
        )
    key = "fatigue_limit_range_mpa"
    if result.lowest_pore_limit_mpa is not None and key in assumed_inputs(material):
        return  # The pores' own warning names it.
    source = material.sources.get(key)
    if material.fatigue_limit_range_mpa is None or (source and source.status == "assumed"):
        yield Note.warning(
            "assumed-material-values",
            "The surface's limits are in proportion to a defect-free limit that is assumed. "
            "Put a measured fatigue_limit_range_mpa in a material file before releasing parts.",
        )


def _fit_warnings(result: SurfaceAssessment, pits: Pits, spread: Distribution) -> Iterator[str]:
    fits = {"depths": spread.depth, "root radii": spread.radius}
    if spread.depth.kind != "given":
        count = pits.deepest["specimen"].nunique()
        needed = result.sample_sizes.needed if result.sample_sizes else None
        if count < max(model.LEAST_SPECIMENS, needed or 0):
            yield (
                f"The distributions rest on {len(pits.deepest)} pits of {count} "
                f"specimen{'s' * (count > 1)}. Pomberger asks for {model.LEAST_SPECIMENS} specimens"
                + (f", and the sample-size study for {needed}." if needed else ".")
            )
        if spread.count > _FARTHEST_AREA_RATIO * len(pits.deepest):
            yield Note.warning(
                "area-extrapolated",
                f"--area is {spread.count / len(pits.deepest):,.0f} times the measured "
                "surface, so its limits rest on the far tails of the fits.",
            )
    if gumbel := [name for name, fit in fits.items() if fit.kind == "gumbel"]:
        few = spread.depth.count < LEAST_FOR_SHAPE
        cause = f"Fewer than {LEAST_FOR_SHAPE} pits" if few else "These pits"
        yield Note.warning(
            "gev-shape-uncertain",
            f"{cause} do not fix a GEV shape for the {' and '.join(gumbel)}, so it is 0 (Gumbel).",
        )
    for name, fit in fits.items():
        if fit.kind == "constant":
            yield Note.warning(
                "pits-alike",
                f"Most of the pits' {name} are alike, so their distribution says little.",
            )
        if fit.kind == "frechet":
            yield Note.warning(
                "pit-fit-bounded",
                f"A free fit to the {name} would pass below zero, so it is made to end there.",
            )
        if fit.poor:
            yield Note.warning(
                "poor-fit",
                f"The fit follows the pits' {name} poorly. Do the maps show one kind of surface?",
            )
    if (worst := pits.worst) is not None:
        milder = spread.survival(worst["kt_mod"]) ** (len(pits.deepest) / spread.count)
        if milder > 1 - _UNEXPECTED:
            yield Note.warning(
                "worst-pit-is-outlier",
                f"The worst measured pit (K_f,s = {worst['kf_s']:.2f}) is worse than the "
                "distributions give in 19 of 20 such measurements. Their limits and survival "
                "may be too high: go by that pit.",
            )
    if (related := pits.independence) and related.rejected:
        side = "too high: deep pits are sharper" if related.correlation < 0 else "too low"
        yield Note.warning(
            "depth-and-radius-related",
            f"Depth and root radius are not independent (R² = {related.r_squared:.2f}, p = "
            f"{related.p_value:.2g}). The probabilistic limits take them to be, and may be "
            f"{side}.",
        )
    if (negative := float(spread.radius.gev.cdf(0))) * spread.count > _NEGATIVE_RADII:
        yield Note.warning(
            "root-radius-reaches-zero",
            f"The distribution of root radii reaches zero (with a chance of {negative:.1g}), "
            "where K_t,mod has no bound. The limits at high survival are then too low to be of "
            "use.",
        )


def _mixed_assumptions(result: SurfaceAssessment) -> Iterator[str]:
    assert result.mixed is not None and result.pits is not None
    table, interaction, pit = result.mixed.table, result.interaction, result.pits.design_pit
    above = int((table["pit"] == ABOVE).sum())
    pairs = {
        "the pit of the sub-area above": above,
        f"a pit of Sv {pit.sv_um:.0f} µm and root radius {pit.root_radius_um:.0f} µm": len(table)
        - above,
    }
    yield Note.assumption(
        "mixed-case-pores",
        "The mixed case takes the pores at or near the surface, and those within Sv_rev of it."
        + "".join(f" {count:,} of them meet {what}." for what, count in pairs.items() if count),
    )
    if not interaction.uses_network:
        yield Note.assumption("psi", f"ψ = {interaction.mean:.3f}, {interaction.source}.")
    yield Note.assumption(
        "mixed-case-factor",
        "With ψ below 1, K_f,m may be less than the factor of the pit or the pore alone. The "
        "as-cast limit is the lowest of the three.",
    )
