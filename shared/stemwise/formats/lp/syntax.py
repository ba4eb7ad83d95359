"""The words and patterns of an LP file."""

import re

from stemwise.formats.spelling import RELATIONS

_STOPS = r"\s+\-−*×·^:<>=≤≥≦≧⩽⩾"
# Brackets that belong to a name may hold what would otherwise end it: x[a-b], x(-1).
NAME = rf"[^{_STOPS}\d.,;'/()\[\]](?:[^{_STOPS}\[(]++|\[[^][\n]*+\]|\([^()\s:<>=]*+\)|[\[(])*+"
NUMBER = r"(?:\d++\.?\d*+|\.\d++)(?:[eE][-+]?\d++)?"
_RELATION = "|".join(sorted(RELATIONS, key=len, reverse=True))
_VALUE = rf"[-+−]?\s*+(?:{NUMBER}|∞|(?ai:infinity|inf))(?![^{_STOPS}])"
_LABEL = r"((?:[^\s:<>=\[]++|\[[^][\n]*+\]|\[)++)[ \t]*+:(?!:)"

COMMENT = re.compile(r"\\\*[^\\]*\*\\|\\.*+")
TITLE = re.compile(r"^\\ ?(?:Problem name:|Model )(.*+)|\A\\\* ([^\s\\]++) \*\\", re.MULTILINE)
TERM = re.compile(rf"\s*+([-+−][-+−\s]*+)?({NUMBER})?(?:(?(2)\s*+(?:[*×·]\s*+)?)({NAME}))?")
RELATION = re.compile(rf"\s*+({_RELATION})")
LABEL = re.compile(rf"\s*+{_LABEL}")
LABEL_ON_NEW_LINE = re.compile(rf"\n[ \t]*+(?={_LABEL})")
ATTRIBUTE = re.compile(rf"\s*+((?ai:priority|weight|abstol|reltol))\s*+=\s*+([-+]?{NUMBER})")
BOUND = re.compile(
    rf"\s*+(?:({_VALUE})\s*+({_RELATION})\s*+)?({NAME})(?:\s*+({_RELATION})\s*+({_VALUE})|\s++((?i:free))(?!\S))?"
)
LISTED_NAME = re.compile(rf"\s*+({NAME})")
SPACE = re.compile(r"\s*+")

ATTRIBUTE_WORDS = ("Priority", "Weight", "AbsTol", "RelTol")
INFINITIES = ("inf", "infinity", "∞")

REFUSED = {
    "semi": "semi-continuous variables",
    "sos": "SOS constraints",
    "general_constraints": "general constraints",
    "piecewise": "piecewise-linear functions",
    "scenario": "scenario sections",
}
_SECTIONS = {
    "sense": r"(?:min|max)(?:imi[sz]e|imum)?(?: multi[-\x20]?objectives?)?",
    "constraints": r"subject to|such that|s\.t\.?|st\.?|lazy constraints|user cuts",
    "bounds": r"bounds?",
    "general_constraints": r"general constraints?|general constrs?|gen cons|gencons",
    "general": r"generals?|gen|integers?",
    "binary": r"binary|binaries|bin",
    "semi": r"semi-continuous|semi-integers?|semis?",
    "sos": r"sos[12]?",
    "piecewise": r"pwlobj|pwl",
    "scenario": r"scenario",
    "end": r"end",
}
_KEYWORD = "|".join(f"(?P<{kind}>{words})" for kind, words in _SECTIONS.items()).replace(" ", r"[ \t]++")
SECTION = re.compile(rf"\n[^\S\n]*+(?:{_KEYWORD})(?![^\s:])", re.IGNORECASE)
RESERVED = re.compile(rf"{_KEYWORD}|free|subject|such|lazy|user", re.IGNORECASE)
