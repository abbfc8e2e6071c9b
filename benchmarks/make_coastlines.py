"""Write report/assets/land.txt from Natural Earth's 1:110m land shapefile, which is in the public domain.

    python benchmarks/make_coastlines.py ne_110m_land.shp

The shapefile is at naturalearthdata.com, and in conda-forge's `cartopy_offlinedata`. Every ring and point is kept, and
coordinates are rounded to 0.01°.
"""

import argparse
import hashlib
import struct
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from overflight.models.constants import Floats

LAND = Path(__file__).resolve().parent.parent / "report" / "assets" / "land.txt"
FILE_HEADER_BYTES = 100
RECORD_HEADER = struct.Struct(">4xi")
"""The length of the record's content, in 16-bit words."""
POLYGON_HEADER = struct.Struct("<i32xii")
"""The shape's type, and after its bounding box the numbers of rings and points."""
POLYGON = 5


def rings_deg(shapefile: bytes) -> Iterator[Floats]:
    offset = FILE_HEADER_BYTES
    while offset < len(shapefile):
        (words,) = RECORD_HEADER.unpack_from(shapefile, offset)
        offset += RECORD_HEADER.size
        shape, rings, points = POLYGON_HEADER.unpack_from(shapefile, offset)
        if shape != POLYGON:
            raise SystemExit(f"expected polygons, and found a shape of type {shape}")
        starts = np.frombuffer(shapefile, "<i4", rings, offset + POLYGON_HEADER.size)
        lon_lat_deg = np.frombuffer(shapefile, "<f8", 2 * points, offset + POLYGON_HEADER.size + starts.nbytes)
        yield from np.split(lon_lat_deg.reshape(-1, 2), starts[1:])
        offset += 2 * words


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("shapefile", type=Path)
    shapefile = parser.parse_args().shapefile.read_bytes()
    digest = hashlib.sha256(shapefile).hexdigest()
    lines = [
        "# Land at 1:110 million, from Natural Earth (naturalearthdata.com). Public domain.",
        f"# Written by benchmarks/make_coastlines.py from ne_110m_land.shp, SHA-256 {digest}",
        "# One closed ring a line: longitude and latitude in turn, in degrees.",
        *(" ".join(f"{angle_deg:g}" for angle_deg in ring.round(2).ravel()) for ring in rings_deg(shapefile)),
    ]
    LAND.write_text("\n".join(lines) + "\n", encoding="utf-8")


if __name__ == "__main__":
    main()
