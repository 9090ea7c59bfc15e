"""This module names the one chart of a tank's report, which shows the runs about their mean."""

from provebook.reports.charts import run_chart
from provebook.reports.regulation import Charts

CHARTS = Charts((run_chart,))
