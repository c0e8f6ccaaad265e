"""Tables, figures and the progress bar."""

import io

import matplotlib.pyplot as plt
import numpy as np
import pytest
from matplotlib.figure import Figure

import scorevol as sv

# Markup for a browser, and a broken formula for matplotlib.
HOSTILE = r"<script>$\nonesuch{$"


def drawn(figure):
    assert isinstance(figure, Figure)
    figure.savefig(io.BytesIO(), format="png", dpi=30)
    plt.close(figure)
    return figure.axes


@pytest.mark.filterwarnings("ignore::scorevol.FitWarning")
def test_names_are_shown_as_text(returns, tmp_path):
    data = returns.rename(columns={"USD": HOSTILE})
    one, several = sv.Garch().fit(data[HOSTILE]), sv.Ccc().fit(data)
    tested = sv.Garch().backtest(data[HOSTILE], 1500, 100)
    each = sv.Garch().fit_each(data.assign(**{"<script>": 1.0}))
    one.report(tmp_path / "report.html")
    pages = [result._repr_html_() for result in (one, several, tested, each)]
    for page in [*pages, (tmp_path / "report.html").read_text("utf-8")]:
        assert "<table" in page and "&lt;script&gt;" in page and "<script>" not in page
    for result in (one, several, tested, one.forecast(3)):
        assert drawn(result.plot())


def test_figures_show_the_results(fit, joint, returns):
    np.testing.assert_array_equal(drawn(fit.plot())[1].lines[0].get_ydata(), fit.volatility)
    correlation = drawn(joint.plot())[1].lines[0]
    np.testing.assert_array_equal(correlation.get_ydata(), joint.paths["R[2,1]"])
    forecast = fit.forecast(5)
    limit = drawn(forecast.plot())[0].lines[2]
    np.testing.assert_array_equal(limit.get_ydata(), -forecast.value_at_risk)
    assert len(forecast.plot(y="volatility").lines) == 1
    tested = sv.Garch().backtest(returns["USD"], 1000, 200)
    assert len(drawn(tested.plot())[0].lines[2].get_ydata()) == tested.violations > 0


@pytest.mark.filterwarnings("ignore::scorevol.FitWarning")
@pytest.mark.parametrize("name", sv.models().index)
def test_every_model_has_a_figure(name, returns):
    data = (sv.samples.us_macro() if name == "t-location" else returns).iloc[-600:, :2]
    keyword = {"realised-garch": "realised", "garch-midas": "slow"}.get(name)
    beside = {keyword: data.iloc[:, 1] ** 2} if keyword else {}
    data = data if sv.models().loc[name, "joint"] else data.iloc[:, 0]
    figure = sv.Model(name).fit(data if beside else data.to_numpy()[-300:], **beside).plot()
    assert all(axes.lines for axes in figure.axes)
    plt.close(figure)


@pytest.mark.filterwarnings("ignore::scorevol.FitWarning")
def test_the_bar_counts_fits_and_stays_out_of_logs(capsys):
    prices = sv.samples.ecb()["USD"]
    sv.Garch().backtest(prices, 5000, 2, prices=True, progress=True)
    assert "of 956 fits" in capsys.readouterr().err
    sv.Garch().backtest(prices, 5000, 100, prices=True)
    assert capsys.readouterr().err == ""
