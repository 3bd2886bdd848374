"""Whether a file was read correctly, and whether it is fit for this analysis."""

from kdecop_app.content.feature import Feature
from kdecop_app.features.data import profile, rows

FEATURE = Feature(
    "Was my file read correctly?",
    (rows.rows_in_use, profile.reading_notes, profile.columns, rows.series),
)
