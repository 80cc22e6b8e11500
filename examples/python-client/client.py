"""Submits a study to a coordinator, follows it, and prints its optimum.

Generate the gRPC code first, from the top of the checkout:

    python3 -m grpc_tools.protoc -I protos --python_out=examples/python-client \\
        --grpc_python_out=examples/python-client protos/parley/v1/*.proto

The token, if the coordinator has one, comes from PARLEY_TOKEN.
"""

import argparse
import os
import sys
import time
import uuid
from pathlib import Path
from typing import Any

import grpc
from parley.v1 import coordinator_pb2 as messages
from parley.v1 import coordinator_pb2_grpc as services

Metadata = list[tuple[str, str]]
RETRIES = 60


def solve(coordinator: Any, problem: Path, metadata: Metadata) -> Any:
    """Both calls are safe to repeat, so a coordinator that restarts costs only a wait."""
    request = messages.SubmitRequest(
        problem=problem.read_text(encoding="utf-8"), file_name=problem.name, request_id=str(uuid.uuid4())
    )
    seen = 0
    for _ in range(RETRIES):
        try:
            study = coordinator.Submit(request, metadata=metadata).study
            for event in coordinator.Watch(messages.WatchRequest(study=study, skip=seen), metadata=metadata):
                if event.HasField("result"):
                    return event.result
                if event.HasField("round"):
                    seen += 1
                    print(f"round {event.round.number}: {event.round.objective:.7g}", file=sys.stderr)
        except grpc.RpcError as error:
            if error.code() != grpc.StatusCode.UNAVAILABLE:
                sys.exit(f"the coordinator refused: {error.details()}")
            time.sleep(1)
    sys.exit("the coordinator cannot be reached")


def main() -> int:
    parser = argparse.ArgumentParser(description="Solve a study on a Parley coordinator.")
    parser.add_argument("address", help="HOST:PORT")
    parser.add_argument("problem", type=Path, help="a problem file whose disciplines are all workers")
    parser.add_argument("--ca", type=Path, help="the coordinator's authority; without it there is no TLS")
    arguments = parser.parse_args()

    if arguments.ca:
        channel = grpc.secure_channel(arguments.address, grpc.ssl_channel_credentials(arguments.ca.read_bytes()))
    else:
        channel = grpc.insecure_channel(arguments.address)
    token = os.environ.get("PARLEY_TOKEN", "").strip()
    with channel:
        metadata = [("authorization", f"Bearer {token}")] if token else []
        result = solve(services.CoordinatorServiceStub(channel), arguments.problem, metadata)

    print(f"{result.name}: {result.message}\nobjective {result.objective:.7g}")
    for variable in result.shared:
        print(f"{variable.name} {variable.value:.7g}")
    return 0 if result.status in (messages.STUDY_STATUS_OPTIMAL, messages.STUDY_STATUS_APPROXIMATE) else 1


if __name__ == "__main__":
    sys.exit(main())
