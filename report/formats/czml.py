"""A flight as a CZML document, for Cesium.

Positions are Earth-fixed, by the model's own rotation: a viewer's Earth orientation can then move nothing off target.
"""

import html
from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np
from czml3 import CZML_VERSION, Document, Packet
from czml3.enums import ArcTypes, ClockRanges, HorizontalOrigins, InterpolationAlgorithms, LabelStyles
from czml3.properties import (
    Clock,
    Color,
    Label,
    NearFarScalar,
    Path,
    Point,
    Polyline,
    PolylineMaterial,
    Position,
    PositionList,
    SolidColorMaterial,
)
from czml3.types import (
    Cartesian2Value,
    IntervalValue,
    NearFarScalarValue,
    TimeInterval,
    TimeIntervalCollection,
)

from overflight.models.constants import Floats
from overflight.problems.words import length_in_words
from overflight.report.flight import INTERPOLATION_DEGREE, ArcChain, Event, Flight, Place, Relay
from overflight.report.formats.czml_areas import area_packets
from overflight.report.palette import colour
from overflight.report.strips import by_strip, one_event

_SAMPLES_PER_TURN = 32  # About 3 minutes in a low orbit, which interpolates to a few metres.
_MOVING_PLACE_STEP_S = 3600.0
_TRAIL_S = 5400.0
_EVENT_SHOWN_S = 120.0  # Two seconds on the screen, at the clock's speed.
_CLOCK_SPEED = 60
_PLACE_LABEL_FADE = (3e6, 1.0, 6e6, 0.0)  # Metres from the camera, and opacity: from afar, names would overlap.
_PLACE_COLOUR = "#f6c026"
_RELAY_COLOUR = "#b8c2cc"
_WHITE = "#ffffff"
_BLACK = "#000000"


def czml_text(flight: Flight, name: str) -> str:
    """Packets `satellite-N`, `relay-ID`, `KIND-ID` for the places, `event-N`, and those of areas. N counts from 1."""
    span = _interval(flight, *flight.span_s)
    clock = Clock(interval=span, currentTime=span.start, multiplier=_CLOCK_SPEED, range=ClockRanges.LOOP_STOP)
    strips = by_strip(flight.events)
    packets = [
        Packet(id="document", name=name, version=CZML_VERSION, clock=clock),
        *(_orbiter(flight, _satellite_id(index), each, colour(index)) for index, each in enumerate(flight.satellites)),
        *(_orbiter(flight, _partner_id(relay), relay.trajectory, _RELAY_COLOUR) for relay in flight.relays),
        *_places(flight),
        *(_event(flight, f"event-{number}", one_event(strip)) for number, strip in enumerate(strips, 1)),
        *area_packets(flight, strips, lambda start_s: _interval(flight, start_s, max(flight.span_s[1], start_s))),
    ]
    return Document(packets=packets).dumps() + "\n"


def _orbiter(flight: Flight, packet_id: str, trajectory: ArcChain, hex_colour: str) -> Packet:
    """Each arc is an interval of its own, so that Cesium never interpolates across a burn."""
    intervals = []
    for arc in trajectory.arcs:
        if arc.is_instant:
            continue
        times_s, states = flight.sample(arc, _SAMPLES_PER_TURN)
        positions_m = np.round(1e3 * flight.earth_fixed(times_s, states[:, :3]), 1)
        span = _interval(flight, arc.start_s, arc.end_s)
        position = Position(
            epoch=_stamp(flight, 0.0),
            referenceFrame="FIXED",
            interpolationAlgorithm=InterpolationAlgorithms.LAGRANGE,
            interpolationDegree=INTERPOLATION_DEGREE,
            cartesian=_timed(times_s, positions_m),
        )
        intervals.append(IntervalValue.model_construct(start=span.start, end=span.end, value=position))
    if not intervals:
        return Packet(id=packet_id, name=trajectory.name)
    return Packet(
        id=packet_id,
        name=trajectory.name,
        availability=TimeInterval.model_construct(start=intervals[0].start, end=intervals[-1].end),
        position=TimeIntervalCollection(values=intervals),
        point=_point(hex_colour, 9),
        label=_label(trajectory.name),
        path=Path(leadTime=0, trailTime=_TRAIL_S, width=1.5, material=_material(hex_colour)),
    )


def _places(flight: Flight) -> Iterator[Packet]:
    event_times_s = defaultdict(list)
    for event in flight.events:
        event_times_s[event.partner].append(event.time_s)
    fading = NearFarScalar(nearFarScalar=NearFarScalarValue(values=list(_PLACE_LABEL_FADE)))
    for place in flight.places:
        yield Packet(
            id=_partner_id(place),
            name=place.name,
            availability=_availability(flight, place),
            position=_ground_position(flight, place, event_times_s[place]),
            point=_point(_PLACE_COLOUR, 6),
            label=_label(place.name, fading),
        )


