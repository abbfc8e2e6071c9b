"""Every comparison of docs/reference/performance.md in one run, as Markdown: python benchmarks/all.py [SECTION ...]

It needs the extra `benchmarks`, two idle cores and four hours.
"""

import sys

import access
import budgets
import closed_loop
import designs
import free_orbits
import jobs
import large_burns
import mean_elements
import outside_algorithms
import propagation
import scaling
import schedule_optima
import schedules
import searches
import shortcuts
import stages
import thrusters

SECTIONS = {
    "scipy": lambda: propagation.table("scipy's DOP853", propagation.against_scipy()),
    "heyoka": lambda: propagation.table("heyoka's", propagation.against_heyoka()),
    "mean-elements": lambda: mean_elements.table(mean_elements.rows()),
    "scaling": scaling.table,
    "shortcuts": lambda: "\n".join(shortcuts.lines()),
    "access": access.table,
    "jobs": jobs.table,
    "budgets": budgets.table,
    "large-burns": large_burns.table,
    "free-orbits": free_orbits.table,
    "designs": lambda: "\n".join(designs.lines()),
    "thrusters": lambda: "\n".join(thrusters.lines(jobs.JOBS)),
    "schedules": lambda: "\n".join([*schedules.size_lines(), "", *schedules.joint_lines(), schedule_optima.table()]),
    "closed-loop": lambda: "\n".join(closed_loop.lines()),
    "rivals": searches.rivals_table,
    "outside": outside_algorithms.table,
    "archipelago": searches.archipelago_table,
    "stages": lambda: "\n".join(stages.table()),
}

if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - set(SECTIONS):
        sys.exit(f"no section {', '.join(sorted(unknown))}; the sections are {', '.join(SECTIONS)}")
    for name in sys.argv[1:] or SECTIONS:
        print(f"## {name}\n\n{SECTIONS[name]()}\n", flush=True)
