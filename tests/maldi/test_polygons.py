"""Regions from GeoJSON: which pixels they get, and what is refused."""

import gzip
import json
import logging
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from drawings import box, feature, grid, painted, picture, write_polygons, write_slide
from matplotlib.path import Path as Outline
from numpy.testing import assert_array_equal

from skstablefs.maldi import read_study

SQUARE = feature("a", box(1, 2, 5, 6))
ITS_PIXELS = painted(("a", 1, 2, 5, 6))


def read(*features, **options):
    return read_study(write_slide("A"), write_polygons("A", *features), **options)


def test_a_pixel_counts_by_its_centre():
    assert_array_equal(picture(read(feature("a", box(1.4, 1.6, 5.4, 5.6)))), ITS_PIXELS)


@pytest.mark.parametrize("seed", range(3))
def test_a_star_gets_the_pixels_that_matplotlib_finds(seed):
    angles = np.linspace(0, 2 * np.pi, 14, endpoint=False)
    radii = np.random.default_rng(seed).uniform(1, 5, (14, 1))
    ring = (6, 5) + radii * np.c_[np.cos(angles), np.sin(angles)]
    expected = grid()[Outline(ring).contains_points(grid() - 0.5)]
    assert_array_equal(read(feature("a", ring.tolist())).coords[:, :2], expected)


def test_a_centre_on_a_shared_line_goes_to_one_polygon():
    upper = feature("a", [[0, 0], [10, 0], [10, 10], [0, 0]])
    lower = feature("b", [[0, 0], [10, 10], [0, 10], [0, 0]])
    assert len(read(upper, lower).region) == 100


def test_holes_and_parts_count():
    parts = [box(0, 0, 6, 6), box(2, 2, 4, 4)], [box(8, 8, 10, 10)]
    study = read(feature("a", *parts, kind="MultiPolygon"))
    expected = painted(("a", 0, 0, 6, 6), ("", 2, 2, 4, 4), ("a", 8, 8, 10, 10))
    assert_array_equal(picture(study), expected)
    assert set(study.roi) == {"A#1"}


@pytest.mark.parametrize("order", [1, -1])
def test_a_polygon_inside_another_wins(order):
    boxes = [("a", 0, 0, 10, 10), ("b", 0, 2, 8, 8), ("a", 3, 3, 5, 5)]
    features = [feature(name, box(*sides)) for name, *sides in boxes]
    features[1] = feature("b", box(-0.3, 2, 8, 8))  # a hand is not that steady
    assert_array_equal(picture(read(*features[::order])), painted(*boxes))


def test_pixels_in_two_classes_are_left_out():
    others = feature("b", box(4, 4, 9, 9)), feature("a", box(0, 0, 3, 3))
    with pytest.warns(UserWarning, match=r"2 pixels of A.imzML .* first at \(5, 5\)"):
        study = read(SQUARE, *others)
    kept = ("a", 1, 2, 5, 6), ("a", 0, 0, 3, 3), ("b", 4, 4, 9, 9), ("", 4, 4, 5, 6)
    assert_array_equal(picture(study), painted(*kept))


def test_of_two_equal_polygons_neither_wins():
    twins = feature("b", box(6, 6, 9, 9)), feature("c", box(6, 6, 9, 9.1))
    with pytest.warns(UserWarning, match="9 pixels"):
        assert_array_equal(picture(read(SQUARE, *twins)), ITS_PIXELS)


def test_regions_and_rois_are_named():
    study = read(
        feature(None, box(0, 0, 1, 1), classification={"names": ["Tumor", "Positive"]}),
        feature("Stroma", box(1, 0, 2, 1), name="B-2"),
        feature(None, box(2, 0, 3, 1), name="islet"),
        feature(None, box(3, 0, 4, 1), name="islet"),
        feature(None, box(0, 0, 9, 9)),
    )
    assert study.region.tolist() == ["Tumor: Positive", "Stroma", "islet", "islet"]
    assert study.roi.tolist() == ["A#1", "A/B-2", "A#3", "A#4"]


