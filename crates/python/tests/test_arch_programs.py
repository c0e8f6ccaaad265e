"""The names, tables and orders that programs take from arch, compared with the real package."""

import importlib
import pickle
import subprocess
import sys

import arch
import numpy as np
import pandas as pd
import pytest

import scorevol as sv
import scorevol.arch

pytestmark = pytest.mark.filterwarnings("ignore::arch.utility.exceptions.DataScaleWarning")

PACKAGES = (arch, scorevol.arch)
# The classes of these modules that only arch's own code uses.
INTERNAL = {
    "AbstractDocStringInheritor",
    "ARCHInMeanRecursion",
    "BootstrapRng",
    "VolatilityUpdater",
}


@pytest.mark.parametrize("module", ["", ".base", ".mean", ".volatility", ".distribution"])
def test_each_class_imports_from_where_arch_has_it(module):
    theirs, ours = (importlib.import_module(f"{p.__name__}.univariate{module}") for p in PACKAGES)
    classes = {
        name
        for name, value in vars(theirs).items()
        if isinstance(value, type) and value.__module__.startswith("arch.") and name[0] != "_"
    }
    assert classes
    assert classes - INTERNAL - set(vars(ours)) == set()


def test_the_head_of_an_older_program():
    program = """
from scorevol.arch.__future__ import reindexing
import scorevol.arch as arch, warnings
assert tuple(map(int, arch.__version__.split("."))) == arch.version_tuple >= (5, 0)
warnings.simplefilter("ignore", arch.univariate.base.ConvergenceWarning)
assert arch.arch_model([1.0] * 100).fit(disp="off").convergence_flag
"""
    subprocess.run([sys.executable, "-W", "error::Warning:__main__", "-c", program], check=True)


def test_a_table_is_a_list_of_rows(returns):
    results = [p.arch_model(returns["JPY"], dist="t").fit(disp="off") for p in PACKAGES]
    theirs, ours = (result.summary() for result in results)
    for expected, table in zip(theirs.tables, ours.tables, strict=True):
        assert pd.DataFrame(table).shape == pd.DataFrame(expected).shape
        assert [row[0].data for row in table] == [row[0].data for row in expected]
        assert [row.data for row in table[1:]] == table.data[1:]
        assert pickle.loads(pickle.dumps(table)).as_text() == str(table)
    for summary in (theirs, ours):
        summary.tables[1].extend(summary.tables[2][1:])
        summary.add_extra_txt(["first", "second"])
        assert "beta[1]" in summary.tables[1].as_csv()
        assert summary.as_text().endswith("first\nsecond")
    expected, found = ([float(str(row[1])) for row in s.tables[1][1:]] for s in (theirs, ours))
    assert found == pytest.approx(expected, abs=1e-3)
    test = results[1].arch_lm_test(3)
    assert test.dist.sf(test.stat) == pytest.approx(test.pval)


@pytest.mark.parametrize(
    "keywords",
    [{}, {"mean": "zero"}, {"mean": "ar"}, {"mean": "ls"}, {"mean": "ar", "lags": 2}],
)
def test_r_squared(returns, keywords):
    theirs, ours = (p.arch_model(returns["JPY"], **keywords).fit(disp="off") for p in PACKAGES)
    assert ours.rsquared == pytest.approx(theirs.rsquared, rel=0.01, abs=1e-12)
    assert ours.rsquared_adj == pytest.approx(theirs.rsquared_adj, rel=0.01, abs=1e-12)


@pytest.mark.parametrize(
    ("column", "rows", "keywords"),
    [
        ("CAD", 2000, {"p": 2, "q": 2}),
        ("USD", 500, {"vol": "arch", "p": 28}),
        ("USD", 500, {"vol": "harch", "p": 28}),
    ],
)
def test_a_higher_order_reaches_archs_maximum(column, rows, keywords):
    y = sv.log_returns(sv.samples.ecb()[column]).iloc[-rows:]
    theirs, ours = (p.arch_model(y, **keywords).fit(disp="off") for p in PACKAGES)
    assert ours.convergence_flag == 0
    assert ours.loglikelihood > theirs.loglikelihood - 1e-3


@pytest.mark.parametrize(("keywords", "most"), [({"p": 101}, 100), ({"q": 25}, 24)])
def test_too_many_lags_are_refused(keywords, most):
    y = np.random.default_rng(0).standard_normal(600)
    with pytest.raises(NotImplementedError, match=f"to {most}, not"):
        scorevol.arch.arch_model(y, **keywords).fit(disp="off")
