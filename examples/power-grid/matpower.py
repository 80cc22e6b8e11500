"""Reads what is in service in a MATPOWER case file of version 2. The file is MATLAB code, of which only data can be read here."""

import codecs
import math
import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple, Optional

# MATPOWER's names. A row may end after the last column that is not optional; a cost's data follows its named columns.
COLUMNS = {
    "bus": "BUS_I BUS_TYPE PD QD GS BS BUS_AREA VM VA BASE_KV ZONE VMAX VMIN".split(),
    "gen": "GEN_BUS PG QG QMAX QMIN VG MBASE GEN_STATUS PMAX PMIN PC1 PC2 QC1MIN QC1MAX QC2MIN QC2MAX".split(),
    "branch": "F_BUS T_BUS BR_R BR_X BR_B RATE_A RATE_B RATE_C TAP SHIFT BR_STATUS ANGMIN ANGMAX".split(),
    "gencost": "MODEL STARTUP SHUTDOWN NCOST".split(),
}
OPTIONAL = set("PC1 PC2 QC1MIN QC1MAX QC2MIN QC2MAX ANGMIN ANGMAX".split())
MAY_BE_INFINITE = set("QMAX QMIN PMAX PMIN VMAX RATE_A ANGMIN ANGMAX".split())

# Leaving one of these out would give the optimum of another problem.
UNSUPPORTED = {"dcline": "DC lines", "A": "custom constraints", "N": "custom costs", "bus3p": "three-phase buses"}

LOAD_BUS, GENERATOR_BUS, REFERENCE_BUS, ISOLATED_BUS = 1, 2, 3, 4
PIECEWISE_LINEAR, POLYNOMIAL = 1, 2

STRING = r"""'[^'\n]*'|"[^"\n]*\""""
BLOCK_COMMENT = re.compile(r"^[ \t]*%\{[ \t]*$.*?^[ \t]*%\}[ \t]*$", re.MULTILINE | re.DOTALL)
TOKEN = re.compile(rf"(?P<skipped>[%#].*|\.\.\..*\n)|{STRING}|[\n;=\[\]{{}}]|(?:(?!\.\.\.)[^\s,;=\[\]{{}}%#])+")
NUMBER = re.compile(r"[-+]?((\d+\.?\d*|\.\d+)([ed][-+]?\d+)?|inf|nan)", re.IGNORECASE)
BRACKETS = {"[": "]", "{": "}"}
ENDS = (";", "\n")


class CaseError(Exception):
    def __init__(self, message: str, line: Optional[int] = None) -> None:
        super().__init__(message)
        self.line = line


class Token(NamedTuple):
    text: str
    line: int


class Row(NamedTuple):
    """A row of one of the matrices. Its number counts from 1."""

    matrix: str
    number: int
    line: int
    values: list[float]

    def get(self, column: str) -> float:
        position = COLUMNS[self.matrix].index(column)
        value = self.values[position] if position < len(self.values) else 0.0
        if math.isnan(value) or (math.isinf(value) and column not in MAY_BE_INFINITE):
            raise CaseError(f"{column} cannot be {value}", self.line)
        return value

    def whole(self, column: str) -> int:
        value = self.get(column)
        if value < 0 or not value.is_integer():
            raise CaseError(f"{column} must be a whole number, not {value:g}", self.line)
        return int(value)

    def limits(self, lower: str, upper: str) -> tuple[float, float]:
        if self.get(lower) > self.get(upper):
            raise CaseError(f"{lower} is {self.get(lower):g}, above {upper} of {self.get(upper):g}", self.line)
        return self.get(lower), self.get(upper)


class Generator(NamedTuple):
    row: Row
    active_cost: Row
    reactive_cost: Optional[Row]


class Case(NamedTuple):
    base_mva: float
    buses: dict[int, Row]
    generators: list[Generator]
    branches: list[Row]


def statements(text: str) -> Iterator[list[Token]]:
    """Each comes without its comments, commas and final semicolon."""
    text = BLOCK_COMMENT.sub(lambda comment: "\n" * comment[0].count("\n"), text)
    statement: list[Token] = []
    opened: list[Token] = []
    line = 1
    for match in TOKEN.finditer(text + "\n"):
        token = Token(match[0], line)
        line += token.text.count("\n")
        if token.text in BRACKETS:
            opened.append(token)
        elif opened and token.text == BRACKETS[opened[-1].text]:
            opened.pop()
        if token.text in ENDS and not opened:
            if statement:
                yield statement
            statement = []
        elif not match["skipped"]:
            statement.append(token)
    if opened:
        raise CaseError(f"this '{opened[0].text}' is never closed", opened[0].line)


