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
from porosity.ct.phantom.castings.solids import box, cylinder, pipe, prism, sphere, union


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


def pump_cover(v: Vary) -> Design:
    """A domed lid with a seal groove, two cast-in steel nuts, a port and raised lettering."""
    diameter, plate, dome = v(56), v(8), v(34)
    nut_x, top = diameter / 2 - 7.5, plate + v(5)
    cast = union(
        cylinder(diameter, 0, plate),
        sphere(dome).at(z=1) & box(99, 99, 0, 99),
        boss(v(13), 0, top).at(x=nut_x).mirrored("x"),
        fillet=2,
    ) - sphere(dome - v(13)).at(z=-1)
    bore = v(4)
    nut = box(bore + 3.5, 20, 3, top).around(6) - cylinder(bore, -30, 30)
    text = lettering("A6", v(6), v(1)).at(y=-diameter / 2 + 6, z=plate)
    machined = union(
        cylinder(bore + 0.5, -30, 30).at(x=nut_x).mirrored("x"),
        ring_groove(dome - 4, v(1.8), v(1.5)).facing("-z"),
        counterbored_hole(v(4), 14, v(7), 2.5).at(z=dome / 2 + 1),
        drilled_hole(v(3), v(5)).at(y=diameter / 2 - 5, z=plate),
    )
    return Design(cast | text, machined, nut.at(x=nut_x).mirrored("x"), roughness_voxels=0.6)


def rocker(v: Vary) -> Design:
    """A bent arm on a steel sleeve, with a solid steel pad, a threaded end and an oil drilling."""
    reach, hub, width = v(26), v(22), v(17)
    arm = [(-reach, 2), (0, -7), (reach, 1), (reach, 9), (0, 9), (-reach, 11)]
    cast = union(
        cylinder(hub, -width / 2, width / 2).facing("y"),
        rib(arm, v(10)),
        boss(v(12), 0, 14).at(x=reach - 3),
        box(12, 13, 0, 12, 3).at(x=3 - reach),
        fillet=2.5,
    )
    bore = v(9)
    sleeve = cylinder(bore + v(3), -width / 2, width / 2) - cylinder(bore, -30, 30)
    pad = cylinder(v(6), 0, v(4)).at(x=3 - reach)
    machined = union(
        cylinder(bore + 1, -30, 30).facing("y"),
        threaded_hole(6, 1, v(7)).at(x=reach - 3, z=14),
        drilled_hole(v(2.5), v(5)).at(x=-11, z=10),
    )
    return Design(cast, machined, sleeve.facing("y") | pad, roughness_voxels=0.7)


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
    for design in (valve_body, heat_sink, pump_cover, rocker, yoke)
}
