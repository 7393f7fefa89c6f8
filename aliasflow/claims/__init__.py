"""The claims of Lomet, "Data Flow Analysis in the Presence of Procedure Calls" (1977).

Each is a pure function under the paper's own name, and knows nothing of programs or bits.
"""

from aliasflow.claims.local import L5, RD, RE1, RE2, RI, RP
from aliasflow.claims.redundancy import RR1, RR2
from aliasflow.claims.summary import DE, PE, UE

__all__ = ["DE", "L5", "PE", "RD", "RE1", "RE2", "RI", "RP", "RR1", "RR2", "UE"]
