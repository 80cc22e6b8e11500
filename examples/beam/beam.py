"""A steel cantilever with a load at its tip. Reads one JSON object of inputs, and prints one of outputs."""

import json
import sys

LENGTH = 2.0  # m
LOAD = 10e3  # N
SPECIFIC_WEIGHT = 7850 * 9.81  # N/m^3


def analyze(width: float, height: float) -> dict[str, float]:
    return {
        "weight": SPECIFIC_WEIGHT * LENGTH * width * height,
        "stress": 6 * LOAD * LENGTH / (width * height**2),
    }


if __name__ == "__main__":
    json.dump(analyze(**json.load(sys.stdin)), sys.stdout)
