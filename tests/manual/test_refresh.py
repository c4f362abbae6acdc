from .refresh import refreshed_page, refreshed_source

PAGE = """\
Text stays.

```python
third = 1 / 3
```

```pycon
>>> third
{first}
>>> print("a\\n\\nb")
{second}
```

```console
$ cat two.txt
x
y
$ head -1 two.txt
{third}
```
"""

SOURCE = '''\
def f():
    """Text stays.

    >>> for n in range(2):
    ...     print(n)
    {output}
    """
'''


def test_a_page_gets_what_its_examples_print(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    stale = PAGE.format(first="0.9\n0.8", second="c", third="z")
    assert refreshed_page(stale) == PAGE.format(first="0.33", second="a\n\nb", third="x")


def test_a_docstring_gets_what_its_examples_print():
    assert refreshed_source(SOURCE.format(output="7")) == SOURCE.format(output="0\n    1")
