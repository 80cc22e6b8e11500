"""Turns a MATPOWER case into an AC optimal power flow for Parley, with one team's file for each region.

A tie line belongs to the region of its from bus, and is metered at its to bus. The two regions share the voltage of that bus and
the power delivered to it. Power is in MW and costs are in $/h, so the price of a delivery is the bus's marginal price in $/MWh.
"""

import argparse
import json
import math
import sys
from collections import Counter, defaultdict
from dataclasses import dataclass, field
from pathlib import Path

from matpower import COLUMNS, PIECEWISE_LINEAR, POLYNOMIAL, REFERENCE_BUS, Case, CaseError, Generator, Row, read_case
from regions import Graph, divide, islands, subgraph

FLAT_VOLTAGE = 1.0  # per unit

# Angles start at about zero, which says nothing of their size. In a loaded network they are tens of degrees.
ANGLE_SCALE = 10

# To MATPOWER, a limit of this many degrees is no limit.
FULL_TURN = 360

# The share by which a piecewise-linear cost's slope may fall. Rounded points make equal slopes differ a little.
SLOPE_ROUNDING = 1e-3

# A coefficient and what it multiplies, which is empty for a constant.
Term = tuple[float, str]


def number(value: float) -> str:
    return f"{value:.12g}" if value else "0"


def total(terms: list[Term]) -> str:
    text = ""
    for coefficient, factor in terms:
        if coefficient:
            size = number(abs(coefficient))
            product = size if not factor else factor if size == "1" else f"{size}*{factor}"
            text += f" - {product}" if coefficient < 0 else f" + {product}"
    return f"-{text[3:]}" if text.startswith(" - ") else text[3:] or "0"


def variable(unit: str, **numbers: float) -> str:
    entries = [f"{key}: {number(value)}" for key, value in numbers.items() if math.isfinite(value)]
    return "{" + ", ".join([*entries, f"unit: {unit}"]) + "}"


def section(key: str, entries: dict[str, str]) -> str:
    return f"{key}:\n" + "".join(f"  {name}: {text}\n" for name, text in entries.items()) if entries else ""


@dataclass
class Team:
    """What goes into one region's file."""

    name: str
    buses: list[int]
    shared: set[str] = field(default_factory=set)
    local: dict[str, str] = field(default_factory=dict)
    define: dict[str, str] = field(default_factory=dict)
    outputs: dict[str, str] = field(default_factory=dict)
    costs: list[Term] = field(default_factory=list)
    constraints: dict[str, str] = field(default_factory=dict)

    def text(self) -> str:
        return (
            f"discipline: {self.name}\n"
            + (f"shared: [{', '.join(sorted(self.shared))}]\n" if self.shared else "")
            + section("local", self.local)
            + section("define", self.define)
            + section("outputs", self.outputs)
            + f"minimize: {total(self.costs)}\n"
            + section("constraints", self.constraints)
        )


