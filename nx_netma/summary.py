"""`Summary`: how good a model is, and what its covariates do, in sentences and a table."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass, field
from html import escape
from textwrap import fill
from typing import Any

import numpy as np

from .candidates.latent import LatentFit
from .candidates.predictors import unwrapped
from .display.frames import Backend, frame_of
from .display.tables import LINE_WIDTH, NO_FORMULAS, TextTable, describe
from .display.text import counted, printable
from .forecasting.forecast import Forecast
from .inference import coefficients as verdicts
from .prediction import FittedModel
from .runtime.arrays import Floats

COLUMNS = ("estimate", "standard_error", "low", "high")

_PUBLIC_SCORES = ("auroc", "aupr", "expected_over_found")

_NORMAL_QUANTILE = 1.96
"""The standard errors on either side of an estimate that make a 95% interval."""

# A model is called no better than chance if both of its scores are near those of guessing.
_CHANCE_AUROC = 0.56
"""Random graphs score near 0.5, and a little more is of no use to anyone."""
_CHANCE_PRECISION = 3
"""In multiples of the density, which is the average precision of guessing."""

_FEW_LINKS = 30
"""With fewer held-out links, the standard error of an AUROC can exceed 0.05."""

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

    def to_frame(self, backend: Backend = "pandas") -> Any:
        """Return the coefficients as a DataFrame.

        Parameters
        ----------
        backend : {"pandas", "polars"}, default "pandas"
            The library that makes the DataFrame. It must be installed.

        Returns
        -------
        DataFrame
            It has a row for each covariate.

        Examples
        --------
        >>> model = nm.fit(nx.karate_club_graph(), covariates="club", dimensions=2)
        >>> list(model.summary().to_frame().columns)
        ['covariate', 'estimate', 'standard_error', 'low', 'high']
        """
        columns: dict[str, list[Any]] = {"covariate": list(self.coefficients)}
        for column in COLUMNS:
            columns[column] = [effect[column] for effect in self.coefficients.values()]
        return frame_of(columns, backend)

    def __repr__(self) -> str:
        blocks = _wrapped(self._sentences)
        if self.coefficients:
            blocks += ["", self._table().text(), *_wrapped(self._cautions)]
        return "\n".join(blocks)

    def _repr_html_(self) -> str:
        html = _html_paragraphs(self._sentences)
        if self.coefficients:
            html += self._table().html() + _html_paragraphs(self._cautions)
        return html

    def _table(self) -> TextTable:
        title = "Effects on the log-odds of a link, per unit, with 95% intervals"
        header = ["covariate", "estimate", "standard error", "low", "high"]
        rows = [[str(name), *_cells(effect)] for name, effect in self.coefficients.items()]
        return TextTable(title, header, rows)


def _wrapped(paragraphs: Iterable[str]) -> list[str]:
    return [fill(printable(paragraph), LINE_WIDTH) for paragraph in paragraphs]


def _html_paragraphs(paragraphs: Iterable[str]) -> str:
    texts = [escape(printable(paragraph)) for paragraph in paragraphs]
    return "".join(f'<p class="{NO_FORMULAS}">{text}</p>' for text in texts)


def _cells(effect: dict[str, float]) -> list[str]:
    """Return an effect's numbers, rounded so that its standard error has two significant digits."""
    error = effect["standard_error"]
    if not np.isfinite(error):
        return ["unknown", "", "", ""]
    leading_power = int(np.floor(np.log10(error)))
    decimals = max(1 - leading_power, 0)
    return [f"{effect[column]:.{decimals}f}" for column in COLUMNS]


def paragraphs_of(summary: Summary) -> tuple[list[str], list[str]]:
    """Return the sentences before the table, and the cautions after it."""
    return summary._sentences, summary._cautions


def summary_of(fitted: FittedModel) -> Summary:
    """Return the summary of a model. With covariates, the first call samples their effects."""
    scores = fitted.findings.scores().get(fitted.weighting)
    effects = fitted.findings.effects(fitted.workers)

    coefficients = {}
    cautions = []
    for place, scale in enumerate(fitted.network.covariates.scales):
        coefficients[scale.name] = _per_unit(
            effects.estimates[place], effects.errors[place], scale.unit
        )
        verdict = effects.verdicts[place]
        if verdict != verdicts.SOUND:
            cautions.append(_CAUTIONS[verdict].format(repr(scale.name)))

    sentences = [
        f"NetMA model of {describe(fitted.network)}.",
        *forecast_in_words(fitted),
        *_scores_in_words(scores),
    ]
    public_scores = {name: scores[name] for name in _PUBLIC_SCORES} if scores else {}
    return Summary(public_scores, coefficients, sentences, cautions)


