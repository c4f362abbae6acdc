"""`Summary`: how good a model is, and what its covariates do."""

from collections.abc import Hashable
from dataclasses import dataclass, field
from html import escape
from textwrap import fill
from typing import Any

import numpy as np

from .candidates.latent import LatentFit
from .candidates.predictors import base
from .display.frames import frame_of
from .display.tables import TextTable, describe
from .display.text import counted, printable
from .forecasting.forecast import Forecast
from .inference import coefficients as verdicts
from .inference.findings import SCORES
from .prediction import FittedModel

COLUMNS = ("estimate", "standard_error", "low", "high")
_QUANTILE = 1.96
_NEAR_CHANCE = 0.56
_FEW_LINKS = 30
_CAUTIONS = {
    verdicts.ADDITIVE: (
        "{} belongs to single nodes, so its effect cannot be told from their popularity unless "
        "the rest of that popularity is unrelated to it. Its interval assumes so."
    ),
    verdicts.CORRELATED: "{} is strongly correlated with other covariates, so it is less sure.",
    verdicts.SEPARATED: (
        "{} all but separates links from non-links, so the size of its effect cannot be told."
    ),
    verdicts.COLLINEAR: "{} cannot be told from the other covariates; leave one of them out.",
    verdicts.CONSTANT: "{} does not vary between the pairs, so it has no effect to estimate.",
}


@dataclass(frozen=True, repr=False, eq=False)
class Summary:
    """How well a model predicts, and how sure its coefficients are. `Model.summary` makes one.

    Attributes
    ----------
    scores : dict
        Measures on the pairs that the fit's folds held out. `auroc` is the probability that a link
        ranks above a non-link, `aupr` is the average precision, and `expected_over_found` is the
        sum of the probabilities over the number of links. It is empty for a model that was saved
        without them.
    coefficients : dict
        For each covariate, a dict with its `estimate` in log-odds per unit, its `standard_error`,
        and the ends `low` and `high` of its 95% interval. An effect that the links cannot tell has
        an infinite standard error.
    """

    scores: dict[str, float]
    coefficients: dict[Hashable, dict[str, float]]
    _sentences: list[str] = field(repr=False)
    _cautions: list[str] = field(repr=False)

    def to_frame(self, backend: str = "pandas") -> Any:
        """Return the coefficients as a DataFrame of "pandas" or "polars"."""
        columns = {name: [own[name] for own in self.coefficients.values()] for name in COLUMNS}
        return frame_of({"covariate": list(self.coefficients), **columns}, backend)

    def __repr__(self) -> str:
        before, after = (
            [fill(printable(own), 88) for own in part] for part in (self._sentences, self._cautions)
        )
        return "\n".join([*before, *["", self._table().text(), *after] * bool(self.coefficients)])

    def _repr_html_(self) -> str:
        before, after = (
            "".join(
                f'<p class="tex2jax_ignore mathjax_ignore">{escape(printable(own))}</p>'
                for own in part
            )
            for part in (self._sentences, self._cautions)
        )
        return before + (self._table().html() + after if self.coefficients else "")

    def _table(self) -> TextTable:
        rows = []
        for name, own in self.coefficients.items():
            error = own["standard_error"]
            digits = max(1 - int(np.floor(np.log10(error))), 0) if np.isfinite(error) else 0
            cells = [f"{own[column]:.{digits}f}" for column in COLUMNS]
            rows.append([str(name), *(cells if np.isfinite(error) else ["unknown", "", "", ""])])
        title = "Effects on the log-odds of a link, per unit, with 95% intervals"
        return TextTable(title, ["covariate", "estimate", "standard error", "low", "high"], rows)


def paragraphs_of(summary: Summary) -> tuple[list[str], list[str]]:
    """Return the sentences before the table, and the cautions after it."""
    return summary._sentences, summary._cautions


