"""What the headers of pore lists mean: ours, and those of VGSTUDIO, Dragonfly, Avizo and Fiji."""

import re

from porosity.defects.population import CUT, INTERNAL, NEAR_SURFACE, SURFACE
from porosity.tables.headers import plain_key

_OF = "(?:pore|poren|defect|defekt|void|particle|inclusion|flaw|object|lunker)?"
_ROOT = "(?:sqrt|sqr|squareroot|root|wurzel)(?:of)?"
_PROJECTED = (
    "(?:proj|projected|projection|shadow)area|areaproj(?:ected)?|proj(?:izierte|ektions)?flaeche"
)
_EQUIVALENT = "(?:eq|equi|equiv|equivalent|aequiv|aequivalenter|aequivalent|aequivalenz)"
_MAX = "max(?:imum|imal|imale|imaler)?"
_DIAMETER = "(?:diameter|diam|dia|durchmesser)"
_CENTRE = (
    "cent(?:er|re|roid)|cent(?:er|re)of(?:mass|gravity)|barycent(?:er|re)|com|"
    "mittelpunkt|zentrum|schwerpunkt"
)
_PLANES = {"x": "yz|zy", "y": "xz|zx", "z": "xy|yx"}

# A role, and the plain keys that name it. Where several columns have a role, earlier patterns win.
_PATTERNS: list[tuple[str, str]] = [
    ("id", "id"),
    ("id", f"{_OF}(?:id|no|nr|number|nummer)|pore|defect"),
    ("id", "index|label|labelindex|labelid"),
    ("sqrt-area", f"{_OF}(?:size)?{_ROOT}(?:{_PROJECTED}|area|flaeche|a)|areasqrt"),
    # area^0.5 and area^(1/2) have lost their punctuation.
    ("sqrt-area", f"(?:max|murakamis?){_ROOT}area|{_ROOT}area(?:max|murakami)|area(?:05|12)"),
    ("sqrt-area-convex", f"{_ROOT}areaconvex"),
    ("sqrt-area-effective", f"{_ROOT}areaeff(?:ective)?"),
    *[
        (f"area-{axis}", f"(?:{_PROJECTED})(?:(?:{plane})(?:plane|ebene)?|{axis})|p{axis}")
        for axis, plane in _PLANES.items()
    ],
    *[
        (f"area-{axis}", f"(?:(?:{plane})(?:plane)?|{axis})(?:{_PROJECTED})")
        for axis, plane in _PLANES.items()
    ],
    ("area", f"{_OF}(?:{_PROJECTED})"),
    ("area", f"{_MAX}(?:{_PROJECTED})|(?:{_PROJECTED})max"),
    ("ecd", f"{_OF}ecd|{_EQUIVALENT}circ(?:le|ular){_DIAMETER}(?:ecd)?|kreisdurchmesser"),
    ("ecd", "maxecd|ecdmax"),
    ("radiograph-1", "radiograph(?:1|a)(?:width)?|widthradiograph(?:1|a)"),
    ("radiograph-2", "radiograph(?:2|b)(?:width)?|widthradiograph(?:2|b)"),
    ("plain-area", f"{_OF}(?:area|flaeche)|area2d"),
    ("volume", f"{_OF}(?:volume|volumen|vol)(?:3d)?"),
    ("sphere-diameter", f"esd|(?:{_EQUIVALENT})?(?:sphere|spherical|kugel){_DIAMETER}"),
    ("sphere-diameter", f"volumen?{_EQUIVALENT}(?:sphere)?{_DIAMETER}"),
    (
        "equivalent-diameter",
        f"{_EQUIVALENT}{_OF}{_DIAMETER}|d{_EQUIVALENT}|{_DIAMETER}{_EQUIVALENT}",
    ),
    ("max-diameter", f"{_MAX}{_DIAMETER}|{_DIAMETER}max|dmax"),
    ("max-diameter", f"(?:max|maximum)?feret(?:max)?{_DIAMETER}?(?:max)?|length3d|maxlength"),
    ("diameter", f"{_OF}{_DIAMETER}"),
    ("radius", f"(?:{_EQUIVALENT})?{_OF}radius"),
    ("surface-area", f"{_OF}(?:surface(?:area)?|oberflaeche)|area3d|sa"),
    ("voxel-faces", "surfacearea[xyz]|voxelfacearea"),
    *[(axis, f"{axis}|(?:{_CENTRE}){axis}|{axis}(?:{_CENTRE})") for axis in "xyz"],
    *[(axis, f"pos(?:ition)?{axis}|{axis}pos(?:ition)?") for axis in "xyz"],
    # scikit-image numbers its axes, and calls a volume "area".
    ("third-axis", "centroid2|bbox5"),
    ("surface-distance", "surfacedistance|ligament"),
    ("surface-distance", "min(?:imum|imaler)?(?:edgedistance|randabstand)"),
    ("location", "location"),
    ("location", "lage"),
    ("shape-factor", "shapefactor"),
    ("sphericity", "sphericity|sphaerizitaet"),
    ("cluster-id", "clusterid"),
    ("shadow-chord", "shadowchord"),
    ("length-along-load", "lengthalongload"),
]
_COMPILED = [(role, re.compile(pattern)) for role, pattern in _PATTERNS]

_LOCATIONS = {
    INTERNAL: ("internal", "interior", "inner", "inside", "bulk", "volume", "innen", "intern"),
    NEAR_SURFACE: ("nearsurface", "subsurface", "oberflaechennah", "randnah"),
    SURFACE: ("surface", "open", "edge", "rand", "oberflaeche", "offen"),
    CUT: ("cut",),
}


def role_of(key: str) -> tuple[int, str] | None:
    """The rank and the role of a header's plain key, or None for a column of the user's own."""
    return next(
        ((rank, role) for rank, (role, pattern) in enumerate(_COMPILED) if pattern.fullmatch(key)),
        None,
    )


def location_of(text: str) -> str | None:
    key = plain_key(text)
    return next((location for location, words in _LOCATIONS.items() if key in words), None)
