"""Published measurements that ship with the experiments."""

from importlib.resources import files

import pandas as pd


def table_in(package: str, name: str) -> pd.DataFrame:
    """Return the table in a package's data folder whose file name starts with `name`."""
    folder = files(package).joinpath("data")
    with next(x for x in folder.iterdir() if x.name.startswith(name)).open() as file:
        return pd.read_csv(file)