class PowerFlow:
    """MATPOWER's standard AC formulation, with polar voltages and limits on apparent power."""

    def __init__(self, case: Case, regions: list[list[int]], references: dict[int, Row]) -> None:
        self.base_mva = case.base_mva
        self.teams = [Team(f"region{i}", buses) for i, buses in enumerate(regions, 1)]
        self.team_of = {bus: team for team in self.teams for bus in team.buses}
        self.shared: dict[str, str] = {}
        self.tie_lines = 0
        self.metered: set[int] = set()
        self.circuits: Counter[str] = Counter()
        self.injections: dict[tuple[str, int], list[Term]] = defaultdict(list)
        for generator in case.generators:
            self.add_generator(generator)
        for branch in case.branches:
            if branch.whole("F_BUS") in self.team_of:
                self.add_branch(branch)
        for bus in self.team_of:
            self.add_bus(case.buses[bus], references[bus])

    def add_generator(self, generator: Generator) -> None:
        row = generator.row
        bus = row.whole("GEN_BUS")
        team = self.team_of[bus]
        for kind, unit, cost in (("p", "MW", generator.active_cost), ("q", "Mvar", generator.reactive_cost)):
            name = f"{kind}g_{row.number}"
            lower, upper = row.limits(f"{kind.upper()}MIN", f"{kind.upper()}MAX")
            start = (lower + upper) / 2 if math.isfinite(upper - lower) else min(max(0, lower), upper)
            team.local[name] = variable(unit, start=start, lower=lower, upper=upper, scale=self.base_mva)
            self.injections[kind, bus].append((1, name))
            if cost:
                add_cost(team, cost, name, start)
        add_reactive_limits(team, row)

    def add_branch(self, row: Row) -> None:
        """The pi model, behind an ideal transformer at the from bus."""
        source, target = row.whole("F_BUS"), row.whole("T_BUS")
        impedance = complex(row.get("BR_R"), row.get("BR_X"))
        if source == target:
            raise CaseError(f"this branch joins bus {source} to itself", row.line)
        if impedance == 0:
            raise CaseError("BR_R and BR_X are both zero; merge the two buses, or give a small reactance", row.line)
        team = self.team_of[source]
        name = self.branch_name(source, target)
        tap = row.get("TAP") or 1
        series = self.base_mva / impedance
        own = series + 0.5j * self.base_mva * row.get("BR_B")
        mutual = series / tap
        angle = total([(1, f"va_{source}"), (-1, f"va_{target}"), (-row.get("SHIFT"), "")])
        team.define[f"delta_{name}"] = f"({angle})*pi/180"
        cosine, sine = (f"vm_{source}*vm_{target}*{function}(delta_{name})" for function in ("cos", "sin"))
        rating = row.get("RATE_A")
        if rating < 0:
            raise CaseError("RATE_A is negative; 0 means no limit", row.line)
        for end, bus, admittance, sign in (("from", source, own / tap**2, 1), ("to", target, own, -1)):
            p, q, square = f"p_{end}_{name}", f"q_{end}_{name}", f"vm_{bus}^2"
            team.define[p] = total([(admittance.real, square), (-mutual.real, cosine), (-sign * mutual.imag, sine)])
            team.define[q] = total([(-admittance.imag, square), (mutual.imag, cosine), (-sign * mutual.real, sine)])
            if 0 < rating < math.inf:
                # This is smooth at zero flow, and at the limit it rises by 1 for each MVA, so its price is per MVA.
                team.constraints[f"rating_{end}_{name}"] = f"({p}^2 + {q}^2)/{number(2 * rating)} <= {number(rating / 2)}"
            if self.team_of[bus] is team:
                self.injections["p", bus].append((-1, p))
                self.injections["q", bus].append((-1, q))
            else:
                self.add_tie_line(team, name, bus)
        add_angle_limits(team, row, name)

    def branch_name(self, source: int, target: int) -> str:
        name = f"{source}_{target}"
        self.circuits[name] += 1
        return name if self.circuits[name] == 1 else f"{name}_c{self.circuits[name]}"

    def add_tie_line(self, owner: Team, name: str, bus: int) -> None:
        self.tie_lines += 1
        self.metered.add(bus)
        for kind, unit in (("p", "MW"), ("q", "Mvar")):
            delivery = f"{kind}_{name}"
            self.shared[delivery] = variable(unit, start=0, scale=self.base_mva)
            owner.outputs[delivery] = f"-{kind}_to_{name}"
            self.team_of[bus].shared.add(delivery)
            self.injections[kind, bus].append((1, delivery))
        for team in (owner, self.team_of[bus]):
            team.shared.update((f"vm_{bus}", f"va_{bus}"))

    def add_bus(self, row: Row, reference: Row) -> None:
        bus = row.whole("BUS_I")
        team = self.team_of[bus]
        variables = self.shared if bus in self.metered else team.local
        lower, upper = row.limits("VMIN", "VMAX")
        variables[f"vm_{bus}"] = variable("pu", start=min(max(FLAT_VOLTAGE, lower), upper), lower=lower, upper=upper)
        if row is reference or row.get("BUS_TYPE") == REFERENCE_BUS:
            variables[f"va_{bus}"] = variable("deg", lower=row.get("VA"), upper=row.get("VA"))
        else:
            variables[f"va_{bus}"] = variable("deg", start=reference.get("VA"), scale=ANGLE_SCALE)
        for kind, shunt, demand in (("p", -row.get("GS"), row.get("PD")), ("q", row.get("BS"), row.get("QD"))):
            supply = total([*self.injections[kind, bus], (shunt, f"vm_{bus}^2")])
            team.constraints[f"{kind}_balance_{bus}"] = f"{supply} == {number(demand)}"

    def text(self, name: str) -> str:
        return (
            "# An AC optimal power flow, in $/h. p_F_T and q_F_T are what the tie line from bus F delivers to bus T.\n"
            + f"name: {json.dumps(name, ensure_ascii=False)}\n"
            + section("shared", self.shared)
            + "minimize: 0\n"
            + section("disciplines", {team.name: f"{{file: {team.name}.yaml}}" for team in self.teams})
        )