def _per_unit(estimate: float, error: float, unit: float) -> dict[str, float]:
    """Return a standardized effect and its interval in the covariate's own unit."""
    margin = _NORMAL_QUANTILE * error
    return {
        "estimate": float(estimate / unit),
        "standard_error": float(error / unit),
        "low": float((estimate - margin) / unit),
        "high": float((estimate + margin) / unit),
    }


def coefficients_of(fitted: FittedModel) -> dict[Hashable, float]:
    """Return each covariate's β: the paper's estimator's if it was used, or the posterior's."""
    standardized = _paper_coefficients(fitted)
    if standardized is None:
        standardized = fitted.findings.effects(fitted.workers).estimates
    covariates = fitted.network.covariates
    per_unit = standardized / covariates.units
    return dict(zip(covariates.names, per_unit.tolist(), strict=True))


def _paper_coefficients(fitted: FittedModel) -> Floats | None:
    """Return the weighted mean of the β that the fits report, or None if none with weight does."""
    fits = map(unwrapped, fitted.average.predictors)
    if not any(isinstance(fit, LatentFit) and fit.effects is not None for fit in fits):
        return None
    reported = [
        (fit.effects, weight) for fit, weight in fitted.latent_fits(0) if fit.effects is not None
    ]
    total_weight = sum(weight for _, weight in reported)
    if total_weight == 0:
        return None
    return np.asarray(sum(effects * (weight / total_weight) for effects, weight in reported))


def forecast_in_words(fitted: FittedModel) -> list[str]:
    """Return a sentence with the horizon, the events and the pairs; without times, nothing."""
    history = fitted.network.history
    clock = fitted.schema.clock
    if history is None or clock is None:
        return []
    pairs_expected = sum(
        weight * fit.pairs_expected
        for fit, weight in zip(fitted.average.predictors, fitted.weights.tolist(), strict=True)
        if weight > 0 and isinstance(fit, Forecast)
    )
    return [
        f"For a horizon of {clock.in_words(history.horizon)} it expects "
        f"{counted(history.expected, 'event')}, if the recent rate holds, and "
        f"{counted(pairs_expected, 'pair')} of the nodes seen so far to have one."
    ]


def _scores_in_words(scores: dict[str, float] | None) -> list[str]:
    """Return a paragraph with the held-out scores, and a warning if they are poor or rough."""
    if scores is None:
        return ["The model was saved without held-out scores; fit it again to get them."]
    if not scores:
        return ["The network is too small, too sparse or too full to test the model on it."]
    auroc = scores["auroc"]
    paragraphs = [
        f"On held-out pairs, a link ranked above a non-link {auroc:.0%} of the time (AUROC "
        f"{auroc:.3f}). The average precision was {scores['aupr']:.3f}, where guessing gives "
        f"{scores['density']:.2g}. The probabilities added up to "
        f"{scores['expected_over_found']:.2f} times the links found."
    ]
    if _is_like_chance(scores):
        paragraphs.append(
            "That is no better than chance: the model found nothing to predict in this network, "
            "so do not act on its rankings."
        )
    elif scores["links"] < _FEW_LINKS:
        paragraphs.append(
            f"These figures rest on only {scores['links']:.0f} held-out links, so they are rough."
        )
    return paragraphs


def _is_like_chance(scores: dict[str, float]) -> bool:
    # The AUROC of guessing has a variance of 1/(12·links). A small network is split three times,
    # so only a third of its held-out links are distinct, which makes that 1/(4·links).
    standard_error = 0.5 / np.sqrt(scores["links"])
    auroc_of_chance = max(_CHANCE_AUROC, 0.5 + 2 * standard_error)
    precision_of_chance = _CHANCE_PRECISION * scores["density"]
    return bool(scores["auroc"] < auroc_of_chance and scores["aupr"] < precision_of_chance)


def table_of(fitted: FittedModel) -> TextTable:
    """Return the model as it prints: its candidates, with their weights and losses."""
    average = fitted.average
    title = f"NetMA model of {describe(fitted.network)}"
    header = ["candidate", f"weight ({fitted.weighting})", "cv loss"]
    rows = [
        [name, f"{weight:.3f}", f"{loss:.4g}"]
        for name, weight, loss in zip(average.names, fitted.weights, average.losses, strict=True)
    ]
    return TextTable(title, header, rows, footer=" ".join(forecast_in_words(fitted)))