def test_a_bare_outline_takes_its_class_from_the_sheet():
    sheet = pd.DataFrame({"slide": ["A"], "genotype": ["a"]})
    study = read(feature(None, box(1, 2, 5, 6)), sheet=sheet)
    assert_array_equal(picture(study, "genotype"), ITS_PIXELS)


def test_only_annotations_with_an_area_count(caplog):
    others = [
        feature("b", box(2, 3, 4, 5), objectType="detection"),
        feature("b", box(2, 3, 4, 5), object_type="cell"),
        feature("b", box(2, 3, 4, 5)) | {"id": "PathTileObject"},
        feature("b", [2, 3], [4, 5], kind="LineString"),
        {"type": "Feature", "geometry": None, "properties": None},
    ]
    with caplog.at_level(logging.INFO, "skstablefs"):
        study = read(SQUARE | {"id": "PathAnnotationObject"}, *others)
    assert_array_equal(picture(study), ITS_PIXELS)
    assert "5 objects" in caplog.text


WITH_HEIGHTS = feature("a", [[*at, 7] for at in box(1, 2, 5, 6)[::-1]])
COLLECTION = {"type": "GeometryCollection", "geometries": [SQUARE["geometry"]]}
# It ends in a tiny loop, as a hand or a rounding leaves it.
LOOPED = feature("a", [[1, 2], [5, 2], [5, 6], [1, 6], [1.02, 1.98], [1, 2]])


@pytest.mark.parametrize(
    "content",
    [[SQUARE], SQUARE, WITH_HEIGHTS, SQUARE | {"geometry": COLLECTION}, LOOPED],
)
def test_other_forms_of_the_file(content):
    Path("A.json.gz").write_bytes(
        gzip.compress(json.dumps(content).encode("utf-8-sig"))
    )
    assert_array_equal(picture(read_study(write_slide("A"), "A.json.gz")), ITS_PIXELS)


def test_a_drawing_goes_to_the_longest_name_that_starts_its_own():
    slides = [write_slide(name) for name in ("s1", "s1_b", "s10")]
    for name in ("S1 - HE.svs", "s1_b_regions", "s10", "s100"):
        write_polygons(name, feature(name, box(0, 0, 1, 1)))
    write_polygons("s1_more", feature("more", box(1, 0, 2, 1)))
    study = read_study(slides, "*.geojson")
    assert study.slide.tolist() == ["s1", "s1", "s1_b", "s10"]
    assert study.region.tolist() == ["S1 - HE.svs", "more", "s1_b_regions", "s10"]
    with pytest.raises(
        ValueError, match=r"no drawing belongs to 's2.imzML'.*s2.geojson"
    ):
        read_study([*slides, write_slide("s2")], "*.geojson")


def test_a_table_adds_its_columns_to_a_drawing():
    pd.DataFrame(grid(), columns=["x", "y"]).assign(patient="P").to_csv("p.csv")
    labels = [write_polygons("A", SQUARE), "p.csv"]
    study = read_study(write_slide("A"), labels, group="region")
    assert_array_equal(picture(study), ITS_PIXELS)
    assert set(study.patient) == {"P"}


# In an image that is turned, flipped, 20 times finer and shifted.
TURNED = feature("a", [[20 * y + 100, 400 - 20 * x] for x, y in box(1, 2, 5, 6)])
BACK = [0, -0.05, 20, 0.05, 0, -5]


def test_a_transform_maps_the_polygons():
    assert_array_equal(picture(read(TURNED, transform=BACK)), ITS_PIXELS)


def test_a_table_has_a_transform_for_each_slide():
    slides = [write_slide("A"), write_slide("B")]
    labels = [write_polygons("A", SQUARE), write_polygons("B", TURNED)]
    rows = [["B.imzML", *BACK], ["A", 1, 0, 0, 0, 1, 0]]
    table = pd.DataFrame(rows, columns=["Slide", *"abcdef"])
    table.to_csv("maps.csv", index=False)
    first, second = np.split(read_study(slides, labels, transform="maps.csv").coords, 2)
    assert_array_equal(first, second)
    with pytest.raises(ValueError, match="no rows for the slide 'A'"):
        read_study(slides, labels, transform=table[:1])
    with pytest.raises(ValueError, match=r"line . needs six numbers"):
        read_study(slides, labels, transform=table.assign(b=0))


