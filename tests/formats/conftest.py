import pytest

from hardsearch.formats.reading import ReadOptions, read_graphs


@pytest.fixture(scope="session")
def read_all(tmp_path_factory):
    """Save text or bytes under a name, and read every graph in it."""
    folder = tmp_path_factory.mktemp("files")

    def read_all(content, name="graph", **options):
        (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return list(read_graphs(folder / name, ReadOptions(**options)))

    return read_all


@pytest.fixture(scope="session")
def read(read_all):
    def read(content, name="graph", **options):
        (reading,) = read_all(content, name, **options)
        return reading

    return read
