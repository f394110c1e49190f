"""What the documents call the tables of a stock folder."""

import re

from shrimp.language import Edition, own_words, retold, say_for, writing

with writing(Edition()):  # as ``english`` does, but with a context
    TITLES = {
        "tows": say_for("table", "tows"),
        "survey_samples": say_for("table", "survey samples"),
        "belly_bag": say_for("table", "belly bag"),
        "survey_lengths": say_for("table", "survey lengths"),
        "modal_ages": say_for("table", "modal ages"),
        "index": say_for("table", "index"),
        "logbooks": say_for("table", "logbooks"),
        "port_samples": say_for("table", "port samples"),
        "catch_lengths": say_for("table", "catch lengths"),
        "observer": say_for("table", "observer data"),
        "vms": say_for("table", "VMS"),
        "cleaning": say_for("table", "cleaning"),
        "catch_history": say_for("table", "catch history"),
        "strata": say_for("table", "stratum outlines"),
        "mesh_vertices": say_for("table", "mesh vertices"),
        "mesh_triangles": say_for("table", "mesh triangles"),
        "indices": say_for("table", "indices"),
        "indicators": say_for("table", "indicators"),
        "sectors": say_for("table", "sectors"),
        "growth": say_for("table", "growth"),
        "landings": say_for("table", "landings"),
        "sst": say_for("table", "SST"),
        "groundfish_tows": say_for("table", "groundfish tows"),
        "groundfish_strata": say_for("table", "groundfish strata"),
        "predators": say_for("table", "predators"),
        "crab_tows": say_for("table", "crab tows"),
        "ssb_fraction": say_for("table", "SSB fraction"),
        "knots": say_for("table", "knots"),
        "licences": say_for("table", "licences"),
        "published_numbers": say_for("table", "published numbers"),
        "grid": say_for("table", "grid"),
        "depths": say_for("table", "depths"),
        "patches": say_for("table", "patches"),
        "adjacency": say_for("table", "adjacency"),
        "connectivity": say_for("table", "connectivity"),
        "reported_catch": say_for("table", "reported catch"),
        "catch_records": say_for("table", "catch records"),
        "nao": say_for("table", "NAO"),
        "plankton": say_for("table", "plankton"),
        "diets": say_for("table", "diets"),
        "historic_tows": say_for("table", "historic tows"),
        "early_tows": say_for("table", "early tows"),
        "gear_tows": say_for("table", "gear tows"),
        "catch_survey": say_for("table", "catch survey"),
        "monthly_landings": say_for("table", "monthly landings"),
        "survey_catches": say_for("table", "survey catches"),
        "paired_tows": say_for("table", "paired tows"),
        "life_history": say_for("table", "life history"),
        "eggs_recruits": say_for("table", "egg production"),
    }


def table_title(name: str) -> str:
    """In lower case, with no article. Any other table, such as an indicator's, was named by the analyst."""
    if name in TITLES:
        return retold(TITLES[name])
    words = name.removeprefix("indicators/").replace("_", " ")
    return own_words(re.sub(r"\b(ssb|cpue|nao|vms|sst)\b", lambda acronym: acronym[0].upper(), words))
