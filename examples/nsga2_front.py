"""Time against fuel by pygmo's NSGA-II, with each point of the front decoded and verified."""

import pygmo

from overflight import api

campaign = api.load_campaign("starter")


def hours(figures):
    """A missed town adds the mission's five days to `completion_day`."""
    return 24 * figures.completion_day


problem = api.problem(campaign, objectives=[hours, "fuel_kg"], smooth=True)
population = pygmo.population(problem, size=40, seed=1)
population = pygmo.algorithm(pygmo.nsga2(gen=200, seed=1)).evolve(population)

best = pygmo.fast_non_dominated_sorting(population.get_f())[0][0]
for headline in sorted({api.decode(campaign, genes).verdict.headline for genes in population.get_x()[best]}):
    print(headline)
