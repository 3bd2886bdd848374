"""Which pairs of a table's columns deserve a look."""

from kdecop_app.content.feature import Feature
from kdecop_app.features.pairs import network, sections
from kdecop_app.features.pairs.options import PairOptions
from kdecop_app.features.pairs.screening import columns_to_share

FEATURE = Feature(
    "Which pairs deserve a look?",
    (sections.summary, sections.matrix, network.network, sections.all_pairs),
    (PairOptions,),
    columns=columns_to_share,
)
