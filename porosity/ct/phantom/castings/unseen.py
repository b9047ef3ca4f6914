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
from porosity.ct.phantom.castings.solids import (
    Solid,
    box,
    cylinder,
    pipe,
    prism,
    revolved,
    sphere,
    strokes,
    union,
)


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


def gear_case(v: Vary) -> Design:
    """Two joined cups with bearing seats, a bolting flange, a drain plug and raised lettering."""
    large, small, height, wall, floor = v(36), v(26), v(20), v(4.5), v(7)

    def cups(extra: float, low: float, high: float) -> Solid:
        left = cylinder(large + extra, low, high).at(x=-10)
        return left | cylinder(small + extra, low, high).at(x=14)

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


def impeller(v: Vary) -> Design:
    """Swept vanes on a disc, around a conical hub with a keyed bore and balancing holes."""
    radius, disc, height, bore = v(28), v(7), v(24), v(9)
    hub = revolved([(0, 1), (17, 1), (v(9), height), (0, height)])
    vane = strokes([[(10, -2), (18, 0), (radius - 3, 5)]], v(3), 1, height - 8)
    vanes = (vane.turned(z=72 * n) for n in range(5))
    cast = union(cylinder(2 * radius, 0, disc), hub, *vanes, fillet=2)
    machined = union(
        countersunk_hole(bore, 40, bore + 2).at(z=height),
        box(3, v(3), -5, 50).at(x=bore / 2),
        drilled_hole(v(4), v(3)).facing("-z").at(x=20).around(3),
        ring_groove(v(24), v(2.5), v(1.5)).facing("-z"),
    )
    return Design(cast, machined, roughness_voxels=0.6)


def engine_mount(v: Vary) -> Design:
    """A tapered tower on a foot, with a cast-in steel stud, a cored window and slotted holes."""
    length, width, foot, height = v(56), v(30), v(8), v(32)
    tower = rib([(-17, 1), (17, 1), (9, height), (-9, height)], v(18))
    window = cylinder(v(10), -30, 30).facing("y").at(z=foot + 6)
    cast = union(box(length, width, 0, foot, 7), tower, fillet=v(3)) - window
    stud = cylinder(v(5), height - 8, height + 6)
    machined = union(
        slot(v(10), v(5), 20).turned(z=90).at(length / 2 - 6, 0, foot).mirrored("x"),
        threaded_hole(5, 0.8, v(4)).facing("-z").at(x=11).mirrored("x"),
        flat_hole(v(7), v(2)).facing("-z"),
    )
    return Design(cast, machined, stud, roughness_voxels=0.8)


def pipe_tee(v: Vary) -> Design:
    """A cored tee with collars, threaded ends, a test port and raised lettering."""
    reach, bore, outer = v(27), v(11), v(23)
    run, branch = cylinder(outer, -reach, reach).facing("x"), cylinder(outer, 0, reach)
    collar = cylinder(outer + 6, reach - 7, reach)
    pad = box(20, 11, 0, outer / 2 + 1.5, 2).facing("-y")
    cast = union(run, branch, collar, collar.facing("x").mirrored("x"), pad, fillet=2.5)
    text = lettering("40", v(6.5), v(1)).facing("-y").at(y=-outer / 2 - 1.5)
    cores = cylinder(bore, -60, 60).facing("x") | cylinder(bore, 0, 60)
    end = threaded_hole(15, 1.5, 6).at(z=reach)
    machined = union(
        end, end.facing("x").mirrored("x"), drilled_hole(v(3), 9).facing("y").at(y=outer / 2)
    )
    return Design((cast | text) - cores, machined, roughness_voxels=1.0)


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
    for design in (valve_body, heat_sink, gear_case, impeller, engine_mount, pipe_tee, yoke)
}
