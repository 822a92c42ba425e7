import os

import pytest

from algebras import InputError
from verify.support.files import require_separate


@pytest.mark.parametrize("link", [os.link, os.symlink])
def test_an_input_is_known_under_any_of_its_names(tmp_path, link):
    source, alias, other = (tmp_path / name for name in ("source", "alias", "other"))
    source.write_text("kept")
    other.write_text("kept")
    link(source, alias)
    require_separate([other, tmp_path / "new"], [source])
    with pytest.raises(InputError, match="already reads or writes"):
        require_separate([alias], [source])


def test_two_outputs_that_do_not_exist_yet_are_kept_apart(tmp_path):
    with pytest.raises(InputError, match="already reads or writes"):
        require_separate([tmp_path / "new", tmp_path / ".." / tmp_path.name / "new"], [])
