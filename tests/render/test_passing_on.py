"""The workbook, KML and shapefiles, read back by other programs."""

import json
import zipfile
from dataclasses import replace
from xml.etree import ElementTree

import geopandas as gpd
import numpy as np
import openpyxl
import pandas as pd
import pyogrio
import pytest
import shapely

from roadflow import InputError, RoadflowWarning
from roadflow.render import save

KML = {"": "http://www.opengis.net/kml/2.2"}


def in_metres(table):
    return table.to_crs(32632) if isinstance(table, gpd.GeoDataFrame) else table


def test_a_workbook_opens_on_the_answer_and_holds_each_table_as_it_is(make, tmp_path):
    save(report := make("study"), path := tmp_path / "a.xlsx")
    sheets = pd.read_excel(path, sheet_name=None)
    assert [*sheets][:3] == ["Summary", "times", "parts"]
    assert sheets["Summary"].iloc[0].tolist() == ["Left behind", *report.alarms]
    assert sheets["Summary"].iloc[1].tolist() == [
        "90% are out in",
        "3 h 08 min (2 h 42 min to 4 h 57 min)",
    ]
    assert "The demand is an estimate." in sheets["Summary"].to_numpy()
    assert "Smoke is not modelled." in sheets["Assumptions"].to_numpy()
    pd.testing.assert_frame_equal(sheets["times"], report.layers["times"](), check_dtype=False)
    assert sheets["exits"].loc[0, ["lon", "lat"]].tolist() == [8.03, 47.004]


def test_a_workbook_keeps_text_as_text_and_long_ids_whole(make, tmp_path):
    texts = ["=1+1", "#N/A", "+1", "007", "<r><t>x</t></r>", "a\x00b"]
    table = pd.DataFrame({"=head": texts, "id": 2**62 + 1})
    save(replace(make(odd=table), title="=A1"), path := tmp_path / "a.xlsx", layer="odd")
    book = openpyxl.load_workbook(path)
    assert book.sheetnames[0] == "odd"
    assert [cell.value for cell in book["odd"]["A"]] == ["=head", *texts[:5], "a\ufffdb"]
    assert book["odd"]["B2"].value == str(2**62 + 1)
    assert not {cell.data_type for sheet in book for row in sheet for cell in row} & {"f", "e"}


@pytest.mark.parametrize("suffix", ["kml", "kmz"])
def test_kml_has_the_map_in_degrees_and_in_colour(make, hostile, tmp_path, suffix):
    save(make("study", in_metres), path := tmp_path / f"a.{suffix}")
    text = zipfile.ZipFile(path).read("doc.kml") if suffix == "kmz" else path.read_bytes()
    document = ElementTree.fromstring(text)[0]
    folders = {
        folder.findtext("name", "", KML): folder for folder in document.findall("Folder", KML)
    }
    assert {"parts", "queues", "exits", "closed_roads", "exits_set_aside"} <= set(folders)
    assert len(folders["edges"].findall("Placemark", KML)) == 4  # those with traffic
    queue = folders["queues"].find("Placemark", KML)
    assert queue.findtext("name", "", KML) == hostile
    assert "<img" not in queue.findtext("description", "", KML)
    assert queue.findtext("Point/coordinates", "", KML) == "8.0200000,47.0000000"
    style = document.find(f"Style[@id='{queue.findtext('styleUrl', '', KML)[1:]}']", KML)
    assert style.findtext("IconStyle/color", "", KML) == "ff1d26c4"
    assert json.loads(document.findtext("ExtendedData/Data/value", "", KML))["version"] == "1.2.3"


def test_gdal_reads_kml_shapes_back(make, tmp_path):
    ring = shapely.box(8, 47, 8.1, 47.1).difference(shapely.box(8.02, 47.02, 8.04, 47.04))
    shapes = [shapely.MultiPolygon([ring, shapely.box(9, 47, 9.1, 47.1)])]
    odd = gpd.GeoDataFrame({"name": ["a\x01b"]}, geometry=shapes, crs=4326)
    save(make(odd=odd), path := tmp_path / "a.kml", layer="odd")
    assert gpd.read_file(path).geometry[0].equals(shapes[0])


def test_zipped_shapefiles_have_one_kind_of_shape_and_the_users_crs(make, hostile, tmp_path):
    save(make("study", in_metres), path := tmp_path / "a.zip")
    kinds = dict(pyogrio.list_layers(path))
    assert (kinds["bottlenecks_points"], kinds["bottlenecks_lines"]) == ("Point", "LineString")
    parts = gpd.read_file(path, layer="parts")
    assert parts.crs == 32632
    assert parts.loc[0, ["part", "min_100"]].tolist() == [hostile, 82]
    columns = json.loads(zipfile.ZipFile(path).read("parts.shp.json"))["columns"]
    assert columns["al_min_90"] == "alone_minutes_90"


def test_one_shapefile_of_a_mixed_layer_loses_no_row_and_says_what_it_did(make, tmp_path):
    (stale := tmp_path / "a.qix").write_text("the index of an earlier file")
    with pytest.warns(RoadflowWarning, match="each row of 'bottlenecks' is a point"):
        save(make(), path := tmp_path / "a.shp", layer="bottlenecks")
    xy = shapely.get_coordinates(gpd.read_file(path).geometry)
    np.testing.assert_allclose(xy, [[8.015, 47], [8.02, 47]])
    assert not stale.exists()
    save(make(), path, layer="bottlenecks_lines")
    assert gpd.read_file(path).geom_type.tolist() == ["LineString"]


def test_a_shapefile_cuts_long_text_between_letters(make, tmp_path):
    exits = make().layers["exits"]().assign(name=["é" * 200, "Été"])
    save(make(exits=exits), path := tmp_path / "a.shp", layer="exits")
    assert gpd.read_file(path)["name"].tolist() == ["é" * 125 + "…", "Été"]


@pytest.mark.parametrize("suffix", ["kml", "shp", "zip"])
def test_a_table_without_shapes_is_refused_with_a_way_out(make, tmp_path, suffix):
    with pytest.raises(InputError, match=r"no shapes.*\.xlsx"):
        save(make("comparison"), tmp_path / f"a.{suffix}")
    assert list(tmp_path.iterdir()) == []


def test_a_workbook_has_the_traffic_that_the_page_shows(make, tmp_path):
    report = make("study")
    driven = report.layers["exits"]().assign(vehicles=[7.0, 9])
    save(replace(report, drawn={"exits": driven.copy}), path := tmp_path / "a.xlsx")
    assert pd.read_excel(path, "exits")["vehicles"].tolist() == [7, 9]
