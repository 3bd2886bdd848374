"""Do the extremes come together, and is that more than noise?"""

from kdecop_app.features.tails import counts, rows, tests
from kdecop_app.features.tails.controls import corner_controls
from kdecop_app.ui import shell
from kdecop_app.ui.sections import show

work = shell.start()
show(counts.count)
corner_controls(work)
show(counts.tail_curves)
show(tests.four_tests, heading=True)
show(rows.corner_rows, heading=True)
shell.show_source(work)