def summary_of(fitted: FittedModel) -> Summary:
    network, coefficients, cautions = fitted.network, {}, []
    scores = fitted.findings.scores().get(fitted.weighting)
    effects = fitted.findings.effects(fitted.workers)
    for scale, estimate, error, verdict in zip(network.covariates.scales, *effects, strict=True):
        values = estimate, error, estimate - _QUANTILE * error, estimate + _QUANTILE * error
        coefficients[scale.name] = {
            c: float(v / scale.unit) for c, v in zip(COLUMNS, values, strict=True)
        }
        cautions += [_CAUTIONS[verdict].format(repr(scale.name))] if verdict else []
    sentences = [
        f"NetMA model of {describe(network)}.",
        *forecast_in_words(fitted),
        *_judgment(scores),
    ]
    public = {name: scores[name] for name in SCORES[:3]} if scores else {}
    return Summary(public, coefficients, sentences, cautions)


def coefficients_of(fitted: FittedModel) -> dict[Hashable, float]:
    """The paper's estimator reports its own β, averaged by its weights."""
    covariates = fitted.network.covariates
    fits = map(base, fitted.average.predictors)
    if any(isinstance(fit, LatentFit) and fit.effects is not None for fit in fits):
        own = [
            (fit.effects, share) for fit, share in fitted.latent_fits(0) if fit.effects is not None
        ]
        if total := sum(share for _, share in own):
            values = sum(effects * (share / total) for effects, share in own)
            return dict(zip(covariates.names, (values / covariates.units).tolist(), strict=True))
    values = fitted.findings.effects(fitted.workers).estimates
    return dict(zip(covariates.names, (values / covariates.units).tolist(), strict=True))


def forecast_in_words(fitted: FittedModel) -> list[str]:
    """Return a sentence with the horizon, the events and the pairs; without times, nothing."""
    history, clock = fitted.network.history, fitted.schema.clock
    if history is None or clock is None:
        return []
    forecasts = zip(fitted.average.predictors, fitted.weights.tolist(), strict=True)
    pairs = sum(w * fit.pairs_expected for fit, w in forecasts if w and isinstance(fit, Forecast))
    return [
        f"For a horizon of {clock.in_words(history.horizon)} it expects "
        f"{counted(history.expected, 'event')}, if the recent rate holds, and "
        f"{counted(pairs, 'pair')} of the nodes seen so far to have one."
    ]


def _judgment(scores: dict[str, float] | None) -> list[str]:
    if scores is None:
        return ["The model was saved without held-out scores; fit it again to get them."]
    if not scores:
        return ["The network is too small, too sparse or too full to test the model on it."]
    auroc, aupr, ratio, density, links = (scores[name] for name in SCORES)
    found = [
        f"On held-out pairs, a link ranked above a non-link {auroc:.0%} of the time (AUROC "
        f"{auroc:.3f}). The average precision was {aupr:.3f}, where guessing gives {density:.2g}. "
        f"The probabilities added up to {ratio:.2f} times the links found."
    ]
    # Small networks are split several times, so a third of the links held out are distinct.
    if auroc < max(_NEAR_CHANCE, 0.5 + 2 * (links * 4) ** -0.5) and aupr < 3 * density:
        found.append(
            "That is no better than chance: the model found nothing to predict in this network, "
            "so do not act on its rankings."
        )
    elif links < _FEW_LINKS:
        found.append(f"These figures rest on only {links:.0f} held-out links, so they are rough.")
    return found


def table_of(fitted: FittedModel) -> TextTable:
    """Return the model as it prints: its candidates, with their weights and losses."""
    columns = fitted.average.names, fitted.weights, fitted.average.losses
    rows = [(name, f"{w:.3f}", f"{loss:.4g}") for name, w, loss in zip(*columns, strict=True)]
    header = "candidate", f"weight ({fitted.weighting})", "cv loss"
    title = f"NetMA model of {describe(fitted.network)}"
    return TextTable(title, header, rows, footer=" ".join(forecast_in_words(fitted)))