def read_fields(text: str) -> dict[str, list[Token]]:
    """The right side of each `mpc.NAME = ...`."""
    fields = {}
    for statement in statements(text):
        words = [token.text for token in statement]
        if words[0] in ("function", "end", "endfunction", "return"):
            continue
        field = re.fullmatch(r"\w+\.([\w.]+)", words[0])
        if not field or len(words) < 3 or words[1] != "=":
            raise CaseError(
                "expected data of the form 'mpc.NAME = ...'. If this is MATLAB code or a case of version 1, "
                "have MATPOWER write it out with savecase('new.m', loadcase('old.m'))",
                statement[0].line,
            )
        fields[field[1]] = statement[2:]
    return fields


def read_number(token: Token) -> float:
    if not NUMBER.fullmatch(token.text):
        raise CaseError(f"expected a number, not {token.text!r}", token.line)
    return float(token.text.lower().replace("d", "e"))


def read_matrix(name: str, tokens: list[Token]) -> list[Row]:
    if tokens[0].text != "[" or tokens[-1].text != "]":
        raise CaseError(f"mpc.{name} must be a matrix of numbers between [ and ]", tokens[0].line)
    rows: list[Row] = []
    for previous, token in zip(tokens, tokens[1:-1]):
        if token.text in ENDS:
            continue
        if previous.text in ("[", *ENDS):
            rows.append(Row(name, len(rows) + 1, token.line, []))
        rows[-1].values.append(read_number(token))
    needed = len(set(COLUMNS[name]) - OPTIONAL)
    for row in rows:
        width, first_width = len(row.values), len(rows[0].values)
        if width < needed:
            raise CaseError(f"a row of mpc.{name} needs {needed} columns, and this one has {width}", row.line)
        if width != first_width:
            raise CaseError(f"this row of mpc.{name} has {width} columns, and the first has {first_width}", row.line)
    return rows


def read_buses(rows: list[Row]) -> dict[int, Row]:
    buses: dict[int, Row] = {}
    for row in rows:
        bus = row.whole("BUS_I")
        if bus in buses:
            raise CaseError(f"bus {bus} is already on line {buses[bus].line}", row.line)
        if row.get("BUS_TYPE") not in (LOAD_BUS, GENERATOR_BUS, REFERENCE_BUS, ISOLATED_BUS):
            raise CaseError(f"BUS_TYPE must be 1, 2, 3 or 4, not {row.get('BUS_TYPE'):g}", row.line)
        buses[bus] = row
    return buses


def read_generators(rows: list[Row], costs: list[Row]) -> list[Generator]:
    if not rows:
        raise CaseError("mpc.gen is empty")
    if len(costs) not in (len(rows), 2 * len(rows)):
        raise CaseError(
            f"mpc.gencost has {len(costs)} rows, and needs {len(rows)}, one for each generator, "
            f"or {2 * len(rows)} with costs of reactive power",
            costs[0].line if costs else None,
        )
    reactive = costs[len(rows):]
    return [Generator(row, costs[i], reactive[i] if reactive else None) for i, row in enumerate(rows)]


def is_in_service(row: Row, status: str, ends: list[str], buses: dict[int, Row]) -> bool:
    for end in ends:
        if row.whole(end) not in buses:
            raise CaseError(f"{end} is {row.whole(end)}, which is not in mpc.bus", row.line)
    return row.get(status) > 0 and all(buses[row.whole(end)].get("BUS_TYPE") != ISOLATED_BUS for end in ends)


def read_case(path: Path) -> Case:
    # Only comments and names have letters beyond ASCII, so a wrong guess among the 8-bit encodings does no harm.
    is_utf16 = path.read_bytes().startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    fields = read_fields(path.read_text("utf-16" if is_utf16 else "utf-8-sig", errors="replace"))
    for name in ("baseMVA", *COLUMNS):
        if name not in fields:
            raise CaseError(f"mpc.{name} is missing, and an optimal power flow needs it")
    if "version" in fields and fields["version"][0].text.strip("'\"") != "2":
        raise CaseError("only version 2 of the case format can be read", fields["version"][0].line)
    for name, meaning in UNSUPPORTED.items():
        if any(token.text not in ("[", "]", *ENDS) for token in fields.get(name, [])):
            raise CaseError(f"{meaning} are not supported; remove mpc.{name} to solve without them", fields[name][0].line)

    base = fields["baseMVA"]
    base_mva = read_number(Token(" ".join(token.text for token in base), base[0].line))
    if not 0 < base_mva < math.inf:
        raise CaseError("mpc.baseMVA must be positive", base[0].line)
    rows = {name: read_matrix(name, fields[name]) for name in COLUMNS}
    buses = read_buses(rows["bus"])
    generators = read_generators(rows["gen"], rows["gencost"])
    return Case(
        base_mva,
        {bus: row for bus, row in buses.items() if row.get("BUS_TYPE") != ISOLATED_BUS},
        [generator for generator in generators if is_in_service(generator.row, "GEN_STATUS", ["GEN_BUS"], buses)],
        [row for row in rows["branch"] if is_in_service(row, "BR_STATUS", ["F_BUS", "T_BUS"], buses)],
    )
