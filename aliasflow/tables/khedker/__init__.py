"""Khedker, Sanyal and Karkare, "Data Flow Analysis: Theory and Practice" (2009), chapter 8."""

from aliasflow.tables.khedker import (
    boundaries,
    closed_forms,
    enumerations,
    parameters,
    side_effects,
)

TABLES = {
    "khedker-8.2": side_effects.figure_2,
    "khedker-8.3": side_effects.figure_3,
    "khedker-8.5": side_effects.figure_5,
    "khedker-8.8": parameters.figure_8,
    "khedker-8.9": parameters.figure_9,
    "khedker-8.12": closed_forms.figure_12,
    "khedker-8.13": closed_forms.figure_13,
    "khedker-8.14": closed_forms.figure_14,
    "khedker-8.15": closed_forms.figure_15,
    "khedker-8.16": boundaries.figure_16,
    "khedker-8.17": boundaries.figure_17,
    "khedker-8.19": enumerations.figure_19,
    "khedker-8.20": enumerations.figure_20,
}