@pytest.mark.parametrize("given", [[1, 0, 0], [1, 1, 0, 1, 1, 0], [np.nan] * 6, {}])
def test_a_wrong_transform_is_refused(given):
    with pytest.raises(ValueError, match="transform must be a table, or six numbers"):
        read(SQUARE, transform=given)


def test_a_transform_without_polygons_gets_a_warning():
    with pytest.warns(UserWarning, match="transform has no effect"):
        read_study(write_slide("A"), transform=BACK)


def test_a_file_of_every_second_pixel_is_not_missed():
    slide = write_slide("A", 2 * grid())
    assert len(read_study(slide, write_polygons("A", SQUARE)).region) == 4


def test_a_polygon_without_a_pixel_gets_a_warning():
    with pytest.warns(UserWarning, match="'A#2' hold no pixel"):
        read(SQUARE, feature("b", box(20, 20, 21, 21)))


@pytest.mark.parametrize(
    ("drawn", "message"),
    [
        (TURNED, r"only 0% .* x 140 to 220 .* x 0 to 12 and y 0 to 10.*transform"),
        (feature("a", box(0, 0, 120, 100)), "misses the pixels of A.imzML: only 1%"),
        (feature("a", [[0, 0], [4, 4], [4, 0], [0, 4]]), r"1 \('a'\) .* cross.*again"),
        (feature("a", [[0, 0], [4, 4], [2, 2]]), "enclose nothing"),
        (feature("a", box(0, 0, 4, 4), box(6, 6, 9, 9)), "Hole lies outside"),
        (feature("a", [[0, 0], [4, 4], [0, 0]]), "fewer than three corners"),
        (feature("a", [[0, 0], [4, None], [0, 4]]), "no pair of numbers"),
        (feature("a", *box(0, 0, 4, 4)), "no pair of numbers"),
        (SQUARE | {"geometry": {"type": "Polygon"}}, "no GeoJSON geometry"),
        (feature("a", 1, 2, kind="Point"), "no annotation with an area"),
        (3, "JSON, but no GeoJSON"),
    ],
)
def test_a_bad_drawing_is_refused(drawn, message):
    with pytest.raises(ValueError, match=f"Cannot use A.geojson: .*{message}"):
        read(drawn)


def test_a_cut_file_is_refused():
    Path("A.geojson").write_text(json.dumps([SQUARE])[:-9])
    with pytest.raises(ValueError, match=r"no whole JSON .* Export"):
        read_study(write_slide("A"), "A.geojson")


def test_the_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "shapely", None)
    with pytest.raises(ImportError, match="the extra 'regions'"):
        read(SQUARE)


def table_of(*rings):
    rows = [
        (at, *xy, f"r{n}") for n, own in enumerate(rings) for at, xy in enumerate(own)
    ]
    table = pd.DataFrame(rows, columns=["number", "x", "y", "region"])
    table.to_csv("pixels.csv", index=False)
    return "pixels.csv"


@pytest.mark.parametrize(
    "rings",
    [
        [box(1, 1, 5, 5), box(6, 2, 12, 9)],
        [box(1, 1, 5, 5)[:4], [[6, 2], [12, 2], [9, 9]]],
        [box(1, 1, 5, 5) + box(6, 2, 12, 9)[::-1]],
        [box(1.5, 1, 5, 5)],
    ],
)
def test_a_table_of_vertices_is_refused(rings):
    with pytest.raises(ValueError, match=r"vertices.*GeoJSON"):
        read_study(write_slide("A"), table_of(*rings))


@pytest.mark.parametrize(
    "pixels",
    [
        grid(),
        np.random.default_rng(0).permutation(grid())[:30],
        box(1, 1, 2, 2)[:4],
        sorted([[1, 9], [2, 3], [5, 1], [12, 1]]),
    ],
)
def test_a_table_of_pixels_is_not(pixels):
    assert len(read_study(write_slide("A"), table_of(pixels)).region) == len(pixels)