def _availability(flight: Flight, place: Place) -> TimeInterval | None:
    if place.span_s is None:
        return None
    start_s, end_s = np.clip(place.span_s, *flight.span_s).tolist()
    return _interval(flight, start_s, end_s)


def _ground_position(flight: Flight, place: Place, event_times_s: Sequence[float]) -> Position:
    if place.moves is None:
        return Position(cartographicDegrees=[place.lon_deg, place.lat_deg, 0.0])
    start_s, end_s = flight.span_s
    times_s = np.union1d(np.arange(start_s, end_s, _MOVING_PLACE_STEP_S), [end_s, *event_times_s])
    ground = np.column_stack([*place.moves(times_s), np.zeros_like(times_s)])
    return Position(epoch=_stamp(flight, 0.0), cartographicDegrees=_timed(times_s, ground.round(5)))


def _event(flight: Flight, packet_id: str, event: Event) -> Packet:
    """A mark where it happens, from its time on, with a line to what is observed or receives."""
    satellite = flight.satellites[event.satellite].name
    name = f"{satellite}: {event.kind}" + (f", {event.partner.name}" if event.partner else "")
    facts = {"UTC": flight.utc(event.time_s, 3)[0], "Height": f"{flight.height_km(event):.1f} km"}
    if event.impulse_km_s is not None:
        facts["Radial, along-track, cross-track"] = "{:.3f}, {:.3f}, {:.3f} m/s".format(*event.impulse_rtn_m_s)
    if event.kind == "burn" and event.duration_s:
        facts |= {
            "Length": length_in_words(event.duration_s),
            "Cut-off": flight.utc(event.time_s + event.duration_s, 3)[0],
        }
    position_m = 1e3 * flight.earth_fixed(np.array(event.time_s), np.array(event.position_km))
    line = None
    if event.partner is not None:
        ends = [f"{_satellite_id(event.satellite)}#position", f"{_partner_id(event.partner)}#position"]
        line = Polyline(
            positions=PositionList(references=ends), arcType=ArcTypes.NONE, width=2, material=_material(_WHITE)
        )
    return Packet(
        id=packet_id,
        name=name,
        # Cesium shows a name as text, but a description as HTML.
        description="".join(f"<p>{key}: {html.escape(value)}</p>" for key, value in facts.items()),
        availability=_interval(
            flight, event.time_s, event.time_s + max(_EVENT_SHOWN_S, event.duration_s * (event.kind == "burn"))
        ),
        position=Position(cartesian=position_m.round(1).tolist()),
        point=_point(_WHITE, 7),
        polyline=line,
    )


def _satellite_id(index: int) -> str:
    return f"satellite-{index + 1}"


def _partner_id(partner: Place | Relay) -> str:
    return f"{partner.kind if isinstance(partner, Place) else 'relay'}-{partner.id}"


def _timed(times_s: Floats, values: Floats) -> list[float]:
    flat: list[float] = np.column_stack([times_s.round(6), values]).ravel().tolist()
    return flat


def _stamp(flight: Flight, time_s: float) -> str:
    return f"{flight.utc(time_s, 6)[0]}Z"


def _interval(flight: Flight, start_s: float, end_s: float) -> TimeInterval:
    """Not validated, here or wherever its ends are reused: czml3 would refuse a leap second, which CZML allows."""
    return TimeInterval.model_construct(start=_stamp(flight, start_s), end=_stamp(flight, end_s))


def _colour(hex_colour: str) -> Color:
    return Color(rgba=[*bytes.fromhex(hex_colour.removeprefix("#")), 255])


def _material(hex_colour: str) -> PolylineMaterial:
    return PolylineMaterial(solidColor=SolidColorMaterial(color=_colour(hex_colour)))


def _point(hex_colour: str, size_px: int) -> Point:
    return Point(pixelSize=size_px, color=_colour(hex_colour), outlineColor=_colour(_BLACK), outlineWidth=1)


def _label(text: str, fading: NearFarScalar | None = None) -> Label:
    return Label(
        text=text,
        font="13px sans-serif",
        style=LabelStyles.FILL_AND_OUTLINE,
        outlineWidth=2,
        horizontalOrigin=HorizontalOrigins.LEFT,
        pixelOffset=Cartesian2Value(values=[10, 0]),
        translucencyByDistance=fading,
    )
