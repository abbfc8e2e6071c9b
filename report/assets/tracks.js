// One day's ground tracks, from the packed directions that tracks.py writes.

const DAY_S = 86400;
const TRACK_STEP_S = 30;
const POLE_JUMP_DEG = 60; // A step this wide passes over a pole, where a line would run along the map's edge.
const MOST_FULL_MARKS = 60; // More of a kind in one day are drawn smaller.
const DEG_PER_RAD = 180 / Math.PI;

class GroundTracks {
  constructor(data) {
    this.data = data;
    this.angles = data.satellites.map(
      (satellite) => new DataView(Uint8Array.from(atob(satellite.angles), (byte) => byte.charCodeAt(0)).buffer),
    );
  }

  get days() {
    return this.data.dayStarts.length;
  }

  // Days count from 0 here.
  dayAt(timeS) {
    return Math.floor(timeS / DAY_S) - this.data.firstDay;
  }

  describe(day) {
    const start = this.data.dayStarts[day].replace("T00:00:00", "").replace(/T(\d\d:\d\d).*/, " $1");
    return `Day ${day + 1} · ${start}`;
  }

  // `shown` holds the indices of satellites.
  lines(day, shown, width) {
    const { satellites } = this.data;
    return shown.map((index) => ({
      ...this.line(index, day),
      mode: "lines",
      name: escapeMarkup(satellites[index].name),
      legendgroup: `satellite ${index}`,
      line: { color: satellites[index].colour, width },
      opacity: Math.max(0.3, 0.7 / Math.sqrt(shown.length)),
      hoverinfo: "skip",
      meta: { track: index },
    }));
  }

  marks(day, shown) {
    const { events } = this.data;
    return Object.entries(this.data.kinds).flatMap(([kind, { name, marker }]) => {
      const today = (_, index) =>
        events.day[index] === day && events.kind[index] === kind && shown.includes(events.satellite[index]);
      const trace = { x: events.lon.filter(today), y: events.lat.filter(today), mode: "markers", hoverinfo: "skip" };
      const size = marker.size * (trace.x.length > MOST_FULL_MARKS ? 0.6 : 1);
      return trace.x.length ? [{ ...trace, name, marker: { ...marker, size }, meta: { events: kind } }] : [];
    });
  }

  // Longitudes and latitudes, with a null wherever the pen lifts.
  line(index, day) {
    const x = [];
    const y = [];
    const add = (lon, lat) => x.push(lon) && y.push(lat);
    const startS = (this.data.firstDay + day) * DAY_S;
    let last = null;
    for (let timeS = startS; timeS <= startS + DAY_S; timeS += TRACK_STEP_S) {
      const point = this.beneath(index, timeS);
      if (last && point) {
        const crosses = Math.abs(point.lon - last.lon) > 180;
        const edge = Math.sign(last.lon) * 180;
        const step = point.lon - last.lon + (crosses ? 2 * edge : 0);
        if (Math.abs(step) > POLE_JUMP_DEG) {
          add(null, null);
        } else if (crosses) {
          const lat = last.lat + (step ? (edge - last.lon) / step : 0) * (point.lat - last.lat);
          add(edge, lat);
          add(null, null);
          add(-edge, lat);
        }
      }
      if (point || last) add(point?.lon ?? null, point?.lat ?? null);
      last = point;
    }
    return { x, y };
  }

  // The point beneath a satellite, or null while it does not fly.
  beneath(index, timeS) {
    const { startS, stepS } = this.data.satellites[index];
    const steps = this.angles[index].byteLength / 4 - 1;
    const place = (timeS - startS) / stepS;
    if (!(place >= 0 && place <= steps + 1e-9)) return null;
    const before = Math.min(Math.floor(place), steps - 1);
    const [from, to] = [this.direction(index, before), this.direction(index, before + 1)];
    if (!from || !to) return null;
    const [x, y, z] = alongGreatCircle(from, to, place - before);
    const lon = Math.atan2(y, x) - this.data.siderealRad - this.data.rotationRadS * timeS;
    const lat = Math.atan2(z, Math.hypot(x, y) * (1 - this.data.flattening) ** 2);
    return { lon: Math.atan2(Math.sin(lon), Math.cos(lon)) * DEG_PER_RAD, lat: lat * DEG_PER_RAD };
  }

  direction(index, sample) {
    const packed = [0, 2].map((offset) => this.angles[index].getInt16(4 * sample + offset, true));
    if (packed[0] === this.data.absent) return null;
    const [ascension, declination] = packed.map((angle) => angle / this.data.unitsPerRad);
    const across = Math.cos(declination);
    return [across * Math.cos(ascension), across * Math.sin(ascension), Math.sin(declination)];
  }
}

// The direction, not of unit length, that lies `share` of the way between two unit vectors.
function alongGreatCircle(from, to, share) {
  const angle = Math.acos(Math.min(1, from[0] * to[0] + from[1] * to[1] + from[2] * to[2]));
  if (!angle) return from;
  return from.map((part, axis) => part * Math.sin((1 - share) * angle) + to[axis] * Math.sin(share * angle));
}
