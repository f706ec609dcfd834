import pytest
from helpers import close

import geocrash

SITE = """format = 1
name = "{}"
location = {{ lat = 40, lon = -100 }}
aircraft.dot = {{ wingspan = "0 m", cot_impact_angle = 0, skid = "0 m" }}
structures.pad = {{ length = "10 m", width = "10 m", height = "0 m" }}
[sources.all]
area = {{ radius = "9 km" }}
crash_density = {{ dot = "{} /m2/yr" }}
model = {{ name = "disk", range = "1 km" }}
"""


def test_a_loaded_site_follows_its_file(tmp_path):
    (file := tmp_path / "site.toml").write_text(SITE.format("Old", "1e-9"))
    site = geocrash.load_site(file)
    assert geocrash.assess(site).frequency == close(1e-7, 1e-4)
    file.write_text(SITE.format("New", "3e-9"))
    assert (site.name, geocrash.assess(site).frequency) == ("New", close(3e-7, 1e-4))
    file.write_text(SITE.format("New", "many"))
    for _ in range(2):
        with pytest.raises(geocrash.InputError, match="many"):
            geocrash.assess(site)
