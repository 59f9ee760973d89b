"""Laboratory exports: tests, and distances in every layout."""

import re
from datetime import date, datetime

import pandas as pd
import polars as pl
import pytest

import tardis_graphdb as tg
from tardis_graphdb.errors import InputError, collected
from tardis_graphdb.files.laboratory import read_distances, read_tests
from tardis_graphdb.options.analysis import Analysis

pytestmark = pytest.mark.filterwarnings("ignore::tardis_graphdb.errors.TardisWarning")

DAY = date(2024, 3, 5)
WARD = tg.TemporalGraph.from_contacts([("a", "b", date(2024, 3, 1)), ("b", "c", date(2024, 3, 9))])
NUMBERED = tg.TemporalGraph.from_contacts([(1, 2, 5), (2, 17, 8)])


@pytest.fixture
def lab(save):
    def lab(content, graph=WARD, **options):
        source = str(save(content, "lab.csv")) if isinstance(content, str) else content
        with collected() as said:
            tests = read_tests(source, Analysis(tests=source, **options), graph)
        return list(zip(tests.ids, tests.times, tests.positive.tolist(), tests.strains, strict=True)), said

    return lab


@pytest.mark.parametrize(
    "content",
    [
        "id,date,result,strain\na,2024-03-05,POS,1.10\nb,2024-03-05,not detected,\n",
        "Lab No;MRN;Received;Collection Date;PCR;MLST\nx1;a;7.3.2024;5 Mar 2024;Detected;1.10\n"
        "x2;b;8.3.2024;5 Mar 2024;Negative;-\n",
        "id,who,sampled,outcome,lineage\niso1,a,45356,+,1.10\niso2,b,45356,-,Unk\n",
        "patient_id,test_date,test_result,strain\na,20240305,1,1.10\nb,20240305,0,\nTotal,,1,\n",
    ],
)
def test_exports_need_no_options(lab, content):
    assert lab(content)[0] == [("a", DAY, True, "1.10"), ("b", DAY, False, None)]


def test_a_date_and_its_hour_are_joined(lab):
    rows, _ = lab("id,date,time,result\na,2024-03-05,08:30,pos\n")
    assert rows == [("a", datetime(2024, 3, 5, 8, 30), True, None)]


def test_isolates_are_positives_and_that_is_said(lab):
    rows, said = lab("id,pid,date,ST\ni1,a,2024-03-05,17\n")
    assert rows == [("a", DAY, True, "17")]
    assert "taken for a positive" in said[0]


def test_a_column_like_a_strain_is_used_or_named(lab):
    content = "id,date,result,species,st\na,2024-03-05,pos,Kp,1\nb,2024-03-05,pos,Ko,1\n"
    assert "strain='species+st'" in lab(content)[1][0]
    rows, said = lab(content, strain="species+st")
    assert ([row[3] for row in rows], said) == (["Kp+1", "Ko+1"], [])


@pytest.mark.parametrize(
    ("content", "option"),
    [
        ("id,seen,reported,result\na,2024-03-05,2024-03-06,pos\n", "test_time="),
        ("id,date,pcr,antigen\na,2024-03-05,pos,neg\n", "test_result="),
        ("id,date,status\na,2024-03-05,carrier\n", "test_result="),
        ("id,date,result,lineage,clade\na,2024-03-05,pos,x,y\n", "strain="),
        ("id,date,result\na,3,pos\n", "test_time_format="),
    ],
)
def test_doubt_asks_for_the_option(lab, content, option):
    with pytest.raises(InputError, match=option):
        lab(content)


def test_ids_are_spelt_as_in_the_graph(lab):
    expected = [(17, 4, True, None), (99, 6, False, None)]
    assert lab("id,time,result\n17,4,pos\n99,6,neg\n", NUMBERED)[0] == expected
    assert lab((("17", 4, True), (99.0, "6", "neg")), NUMBERED)[0] == expected
    assert (
        lab(pd.DataFrame({"id": [17, 99], "time": [4, 6], "result": [True, False]}), NUMBERED)[0] == expected
    )


def test_row_numbers_that_match_by_chance_are_not_the_ids(lab):
    rows, said = lab("id,patient,time,result\n1,17,4,pos\n2,1,6,pos\n", NUMBERED)
    assert [row[0] for row in rows] == [17, 1]
    assert "test_id='id'" in said[0]


def test_a_join_that_matches_nothing_is_said(lab):
    assert "None of the 1 id" in lab("id,date,result\nz,2024-03-05,pos\n")[1][0]


