"""Files of any known kind as frames, in their own CRS and not yet checked."""

import glob
import re
import shutil
import struct
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath

import geopandas as gpd
import pandas as pd
import pyarrow.parquet
import pyogrio

from roadflow.common import Limit
from roadflow.errors import InputError
from roadflow.inputs.cells import reading
from roadflow.inputs.formats import files
from roadflow.inputs.formats.geojson import read_geojson
from roadflow.inputs.formats.kml import read_kml
from roadflow.inputs.formats.tables import load_table

# GDAL goes by content, and some of its formats point at servers, so it sees only these.
_SIGNATURES = {
    ".gpkg": ("a GeoPackage", b"SQLite format 3\0"),
    ".shp": ("a shapefile", b"\0\0\x27\x0a"),
    ".fgb": ("FlatGeobuf", b"fgb\x03"),
}
_SHAPEFILE_PARTS = {".shp", ".shx", ".dbf", ".prj", ".cpg"}


def read_file(file: Path, layer: str | None, *, prefer_polygons: bool) -> pd.DataFrame:
    """A GeoDataFrame, or a plain frame for a table, indexed as a user would count its rows."""
    suffix = file.suffix.lower()
    if suffix in files.TEXT_TABLES | files.WORKBOOKS:
        return load_table(file, layer)
    if suffix == ".zip":
        return _read_zip(file, layer, prefer_polygons)
    if suffix in _SIGNATURES:
        frame = _read_with_gdal(file, layer, prefer_polygons)
    elif suffix in {".kml", ".kmz"}:
        frame = read_kml(file, layer)
    elif suffix in files.VECTORS:
        files.refuse_layer(layer, file.name)
        frame = read_geojson(file) if suffix.endswith("json") else _read_parquet(file)
    else:
        raise InputError(
            f"{file.name}: this kind of file cannot give places; use GeoJSON, GeoPackage,"
            " a shapefile, KML, KMZ, GeoParquet, FlatGeobuf, CSV or .xlsx"
        )
    return frame.set_axis(pd.RangeIndex(1, len(frame) + 1, name="feature"))


def _read_with_gdal(file: Path, layer: str | None, prefer_polygons: bool) -> gpd.GeoDataFrame:
    kind, signature = _SIGNATURES[file.suffix.lower()]
    with file.open("rb") as stream:
        if stream.read(len(signature)) != signature:
            raise InputError(f"{file.name}: is not {kind}, despite its name; export it again")
    if file.suffix.lower() == ".shp":
        _check_shapefile(file, needs_table=not prefer_polygons)
    with reading(file.name, kind), _plainly_named(file) as path:
        kinds = {name: shape for name, shape in pyogrio.list_layers(path) if shape}
        if layer is None and prefer_polygons and any("Polygon" in x for x in kinds.values()):
            kinds = {name: x for name, x in kinds.items() if not re.search("Point|Line", x)}
        name = files.choose_layer(list(kinds), layer, file.name)
        rows = pyogrio.read_info(path, layer=name, force_feature_count=True)["features"]
        Limit.ROWS.check(rows, file.name)
        frame = pyogrio.read_dataframe(path, layer=name, force_2d=True, on_invalid="fix")
    # A shapefile also counts its deleted records, so its parts are checked by size instead.
    if len(frame) < rows and file.suffix.lower() != ".shp":
        raise InputError(f"{file.name}: is cut short or damaged; copy or export it again")
    return frame


@contextmanager
def _plainly_named(file: Path) -> Iterator[Path]:
    """The file, or a copy if pyogrio would take part of its path for URL syntax and drop it."""
    path = file.absolute()
    if not re.search("[!;]", str(path)):
        yield path
        return
    with tempfile.TemporaryDirectory() as folder:
        stem = re.sub("[!;]", "_", path.stem)
        for part in path.parent.glob(f"{glob.escape(path.stem)}.*"):
            is_part = path.suffix.lower() == ".shp" and part.suffix.lower() in _SHAPEFILE_PARTS
            if part.stem == path.stem and (is_part or part.suffix.startswith(path.suffix)):
                shutil.copyfile(part, Path(folder, stem + part.suffix))
        yield Path(folder, stem + path.suffix)