def add_cost(team: Team, row: Row, power: str, start: float) -> None:
    model, count = row.get("MODEL"), row.whole("NCOST")
    if model not in (PIECEWISE_LINEAR, POLYNOMIAL):
        raise CaseError(f"MODEL must be 1 (piecewise linear) or 2 (polynomial), not {model:g}", row.line)
    needed = count if model == POLYNOMIAL else 2 * count
    data = row.values[len(COLUMNS["gencost"]):][:needed]
    if len(data) < needed or not all(map(math.isfinite, data)):
        raise CaseError(f"NCOST is {count}, so {needed} finite numbers must follow it", row.line)
    if model == POLYNOMIAL:
        factors = ["", power, *(f"{power}^{degree}" for degree in range(2, count))]
        team.costs += zip(reversed(data), factors)
        return

    # A convex cost is the least value that lies above all its segments.
    lines = segments(list(zip(data[::2], data[1::2])), row)
    cost = f"cost_{power}"
    scale = max(abs(value) for value in data[1::2]) or 1
    team.local[cost] = variable("$/h", start=max(offset + slope * start for offset, slope in lines), scale=scale)
    team.costs.append((1, cost))
    for i, (offset, slope) in enumerate(lines, 1):
        team.constraints[f"segment_{power}_{i}"] = f"{cost} >= {total([(offset, ''), (slope, power)])}"


def segments(points: list[tuple[float, float]], row: Row) -> list[tuple[float, float]]:
    """The offset and slope of each."""
    if len(points) < 2 or any(right[0] <= left[0] for left, right in zip(points, points[1:])):
        raise CaseError("a piecewise-linear cost needs two or more points, in order of rising power", row.line)
    slopes = [(y1 - y0) / (x1 - x0) for (x0, y0), (x1, y1) in zip(points, points[1:])]
    for before, after in zip(slopes, slopes[1:]):
        if after < before - SLOPE_ROUNDING * abs(before):
            raise CaseError(f"a piecewise-linear cost must be convex, but its slope falls from {before:g} to {after:g}", row.line)
    return [(y - slope * x, slope) for (x, y), slope in zip(points, slopes)]


