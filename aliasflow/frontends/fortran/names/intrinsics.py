"""What is known of the intrinsic procedures: the standard's, and the common extensions."""

from collections.abc import Mapping
from typing import NamedTuple

from aliasflow.frontends.fortran.names.symbols import (
    ANY_TYPE,
    CHARACTER,
    COMPLEX,
    INTEGER,
    LOGICAL,
    REAL,
    Type,
)


class IntrinsicFunction(NamedTuple):
    result: Type | None
    """None is the type of the first argument."""
    form: str
    """The result is `elemental`, `scalar`, or of `any` rank. An `inquiry` gives a scalar and
    `bounds` any rank, and neither reads the value of its first argument."""


_FUNCTIONS = {
    IntrinsicFunction(
        None, "elemental"
    ): """abs acos acosd acosh aint anint asin asind asinh atan atan2
        atan2d atand atanh bessel_j0 bessel_j1 bessel_y0 bessel_y1 besj0 besj1 besy0 besy1 conjg cos
        cosd cosh cotan dim dshiftl dshiftr erf erfc erfc_scaled exp fraction gamma hypot iand ibclr
        ibits ibset ieor ior ishft ishftc lgamma log log10 log_gamma lshift max merge merge_bits min
        mod modulo nearest not rrspacing rshift scale set_exponent shifta shiftl shiftr sign sin
        sind sinh spacing sqrt tan tand tanh adjustl adjustr and or xor algama alog alog10
        amod ccos cexp clog csin csqrt cdcos cdexp cdlog cdsin cdsqrt dabs dacos dacosh dasin
        dasinh datan datan2 datanh dconjg dcos dcosd dcosh ddim derf derfc dexp dgamma dint dlgama
        dlog dlog10 dmod dnint dsign dsin dsind dsinh dsqrt dtan dtand dtanh iabs idim
        isign zcos zexp zlog zsin zsqrt dbesj0 dbesj1 dbesy0 dbesy1""",
    IntrinsicFunction(
        INTEGER, "elemental"
    ): """ceiling exponent floor iachar ichar idint idnint ifix index
        int leadz len_trim lnblnk maskl maskr max0 max1 min0 min1 nint popcnt poppar scan trailz
        verify""",
    IntrinsicFunction(REAL, "elemental"): "amax0 amax1 amin0 amin1 cabs float real sngl",
    IntrinsicFunction(
        Type("real", 8), "elemental"
    ): "cdabs dble dfloat dimag dmax1 dmin1 dprod dreal zabs",
    IntrinsicFunction(Type("real"), "elemental"): "aimag imag imagpart realpart",
    IntrinsicFunction(COMPLEX, "elemental"): "cmplx",
    IntrinsicFunction(Type("complex", 8), "elemental"): "dcmplx",
    IntrinsicFunction(
        LOGICAL, "elemental"
    ): """bge bgt ble blt btest is_iostat_end is_iostat_eor isnan lge
        lgt lle llt logical out_of_range ieee_is_nan ieee_is_finite ieee_is_negative
        ieee_is_normal ieee_unordered""",
    IntrinsicFunction(CHARACTER, "elemental"): "achar char",
    IntrinsicFunction(
        None, "any"
    ): """cshift eoshift iall iany iparity maxval minval norm2 pack product
        reshape spread sum transpose unpack all any parity""",
    IntrinsicFunction(INTEGER, "any"): "count findloc maxloc minloc this_image image_index",
    IntrinsicFunction(
        ANY_TYPE, "any"
    ): """besjn besyn bessel_jn bessel_yn complex dot_product int2 int8
        matmul transfer loc c_loc c_funloc c_associated malloc""",
    IntrinsicFunction(INTEGER, "scalar"): """command_argument_count getpid getuid iargc irand mclock
        num_images selected_char_kind selected_int_kind selected_real_kind time""",
    IntrinsicFunction(REAL, "scalar"): "rand secnds second",
    IntrinsicFunction(CHARACTER, "scalar"): "compiler_options compiler_version ctime fdate",
    IntrinsicFunction(None, "scalar"): "repeat trim",
    IntrinsicFunction(None, "inquiry"): "bit_size epsilon huge new_line tiny",
    IntrinsicFunction(None, "bounds"): "null",
    IntrinsicFunction(INTEGER, "inquiry"): """digits kind len maxexponent minexponent precision
        radix range rank size storage_size""",
    IntrinsicFunction(Type("integer"), "inquiry"): "c_sizeof sizeof",
    IntrinsicFunction(INTEGER, "bounds"): "lbound ubound shape lcobound ucobound",
    IntrinsicFunction(
        LOGICAL, "inquiry"
    ): """allocated associated extends_type_of is_contiguous present
        same_type_as""",
}
FUNCTIONS: Mapping[str, IntrinsicFunction] = {
    name: function for function, names in _FUNCTIONS.items() for name in names.split()
}
_KIND_POSITIONS = {
    1: """achar aint anint ceiling char floor iachar ichar int len len_trim lnblnk logical maskl
        maskr nint real shape storage_size""",
    2: "cmplx count lbound lcobound maxloc minloc size ubound ucobound",
    3: "findloc index scan verify",
}
KIND_POSITION = {name: at for at, names in _KIND_POSITIONS.items() for name in names.split()}
"""The first place among its arguments where a function may be given the kind of its result."""
OF_THE_TYPE_ALONE = frozenset(
    """bit_size digits epsilon huge kind maxexponent minexponent new_line null precision present
    radix range rank tiny""".split()  # noqa: SIM905
)
"""The inquiries whose answer no ALLOCATE or pointer assignment can change."""