def _check_shapefile(file: Path, *, needs_table: bool) -> None:
    """GDAL reads what it can of a shapefile with parts missing or cut short, and says nothing."""
    for suffix in (".shp", ".shx", ".dbf"):
        spellings = (file.with_suffix(suffix), file.with_suffix(suffix.upper()))
        part = next(filter(Path.exists, spellings), None)
        if part is None and suffix == ".dbf" and not needs_table:
            continue  # a zone is all in its shapes
        if part is None:
            raise InputError(f"{file.name}: its {suffix} file is missing; keep its parts together")
        if part.stat().st_size < _declared_size(part):
            raise InputError(f"{file.name}: its {suffix} file is cut short; copy it again")


def _declared_size(part: Path) -> int:
    with part.open("rb") as stream:
        header = stream.read(28).ljust(28, b"\x7f")
    if part.suffix.lower() == ".dbf":
        records, header_size, record_size = struct.unpack_from("<IHH", header, 4)
        return int(header_size + records * record_size)
    return 2 * int.from_bytes(header[24:], "big")


def _read_parquet(file: Path) -> pd.DataFrame:
    with reading(file.name, "Parquet"):
        path = file.resolve()
        metadata = pyarrow.parquet.read_metadata(path)
        Limit.ROWS.check(metadata.num_rows, file.name)
        groups = map(metadata.row_group, range(metadata.num_row_groups))
        Limit.BYTES.check(sum(group.total_byte_size for group in groups), f"{file.name}, unpacked")
        is_spatial = b"geo" in (metadata.metadata or {})
        return with_index_as_columns((gpd if is_spatial else pd).read_parquet(path))


def with_index_as_columns(frame: pd.DataFrame) -> pd.DataFrame:
    """A frame whose named index, such as shelters' names, is among its columns too."""
    names = [name for name in frame.index.names if name is not None and name not in frame.columns]
    return frame.assign(**{str(name): frame.index.get_level_values(name) for name in names})


def _read_zip(file: Path, layer: str | None, prefer_polygons: bool) -> pd.DataFrame:
    with (
        reading(file.name, "a zip archive"),
        files.open_archive(file) as archive,
        tempfile.TemporaryDirectory() as folder,
    ):
        members = {
            name: PurePosixPath(name.replace("\\", "/"))
            for name in archive.namelist()
            if "__MACOSX" not in name and not PurePosixPath(name).name.startswith(".")
        }
        chosen, inner_layer = _choose_member(list(members.values()), layer, file.name)
        for name, member in members.items():
            is_part = member.suffix.lower() in _SHAPEFILE_PARTS
            if member == chosen or (is_part and _stem(member) == _stem(chosen)):
                # Only the bare name is kept, so nothing can be written outside the folder.
                target = Path(folder, _bare_name(chosen) + member.suffix.lower())
                with archive.open(name) as packed, target.open("wb") as unpacked:
                    shutil.copyfileobj(packed, unpacked)
        target = Path(folder, _bare_name(chosen) + chosen.suffix.lower())
        return read_file(target, inner_layer, prefer_polygons=prefer_polygons)


def _stem(member: PurePosixPath) -> str:
    return str(member.parent / member.stem).lower()


def _bare_name(member: PurePosixPath) -> str:
    return member.stem.replace(":", "_")


def _choose_member(
    members: list[PurePosixPath], layer: str | None, label: str
) -> tuple[PurePosixPath, str | None]:
    """The data set to read, and the layer if that is left to choose inside it."""
    suffixes = (files.VECTORS | files.TEXT_TABLES | files.WORKBOOKS) - {".txt"}
    found = [member for member in members if member.suffix.lower() in suffixes]
    if len(found) == 1:
        return found[0], None if layer in {found[0].stem, found[0].name} else layer
    stems_differ = len({member.stem for member in found}) == len(found)
    by_name = {member.stem if stems_differ else str(member): member for member in found}
    return by_name[files.choose_layer(list(by_name), layer, label)], None
