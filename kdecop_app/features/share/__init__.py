"""Handing an analysis to someone else."""

from kdecop_app.content.feature import Feature
from kdecop_app.features.share.options import Contents, ReportContents, ReportOptions

FEATURE = Feature(
    "How do I hand this to someone?", options=(ReportOptions, ReportContents, Contents)
)
