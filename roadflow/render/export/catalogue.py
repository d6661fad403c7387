"""What pyogrio cannot do in a GeoPackage: finding, removing and styling roadflow's layers."""

import sqlite3
from collections.abc import Mapping

MARK = "roadflow_layer"  # in a layer's metadata, with the layer's name as its value
_REGISTERS = (
    "gpkg_metadata_reference",
    "gpkg_data_columns",
    "gpkg_extensions",
    "gpkg_geometry_columns",
    "gpkg_ogr_contents",
    "gpkg_contents",
)
_STYLE_TABLE = """CREATE TABLE IF NOT EXISTS layer_styles (
    id INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL, f_table_catalog TEXT(256),
    f_table_schema TEXT(256), f_table_name TEXT(256), f_geometry_column TEXT(256),
    styleName TEXT(30), styleQML TEXT, styleSLD TEXT, useAsDefault BOOLEAN, description TEXT,
    owner TEXT(30), ui TEXT(30), update_time DATETIME)"""
_ADD_STYLE = """INSERT INTO layer_styles (
    f_table_catalog, f_table_schema, f_table_name, f_geometry_column, styleName, styleQML,
    useAsDefault)
    SELECT '', '', table_name, column_name, 'roadflow', :style,
        NOT EXISTS (SELECT 1 FROM layer_styles WHERE f_table_name = :layer AND useAsDefault)
    FROM gpkg_geometry_columns WHERE table_name = :layer"""


def tables(database: sqlite3.Connection) -> set[str]:
    """The names of all tables and views, in lower case, since SQLite ignores it."""
    rows = database.execute("SELECT name FROM sqlite_master WHERE type IN ('table', 'view')")
    return {name.lower() for (name,) in rows}


def our_layers(database: sqlite3.Connection) -> set[str]:
    """The layers that roadflow wrote. One that was renamed or copied has become the user's."""
    if "gpkg_metadata_reference" not in tables(database):
        return set()
    rows = database.execute(
        "SELECT table_name, metadata FROM gpkg_metadata_reference"
        " JOIN gpkg_metadata ON id = md_file_id WHERE reference_scope = 'table'"
    )
    return {name for name, metadata in rows if f'"{MARK}">{name}<' in metadata}


def drop_layers(database: sqlite3.Connection, names: set[str]) -> None:
    """Remove layers, with their indexes and every mention, and give back the space."""
    registers = [register for register in _REGISTERS if register in tables(database)]
    database.execute("BEGIN")
    for name in names:
        columns = "SELECT column_name FROM gpkg_geometry_columns WHERE table_name = ?"
        indexes = [f"rtree_{name}_{column}" for (column,) in database.execute(columns, [name])]
        for table in (name, *indexes):
            quoted = table.replace('"', '""')
            database.execute(f'DROP TABLE IF EXISTS "{quoted}"')
        database.execute(
            "DELETE FROM gpkg_metadata WHERE id IN"
            " (SELECT md_file_id FROM gpkg_metadata_reference WHERE table_name = ?)",
            [name],
        )
        if "layer_styles" in tables(database):
            ours = "f_table_name = ? AND styleName = 'roadflow'"
            database.execute(f"DELETE FROM layer_styles WHERE {ours}", [name])
        for register in registers:
            database.execute(f"DELETE FROM {register} WHERE table_name = ?", [name])
    database.execute("COMMIT")
    database.execute("VACUUM")


def add_styles(database: sqlite3.Connection, styles: Mapping[str, str | None]) -> None:
    """Store QGIS styles by layer, each as the default unless the user has saved one."""
    if not any(styles.values()):
        return
    with database:
        database.execute(_STYLE_TABLE)
        database.execute(
            "INSERT OR IGNORE INTO gpkg_contents (table_name, data_type, identifier)"
            " VALUES ('layer_styles', 'attributes', 'layer_styles')"
        )
        database.executemany(
            _ADD_STYLE,
            [{"layer": layer, "style": style} for layer, style in styles.items() if style],
        )
