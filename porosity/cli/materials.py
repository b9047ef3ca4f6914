"""``porosity materials``: list the presets, show a material, or start a file of one's own."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import porosity

if TYPE_CHECKING:
    from porosity.fatigue.material import Material


def command(
    material: Annotated[
        str | None,
        typer.Argument(metavar="[NAME|FILE]", help="Check this material and show its values."),
    ] = None,
    new: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Start a material file, from NAME or else from blank."),
    ] = None,
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Also write what is shown to DIR/summary.json."),
    ] = None,
) -> None:
    """List the preset materials, show one with its sources, or start a file of your own.

    \b
    Examples:
      porosity materials
      porosity materials g21mn5
      porosity materials g21mn5 --new my-steel.toml
    """
    from porosity.fatigue.starter import write_starter

    presets = porosity.Material.presets
    chosen = {material: porosity.Material.load(material)} if material else presets()
    if new is not None:
        write_starter(new, chosen[material] if material else None)
        typer.echo(f"Wrote {new}. Edit it, then check it with `porosity materials {new}`.")
    elif material:
        _show(chosen[material])
    else:
        width = max(map(len, chosen))
        for name, preset in chosen.items():
            typer.echo(f"{name:<{width}}  {preset.name}: {preset.description}")
    if out is not None:
        from porosity.cli.output import print_saved
        from porosity.fatigue.summary import material_summary
        from porosity.results.destination import check_destination
        from porosity.results.document import Contribution, Document
        from porosity.results.folder import write_document

        check_destination(out)
        listing = {"materials": {name: material_summary(one) for name, one in chosen.items()}}
        settings = {"command": "materials", "material": material}
        document = Document("Materials", [Contribution(listing)])
        print_saved(write_document(document, out, settings, report=False), out, no_report=True)


def _show(material: "Material") -> None:
    from porosity._errors import InputError
    from porosity.fatigue.methods import select_method
    from porosity.fatigue.notes import material_rows, skipped_methods

    rows = material_rows(material)
    key_width = max(len(key) for key, *_ in rows)
    for key, value, status, source in rows:
        origin = f"{status}: {source}" if source else status
        typer.echo(f"{key:<{key_width}}  {value:<10}  {origin}".rstrip())
    try:
        typer.echo(f"\nThe selected method: {select_method(material).reason}")
    except InputError as too_few_values:
        typer.echo(f"\n{too_few_values}")
    for sentence in skipped_methods(material):
        typer.echo(sentence)
