"""A flask's report has no charts of its own."""

from provebook.reports.regulation import Charts

CHARTS = Charts()
