"""Is the dependence the same in all groups, at all times, and given other columns?"""

from kdecop_app.features.compare import controls, sections
from kdecop_app.shell import frame
from kdecop_app.ui.sections import show

work = frame.start(sections.comparison)
controls.split_controls()
show(sections.comparison)
frame.show_source(work)
