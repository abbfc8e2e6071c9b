"""From a design to its solution: every satellite is deployed, in parallel."""

import joblib
import numpy as np

from overflight.models.forces import ForceModel
from overflight.models.secular import MeanOrbit
from overflight.problems.constellation.deployment import TransferLeg, deploy, flown_back
from overflight.problems.constellation.design.arrays import Record
from overflight.problems.constellation.design.catalogue import catalogue_of
from overflight.problems.constellation.design.fleet import Fleet, carriers_of, orbits_of
from overflight.problems.constellation.design.transfers import fly_transfer
from overflight.problems.constellation.scenario import Scenario
from overflight.problems.constellation.solution import CarrierTask, ConstellationSolution, Slot, Transfer


def decode(scenario: Scenario, fleet: Fleet) -> ConstellationSolution | None:
    """The solution, with the satellites numbered carrier by carrier; None if there are none.

    A satellite for which no transfer is found is left out. The rest are still a solution, for the verifier to score.
    """
    scenario, is_flown = scenario.on_mean_elements, scenario.is_flown
    catalogue = catalogue_of(scenario)
    fleet = fleet.only(np.lexsort((fleet.date_s, carriers_of(scenario, fleet))))
    orbits = [MeanOrbit(*orbit) for orbit in orbits_of(scenario, fleet).tolist()]
    flown = joblib.Parallel()(
        joblib.delayed(deploy_satellite)(scenario, catalogue.transfers[transfer], orbit, date_s, number, is_flown)
        for number, (transfer, orbit, date_s) in enumerate(zip(fleet.transfer, orbits, fleet.date_s, strict=True), 1)
    )
    deployed = [index for index, each in enumerate(flown) if each is not None]
    if not deployed:
        return None
    orbits, carrier_indices = [orbits[index] for index in deployed], carriers_of(scenario, fleet)[deployed]
    flown = [flown[index]._replace(slot=number) for number, index in enumerate(deployed, 1)]
    tasks = []
    for index in np.unique(carrier_indices):
        carrier = catalogue.carriers[index]
        parking = MeanOrbit(*catalogue.transfers[carrier.transfers[0]]["parking"].tolist())
        aboard = tuple(flown[seat] for seat in np.flatnonzero(carrier_indices == index))
        launched = carrier.piggyback is None
        tasks.append(
            CarrierTask("Launch" if launched else "Carry", scenario.start_mjd2000, parking, scenario.wet_kg, aboard)
        )
    slots = tuple(Slot(number, scenario.service_mjd2000, orbit) for number, orbit in enumerate(orbits, 1))
    return ConstellationSolution(slots, tuple(tasks))


def deploy_satellite(
    scenario: Scenario, transfer: Record, final: MeanOrbit, date_s: float, slot: int, is_flown: bool = False
) -> Transfer | None:
    """The catalogue's `transfer` to `final` at about `date_s`, corrected in J2 motion."""
    leg = TransferLeg(
        ForceModel(scenario.planet), MeanOrbit(*transfer["parking"].tolist()), final, scenario.construction_s
    )
    leg, date_s = flown_back(leg, date_s) if is_flown else (leg, date_s)
    return deploy(scenario, leg, fly_transfer(scenario.planet, transfer, final.a_km, date_s).burns, date_s, slot)
