"""Oberreiter's highly stressed volumes and his rule for the mesh."""

from pathlib import Path

import numpy as np

from porosity.stress_field.coarseness import deviation_factor
from porosity.stress_field.elements import SOLIDS
from porosity.stress_field.mesh import Block, Mesh
from porosity.stress_field.stress_field import StressField
from porosity.stress_field.stressed_volume import StressedVolume, stressed_volume
from porosity.validation.row import Row

TOPIC = "Stressed volume"
_RADIUS_MM, _PITCH_MM, _ALONG = 6.0, 60.0, 12


def rows() -> list[Row]:
    one, two = _waisted_bar(1), _waisted_bar(2)
    # The stress is over 90 % where cos(2πz/pitch) > 0.6.
    exact = np.pi * _RADIUS_MM**2 * _PITCH_MM * np.arccos(0.6) / np.pi
    return [
        Row(
            TOPIC,
            "Deviation factor of 32 elements, by (16)",
            "Oberreiter section 2",
            0.03,
            float(deviation_factor(32)),
            0.005,
            reason="The paper rounds up: 0.03 belongs to 26 elements.",
        ),
        Row(
            TOPIC,
            "The same, measured on a mesh",
            "Oberreiter (16)",
            float(deviation_factor(32)),
            one.deviation_factor or 0.0,
            0.0005,
        ),
        Row(
            TOPIC,
            "90 % volume of a bar with a cosine field",
            "closed form",
            exact,
            one.volume_mm3,
            0.01 * exact,
            "mm³",
        ),
        Row(
            TOPIC,
            "α of two specimens in a row",
            "Oberreiter section 2",
            1.98,
            two.volume_mm3 / one.volume_mm3,
            0.005,
            reason="These are exact copies. His drawings are not in the text, and his two waists "
            "have 642 mm³ each against 647 mm³.",
        ),
    ]


def _waisted_bar(waists: int) -> StressedVolume:
    """A round bar of 32 collapsed bricks a layer, whose axial stress peaks at each waist."""
    kind = SOLIDS["hexahedron20"]
    origins = np.array([(0, turn, z) for turn in range(32) for z in range(_ALONG * waists)])
    radius, turn, z = (origins[:, None] + kind.nodes).reshape(-1, 3).T
    angle, z = 2 * np.pi * (turn % 32) / 32, z * _PITCH_MM / _ALONG
    points = np.column_stack([*(_RADIUS_MM * radius * [np.cos(angle), np.sin(angle)]), z])
    tensors = np.zeros((len(points), 6))
    tensors[:, 2] = 75 - 25 * np.cos(2 * np.pi * z / _PITCH_MM)
    block = Block(kind, np.arange(len(points)).reshape(len(origins), -1), np.arange(len(origins)))
    mesh = Mesh.of(points, [block], len(origins))
    return stressed_volume(StressField(Path("bar"), "stress", mesh, tensors, True))