def add_reactive_limits(team: Team, row: Row) -> None:
    """A capability curve, and the constant power factor of a dispatchable load, which its one reactive limit gives."""
    p, q = f"pg_{row.number}", f"qg_{row.number}"
    if row.get("PC1") != row.get("PC2"):
        for side, relation in (("MIN", ">="), ("MAX", "<=")):
            slope = (row.get(f"QC2{side}") - row.get(f"QC1{side}")) / (row.get("PC2") - row.get("PC1"))
            edge = total([(row.get(f"QC1{side}") - slope * row.get("PC1"), ""), (slope, p)])
            if slope:
                team.constraints[f"capability_{side.lower()}_{row.number}"] = f"{q} {relation} {edge}"
    only_consumes = row.get("PMIN") < 0 and row.get("PMAX") == 0
    has_one_reactive_limit = (row.get("QMIN") == 0) != (row.get("QMAX") == 0)
    if only_consumes and has_one_reactive_limit:
        ratio = (row.get("QMIN") or row.get("QMAX")) / row.get("PMIN")
        team.constraints[f"power_factor_{row.number}"] = f"{q} == {total([(ratio, p)])}"


def add_angle_limits(team: Team, row: Row, name: str) -> None:
    """As in MATPOWER, two zeros mean no limit, but a single zero is one."""
    lower, upper = row.limits("ANGMIN", "ANGMAX")
    if lower == upper == 0:
        return
    difference = f"va_{row.whole('F_BUS')} - va_{row.whole('T_BUS')}"
    if lower > -FULL_TURN:
        team.constraints[f"angle_min_{name}"] = f"{difference} >= {number(lower)}"
    if upper < FULL_TURN:
        team.constraints[f"angle_max_{name}"] = f"{difference} <= {number(upper)}"


def island_references(case: Case, graph: Graph) -> dict[int, Row]:
    """For each bus that a generator reaches, the reference bus of its island, or its first bus if the case names none."""
    generating = {generator.row.whole("GEN_BUS") for generator in case.generators}
    if not generating:
        raise CaseError("no generator is in service")
    references = {}
    for island in islands(graph):
        rows = [case.buses[bus] for bus in island]
        if generating.intersection(island):
            reference = next((row for row in rows if row.get("BUS_TYPE") == REFERENCE_BUS), rows[0])
            references.update(dict.fromkeys(island, reference))
        elif load := next((row for row in rows if row.get("PD") or row.get("QD")), None):
            raise CaseError(f"no generator reaches the load at bus {load.whole('BUS_I')}; BUS_TYPE 4 leaves a bus out", load.line)
    return references


def formulate(case: Case, count: int) -> PowerFlow:
    graph: Graph = {bus: [] for bus in case.buses}
    for branch in case.branches:
        graph[branch.whole("F_BUS")].append(branch.whole("T_BUS"))
        graph[branch.whole("T_BUS")].append(branch.whole("F_BUS"))
    references = island_references(case, graph)
    graph = subgraph(graph, set(references))
    fewest = len(list(islands(graph)))
    if not fewest <= count <= len(graph):
        raise CaseError(f"the number of regions must be from {fewest} (its islands) to {len(graph)} (its buses), not {count}")
    return PowerFlow(case, divide(graph, count), references)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("case", type=Path, help="a MATPOWER case file (.m) of version 2")
    parser.add_argument("regions", type=int, help="the number of regions")
    parser.add_argument("folder", type=Path, help="where to write, or overwrite, problem.yaml, region1.yaml and so on")
    arguments = parser.parse_args()
    try:
        flow = formulate(read_case(arguments.case), arguments.regions)
        arguments.folder.mkdir(parents=True, exist_ok=True)
        (arguments.folder / "problem.yaml").write_text(flow.text(arguments.case.stem), "utf-8")
        for team in flow.teams:
            (arguments.folder / f"{team.name}.yaml").write_text(team.text(), "utf-8")
    except CaseError as error:
        place = f"{arguments.case}:{error.line}" if error.line else arguments.case
        print(f"{place}: {error}", file=sys.stderr)
        return 2
    except OSError as error:
        print(f"{error.filename or arguments.folder}: {error.strerror}", file=sys.stderr)
        return 2
    sizes = ", ".join(str(len(team.buses)) for team in flow.teams)
    print(f"Wrote {arguments.folder / 'problem.yaml'}. Buses by region: {sizes}. Tie lines: {flow.tie_lines}.")
    return 0


if __name__ == "__main__":
    sys.exit(main())
