"""The parametric castings, about 60 mm long. ``v`` varies a dimension with the seed."""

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
    prism,
    revolved,
    sphere,
    strokes,
    union,
)
from porosity.ct.phantom.castings.unseen import UNSEEN


def bracket(v: Vary) -> Design:
    """An angle with two gussets, a bored boss, slots and countersunk holes."""
    length, width, height, wall = v(48), v(44), v(38), v(8)
    back, eye = -length / 2, height - 12
    gusset = rib([(back + 1, 1), (back + 0.7 * length, 1), (back + 1, height - 4)], v(3))
    cast = union(
        box(length, width, 0, wall, corner=4),
        box(wall, width, 0, height, corner=2).at(x=back + wall / 2),
        gusset.at(y=width / 2 - 5).mirrored("y"),
        boss(v(17), 1, wall + 7).facing("x").at(back, 0, eye),
        fillet=v(2.5),
    )
    machined = union(
        counterbored_hole(v(7), 30, v(11), 3).facing("x").at(back + wall + 7, 0, eye),
        slot(v(13), v(5), 20).at(length / 2 - 11, 8, wall).mirrored("y"),
        countersunk_hole(v(4), 20, 8).at(back + wall + 13, 0, wall),
        drilled_hole(v(3), v(4)).facing("-z").at(back + 8, 12, 0).mirrored("y"),
    )
    return Design(cast, machined, roughness_voxels=0.3)


def housing(v: Vary) -> Design:
    """An open box with thin walls, threaded corner bosses, a bearing seat and cooling ribs."""
    length, width, height, wall, floor = v(52), v(40), v(24), v(2.6), v(7)
    shell = box(length, width, 0, height, 5) - box(
        length - 2 * wall, width - 2 * wall, floor, 60, 3
    )
    x, y = length / 2 - 5, width / 2 - 5
    fins = union(*(box(v(1.8), width + 8, 0, height - 5).at(x=place) for place in (3, 9)))
    cast = union(
        shell,
        boss(v(11), 2, height).at(x, y).mirrored("xy"),
        boss(v(19), 1, floor + 7),
        box(length - 2, v(2), 1, floor + 4),
        fins.mirrored("x") - box(length, width - 1, -9, 60),
        fillet=v(1.5),
    )
    machined = union(
        threaded_hole(5, 0.8, v(9)).at(x, y, height).mirrored("xy"),
        counterbored_hole(v(7), 30, v(12), v(6)).at(z=floor + 7),
        flat_hole(v(6), wall + 2).facing("x").at(length / 2, 0, height - 7),
    )
    return Design(cast, machined, roughness_voxels=0.4)


def flange(v: Vary) -> Design:
    """Turned all over: a hub, a bolt circle, a seal groove, a keyway and a set screw."""
    radius, thickness, hub, height, bore = v(30), v(9), v(15), v(27), v(13)
    cast = union(cylinder(2 * radius, 0, thickness), boss(2 * hub, 1, height), fillet=v(3))
    machined = union(
        countersunk_hole(bore, 50, bore + 3).at(z=height),
        box(4, v(4), -5, 50).at(x=bore / 2),
        counterbored_hole(v(4.5), 20, v(7.5), 3).at(radius - 6, 0, thickness).around(6),
        drilled_hole(v(3), v(5)).facing("-z").at(x=radius - 6).around(2).turned(z=30),
        ring_groove(v(28), v(2.5), v(2)).facing("-z"),
        threaded_hole(6, 1, hub - 2).facing("y").at(0, hub + 0.5, height - 7),
    )
    return Design(cast, machined)


def manifold(v: Vary) -> Design:
    """A thick block with bent cored channels, threaded ports and crossing drillings."""
    length, width, height = v(54), v(36), v(26)
    x, y, level = length / 2 - 11, width / 2 - 10, height / 2 - 2
    body = union(
        box(length, width, 0, height, corner=4),
        boss(v(14), 1, height + 5).at(x, y).mirrored("x"),
        fillet=2,
    )
    cores = union(
        channel([(-x, y, 45), (-x, y, level), (x, y, level), (x, y, 45)], v(6), 8),
        channel([(-45, -y, 8), (0, -y, 8), (6, -y, height - 7), (6, -40, height - 7)], v(3.5), 4),
    )
    machined = union(
        threaded_hole(9, 1.25, 7).at(x, y, height + 5).mirrored("x"),
        drilled_hole(v(3), y + width / 2).facing("-y").at(x - 2, -width / 2, level + 1),
        flat_hole(v(5), v(8)).at(-12, -y, height),
        drilled_hole(v(2), v(9)).facing("x").at(length / 2, -y, 5),
        slot(v(22), v(2), v(3)).facing("-z"),
    )
    return Design(body - cores, machined, roughness_voxels=0.6)


def lever(v: Vary) -> Design:
    """Three on a tray: an I-section between two eyes, one of them slit for clamping."""
    reach, eye, end, height = v(19), v(19), v(13), v(12)
    arm = prism([(-reach, -7), (reach, -5), (reach, 5), (-reach, 7)], 1.5, height - 1.5)
    pocket = strokes([[(-reach + 14, 0), (reach - 11, 0)]], v(5.5), 2, 20)
    cast = union(
        arm - pocket.mirrored("z").at(z=height / 2),
        boss(eye, 0, height + 2).at(x=-reach),
        boss(end, 0, height).at(x=reach),
        fillet=2,
    )
    machined = union(
        flat_hole(v(8), 30).at(-reach, 0, height + 2),
        box(14, v(1.4), -5, 30).at(x=-reach - 7),
        countersunk_hole(v(4.5), 30, 7).at(reach, 0, height),
    )
    return Design(cast, machined, roughness_voxels=0.5, copies=3)


