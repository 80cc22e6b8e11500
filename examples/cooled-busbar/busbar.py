"""A water-cooled copper busbar on any number of cells: Joule heating, conduction along the bar, and the water's warming."""

import sys
from pathlib import Path

import numpy as np

sys.path.append(str(Path(__file__).resolve().parent.parent / "flexible-wing"))
from exchange import Array, Arrays, serve  # noqa: E402

LENGTH = 6.0  # m
INLET = 298.0  # K
CONDUCTIVITY = 390.0  # W/(m K)
RESISTIVITY = 1.72e-8  # Ω m, at 293 K
HEAT_CAPACITY = 4180.0  # of water, in J/(kg K)


def positions(count: int) -> Array:
    """The cells' centres, as a column of shares of the length."""
    return (np.arange(count)[:, None] + 0.5) / count


def spread(points: Array, count: int) -> Array:
    """Control points joined by straight lines."""
    knots = np.linspace(0, 1, len(points))
    weights = np.stack([np.interp(positions(count)[:, 0], knots, row) for row in np.eye(len(points))], 1)
    values: Array = weights @ points
    return values


def electrics(inputs: Arrays) -> Arrays:
    count = len(inputs["temperature"])
    area = 1e-6 * spread(inputs["area"], count)

    # Taps along the bar draw the current off.
    current = 7000 * (1 - 0.6 * positions(count) ** 2)
    heat = current**2 * RESISTIVITY * (1 + 0.0039 * (inputs["temperature"] - 293)) / area
    return {"heat": heat, "loss": LENGTH * heat.mean(0), "copper": 8960 * LENGTH * area.mean(0)}


def thermal(inputs: Arrays) -> Arrays:
    count = len(inputs["heat"])
    area = 1e-6 * spread(inputs["area"], count)
    fins = spread(inputs["fins"], count)
    film = 14 * np.tanh(fins / 3) * 3 * (inputs["flow"] / 0.05) ** 0.8  # W/(m K)
    link = CONDUCTIVITY * (area[1:] + area[:-1]) / 2 / (LENGTH / count) ** 2
    temperature = solve_chain(link, film, inputs["heat"] + film * inputs["water"])
    return {"temperature": temperature, "flux": film * (temperature - inputs["water"]), "machining": 25 * (fins**2).mean(0)}


def solve_chain(link: Array, ground: Array, source: Array) -> Array:
    """The temperatures of cells that are linked to their neighbours and to the water, by Thomas's algorithm."""
    diagonal, right = ground + 0 * source, source + 0 * ground
    diagonal[1:] += link
    diagonal[:-1] += link
    for i in range(1, len(right)):
        factor = link[i - 1] / diagonal[i - 1]
        diagonal[i] -= factor * link[i - 1]
        right[i] += factor * right[i - 1]
    right[-1] /= diagonal[-1]
    for i in reversed(range(len(right) - 1)):
        right[i] = (right[i] + link[i] * right[i + 1]) / diagonal[i]
    temperature: Array = right
    return temperature


def cooling(inputs: Arrays) -> Arrays:
    warming = inputs["flux"] * LENGTH / len(inputs["flux"]) / (inputs["flow"] * HEAT_CAPACITY)
    return {"water": INLET + np.cumsum(warming, 0) - warming / 2, "pumping": 200 * (inputs["flow"] / 0.05) ** 2.75}


if __name__ == "__main__":
    serve(electrics, thermal, cooling)
