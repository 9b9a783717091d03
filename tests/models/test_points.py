"""The points here are made up to test the arithmetic: they are no listener's."""

import pytest
import xarray as xr

import spiketime as st

CLEAN = "mistuning_pct,shift_pct\n-4,-1.5\n3,0.75\n"
MODEL = xr.Dataset(
    {"shift_pct": ("mistuning_pct", [6.0, -6, 0]), "sem_pct": ("mistuning_pct", [1.0, 1, 1])},
    {"mistuning_pct": [6.0, -4, 0]},
    {"partial": 5},
)


@pytest.fixture
def read(tmp_path):
    def read(text, encoding="utf-8"):
        (tmp_path / "a.csv").write_bytes(text.encode(encoding))
        return st.read_points(tmp_path / "a.csv")

    return read


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (CLEAN.replace("\n", "\r\n"), "utf-8-sig"),
        (CLEAN.replace(",", "\t"), "utf-16"),
        (
            "My data\n\nShift_PCT; Mistuning pct ;who\n-1,5;\N{MINUS SIGN}4;A\n;;\n0,75;+3 %;B\n",
            "utf-8",
        ),
    ],
)
def test_spreadsheets_give_the_clean_files_points(read, text, encoding):
    xr.testing.assert_identical(read(text, encoding), read(CLEAN))


def test_k_is_recovered(read):
    fitted = st.fit_k(MODEL, read(CLEAN))
    assert (fitted.k, fitted.listener_rms_pct) == pytest.approx((4, 0))
    assert fitted.shift_over_k_pct.values.tolist() == [1.5, -1.5, 0]


def test_uncertain_points_and_other_partials_weigh_nothing(read):
    points = read("mistuning_pct,shift_pct,sem_pct,partial\n6,2,0.1,5\n-4,-9,1e4,5\n6,9,0.1,4")
    assert st.fit_k(MODEL, points).k == pytest.approx(3)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("a,b\n1,2", "no header with mistuning_pct and shift_pct"),
        (CLEAN + "2,\n", "line 4: shift_pct is ''"),
        (CLEAN + "2,0,5\n", "line 4 has more cells"),
        (CLEAN + "9,1\n", "point at 9 %"),
        ("mistuning_pct,shift_pct\n4,-1", "no positive k"),
    ],
)
def test_faults_are_named(read, text, words):
    with pytest.raises(st.InputError, match=words):
        st.fit_k(MODEL, read(text))
