"""The classes, their keywords, and what ships with them."""

import inspect
import pickle
import runpy
import subprocess
import sys
from pathlib import Path

import pytest

import scorevol as sv


def test_a_name_gives_the_class():
    model = sv.Model("beta-t-egarch", leverage=True, order=[1, 1], dist=None)
    assert type(model) is sv.BetaTEgarch
    assert {model} == {sv.BetaTEgarch(order=(1, 1), leverage=True)}
    assert repr(model) == "BetaTEgarch(order=(1, 1), leverage=True)"
    assert "long_memory" in inspect.signature(sv.BetaTEgarch).parameters


def test_models_cannot_be_changed():
    fixed = {"nu": 8}
    model = sv.Gjr(dist="t", fixed=fixed)
    fixed["nu"] = 4
    model.options["fixed"]["nu"] = 5
    with pytest.raises(AttributeError):
        model.dist = "normal"
    assert model.replace(mean="zero") == sv.Gjr(dist="t", mean="zero", fixed={"nu": 8})
    assert model.options == {"dist": "t", "fixed": {"nu": 8}}


@pytest.mark.filterwarnings("ignore::scorevol.FitWarning")
def test_a_model_survives_a_pickle_and_a_saved_fit(returns, tmp_path):
    groups = {"USD": "a", "JPY": "b", "GBP": "a"}
    model = sv.Ccc(margin=sv.Gjr(dist="t", order=(1, 1)), groups=groups, fixed={"USD.nu": 7})
    assert pickle.loads(pickle.dumps(model)) == model
    model.fit(returns).save(tmp_path / "fit.json")
    assert sv.load(tmp_path / "fit.json").model == model


@pytest.mark.parametrize(
    ("wrong", "message"),
    [
        (lambda y: sv.Model("nonesuch"), "Choose from: garch"),
        (lambda y: sv.Gjr(leverage=True), "Gjr does not take leverage="),
        (lambda y: sv.Garch(leverage=True).fit(y["USD"]), "leverage.* with one component"),
        (lambda y: sv.Garch(dist="cauchy"), "cauchy"),
        (lambda y: sv.Garch(order=2), "order= takes two whole numbers"),
        (lambda y: sv.Garch(fixed={"nu": float("nan")}), "fixed= takes finite numbers"),
        (lambda y: sv.Garch(fixed={"nu": 8}).fit(y["USD"]), "nu"),
        (lambda y: sv.Garch().fit(y["USD"], start_values={"delta": 1}), "delta"),
        (lambda y: sv.Garch().fit(y), "fit_each"),
        (lambda y: sv.Garch().fit(y["USD"], y["JPY"]), "prices= takes True or False"),
        (lambda y: sv.Garch().fit(y["USD"], True, differences=True), "not both"),
        (lambda y: sv.Dcc().fit_each(y), "together"),
        (lambda y: sv.Garch(fixed={"nu": 8}).fit_each(y), "nu"),
        (lambda y: sv.Garch().fit_each(y, executor=4), "executor="),
        (lambda y: sv.Garch().backtest(y["USD"], window=-1), "window="),
        (lambda y: sv.Garch().backtest(y["USD"], refit_every=0), "between refits"),
        (lambda y: sv.Garch().backtest(y["USD"], level=2), "level"),
        (lambda y: sv.Garch().specify(), "omega"),
        (lambda y: sv.compare(y, [sv.Dcc(), sv.Garch()]), "different data"),
        (lambda y: sv.compare(y["USD"], level=0.05), "window="),
        (lambda y: sv.set_threads(0), "threads"),
    ],
)
def test_wrong_usage_names_keywords(wrong, message, returns):
    with pytest.raises(sv.UsageError, match=message) as caught:
        wrong(returns)
    assert "--" not in str(caught.value) and "`" not in str(caught.value)


def test_every_public_name_has_a_docstring():
    for name in sv.__all__:
        public = getattr(sv, name)
        assert public.__doc__, name
        if inspect.isclass(public):
            own = [base for base in public.__mro__ if base.__module__.startswith("scorevol")]
            for member, value in (item for base in own for item in vars(base).items()):
                is_field = member in getattr(public, "__dataclass_fields__", ())
                assert member.startswith("_") or is_field or value.__doc__, f"{name}.{member}"


def test_the_stub_follows_the_table_of_models():
    stub = runpy.run_path(str(Path(__file__).parents[1] / "stubs.py"))["stub"]()
    package = Path(sv.__file__).parent
    assert (package / "__init__.pyi").read_text("utf-8") == stub, "run crates/python/stubs.py"
    assert all(f"class {name}(" in stub or f" as {name}\n" in stub for name in sv.__all__)
    assert (package / "py.typed").exists()


def test_extras_are_imported_on_first_use():
    program = """
import sys, scorevol as sv
fit = sv.Garch().fit(sv.samples.ecb()["USD"], prices=True)
fit._repr_html_(), fit.forecast()
assert not {"matplotlib", "dask", "distributed", "polars", "scipy", "IPython"} & set(sys.modules)
sys.modules["matplotlib"] = None
fit.plot()
"""
    done = subprocess.run(
        [sys.executable, "-c", program], capture_output=True, check=False, text=True
    )
    assert done.stderr.endswith("plot() needs matplotlib: pip install 'scorevol[plot]'\n")
