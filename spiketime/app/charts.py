"""The three charts that follow the sliders. Only their data travel to the browser."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
import panel as pn
import xarray as xr
from bokeh.models import ColumnDataSource, HoverTool, Legend, LegendItem, Range1d, Span
from bokeh.plotting import figure

# Okabe & Ito's colours, in the order that the exported figure gives them.
_BLUE = "#0072B2"
_RED = "#D55E00"
_GREY = "#777777"
PIN_COLOURS = (_RED, "#009E73", "#E69F00", "#CC79A7")
_PIN_MARKERS = ("square", "triangle", "diamond", "inverted_triangle")
_FROM_MS = 30
_SHOWN_CYCLES = 15


def _chart(title: str, across: str, up: str, **options: Any) -> Any:
    chart = figure(
        name=title,
        title=title,
        x_axis_label=across,
        y_axis_label=up,
        tools="",
        toolbar_location=None,
        sizing_mode="stretch_both",
        outline_line_color=None,
        min_border_right=14,
        **options,
    )
    chart.title.text_font_size = "14px"
    chart.grid.visible = False
    chart.axis.axis_label_text_font_style = "normal"
    chart.axis.axis_label_text_font_size = "13px"
    chart.axis.major_label_text_font_size = "12px"
    chart.axis.minor_tick_line_color = None
    return chart


def _key(chart: Any, items: Mapping[str, list[Any]], spacing: int = 10) -> Legend:
    legend = Legend(
        items=[LegendItem(label=name, renderers=drawn) for name, drawn in items.items()],
        orientation="horizontal",
        location="left",
        spacing=spacing,
        border_line_color=None,
        label_text_font_size="12px",
        label_height=14,
        glyph_height=14,
        margin=0,
        padding=2,
    )
    chart.add_layout(legend, "above")
    return legend


def _source(*names: str) -> ColumnDataSource:
    return ColumnDataSource({name: [] for name in names})


class Charts:
    """A trial's spikes, its output against delay, and the shift curves."""

    def __init__(self) -> None:
        self._document = pn.state.curdoc  # whose charts may change only in its own callbacks
        charts = [self._raster_chart(), self._output_chart(), self._shift_chart()]
        panes = [
            pn.pane.Bokeh(x, sizing_mode="stretch_both", styles={"flex": "1 1 0", "min-width": "0"})
            for x in charts
        ]
        self.view = pn.Row(*panes, sizing_mode="stretch_both", min_height=240)

    def _raster_chart(self) -> Any:
        self._span_ms = Range1d(0, 1)
        chart = _chart("Spikes at the gate", "Time (ms)", "Fibre", x_range=self._span_ms)
        self._passed = _source("x", "y")
        self._vetoed = _source("x", "y")
        vetoed = chart.scatter(source=self._vetoed, marker="x", size=5, color=_RED)
        passed = chart.scatter(source=self._passed, size=6, color=_BLUE)
        _key(chart, {"passed": [passed], "vetoed": [vetoed]})
        return chart

    def _output_chart(self) -> Any:
        chart = _chart("Output against delay", "Delay τ (ms)", "Output (spikes)")
        self._output = _source("x", "y")
        self._true = _source("x", "y")
        self._read = _source("x", "y")
        chart.line(source=self._output, color="black", line_width=2)
        true = chart.line(source=self._true, color=_GREY, line_dash="dashed", line_width=1.5)
        read = chart.line(source=self._read, color=_RED, line_width=2)
        _key(chart, {"true period": [true], "period read": [read]})
        return chart

    def _shift_chart(self) -> Any:
        chart = _chart("Pitch shift", "Mistuning (%)", "Shift (%)", x_range=(-9, 9))
        chart.xaxis.ticker = [-8, -4, 0, 4, 8]
        for dimension in ("width", "height"):
            chart.add_layout(Span(location=0, dimension=dimension, line_color="#CCCCCC"))
        self._curves = []
        drawn = {}
        looks = zip((_BLUE, *PIN_COLOURS), ("circle", *_PIN_MARKERS), strict=True)
        for index, (colour, marker) in enumerate(looks):
            source = _source("x", "y", "low", "high")
            dashes = "dashed" if index else "solid"
            line = chart.line(source=source, color=colour, line_width=2, line_dash=dashes)
            chart.segment("x", "low", "x", "high", source=source, color=colour)
            dots = chart.scatter(source=source, marker=marker, size=7, color=colour)
            drawn[f"pin {index}" if index else "now"] = [line, dots]
            self._curves.append(source)
        dots = [each[1] for each in drawn.values()]
        chart.add_tools(HoverTool(renderers=dots, tooltips="@y{+0.00} % at @x{+0.0} %"))
        self._names = _key(chart, drawn, spacing=4).items
        self._set_curves([None])
        return chart

    def show_trial(self, trial: xr.Dataset) -> None:
        """Show a result of `close_up`."""
        self._document.add_next_tick_callback(lambda: self._set_trial(trial))

    def show_curves(self, curves: list[xr.Dataset | None]) -> None:
        """Show the present curve, if it is ready, and then the pinned ones."""
        self._document.add_next_tick_callback(lambda: self._set_curves(curves))

    def _set_trial(self, trial: xr.Dataset) -> None:
        stop_ms = _FROM_MS + _SHOWN_CYCLES * 1e3 * trial["true_period_s"].item()
        self._span_ms.update(start=_FROM_MS, end=min(stop_ms, 100))
        time_ms = 1e3 * trial["time_s"].values
        is_shown = (time_ms >= _FROM_MS) & (time_ms <= stop_ms)
        passed = trial["passed"].values
        for source, own in ((self._passed, is_shown & passed), (self._vetoed, is_shown & ~passed)):
            source.data = {"x": time_ms[own], "y": trial["fibre"].values[own]}
        output = trial["output"].values
        self._output.data = {"x": 1e3 * trial["tau"].values, "y": output}
        ends = [output.min(), output.max()] if output.size else []
        for source, name in ((self._true, "true_period_s"), (self._read, "read_period_s")):
            source.data = {"x": np.full(len(ends), 1e3 * trial[name].item()), "y": np.array(ends)}

    def _set_curves(self, curves: list[xr.Dataset | None]) -> None:
        for index, (source, name) in enumerate(zip(self._curves, self._names, strict=True)):
            name.visible = index < len(curves)
            curve = curves[index] if name.visible else None
            if curve is None:
                source.data = {column: [] for column in source.data}
                continue
            shift = curve["shift_pct"].values
            sem = curve["sem_pct"].values
            x = curve["mistuning_pct"].values
            source.data = {"x": x, "y": shift, "low": shift - sem, "high": shift + sem}
