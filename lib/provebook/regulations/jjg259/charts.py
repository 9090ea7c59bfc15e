"""The chart of a tank's report: its runs about their mean."""

from provebook.reports.charts import run_chart
from provebook.reports.regulation import Charts

CHARTS = Charts((run_chart,))
