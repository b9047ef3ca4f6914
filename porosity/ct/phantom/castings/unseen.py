"""The castings that are held out: no rule of the segmentation may be fitted to them."""

from collections.abc import Callable

from porosity.ct.phantom.castings.design import Design, Vary
from porosity.ct.phantom.castings.features import (
    boss,
    channel,
    counterbored_hole,
    countersunk_hole,
    drilled_hole,
    flat_hole,
    lettering,
    rib,
    ring_groove,
    slot,
    threaded_hole,
)
from porosity.ct.phantom.castings.solids import Solid, box, cylinder, pipe, prism, sphere, union


def valve_body(v: Vary) -> Design:
    """A globe with hexagonal ends, an S-shaped passage, a bonnet and a lettered pad."""
    globe, half, top = v(35), v(29), v(25)
    hexagon = box(22, 40, -half, half).around(6)
    body = union(
        sphere(globe),
        hexagon.facing("x"),
        boss(v(19), 0, top),
        box(21, 11, 0, globe / 2 + 1, 2).facing("-y"),
        fillet=v(2.5),
    )
    text = lettering("P40", v(6.5), v(1)).facing("-y").at(y=-globe / 2 - 1)
    path = [(-45, 0, 0), (-14, 0, 0), (-5, 0, -8), (4, 0, 6), (15, 0, 0), (45, 0, 0)]
    machined = union(
        threaded_hole(13, 1.5, 7).facing("x").at(x=half).mirrored("x"),
        counterbored_hole(v(5), top - 4, v(9), v(7)).at(z=top),
        ring_groove(14, v(1.6), v(1.5)).at(z=top),
        drilled_hole(v(3), v(5)).facing("y").at(y=globe / 2),
    )
    return Design((body | text) - channel(path, v(8), 4), machined, roughness_voxels=0.8)


def heat_sink(v: Vary) -> Design:
    """A thick base with thin tapered fins, pins, a pocket and a winding cooling channel."""
    length, width, base, height = v(54), v(42), v(12), v(27)
    fin = rib([(-1.3, 1), (1.3, 1), (0.7, height), (-0.7, height)], width - 3)
    pitch = v(5.2)
    cast = union(
        box(length, width, 0, base, 3),
        union(*(fin.at(x=-length / 2 + 4 + n * pitch) for n in range(5))),
        union(*(boss(v(3), 1, height - 4).at(x, 4).mirrored("y") for x in (7, 14))),
        boss(v(9), 1, base + 6).at(length / 2 - 6, width / 2 - 6).mirrored("y"),
        fillet=1,
    )
    z = base / 2 + 1
    path = [(45, -8, z), (-15, -8, z), (-15, 8, z), (45, 8, z)]
    machined = union(
        threaded_hole(5, 0.8, v(8)).at(length / 2 - 6, width / 2 - 6, base + 6).mirrored("y"),
        box(v(16), v(9), -5, v(2.2), 2).at(x=6),
        countersunk_hole(v(3), v(6), 5.5).facing("-z").at(-19, 14).mirrored("y"),
        flat_hole(v(4), v(3)).facing("-z").at(4, 14),
    )
    return Design(cast - channel(path, v(4), 7), machined, roughness_voxels=0.35)


def piston(v: Vary) -> Design:
    """A hollow skirt, a crown with a bowl, a ring groove, pin bosses and a steel ring carrier."""
    diameter, height, crown, wall = v(44), v(42), v(15), v(5)
    pin_z = height - crown - 9
    shell = cylinder(diameter, 0, height) - cylinder(diameter - 2 * wall, -9, height - crown)
    eye = cylinder(v(17), 7, diameter / 2 - 2).facing("y").at(z=pin_z).mirrored("y")
    cast = union(shell, eye & cylinder(diameter, 0, height), fillet=2)

    def ring(depth: float, low: float, high: float) -> Solid:
        return cylinder(diameter + 9, low, high) - cylinder(diameter - 2 * depth, -99, 99)

    carrier = ring(2.5, height - 6, height - 3) & cylinder(diameter, 0, height)
    machined = union(
        cylinder(v(9), -40, 40).facing("y").at(z=pin_z),
        ring(v(2), height - 11, height - 9),
        flat_hole(v(20), v(4)).at(z=height),
        drilled_hole(v(2.5), wall + 2).facing("x").at(x=diameter / 2, z=8).mirrored("x"),
    )
    return Design(cast, machined, carrier, roughness_voxels=0.5)


