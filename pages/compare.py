"""Is the dependence the same in all groups, at all times, and given other columns?"""

from kdecop_app.features.compare import controls, sections
from kdecop_app.ui import shell
from kdecop_app.ui.sections import show

work = shell.start()
controls.split_controls()
show(sections.comparison)
shell.show_source(work)