def cover(v: Vary) -> Design:
    """A thin lid with raised lettering, crossed ribs underneath and a thick bolting rim."""
    length, width, height, wall, rim = v(52), v(38), v(15), v(3), v(7)
    outside = box(length - 6, width - 6, 3, height - 3, 3).grown(3)
    inside = box(length - 6, width - 6, -20, height - 3, 3).grown(3 - wall)
    x, y = length / 2 + 1, width / 2 + 1
    ribs = box(length - 2, v(1.6), height - 8, height - 1) | box(
        v(1.6), width - 2, height - 8, height - 1
    ).at(x=9).mirrored("x")
    lid = union(
        outside,
        box(length + 9, width + 9, 0, rim, 6),
        boss(10, 0, rim + 2).at(x, y).mirrored("xy"),
        fillet=1.5,
    )
    cast = union(lid - inside, ribs, boss(v(9), height - 10, height - 1), fillet=1)
    machined = union(
        counterbored_hole(v(3.5), 20, v(6), 2).at(x, y, rim + 2).mirrored("xy"),
        threaded_hole(4, 0.7, 4).facing("-z").at(z=height - 10),
    )
    text = lettering("AL860", v(9), v(1.1)).at(z=height)
    return Design(cast | text, machined, roughness_voxels=0.3)


def pulley(v: Vary) -> Design:
    """A grooved rim on a ribbed web with lightening holes, cast around a steel bush."""
    radius, width, hub, web = v(30), v(17), v(23), v(5)
    rim = cylinder(2 * radius, -width / 2, width / 2) - cylinder(2 * radius - 17, -30, 30)
    cast = union(
        rim,
        cylinder(2 * radius - 4, -web / 2, web / 2),
        cylinder(hub, -11, 11),
        box(radius - 8, v(2.5), -6, 6).at(x=radius / 2).around(5),
        fillet=2,
    ) - cylinder(v(7), -30, 30).at(x=(hub / 2 + radius - 8.5) / 2).around(5).turned(z=36)
    bore = v(8)
    groove = revolved([(radius - 4, -1), (radius + 3, -5), (radius + 3, 5), (radius - 4, 1)])
    bush = cylinder(bore + v(4.5), -11, 11) - cylinder(bore, -30, 30)
    return Design(cast, groove | cylinder(bore + 1, -30, 30), bush, roughness_voxels=0.5)


def elbow(v: Vary) -> Design:
    """A sand-cast pipe bend with two flanges and a sensor boss, very rough inside and out."""
    leg, bore, wall, plate = v(38), v(14), v(6), v(7.5)
    path = [(0, 0, -9), (0, 0, leg), (leg + 9, 0, leg)]
    side = bore + 2 * wall + 12
    square = box(side, side, 0, plate, 5)
    tube = channel(path, bore + 2 * wall, 22) & box(2 * leg - 2, 99, 1, 99)
    cast = union(
        tube,
        square,
        square.facing("-x").at(leg, 0, leg),
        boss(v(11), 0, bore / 2 + wall + 5).facing("y").at(5, 0, leg - 5),
        fillet=2.5,
    ) - channel(path, bore, 22)
    bolts = flat_hole(v(4.5), plate + 4).at(side / 2 - 5.5, side / 2 - 5.5).mirrored("xy")
    end = bolts.facing("-z") | box(99, 99, -9, 1)
    machined = union(
        end,
        end.facing("-x").at(leg, 0, leg),
        threaded_hole(6, 1, 4).facing("y").at(5, bore / 2 + wall + 5, leg - 5),
    )
    return Design(cast, machined, roughness_voxels=1.4)


def pillow_block(v: Vary) -> Design:
    """A sand-cast bearing block with a steel ring, slotted feet and a grease drilling."""
    length, width, foot, centre, outer = v(62), v(22), v(9), v(22), v(38)
    gusset = rib(
        [(-length / 2 + 16, 1), (length / 2 - 16, 1), (9, centre), (-9, centre)], width - 7
    )
    cast = union(
        box(length, width, 0, foot, 5),
        cylinder(outer, -width / 2, width / 2).facing("y").at(z=centre),
        gusset,
        boss(v(9), centre, centre + outer / 2 + 3),
        fillet=3,
    ) - box(v(20), v(10), -9, 2, 2).grown(1)
    bore = v(16)
    ring = cylinder(bore + v(3.5), -5, 5) - cylinder(bore, -30, 30)
    machined = union(
        cylinder(bore + 1, -30, 30).facing("y").at(z=centre),
        slot(v(9), v(5.5), 20).at(length / 2 - 7, 0, foot).mirrored("x"),
        threaded_hole(5, 0.8, 4).at(z=centre + outer / 2 + 3),
        drilled_hole(v(2), 9).at(z=centre + outer / 2 + 3),
        drilled_hole(v(3), v(7)).facing("y").at(0.37 * outer, width / 2, centre).mirrored("x"),
    )
    return Design(cast, machined, ring.facing("y").at(z=centre), roughness_voxels=1.1)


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


SEEN: dict[str, Callable[[Vary], Design]] = {
    design.__name__.replace("_", "-"): design
    for design in (
        *(bracket, housing, flange, manifold, lever, cover, elbow, hinge),
        *(pulley, pillow_block, pump_cover, rocker, piston),
    )
}
FAMILY = SEEN | UNSEEN
