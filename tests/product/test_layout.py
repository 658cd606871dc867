"""Two C++ types of one name link without complaint, and then run each other's code."""

import re
from collections import Counter

from support.places import ROOT


def test_no_two_types_share_a_name():
    names = Counter()
    for path in ROOT.glob("native/**/*.?pp"):
        shared = re.sub(r"(?ms)^namespace \{$.*?^\}  // namespace$", "", path.read_text())
        names.update(
            re.findall(
                r"(?m)^(?:template <.*> )?(?:class|struct|enum class) (\w+) [^;(]*\{", shared
            )
        )
    assert names["Circuit"] == 1
    assert [name for name, count in names.items() if count > 1] == []
