"""Finding and removing roadflow's layers in a GeoPackage, which pyogrio cannot do."""

import sqlite3

MARK = "roadflow_layer"  # in a layer's metadata, with the layer's name as its value
_REGISTERS = (
    "gpkg_metadata_reference",
    "gpkg_data_columns",
    "gpkg_extensions",
    "gpkg_geometry_columns",
    "gpkg_ogr_contents",
    "gpkg_contents",
)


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
        for register in registers:
            database.execute(f"DELETE FROM {register} WHERE table_name = ?", [name])
    database.execute("COMMIT")
    database.execute("VACUUM")
