"""arch's own tests of its public interface, run from its installed package against ours."""

import os
import subprocess
import sys
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from xml.etree import ElementTree

import arch

THEIRS = Path(arch.__file__).parent
SUITE = Path(__file__).parent / "arch_suite"
# Two halves that take about equally long.
HALVES = [
    ["mean"],
    ["backtest", "diagnostics", "fit_arguments", "forecast", "input_handling", "moment", "rescale"],
]


def outcomes(files, folder):
    """For each test function, whether each of its cases passed."""
    report = folder / f"{files[0]}.xml"
    modules = [f"arch.tests.univariate.test_{name}" for name in files]
    options = [
        "-p",
        "redirect",
        "-p",
        "no:cacheprovider",
        "-q",
        "--tb=line",
        f"--junitxml={report}",
    ]
    path = os.pathsep.join(filter(None, [str(SUITE), os.environ.get("PYTHONPATH")]))
    done = subprocess.run(
        [sys.executable, "-m", "pytest", *options, f"--rootdir={THEIRS}", "--pyargs", *modules],
        cwd=folder,
        env=os.environ | {"PYTHONPATH": path, "OPENBLAS_NUM_THREADS": "1"},
        capture_output=True,
        check=False,
        text=True,
    )
    assert done.returncode in (0, 1), done.stdout + done.stderr
    found = defaultdict(list)
    for case in ElementTree.parse(report).iter("testcase"):
        name = case.get("name").split("[")[0]
        found[f"{case.get('classname').split('.')[-1]}::{name}"].append(len(case) == 0)
    return found


def test_all_pass_but_those_that_are_listed(tmp_path):
    with ThreadPoolExecutor() as pool:
        first, second = pool.map(outcomes, HALVES, [tmp_path] * 2)
    found = first | second
    lines = (SUITE / "exceptions.txt").read_text("utf-8").splitlines()
    listed = dict(line.split(maxsplit=1) for line in lines if not line.startswith("#"))
    # A test that calls only arch's private code passes without showing anything about ours.
    idle = {name for name, reason in listed.items() if reason.startswith("Idle")}
    assert {name for name, cases in found.items() if not all(cases)} == set(listed) - idle
    assert len(found) > 220
    assert len(listed) <= 0.1 * len(found)
