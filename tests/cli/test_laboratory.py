from pathlib import Path

import pandas as pd
import pytest

import spiketime as st

MADE_UP_POINTS = "mistuning_pct,shift_pct\n-4,-1.925\n4,2.45\n"  # a quarter of the model's shifts


def test_a_shipped_circuit_can_be_copied_checked_and_drawn(cli):
    assert [row["name"] for row in cli.json("circuits")["circuits"]] == st.list_circuits()
    text = cli("circuits", "show", "cascade").stdout
    Path("mine.toml").write_text(text.replace('"first"', '"nerve"'), encoding="utf-8")
    assert "gates.first never reaches 'out'" in cli("circuits", "check", "mine.toml").stdout
    assert cli.json("circuits", "draw", "mine.toml", "--format", "svg")["files"] == [
        "results/mine.svg"
    ]


@pytest.mark.long
def test_all_shipped_circuits_pass_the_check(cli):
    assert not any(row["remarks"] for row in cli.json("circuits", "check")["circuits"])


def test_check_finds_a_misspelt_parameter(cli):
    text = st.load_circuit("cancellation").text.replace('delay = "tau"', 'delay = "tua"')
    Path("mine.toml").write_text(text, encoding="utf-8")
    message = cli.refusal("circuits", "check", "mine.toml")
    assert "gates.out.veto[0].delay" in message
    assert "Did you mean 'tau'" in message


def test_explore_saves_circuits_that_give_the_shifts_it_reported(cli):
    printed = cli.json("explore", "--gates", 1, "--pathways", 2, "--delays", "tau,T0")
    table = pd.read_csv("results/explore.csv")
    assert table.verdict.tolist() == [row["verdict"] for row in printed["circuits"]]
    assert table.verdict.tolist() == ["survives"] * 3 + ["fails"] * 4
    for path, row in zip(
        sorted(Path("results/explore").iterdir()), printed["circuits"], strict=True
    ):
        again = st.mistuned(path, mistuning_pct=[4], engine="expected", compare=False)
        assert row["shift_pct"][9] == pytest.approx(
            again.shift_pct.item(), abs=4 * row["sem_pct"][9] + 0.2
        )
    assert st.load("results/explore.nc").name.values.tolist() == table.name.tolist()


def test_reproduce_gives_claims_a_figure_and_data(cli):
    claims = cli.json("reproduce", "cheveigne1999/fig2")["claims"]
    assert claims[0].keys() >= {
        "experiment",
        "claim",
        "paper",
        "value",
        "status",
        "control",
        "seeds",
    }
    assert pd.read_csv("results/claims.csv").status.tolist() == [claims[0]["status"]]
    assert {path.name for path in Path("results/cheveigne1999").iterdir()} == {
        "fig2.png",
        "fig2.nc",
    }


def test_the_gallery_shows_each_figure_and_claim(cli):
    cli("reproduce", "cheveigne1999/fig2", "--gallery")
    page = Path("results/README.md").read_text(encoding="utf-8")
    assert "(cheveigne1999/fig2.png)" in page
    assert "counts differ (fails) | 5 of 5 | **check**." in page
    assert page.index("Main finding") < page.index("## cheveigne1999")
    assert "Give 5 or more" in cli.refusal("reproduce", "--gallery", "--seeds", 2)
    assert Path("results/cheveigne1999/fig2.png").stat().st_size < 50_000


def test_k_is_fitted_to_a_users_points(cli):
    Path("mine.csv").write_text(MADE_UP_POINTS)
    printed = cli.json(
        "mistuned", "--engine", "expected", "--mistuning=-4,4", "--listeners", "mine.csv"
    )
    assert printed["settings"]["k"] == pytest.approx(4, rel=0.02)
    cli("reproduce", "cheveigne1999/fig5", "--listeners", "mine.csv", "--format", "svg")
    fitted = st.load("results/cheveigne1999/fig5.nc").k
    assert fitted.values.tolist() == pytest.approx([8, 8, 11, 4], rel=0.05)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["reproduce", "cheveigne"], "Did you mean 'cheveigne1999'"),
        (["reproduce", "cheveigne1999/fig1"], "cheveigne1999/fig2"),
        (["circuits", "drew"], "Did you mean 'draw'"),
        (["explore", "cascade", "--gates", 1], "--gates is for generated circuits"),
        (["explore", "--delays", "tau,T1"], "'T1' cannot be searched"),
        (["explore", "--delays", "T0"], "no circuits"),
    ],
)
def test_bad_input_gets_one_message_and_status_2(cli, words, message):
    assert message in cli.refusal(*words)