_MOLDS = {"transfer": (1, "mold"), "ieee_value": (0, "x")}

# Each argument's keyword. `=` marks one that is set, `?` one that may be, and `+` one that is
# read and may be set. The rest are only read. Many of GNU's are functions too.
SUBROUTINES: Mapping[str, str] = {
    "abort": "",
    "backtrace": "",
    "c_f_pointer": "cptr =fptr shape",
    "c_f_procpointer": "cptr =fptr",
    "chdir": "name =status",
    "cpu_time": "=time",
    "date_and_time": "=date =time =zone ?values",
    "dtime": "?values =time",
    "etime": "?values =time",
    "execute_command_line": "command wait ?exitstat =cmdstat ?cmdmsg",
    "exit": "status",
    "fdate": "=date",
    "flush": "unit",
    "free": "ptr",
    "fseek": "unit offset whence =status",
    "get_command": "=command =length =status ?errmsg",
    "get_command_argument": "number =value =length =status ?errmsg",
    "get_environment_variable": "name =value =length =status trim_name ?errmsg",
    "getarg": "pos =value",
    "getcwd": "?c =status",
    "getenv": "name =value",
    "getlog": "=c",
    "hostnm": "?c =status",
    "idate": "?values ?day ?year",
    "ieee_get_flag": "flag =flag_value",
    "ieee_get_halting_mode": "flag =halting",
    "ieee_get_rounding_mode": "=round_value radix",
    "ieee_get_status": "=status_value",
    "ieee_get_underflow_mode": "=gradual",
    "ieee_set_flag": "flag flag_value",
    "ieee_set_halting_mode": "flag halting",
    "ieee_set_rounding_mode": "round_value radix",
    "ieee_set_status": "status_value",
    "ieee_set_underflow_mode": "gradual",
    "itime": "?values",
    "move_alloc": "+from =to =stat ?errmsg",
    "mvbits": "from frompos len +to topos",
    "perror": "string",
    "random_init": "repeatable image_distinct",
    "random_number": "=harvest",
    "random_seed": "=size put ?get",
    "rename": "path1 path2 =status",
    "second": "=time",
    "sleep": "seconds",
    "srand": "seed",
    "system": "command =status",
    "system_clock": "=count =count_rate =count_max",
    "unlink": "path =status",
}


# gfortran has these too, and their effects are not listed here.
OTHERS = frozenset(
    """access alarm atomic_add atomic_and atomic_cas atomic_define atomic_fetch_add atomic_fetch_and
    atomic_fetch_or atomic_fetch_xor atomic_or atomic_ref atomic_xor ccotan chdir chmod co_broadcast
    co_max co_min co_reduce co_sum cotand ctime dbesjn dbesyn dacosd dasind datan2d datand dcotan
    dcotand dtime etime event_query failed_images fget fgetc fnum fput fputc fstat ftell gerror
    getcwd getgid gmtime hostnm ierrno image_status isatty kill link long lstat ltime mclock8 ran
    rename short signal stat stopped_images symlnk system team_number time8 ttynam umask
    unlink""".split()  # noqa: SIM905
)

LIBRARY_PREFIXES = ("ieee_", "omp_", "acc_", "openmp_", "openacc_")
"""They start the names in the compiler's own modules."""
_ONLY_READING = ("ieee_", "omp_get_", "omp_in_")


def mold_of(name: str) -> tuple[int, str] | None:
    """The place and the keyword of an argument that gives a function only a type and a shape."""
    if name.startswith("ieee_support_"):
        return int(name.endswith(("rounding", "flag"))), "x"
    return _MOLDS.get(name)


def function_named(name: str) -> IntrinsicFunction | None:
    """The intrinsic function of a name. The IEEE and OpenMP modules have many that only read."""
    only_reads = name.startswith(_ONLY_READING) and name not in SUBROUTINES
    if only_reads and name not in FUNCTIONS and name != "omp_get_affinity_format":
        return IntrinsicFunction(ANY_TYPE, "any")
    return FUNCTIONS.get(name)
