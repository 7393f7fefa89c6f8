"""What gfortran 12 knows before it reads a file, on a 64-bit little-endian machine."""

_GROUPS = {
    "1": """__GFORTRAN__ _LANGUAGE_FORTRAN _LP64 __LP64__ __GFC_INT_1__ __GFC_INT_2__ __GFC_INT_8__
        __GFC_INT_16__ __GFC_REAL_10__ __GFC_REAL_16__""",
    "0": "__GNUC_PATCHLEVEL__ __STDC_HOSTED__",
    "2": "__GNUC_MINOR__ __SIZEOF_SHORT__",
    "4": "__SIZEOF_INT__ __SIZEOF_FLOAT__",
    "8": """__CHAR_BIT__ __SIZEOF_LONG__ __SIZEOF_LONG_LONG__ __SIZEOF_DOUBLE__ __SIZEOF_POINTER__
        __SIZEOF_SIZE_T__""",
    "12": "__GNUC__",
    "16": "__SIZEOF_LONG_DOUBLE__",
    "1234": "__BYTE_ORDER__ __FLOAT_WORD_ORDER__ __ORDER_LITTLE_ENDIAN__",
    "3412": "__ORDER_PDP_ENDIAN__",
    "4321": "__ORDER_BIG_ENDIAN__",
    '"12.2.0"': "__VERSION__",
}
MACROS = {name: value for value, names in _GROUPS.items() for name in names.split()}

INCLUDE_FILES = ("omp_lib.h", "openacc_lib.h")
"""They declare only constants and procedures, whose names tell where they are from."""
