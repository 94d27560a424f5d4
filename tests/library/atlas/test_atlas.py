from concurrent.futures import ThreadPoolExecutor

import pytest

from heartseek import HeartseekError, Index
from heartseek.corpus.audio import write_audio
from heartseek.corpus.categories import CATEGORIES
from heartseek.library.atlas import building, examples
from heartseek.library.atlas.areas import AREAS, area_of
from heartseek.library.atlas.conditions import conditions
from heartseek.transcriber.transcriber import Transcriber
from tests.transcriber.beats.hearts import heart_with

HOLOSYSTOLIC = heart_with("holosystolic", seed=1)[0]


@pytest.fixture(scope="module")
def atlas():
    with Index.atlas() as opened:
        yield opened


def scores(result):
    return {category.label: category.score for category in result.categories}


def test_the_conditions_cover_the_eight_categories_and_share_both_ways():
    assert {each.category for each in conditions().values()} == set(CATEGORIES)
    for label, each in conditions().items():
        assert {each.area, *each.also} <= set(AREAS)
        assert all(label in conditions()[other].shares_with for other in each.shares_with)


def test_nearly_every_example_is_heard_as_it_was_meant(atlas):
    counts = atlas.value_counts("label")
    assert counts.keys() == conditions().keys()
    assert min(counts.values()) >= 0.85 * examples.EXAMPLES


@pytest.mark.parametrize(
    ("signs", "label"),
    [
        ((), "normal"),
        (("click", "late-systolic"), "mitral-valve-prolapse"),
        (("early-diastolic",), "aortic-regurgitation"),
        (("opening-snap", "mid-diastolic"), "mitral-stenosis"),
        (("continuous",), "patent-ductus-arteriosus"),
        (("S3",), "heart-failure"),
    ],
)
def test_textbook_signs_name_their_condition(atlas, signs, label):
    firsts = [atlas.search(heart_with(*signs, seed=seed)[0]).categories[0] for seed in range(5)]
    assert [first.label for first in firsts].count(label) >= 4


def test_a_condition_comes_with_its_area_its_reason_and_an_example_to_hear(atlas):
    result = atlas.search(heart_with("continuous", seed=1)[0])
    first = result.categories[0]
    assert (first.condition.category, first.condition.area) == (
        "continuous-murmur",
        AREAS["pulmonary"],
    )
    assert first.condition.why == "Its continuous murmur was heard."
    assert atlas.audio(first.nearest.id).duration_s == 6
    assert "synthetic" in result.notice
    assert "not a diagnosis" in result.notice


def test_mitral_and_tricuspid_regurgitation_share_the_score_until_the_site_is_known(atlas):
    mitral, tricuspid = "mitral-regurgitation", "tricuspid-regurgitation"
    anywhere, apex, sternum = (atlas.search(HOLOSYSTOLIC, site=x) for x in (None, "apex", "TV"))
    assert scores(anywhere)[mitral] == scores(anywhere)[tricuspid] > 0.1
    assert any("share the score" in remark for remark in anywhere.remarks)
    assert apex.categories[0].label == mitral
    assert apex.categories[0].condition.shares_with == []
    assert scores(sternum)[tricuspid] > scores(sternum)[mitral]


def test_a_site_that_is_not_understood_is_said_to_be_left_out(atlas):
    result = atlas.search(HOLOSYSTOLIC, site="back")
    assert scores(result) == scores(atlas.search(HOLOSYSTOLIC))
    assert "back was not weighed" in result.remarks[-1]


@pytest.mark.parametrize(
    ("area", "spellings"),
    [
        ("aortic", ["AV", "Aor", "RUSB", "2nd right intercostal space"]),
        ("pulmonary", ["PV", "pulmonic", "LUSB", "upper-left"]),
        ("tricuspid", ["TV", "Tri", "LLSB"]),
        ("mitral", ["MV", "Mit", "Apex"]),
        (None, ["Phc", "have", ""]),
    ],
)
def test_areas_are_known_by_their_usual_names(area, spellings):
    assert {area_of(spelling) for spelling in spellings} == {area}


def test_the_atlas_cannot_be_changed(atlas):
    with pytest.raises(HeartseekError, match="cannot be changed"):
        atlas.remove(atlas.browse().entries[0].id)


@pytest.fixture
def small(tmp_path, monkeypatch):
    """An empty cache, and an atlas that is quick to build."""
    monkeypatch.setattr(building, "user_cache_path", lambda *_, **__: tmp_path)
    monkeypatch.setattr(examples, "EXAMPLES", 1)
    return tmp_path / "atlas"


def size():
    with Index.atlas() as opened:
        return len(opened)


def test_two_first_uses_at_once_leave_one_whole_atlas(small):
    with ThreadPoolExecutor(2) as threads:
        first, second = (each.result() for each in [threads.submit(size) for _ in range(2)])
    (folder,) = small.iterdir()
    assert first == second == len(list(folder.glob("*/*.flac")))


def test_it_is_built_once_and_again_for_other_weights_or_after_damage(small, monkeypatch):
    count, built = size(), []
    Index.atlas(progress=lambda *done: built.append(done)).close()
    assert not built
    next(small.glob("*/index/*.cfs")).write_bytes(b"damaged")
    assert size() == count
    monkeypatch.setattr(Transcriber, "weights", "other")
    monkeypatch.setattr(building, "_build", lambda folder, _: built.append(folder))
    assert building.atlas_folder() == built[0] not in small.iterdir()


def test_it_works_where_the_cache_cannot_be_written(small):
    small.write_text("a file in the folder's place")
    assert size() > 10


def test_a_mistyped_path_is_reported_before_the_atlas_is_built(small, cli):
    run = cli("query", "patinet.wav", "--json")
    assert (run.status, run.lines[0]["status"], small.exists()) == (1, "error", False)
    assert "patinet.wav: no such file" in run.err


def test_a_query_needs_no_index_until_a_default_is_named(cli, reference, tmp_path):
    write_audio(path := tmp_path / "patient.wav", HOLOSYSTOLIC)

    def labels(*options):
        return {
            each["label"] for each in cli("query", path, "--json", *options).lines[0]["categories"]
        }

    assert labels() == set(conditions())
    try:
        assert cli("default", reference.folder).status == 0
        assert labels() == set(reference.value_counts("label"))
        assert labels("--index", "atlas") == set(conditions())
    finally:
        cli("default", "atlas")
    assert cli("default", "--json").lines == [{"index": None}]
    assert cli("query", path, "--site", "back").status == 2
    assert cli("serve", "--allow-changes").status == 2
