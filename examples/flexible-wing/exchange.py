"""Turns functions of arrays into a program that speaks Parley's JSON exchange: `python3 MODEL.py FUNCTION [resident]`.

Every array has one column for each point, so one call with complex steps gives the whole Jacobian.
Two variables serve the `wide` benchmark. If RUN_LOG names a file, each run adds a line to it with its processor time.
If RUN_DIGITS is set, outputs are rounded to that many digits.
"""

import json
import os
import sys
import time
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
Arrays = dict[str, Array]
Function = Callable[[Arrays], Arrays]

COMPLEX_STEP = 1e-30


def values(function: Function, inputs: Arrays) -> Arrays:
    outputs = function({name: value[..., None] for name, value in inputs.items()})
    return {name: rounded(output[..., 0]) for name, output in outputs.items()}


def rounded(array: Array) -> Array:
    if "RUN_DIGITS" not in os.environ:
        return array
    return np.array([float(f"{value:.{os.environ['RUN_DIGITS']}g}") for value in array.flat]).reshape(array.shape)


def derivatives(function: Function, inputs: Arrays) -> dict[str, Arrays]:
    ends = np.cumsum([value.size for value in inputs.values()])
    steps = np.split(COMPLEX_STEP * 1j * np.eye(ends[-1]), ends[:-1])
    pairs = zip(inputs.items(), steps)
    moved = function({name: value[..., None] + step.reshape(*value.shape, -1) for (name, value), step in pairs})
    return {name: by_input(output.imag / COMPLEX_STEP, inputs, ends) for name, output in moved.items()}


def by_input(jacobian: Array, inputs: Arrays, ends: Array) -> Arrays:
    blocks = np.split(jacobian, ends[:-1], axis=-1)
    return {name: block.reshape(jacobian.shape[:-1] + value.shape) for (name, value), block in zip(inputs.items(), blocks)}


def answer(function: Function, given: dict[str, Any], with_derivatives: bool, since: float) -> None:
    inputs = {name: np.asarray(value, float) for name, value in given.items()}
    reply: dict[str, object] = dict(values(function, inputs))
    if with_derivatives:
        reply["derivatives"] = derivatives(function, inputs)
    text = json.dumps(reply, default=lambda array: array.tolist())
    if "RUN_LOG" in os.environ:
        with open(os.environ["RUN_LOG"], "a") as log:
            print(function.__name__, time.process_time() - since, file=log)
    print(text, flush=True)


def serve(*functions: Function) -> None:
    function = {function.__name__: function for function in functions}[sys.argv[1]]
    if "resident" not in sys.argv[2:]:
        answer(function, json.load(sys.stdin), os.environ.get("PARLEY_DERIVATIVES") == "1", since=0)
        return
    since = 0.0
    for line in sys.stdin:
        request = json.loads(line)
        answer(function, request["inputs"], request["derivatives"], since)
        since = time.process_time()
