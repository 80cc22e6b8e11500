"""Tries docker-compose.yml without Docker.

Each image is built by running its Dockerfile's publish command on exactly the files that it copies. Each service then runs as a
process with the compose file's own command and environment. Only its paths, host names and ports are mapped, to a scratch folder
and to loopback.
"""

import json
import os
import re
import shlex
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import yaml

ROOT = Path(__file__).resolve().parent.parent
OPTIMUM = "2994.35"


@dataclass
class Stage:
    """What a Dockerfile's stage leaves behind."""

    steps: list[tuple[str, str]] = field(default_factory=list)

    def values(self, instruction: str) -> list[str]:
        return [value for name, value in self.steps if name == instruction]


def stages(dockerfile: Path) -> dict[str, Stage]:
    """By name; the last one is also under the empty name."""
    found: dict[str, Stage] = {}
    for line in dockerfile.read_text().splitlines():
        instruction, _, value = line.partition(" ")
        if instruction == "FROM":
            found[""] = found[value.split()[-1]] = Stage()
        elif instruction.isupper():
            found[""].steps.append((instruction, value))
    return found


def publish(stage: Stage, folder: Path) -> None:
    for *sources, target in map(str.split, stage.values("COPY")):
        for source in sources:
            if (ROOT / source).is_dir():
                shutil.copytree(ROOT / source, folder / "source" / target, ignore=shutil.ignore_patterns("bin", "obj"))
            else:
                (folder / "source" / target).mkdir(parents=True, exist_ok=True)
                shutil.copy(ROOT / source, folder / "source" / target)
    for command in stage.values("RUN"):
        subprocess.run(shlex.split(command.replace("/app", str(folder / "app"))), cwd=folder / "source", check=True)


def free_port() -> int:
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return int(probe.getsockname()[1])


class Service:
    def __init__(self, name: str, spec: dict[str, Any], scratch: Path, ports: dict[str, int]) -> None:
        self.name, self.spec, self.ports = name, spec, ports
        all_stages = stages(ROOT / spec["build"]["dockerfile"])
        self.image = all_stages[spec["build"].get("target", "")]
        assert self.image.values("USER") == ["$APP_UID"], f"{name} would run as root"
        build = self.image.values("COPY")[0].split()[0].removeprefix("--from=")
        built = scratch / f"{spec['build']['dockerfile']}-{build}"
        if not built.exists():
            publish(all_stages[build], built)

        self.home = scratch / name
        self.home.mkdir()
        (self.home / "app").symlink_to(built / "app")
        for source, target, *_ in (volume.split(":") for volume in spec["volumes"]):
            if not os.path.isabs(source):
                (scratch / source).mkdir(exist_ok=True)
            (self.home / target[1:]).parent.mkdir(parents=True, exist_ok=True)
            (self.home / target[1:]).symlink_to(scratch / source)

    def mapped(self, text: str) -> str:
        text = re.sub(r"(^|[= ])/", rf"\g<1>{self.home}/", text)
        text = re.sub(r"//0\.0\.0\.0:\d+", f"//127.0.0.1:{self.ports[self.name]}", text)
        return re.sub(r"//([a-z]\w*):\d+", lambda host: f"//localhost:{self.ports[host[1]]}", text)

    def start(self, command: list[str] | None = None) -> subprocess.Popen[str]:
        settings = dict(pair.split("=", 1) for line in self.image.values("ENV") for pair in line.split())
        settings.update(self.spec.get("environment", {}))
        command = command or json.loads(self.image.values("ENTRYPOINT")[0]) + self.spec.get("command", [])
        environment = os.environ | {name: self.mapped(value) for name, value in settings.items()}
        return subprocess.Popen(
            [self.mapped(part) for part in command], env=environment, cwd=self.home, stdout=subprocess.PIPE, text=True
        )

    def await_health(self) -> None:
        for _ in range(self.spec["healthcheck"]["retries"]):
            if self.start(self.spec["healthcheck"]["test"][1:]).wait(60) == 0:
                return
            time.sleep(1)
        sys.exit(f"{self.name} never became healthy")


def finish(process: subprocess.Popen[str], expected: str) -> None:
    output, _ = process.communicate(timeout=120)
    print(output)
    assert process.returncode == 0 and expected in output, f"expected {expected}"


def python_client(scratch: Path, port: int) -> subprocess.Popen[str]:
    protos = [str(path) for path in (ROOT / "protos/parley/v1").glob("*.proto")]
    generate = ["-m", "grpc_tools.protoc", f"-I{ROOT}/protos", f"--python_out={scratch}", f"--grpc_python_out={scratch}"]
    subprocess.run([sys.executable, *generate, *protos], check=True)
    certs = scratch / "client-certs"
    return subprocess.Popen(
        [sys.executable, "examples/python-client/client.py", f"localhost:{port}", "examples/speed-reducer/study.yaml"]
        + ["--ca", str(certs / "ca.pem")],
        env=os.environ | {"PYTHONPATH": str(scratch), "PARLEY_TOKEN": (certs / "token").read_text(), "no_proxy": "localhost"},
        cwd=ROOT,
        stdout=subprocess.PIPE,
        text=True,
    )


def main(scratch: Path) -> None:
    specs = yaml.safe_load(subprocess.check_output(["docker-compose", "config"], cwd=ROOT))["services"]
    ports = {name: free_port() for name in specs}
    services = {name: Service(name, spec, scratch, ports) for name, spec in specs.items()}
    finish(services["certs"].start(), "new")
    servers = {name: service.start() for name, service in services.items() if "healthcheck" in service.spec}
    try:
        for name in servers:
            services[name].await_health()
        finish(services["client"].start(), OPTIMUM)
        finish(python_client(scratch, ports["coordinator"]), OPTIMUM)
    finally:
        for server in servers.values():
            server.terminate()
    assert all(server.wait(30) == 0 for server in servers.values()), "a server did not stop cleanly"


if __name__ == "__main__":
    with tempfile.TemporaryDirectory(prefix="parley-deployment-") as temporary:
        main(Path(temporary))