FULL = {("a", "b"): 1, ("a", "c"): 2, ("b", "c"): 3}
LAYOUTS = {
    "snp-dists": "snp-dists 0.8.2\ta\tb\tc\na\t0\t1\t2\nb\t1\t0\t3\nc\t2\t3\t0\n",
    "blank corner": ",a,b,c\na,0,1,2\nb,1,0,3\nc,2,3,0\n",
    "no corner": '"a" "b" "c"\n"a" 0 1 2\n"b" 1 0 3\n"c" 2 3 0\n',
    "no row names": "a,b,c\n0,1,2\n1,0,3\n2,3,0\n",
    "no header": "a,0,1,2\nb,1,0,3\nc,2,3,0\n",
    "rows in another order": ";a;b;c\nc;2;3;0\na;0;1;2\nb;1;0;3\n",
    "lower": "ID\ta\tb\tc\na\t0\nb\t1\t0\nc\t2\t3\t0\n",
    "lower with gaps": ",a,b,c\na,,,\nb,1,,\nc,2,3,\n",
    "lower without the empty row": ",a,b\nb,1,\nc,2,3\n",
    "lower without header": "a\nb,1\nc,2,3\n",
    "upper": ",a,b,c\na,-,1,2\nb,,-,3\nc,,,-\n",
    "upper without the empty row": ",b,c\na,1,2\nb,,3\n",
    "upper without gaps": "\ta\tb\tc\na\t0\t1\t2\nb\t0\t3\nc\t0\n",
    "phylip": "    3\na    0.0 1.0 2.0\nb    1.0 0.0 3.0\nc    2.0 3.0 0.0\n",
    "phylip lower": "3\na\nb\t1\nc\t2\t3\n",
    "phylip upper": "3\na 1 2\nb 3\nc\n",
    "molten": "a\ta\t0\na\tb\t1\na\tc\t2\nb\ta\t1\nb\tc\t3\n",
    "molten with header": "sample1,sample2,snps\na,b,1\na,c,2\nb,c,3\n",
    "molten among others": ",x,y,compared,distance\n1,a,b,900,1\n2,a,c,900,2\n3,b,c,900,3\n",
    "tuples": (("a", "b", 1), ("a", "c", 2.0), ("b", "c", "3")),
    "polars": pl.DataFrame({"name": list("abc"), "a": [0, 1, 2], "b": [1, 0, 3], "c": [2, 3, 0]}),
    "pandas": pd.DataFrame([[0, 1, 2], [1, 0, 3], [2, 3, 0]], index=list("abc"), columns=list("abc")),
}


def pairs(save, content, graph=WARD):
    found = read_distances(str(save(content)) if isinstance(content, str) else content, Analysis(), graph)
    ends = zip(found.first, found.second, found.distance, strict=True)
    return {(*sorted((found.names[i], found.names[j])), distance) for i, j, distance in ends}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_distances_in_every_layout(save, layout):
    assert pairs(save, LAYOUTS[layout]) == {(*pair, distance) for pair, distance in FULL.items()}


@pytest.mark.parametrize(
    "content",
    ["1,2,0\n1,17,5\n2,17,3\n", ",1,2,17\n1,0,0,5\n2,0,0,3\n17,5,3,0\n", "a,b,d\n1,2,0\n17,1,5\n2,17,3\n"],
)
def test_distances_between_numbered_people(save, content):
    assert pairs(save, content, NUMBERED) == {(1, 2, 0), (1, 17, 5), (2, 17, 3)}


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("a,b,snps\na,b,far\n", "'far' for a distance"),
        ("a,b,-1\n", "'-1' for a distance"),
        ("a,b\nc,d\n", "Cannot tell the layout"),
        (",a,b\na,0,1,7\nb,1,0\n", "do not fit"),
        ("a,b,snps\na,,1\n", "no name"),
        ((("a", "b"),), r"Give \(a, b, distance\)"),
    ],
)
def test_bad_distances_are_refused(save, content, message):
    with pytest.raises(InputError, match=message):
        pairs(save, content)


@pytest.mark.parametrize(
    ("yes", "no"), [("Y", "N"), ("MRSA detected", "MRSA NOT detected"), ("positiv", "negativ")]
)
def test_a_result_is_placed_by_its_opposite(lab, yes, no):
    rows, _ = lab(f"id,date,result\na,2024-03-05,{yes}\nb,2024-03-05,{no}\n")
    assert [row[2] for row in rows] == [True, False]


def test_what_is_found_is_not_guessed_to_be_what_is_sought(lab):
    with pytest.raises(InputError, match="'Inhibitors detected'"):
        lab("id,date,result\na,2024-03-05,Inhibitors detected\nb,2024-03-05,MRSA not detected\n")
    with pytest.raises(InputError, match="which column holds the results"):
        lab("id,date,mrsa\na,2024-03-05,1\nb,2024-03-05,0\n")


@pytest.mark.parametrize(
    ("content", "word"),
    [
        ("a,2024-03-05,pos,X\nb,2024-03-05,pos,Y\n", "strain=.4"),
        ("id,date,test,result\na,2024-03-05,Flu A,pos\nb,2024-03-05,RSV,pos\n", "'test'"),
        ("id,date,result,date_2,result_2\na,2024-03-05,neg,2024-03-07,pos\n", "'result_2'"),
    ],
)
def test_unused_columns_that_would_change_the_answer_are_named(lab, content, word):
    assert re.search(word, " ".join(lab(content)[1]))


@pytest.mark.parametrize(
    ("other", "size", "said"),
    [("untypeable", 1, True), ("NT", 1, True), ("st17", 1, False), ("ST 17", 2, True), ("ST170", 2, False)],
)
def test_words_for_no_type_and_strains_spelt_two_ways(other, size, said):
    result = tg.solve(NUMBERED, tests=[(1, 6, "pos", "ST17"), (17, 10, "pos", other)])
    assert (result.size, any(repr(other) in warning for warning in result.warnings)) == (size, said)


def test_zeros_that_fill_a_triangle_up_link_nobody(save):
    found = read_distances(save(",a,b,c\na,0,0,0\nb,1,0,0\nc,2,3,0\n"), Analysis(), WARD)
    assert sorted(found.distance) == [1, 2, 3]
    with pytest.warns(tg.TardisWarning, match="disagree for 1 pair"):
        read_distances(save(",a,b,c\na,0,1,2\nb,1,0,9\nc,2,3,0\n"), Analysis(), WARD)
