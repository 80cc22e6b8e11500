"""Runs the manual with the `parley` on the PATH.

Each page gets a scratch folder with the examples in it. A code block after `<!-- file NAME -->` becomes that file, and the page's
`sh` blocks run in order as one script. A `console` block needs Docker, a cluster or several machines, and is not run. Every YAML
file that results must fit the schema, and every link must lead somewhere.
"""

import json
import re
import shlex
import shutil
import subprocess
import tempfile
from pathlib import Path

import jsonschema
import yaml

ROOT = Path(__file__).resolve().parent.parent
BLOCK = re.compile(r"(?:<!-- file (\S+) -->\n)?```(\w+)\n(.*?)```", re.DOTALL)
STOP_SERVERS = "trap 'for job in $(jobs -pr); do kill $job; done; wait' EXIT\n"


def run_page(page: Path, folder: Path) -> None:
    script = ""
    for name, language, text in BLOCK.findall(page.read_text()):
        if name:
            script += f"cat > {name} <<'END'\n{text}END\n"
        elif language == "sh":
            script += text
    if script:
        print(f"== {page.name}", flush=True)
        subprocess.run(["bash", "-euo", "pipefail", "-c", STOP_SERVERS + script], cwd=folder, check=True, timeout=240)


def check_links(page: Path) -> None:
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", BLOCK.sub("", page.read_text())):
        path = page.parent / target if target else page
        assert path.exists(), f"{page.name} links to {target}"
        titles = re.findall(r"^#+ (.*)", path.read_text(), re.MULTILINE) if anchor else []
        anchors = [re.sub(r"[^\w -]", "", title).lower().replace(" ", "-") for title in titles]
        assert not anchor or anchor in anchors, f"{page.name} links to {target}#{anchor}"


def run_help_examples(folder: Path) -> None:
    """Those that serve, or need a server, are covered by the tutorial."""
    subprocess.run(["parley", "init"], cwd=folder, check=True)
    (folder / "result.json").write_bytes(subprocess.check_output(["parley", "solve", "--json"], cwd=folder))
    for command in ["init", "solve", "check", "compare", "analyze", "sweep", "report", "certs"]:
        for example in subprocess.check_output(["parley", command, "--help"], text=True).split("Examples:\n")[1].splitlines():
            if "--coordinator" not in example:
                subprocess.run(shlex.split(example), cwd=folder, check=True, stdout=subprocess.DEVNULL)


def main(scratch: Path) -> None:
    check_links(ROOT / "README.md")
    for page in sorted((ROOT / "docs").glob("*.md")):
        check_links(page)
        shutil.copytree(ROOT / "examples", scratch / page.stem / "examples")
        run_page(page, scratch / page.stem)
    (scratch / "help").mkdir()
    run_help_examples(scratch / "help")
    validator = jsonschema.Draft7Validator(json.loads(subprocess.check_output(["parley", "schema"])))
    for file in [*scratch.rglob("*.yaml"), *(ROOT / "problems").rglob("*.yaml")]:
        for error in validator.iter_errors(yaml.safe_load(file.read_text())):
            raise AssertionError(f"{file} does not fit the schema: {error.message}")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory(prefix="parley-manual-") as temporary:
        main(Path(temporary))