def gear_case(v: Vary) -> Design:
    """Two joined cups with bearing seats, a bolting flange, a drain plug and raised lettering."""
    large, small, height, wall, floor = v(36), v(26), v(20), v(4.5), v(7)

    def cups(extra: float, low: float, high: float) -> Solid:
        return cylinder(large + extra, low, high).at(x=-10) | cylinder(small + extra, low, high).at(
            x=14
        )

    cast = union(cups(0, 0, height), cups(13, height - 6, height), fillet=2)
    cast -= cups(-2 * wall, floor, 60)
    machined = union(
        counterbored_hole(v(7), 20, v(13), 3).at(-10, 0, floor),
        flat_hole(v(8), v(3.5)).at(15, 0, floor),
        threaded_hole(4, 0.7, 8).at(-10, large / 2 + 2.5, height).mirrored("y"),
        drilled_hole(v(3), 9).at(14 + small / 2 + 3, 0, height),
        threaded_hole(6, 1, wall + 1).facing("-x").at(-10 - large / 2, 0, floor + 3.5),
    )
    text = lettering("78", v(7), v(1)).facing("-z").at(x=12)
    return Design(cast | text, machined, roughness_voxels=0.7)


def hinge(v: Vary) -> Design:
    """A ribbed leaf with two knuckles, a pin bore, a pocket, slots and countersunk holes."""
    length, width, leaf, knuckle = v(50), v(40), v(8), v(18)
    x, y, z = knuckle / 2 - length / 2, width / 2 - 6, leaf + 7
    eye = cylinder(knuckle, -5.5, 5.5).facing("y").at(x, y, z)
    web = rib([(x - 6, 1), (length / 2 - 10, 1), (length / 2 - 12, leaf), (x, z + 6)], v(4.5))
    cast = union(box(length, width, 0, leaf, 6), (eye | web.at(y=y)).mirrored("y"), fillet=v(2.5))
    machined = union(
        cylinder(v(7), -40, 40).facing("y").at(x, 0, z),
        countersunk_hole(v(4.5), 20, 8.5).at(length / 2 - 7, 0, leaf),
        slot(v(13), v(5), 20).at(0, 0, leaf),
        box(v(10), v(8), -5, v(2.5), 2).at(10, 11).mirrored("y"),
        drilled_hole(v(2.2), 6).at(x, y, z + knuckle / 2),
    )
    return Design(cast, machined, roughness_voxels=0.9)


def yoke(v: Vary) -> Design:
    """Two on a tray: a fork on a round shank, with a cross hole, a keyway and sunk lettering."""
    gap, cheek, reach, height = v(11), v(7), v(23), v(16)
    side = gap / 2 + cheek
    outline = [(-8, -7), (0, -side), (reach, -side), (reach, side), (0, side), (-8, 7)]
    nose = cylinder(height, -side, side).facing("y").at(x=reach)
    cast = union(
        prism(outline, -height / 2, height / 2) | nose,
        pipe([(-20, 0, 0), (-4, 0, 0)], height - 1) & box(50, 99, -30, 30),
        fillet=2.5,
    ) - box(50, gap, -30, 30, 4).at(x=33)
    machined = union(
        countersunk_hole(v(6), 40, 9).facing("y").at(reach, side),
        threaded_hole(8, 1.25, v(9)).facing("-x").at(x=-25),
        slot(v(9), v(3), v(2)).facing("-z").at(-13, 0, 0.5 - height / 2),
    )
    mark = lettering("H7", v(6), v(0.9)).turned(z=90).at(1, 0, height / 2)
    return Design(cast - mark, machined, roughness_voxels=0.45, copies=2)


UNSEEN: dict[str, Callable[[Vary], Design]] = {
    design.__name__.replace("_", "-"): design
    for design in (valve_body, heat_sink, piston, gear_case, hinge, yoke)
}
