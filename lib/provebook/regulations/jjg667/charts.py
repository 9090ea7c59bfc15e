"""A meter's report has one chart, which shows its error against the flow."""

from provebook.reports.charts import error_curve
from provebook.reports.regulation import Charts

CHARTS = Charts((error_curve,))
