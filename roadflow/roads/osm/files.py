"""Reading OSM PBF and XML files, with osmium."""

import tempfile
import zlib
from pathlib import Path

import numpy as np
import osmium
import shapely
from osmium.io import File
from osmium.osm import Node, Way

from roadflow.common import Limit
from roadflow.errors import InputError
from roadflow.inputs import one_line
from roadflow.roads.osm import opl
from roadflow.roads.osm.extract import (
    LANDMARK_KEYS,
    MISSING,
    MODES,
    Extract,
)
from roadflow.roads.osm.overpass import day_in, read_elements
from roadflow.roads.osm.unpacking import packing, unpacked_size
from roadflow.roads.osm.xml_files import scan_xml, xml_elements
from roadflow.roads.streets import ACCESS_KEYS, SHUT_KEYS, SIZE_KEYS, WAY_KEYS

_DAMAGE = (RuntimeError, ValueError, LookupError, OverflowError, OSError, EOFError, zlib.error)
_NODE_KEYS = (
    *("highway", "barrier", "noexit", "amenity", "place", "ford", "locked", "flood_prone"),
    *("hazard", "tidal", *ACCESS_KEYS, *SHUT_KEYS, *SIZE_KEYS),
    *(key for key in WAY_KEYS if key.endswith((":conditional", ":seasonal"))),
)
_RELATION_KEYS = (
    *LANDMARK_KEYS,
    *(f"restriction{mode}{when}" for mode in MODES for when in ("", ":conditional")),
)


def read_osm_file(path: Path, *, xml: bool) -> Extract:
    """Collect the latest version of all that is of use in a file."""
    try:
        with tempfile.TemporaryDirectory(prefix="roadflow-") as folder:
            return (_read_xml if xml else _read_pbf)(path, Path(folder))
    except InputError:
        raise
    except (*_DAMAGE, osmium.InvalidLocationError) as error:
        raise InputError(
            f"{path.name} is damaged or cut off ({one_line(error)}); fetch it again"
        ) from error


def _read_xml(path: Path, folder: Path) -> Extract:
    scan = scan_xml(path)
    if scan.is_plain:
        extract, _ = _read(File(str(path.resolve()), "osm" + packing(path)), path.name, folder)
    else:
        extract = read_elements(xml_elements(path), path.name)
    extract.bounds, extract.date = scan.bounds, scan.date
    return extract


def _read_pbf(path: Path, folder: Path) -> Extract:
    Limit.BYTES.check(unpacked_size(path), f"{path.name}, decompressed")
    file = File(str(path.resolve()), "pbf")
    header = osmium.FileProcessor(file).header
    features = {header.get(f"pbf_optional_feature_{at}") for at in range(8)}
    located = "LocationsOnWays" in features
    extract, repeats = _read(file, path.name, folder, located=located)
    if repeats or header.has_multiple_object_versions:
        extract, _ = _read(_latest(path, folder), path.name, folder, located=located)
    if (box := header.box()).valid():
        low, high = box.bottom_left, box.top_right
        extract.bounds = shapely.box(low.lon, low.lat, high.lon, high.lat)
    extract.date = day_in(header.get("osmosis_replication_timestamp"))
    return extract


def _latest(path: Path, folder: Path) -> File:
    """A copy of a PBF file with only the latest version of each object, if that is not deleted."""
    merged, copy = osmium.MergeInputReader(), str(folder / "latest.pbf")
    merged.add_buffer(path.read_bytes(), "pbf")
    with osmium.SimpleWriter(File(copy, "pbf,locations_on_ways=true")) as writer:

        def keep(item: Node | Way | osmium.osm.Relation) -> None:
            if item.visible:
                writer.add(item)

        merged.apply(osmium.make_simple_handler(node=keep, way=keep, relation=keep), simplify=True)
    return File(copy, "pbf")


def _read(file: File, label: str, folder: Path, *, located: bool = False) -> tuple[Extract, bool]:
    """Read a file whose ways may be `located` already. Also say if an object came twice."""
    extract, copy = Extract(label), folder / "copy.opl"
    locations = osmium.NodeLocationsForWays(osmium.index.create_map("flex_mem"))
    locations.ignore_errors()
    marked, typed = osmium.filter.KeyFilter(*_NODE_KEYS), osmium.filter.KeyFilter(*_RELATION_KEYS)
    marked.enable_for(osmium.osm.NODE)
    typed.enable_for(osmium.osm.RELATION)
    with (
        osmium.io.Reader(file) as reader,
        osmium.SimpleWriter(File(str(copy), opl.FORMAT), overwrite=True) as writer,
    ):
        osmium.apply(reader, *[locations] * (not located), marked, typed, writer)
    repeats = opl.read_opl(copy, extract)
    _locate_stragglers(file, extract)
    return extract, repeats


def _locate_stragglers(file: File, extract: Extract) -> None:
    """Osmium's index misses negative ids, and nodes that come after their ways."""
    roads = extract.roads.table
    lost = roads[roads[:, 1] == MISSING, 0]
    if (lost < 0).any() or 2 * len(lost) > len(roads) or (extract.lines.table[:, 0] < 0).any():
        buildings = np.frombuffer(extract.buildings, np.int64).reshape(-1, 3)
        tables = roads, extract.lines.table, buildings
        wanted = {ref for table in tables for ref in table[table[:, 1] == MISSING, 0].tolist()}
        nodes = (n for n in osmium.FileProcessor(file, osmium.osm.NODE) if isinstance(n, Node))
        found = {n.id: (n.location.x, n.location.y) for n in nodes if n.id in wanted}
        for table in tables:
            for row in np.flatnonzero(table[:, 1] == MISSING):
                table[row, 1:] = found.get(table[row, 0], MISSING)
