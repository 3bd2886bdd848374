"""A short course on why correlation is not enough. It reads no data, and has links of its own."""

from kdecop_app.content.feature import Feature

FEATURE = Feature("Why is correlation not enough?")
