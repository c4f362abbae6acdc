import pytest


@pytest.fixture
def write(tmp_path):
    def write(data, name="links.csv"):
        (tmp_path / name).write_bytes(data if isinstance(data, bytes) else data.encode())
        return str(tmp_path / name)

    return write
