"""Lomet, "Data Flow Analysis in the Presence of Procedure Calls" (1977)."""

from aliasflow.tables.lomet import counts, examples, figures, vectors

TABLES = {
    "lomet-1": vectors.table_1,
    "lomet-2": vectors.table_2,
    "lomet-examples": examples.worked_examples,
    "lomet-fig3": figures.figure_3,
    "lomet-fig4": figures.figure_4,
    "lomet-pe": counts.claim_pe,
    "lomet-ue": counts.claim_ue,
}
