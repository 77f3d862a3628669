"""How design and cost move from run to run, as a table and a chart."""

from collections.abc import Sequence
from dataclasses import dataclass

from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from reports.design import shared
from reports.page import palette
from reports.page.charts import chart, data_uri
from reports.page.numbers import percent
from reports.page.render import render_page
from resilience.costs import YearCosts
from resilience.scenarios import Scenarios
from resilience.solving.solve import Proof
from resilience.sweep import DECADE

_LINE_STYLES = ("-", "--", ":")


@dataclass(frozen=True, kw_only=True, eq=False)
class Outline:
    """A run of either kind. `design` describes its choices, by column heading."""

    case: str
    scenarios: Scenarios
    design: dict[str, str]
    suppliers: int
    increments: int
    costs: YearCosts
    undisturbed: float
    proof: Proof

    @property
    def resilience_cost(self) -> float:
        return self.proof.upper - self.undisturbed


class SweepReport:
    """Each run has its labels, by the one or two things varied."""

    def __init__(self, runs: Sequence[tuple[dict[str, str], Outline]]) -> None:
        self._runs = [(tuple(labels.values()), outline) for labels, outline in runs]
        self._first = runs[0][1]
        self._money = shared.money_like(min(outline.proof.upper for _, outline in runs))
        self.varied = list(runs[0][0])
        short = list(map(_shortened, self.varied))
        self._short = short if len(set(short)) == len(short) else self.varied

    @property
    def subtitle(self) -> str:
        if DECADE in self.varied:
            return f"{self._first.case}, with each decade's years as its scenarios"
        return f"{self._first.case}, over {shared.scenarios_text(self._first.scenarios)}"

    @property
    def findings(self) -> list[str]:
        by_cost = sorted(self._runs, key=lambda run: run[1].proof.upper)
        (low_labels, low), (high_labels, high) = by_cost[0], by_cost[-1]
        what = shared.OBJECTIVES[low.proof.objective]
        sentences = [
            f"The {what} runs from {self._money(low.proof.upper)} ({self._name(low_labels)}) "
            f"to {self._money(high.proof.upper)} ({self._name(high_labels)})."
        ]
        if self._money(low.proof.upper) == self._money(high.proof.upper):
            sentences = [f"The {what} is {self._money(low.proof.upper)} in every run."]
        widest = max((outline.proof for _, outline in self._runs), key=lambda proof: proof.gap)
        sentences.append(
            f"Each run is proven to be within {shared.gap_text(widest)} of its best. A smaller "
            "difference between two runs may come from the search."
        )
        if short := sum(outline.proof.stop_reason != "gap reached" for _, outline in self._runs):
            sentences.append(f"{shared.counted(short, 'run')} ended short of the gap asked for.")
        return sentences

    @property
    def table(self) -> tuple[list[str], list[list[str]]]:
        """The headings and the rows. A column that one run lacks is blank there."""
        design = list(dict.fromkeys(key for _, outline in self._runs for key in outline.design))
        figures = ["Expected cost", "Worst year", "Resilience cost", "Change", "Gap"]
        rows = [
            [
                self._name(labels),
                *(outline.design.get(key, "") for key in design),
                self._money(outline.costs.expected),
                self._money(outline.costs.worst),
                self._money(outline.resilience_cost),
                self._change(outline),
                shared.gap_text(outline.proof),
            ]
            for labels, outline in self._runs
        ]
        return ["Run", *design, *figures], rows

    def page(self, *, simulated: bool) -> str:
        return render_page(
            "reports.design",
            "sweep.html",
            report=self,
            first=self._first,
            by_decade=DECADE in self.varied,
            simulated=simulated,
            words=shared,
            chart=self._chart(),
        )

    def _name(self, labels: Sequence[str]) -> str:
        return ", ".join(
            label if key == DECADE else f"{key}={label}"
            for key, label in zip(self._short, labels, strict=True)
        )

    def _change(self, outline: Outline) -> str:
        base = self._first.resilience_cost
        is_zero = base <= 1e-6 * self._first.proof.upper
        return percent(None if is_zero else outline.resilience_cost / base - 1, 1, signed=True)

    def _chart(self) -> str:
        """The first thing varied runs along the axis, and the second has a line for each value."""
        along = list(dict.fromkeys(labels[0] for labels, _ in self._runs))
        lines: dict[str, list[Outline]] = {}
        for labels, outline in self._runs:
            lines.setdefault("".join(labels[1:]), []).append(outline)
        places = _places(along)
        order = sorted(range(len(along)), key=places.__getitem__)
        with chart(8.4, 5.6 + 0.07 * len(lines)) as figure:
            panels = figure.subplots(3, 1, sharex=True, height_ratios=(2.4, 1, 1))
            for index, (label, outlines) in enumerate(lines.items()):
                turn, colour = divmod(index, len(palette.SERIES))
                points = [
                    (o.resilience_cost, o.suppliers, o.increments)
                    for o in map(outlines.__getitem__, order)
                ]
                for axes, heights in zip(panels, zip(*points, strict=True), strict=True):
                    axes.plot(
                        sorted(places),
                        heights,
                        color=palette.SERIES[colour],
                        ls=_LINE_STYLES[turn % len(_LINE_STYLES)],
                        marker="o",
                        # Lines often coincide, so each earlier one shows around the later.
                        ms=4 + 4 * (1 - (index + 1) / len(lines)),
                        label=label[:24],
                        clip_on=False,
                    )
            self._label(panels, places, along)
            if len(self.varied) > 1:
                figure.legend(
                    *panels[0].get_legend_handles_labels(),
                    title=self._short[1],
                    alignment="left",
                    loc="outside upper left",
                    ncols=3 if max(map(len, lines)) > 6 else 6,
                )
            return data_uri(figure)

    def _label(self, panels: Sequence[Axes], places: list[float], along: list[str]) -> None:
        titles = ("Resilience cost", "Suppliers qualified", "Increments of storage")
        for axes, title in zip(panels, titles, strict=True):
            axes.set_title(title)
        # From zero, or a difference within the gap would look like a trend.
        panels[0].set_ylim(0, max(panels[0].dataLim.y1 * 1.1, 1e-6))
        for axes in panels[1:]:
            axes.set_ylim(0, max(axes.dataLim.y1 * 1.1, 1))
            axes.yaxis.set_major_locator(MaxNLocator(3, integer=True))
        if max(map(len, along)) * len(along) <= 48:
            panels[-1].set_xticks(places, along)
        elif places == list(range(len(along))):
            panels[-1].set_xticks(places, [label[:24] for label in along], rotation=30, ha="right")
        panels[-1].set_xlabel(self._short[0])


def _shortened(varied: str) -> str:
    """The page gives each key whole once; a heading has room only for its end."""
    return "+".join(".".join(key.split(".")[-2:]).removeprefix("*.") for key in varied.split("+"))


def _places(labels: Sequence[str]) -> list[float]:
    """Numbers lie on their own scale, and anything else at even steps."""
    try:
        return [float(label) for label in labels]
    except ValueError:
        return list(range(len(labels)))
