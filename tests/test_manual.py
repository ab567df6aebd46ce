"""Every snippet of the README and the docs works as it is printed."""

import re
import shutil

import matplotlib.pyplot as plt
import pytest

from support import ROOT, manual

DRAWN_PAGES = {"README.md", "docs/tutorial.md"}  # those whose reports have real figures
PAGES = {page.relative_to(ROOT).as_posix(): page for page in manual.pages()}


@pytest.fixture
def clone(tmp_path, monkeypatch):
    """A reader's folder: it has the examples, and none of other people's data."""
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("GMS_MOO_DATA", raising=False)
    manual.shrink_budgets(monkeypatch)
    yield
    plt.close("all")


@pytest.mark.parametrize("name", [name for name, page in PAGES.items() if "```" in page.read_text("utf-8")])
def test_a_page_can_be_followed(name, clone, monkeypatch):
    text = PAGES[name].read_text("utf-8")
    blocks = list(manual.blocks_of(text, name))
    assert 2 * len(blocks) == len(re.findall(r"(?m)^[ >]*```", text)), "a fence was not understood"
    if name not in DRAWN_PAGES:
        manual.skip_drawing(monkeypatch)
    manual.follow(blocks)


def test_links_lead_to_files():
    for name, page in PAGES.items():
        for target in re.findall(r"\]\((?!https?:|#)([^)#\s]+)", page.read_text("utf-8")):
            assert (page.parent / target).exists(), f"{name} links to {target}"


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("```sh\ngms-moo check no-such-case\n```", "exit status"),
        ("```sh\ngms-moo check rts-79  # exits with 1\n```", "exit status"),
        ("```sh\npip install .\n```", "cannot run pip"),
        ("<!-- not run: slow -->\n```sh\ngms-moo solve rts-79 --out run --minutes 3\n```", "--minutes"),
        ("1. Then:\n\n   ```python\n   import gms_moo\n   gms_moo.optimise\n   ```", "optimise"),
        ("```toml\n[reserve]\nleast_pct = 5\n```", "least_pct"),
        ('```toml\n[[scenario]]\nname = "a"\nretire = ["nobody"]\n```', "nobody"),
        (
            '<!-- file: a.toml -->\n```toml\ncases = ["rts-97"]\n```\n```sh\ngms-moo grid a.toml --dry-run\n```',
            "status",
        ),
        ("```bash\ngms-moo check rts-79\n```", "call the block"),
    ],
)
def test_a_wrong_snippet_is_caught(text, complaint, clone):
    with pytest.raises(Exception, match=complaint):
        manual.follow(manual.blocks_of(text, "page.md"))
