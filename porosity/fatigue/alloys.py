"""What an alloy's designation says about its kind."""

import re

_ADDITIVE = r"\b(l-?pbf|e-?pbf|pbf|slm|dmls|ebm|ded|waam|lmd|am)\b|additiv|printed|sinter"
_STAINLESS = (
    r"stainless|rostfrei|edelstahl|inox|austenit|duplex|\b(aisi|sus|ss) ?-?[234]\d\d"
    r"|\b3(0[1-49]|1[067]|21|47) ?(l|h|ln|ti)?\b|\b1\.4\d{3}\b|\b1[357]-?[458] ?ph\b"
    r"|\bg?-?x ?\d+ ?cr|\bcf-?[38]m?\b|\bca-?6nm\b"
)
_LOW_ALLOY = (
    r"carbon steel|low.alloy|mild steel|structural steel|bearing steel|spring steel"
    r"|\bc[kf]? ?\d\d[er]?\b|\bs\d\dc\b|\b[sep][2-9]\d[05]([jknmqg]\w*)?\b|\bs(cm|ncm|uj|up) ?\d"
    r"|\bg?\d{2,3} ?(cr|mn|ni|si|mo)[a-z]* ?\d|\b(aisi|sae) ?([14589]\d{3}|52100)\b"
)


def _says(pattern: str, text: str) -> bool:
    return bool(re.search(pattern, text.lower().replace("_", " ")))


def is_additive(text: str) -> bool:
    return _says(_ADDITIVE, text)


def is_stainless(text: str) -> bool:
    return _says(_STAINLESS, text)


def is_low_alloy_steel(text: str) -> bool:
    """Whether the text names a carbon or low-alloy steel, such as C45, S355 or 42CrMo4."""
    return _says(_LOW_ALLOY, text) and not is_stainless(text)
