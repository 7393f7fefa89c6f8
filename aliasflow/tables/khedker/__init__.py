"""Khedker, Sanyal and Karkare, "Data Flow Analysis: Theory and Practice" (2009), chapter 8."""

from aliasflow.tables.khedker import parameters, side_effects

TABLES = {
    "khedker-8.2": side_effects.figure_2,
    "khedker-8.3": side_effects.figure_3,
    "khedker-8.5": side_effects.figure_5,
    "khedker-8.8": parameters.figure_8,
    "khedker-8.9": parameters.figure_9,
}
